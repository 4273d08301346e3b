//! One point a node, sorted, behind a table of top bits. A key makes many searches, so each must be short.

use std::hint::select_unpredictable;

use crate::{NodeId, NodeSet};

/// How many points a search compares without a branch.
const WINDOW: usize = 2;

#[derive(Clone)]
pub(super) struct Points {
    /// Rising, and then [`WINDOW`] + 1 sentinels at the largest position. A tie is in order of name.
    positions: Vec<u64>,
    owners: Vec<NodeId>,
    /// For each slot, how many points lie in the slots before it.
    starts: Vec<u32>,
    /// Shifts a position down to its slot.
    shift: u32,
}

/// From two to four slots a point, so that few slots have more points than the window.
fn slot_count(points: usize) -> usize {
    (2 * points).next_power_of_two().max(2)
}

impl Points {
    pub fn new(mut points: Vec<(u64, NodeId)>, nodes: &NodeSet) -> Self {
        points.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| nodes.name(a.1).cmp(nodes.name(b.1))));
        let positions = points.iter().map(|&(position, _)| position).chain([u64::MAX; WINDOW + 1]).collect();
        let owners = points.iter().map(|&(_, owner)| owner).collect();
        let mut built = Self { positions, owners, starts: Vec::new(), shift: 0 };
        built.index_afresh();
        built
    }

    pub fn insert(&mut self, position: u64, owner: NodeId, nodes: &NodeSet) {
        let first = self.rank(position);
        let tied = (first..self.owners.len()).take_while(|&place| self.positions[place] == position);
        let place = first + tied.filter(|&place| nodes.name(self.owners[place]) < nodes.name(owner)).count();
        self.positions.insert(place, position);
        self.owners.insert(place, owner);
        self.reindex(position, 1);
    }

    pub fn remove(&mut self, position: u64, owner: NodeId) {
        if let Some(place) = (self.rank(position)..self.owners.len()).find(|&place| self.owners[place] == owner) {
            self.positions.remove(place);
            self.owners.remove(place);
            self.reindex(position, -1);
        }
    }

    /// The owner of the point that is the shortest way clockwise from any probe. The earliest probe wins a tie.
    #[inline]
    pub fn closest(&self, probes: impl Iterator<Item = u64>) -> Option<NodeId> {
        let mut shortest = u64::MAX;
        let mut closest = 0;
        for probe in probes {
            let (distance, place) = self.next(probe);
            (shortest, closest) = select_unpredictable(distance < shortest, (distance, place), (shortest, closest));
        }
        self.owners.get(closest).copied()
    }

    /// Each point's owner, and the fraction of the circle that leads up to the point.
    pub fn gaps(&self) -> impl Iterator<Item = (NodeId, f64)> {
        let fraction = |length: u64| length as f64 / 2f64.powi(64);
        self.owners.iter().enumerate().map(move |(place, &owner)| match place {
            0 => (owner, 1.0 - fraction(self.positions[self.owners.len() - 1] - self.positions[0])),
            _ => (owner, fraction(self.positions[place] - self.positions[place - 1])),
        })
    }

    /// How far the next point is from `probe`, and its place.
    #[inline(always)]
    fn next(&self, probe: u64) -> (u64, usize) {
        let start = self.starts[(probe >> self.shift) as usize] as usize;
        let window = &self.positions[start..start + WINDOW + 1];
        let below = |position: &&u64| **position < probe;
        let mut place = start + window[..WINDOW].iter().filter(below).count();
        if window[WINDOW] < probe {
            place = self.rank(probe);
        }
        let place = select_unpredictable(place == self.owners.len(), 0, place);
        (self.positions[place].wrapping_sub(probe), place)
    }

    /// How many points are below `position`.
    #[cold]
    fn rank(&self, position: u64) -> usize {
        let start = self.starts[(position >> self.shift) as usize] as usize;
        start + self.positions[start..self.owners.len()].iter().take_while(|&&point| point < position).count()
    }

    fn index_afresh(&mut self) {
        let slots = slot_count(self.owners.len());
        self.shift = 64 - slots.ilog2();
        self.starts = vec![0; slots];
        for position in &self.positions[..self.owners.len()] {
            self.starts[(position >> self.shift) as usize] += 1;
        }
        let mut before = 0;
        for start in &mut self.starts {
            before += std::mem::replace(start, before);
        }
    }

    /// Brings the rest up to date after a point came to (`step` 1) or left (`step` -1) this position.
    fn reindex(&mut self, position: u64, step: i32) {
        let wanted = slot_count(self.owners.len());
        if wanted > self.starts.len() || 4 * wanted <= self.starts.len() {
            return self.index_afresh();
        }
        for start in &mut self.starts[(position >> self.shift) as usize + 1..] {
            *start = start.wrapping_add_signed(step);
        }
    }
}

#[test]
fn crowded_and_tied_points_are_found_as_a_scan_finds_them() {
    use crate::Node;
    use crate::hash::splitmix::SplitMix;

    let mut random = SplitMix(1);
    let mut nodes = NodeSet::default();
    let mut points = Points::new(Vec::new(), &nodes);
    let mut list: Vec<(u64, NodeId)> = Vec::new();
    let somewhere = |bits: u64| [bits, bits >> 60, !(bits >> 61), bits & 0xC000_0000_0000_0003][bits as usize / 4 % 4];
    for step in 0..200 {
        if step < 100 {
            let id = nodes.insert(Node::new(random.draw().to_string())).unwrap();
            list.push((somewhere(random.draw()), id));
            points.insert(list[step].0, id, &nodes);
        } else {
            let (position, id) = list.swap_remove(step % list.len());
            points.remove(position, id);
        }
        let fresh = Points::new(list.clone(), &nodes);
        for probe in (0..20).map(|_| somewhere(random.draw())) {
            let nearest = list.iter().min_by_key(|&&(position, id)| (position.wrapping_sub(probe), nodes.name(id)));
            assert_eq!(points.closest([probe].into_iter()), nearest.map(|&(_, id)| id), "step {step}");
            assert_eq!(fresh.closest([probe].into_iter()), nearest.map(|&(_, id)| id), "step {step}");
        }
    }
}
