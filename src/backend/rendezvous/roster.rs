//! The nodes, with their seeds laid out for vectors.
//!
//! Each node has a place: lane `place % 16` of row `place / 16`. Places are in no order, and none is vacant. The lanes
//! after the last place have a seed of zero, so they draw zero and can at most tie.

use super::lanes::{Kernel, LANES, Row};
use super::score::{Bid, Seed};
use crate::{Error, Node, NodeId, NodeSet};

/// A scan has unrolled code for each number of rows up to this.
const FEW_ROWS: usize = 8;

/// More rows than that are padded to whole groups of this many.
pub(super) const GROUP: usize = 4;

#[derive(Debug, Clone)]
pub(super) struct Roster {
    pub nodes: NodeSet,
    pub kernel: Kernel,
    /// The node at each place.
    pub ids: Vec<NodeId>,
    /// For each row of places, the three words of their seeds.
    pub seeds: Vec<[Row; 3]>,
    /// `unit` over each place's weight, in 65,536ths, rounded down and at most 65,535. Empty if all weights are equal.
    pub scales: Vec<Row>,
    /// The weight that `scales` are relative to.
    pub unit: u32,
    /// Tells whether all weights are equal, without a pass over them.
    sum_of_squared_weights: u128,
}

fn rows_for(places: usize) -> usize {
    let rows = places.div_ceil(LANES);
    if rows <= FEW_ROWS { rows } else { rows.next_multiple_of(GROUP) }
}

fn squared_weight(node: &Node) -> u128 {
    u128::from(node.weight()).pow(2)
}

/// Makes room for `len` items. Doubling would leave more spare memory than the seeds take.
fn reserve<T>(items: &mut Vec<T>, len: usize) {
    if len > items.capacity() {
        items.reserve_exact(len + len / 8 - items.len());
    }
}

impl Roster {
    pub fn new(nodes: &[Node]) -> Result<Self, Error> {
        let mut roster = Self {
            nodes: NodeSet::new(nodes)?,
            kernel: Kernel::fastest(),
            ids: (0..nodes.len() as u32).map(NodeId::from_index).collect(),
            seeds: vec![Default::default(); rows_for(nodes.len())],
            scales: Vec::new(),
            unit: 0,
            sum_of_squared_weights: nodes.iter().map(squared_weight).sum(),
        };
        for (place, node) in nodes.iter().enumerate() {
            roster.set_seed(place, Seed::of(node));
        }
        roster.rescale(&[]);
        Ok(roster)
    }

    pub fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        let seed = Seed::of(&node);
        let square = squared_weight(&node);
        let id = self.nodes.insert(node)?;
        self.sum_of_squared_weights += square;
        let place = self.ids.len();
        reserve(&mut self.ids, place + 1);
        self.ids.push(id);
        reserve(&mut self.seeds, rows_for(place + 1));
        self.seeds.resize(rows_for(place + 1), Default::default());
        self.set_seed(place, seed);
        self.rescale(&[place]);
        Ok(id)
    }

    /// Moves the last node into the leaver's place, and returns the id that the leaver had.
    pub fn remove(&mut self, name: &str) -> Result<NodeId, Error> {
        let (id, node) = self.nodes.remove(name)?;
        self.sum_of_squared_weights -= squared_weight(&node);
        let place = self.place_of(id);
        let last = self.ids.len() - 1;
        self.ids.swap_remove(place);
        self.set_seed(place, self.seed(last));
        self.set_seed(last, Seed::default());
        self.seeds.truncate(rows_for(last));
        self.rescale(&[place, last]);
        Ok(id)
    }

    #[inline(always)]
    pub fn is_weighted(&self) -> bool {
        !self.scales.is_empty()
    }

    #[inline]
    pub fn seed(&self, place: usize) -> Seed {
        Seed(self.seeds[place / LANES].each_ref().map(|row| row.0[place % LANES]))
    }

    #[inline]
    pub fn node(&self, place: usize) -> &Node {
        self.nodes.get(self.ids[place]).expect("every place holds a present node")
    }

    pub fn bid(&self, place: usize, position: u64) -> Bid<'_> {
        Bid::new(self.node(place), self.seed(place), position)
    }

    pub fn set_seed(&mut self, place: usize, seed: Seed) {
        for (row, word) in self.seeds[place / LANES].iter_mut().zip(seed.0) {
            row.0[place % LANES] = word;
        }
    }

    fn place_of(&self, id: NodeId) -> usize {
        // A search with no early exit is compiled to vector instructions.
        let holds = |chunk: &[NodeId]| chunk.iter().fold(false, |found, &other| found | (other == id));
        let start = 64 * self.ids.chunks(64).take_while(|chunk| !holds(chunk)).count();
        start + self.ids[start..].iter().take_while(|&&other| other != id).count()
    }

    /// Brings `scales` up to date after a change to these places.
    fn rescale(&mut self, changed: &[usize]) {
        let count = self.ids.len() as u64;
        let total = self.nodes.total_weight();
        if u128::from(count) * self.sum_of_squared_weights == u128::from(total).pow(2) {
            self.scales = Vec::new();
            return;
        }
        // A small unit blurs the heavy nodes' ranks, and a large one overrates the nodes that are lighter than it.
        // Either costs only time. A power of two seldom changes.
        let unit = 1 << (total / count / 2).max(1).ilog2();
        let is_fresh = self.scales.is_empty() || unit != self.unit;
        self.unit = unit;
        reserve(&mut self.scales, self.seeds.len());
        self.scales.resize(self.seeds.len(), Row([u16::MAX; LANES]));
        if is_fresh {
            (0..self.scales.len() * LANES).for_each(|place| self.set_scale(place));
        } else {
            changed.iter().for_each(|&place| self.set_scale(place));
        }
    }

    fn set_scale(&mut self, place: usize) {
        let weight = if place < self.ids.len() { self.node(place).weight() } else { 1 };
        let scale = (u64::from(self.unit) << 16) / u64::from(weight);
        if let Some(row) = self.scales.get_mut(place / LANES) {
            row.0[place % LANES] = u16::try_from(scale).unwrap_or(u16::MAX);
        }
    }
}
