//! A static B+ tree with one cache line a node.

use std::ops::ControlFlow;

use super::line::{Job, Kernel, LANES, Line};
use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::prefetch::prefetch;
use super::sorted_vec::{Sorted, SortedVec};
use super::splice;
use super::ties::{TieOrder, Ties};
use crate::NodeId;

/// A static B+ tree whose nodes are cache lines, each searched with vector compares.
///
/// The idea is that of Algorithmica's "Static B-Trees" and Groot Koerkamp's "Static search trees". A node has 16 keys
/// and 17 children, which are found by arithmetic and not by pointers. Search takes O(log *n*) with a quarter of binary
/// search's steps, however the points cluster. Any change lays the whole tree out again, in O(*n*).
#[derive(Debug, Clone, Copy)]
pub struct STree;

impl Kind for STree {
    const NAME: &'static str = "s-tree";
    const ABOUT: &'static str = "ring: static B+ tree, one cache line a node, vector compare";
    const AGES: bool = false;
    type Points<P: Word> = Tree<P>;
}

const CHILDREN: usize = LANES + 1;

/// How many searches of a batch go down the tree in step.
const ABREAST: usize = 32;

#[derive(Clone)]
pub struct Tree<P> {
    /// The leaves, which hold every key in order, and then each level above them. Unused lanes hold `i32::MAX`.
    nodes: Vec<Line>,
    /// Where each level above the leaves starts, root first.
    levels: Vec<usize>,
    owners: Vec<NodeId>,
    /// Whole positions, if they are wider than keys.
    wide: Vec<P>,
    kernel: Kernel,
}

/// The top 32 bits, as a signed number in the same order.
#[inline(always)]
fn key(position: impl Word) -> i32 {
    position.top() as i32 ^ i32::MIN
}

fn position_of<P: Word>(key: i32) -> P {
    P::cut(((key ^ i32::MIN) as u32).into())
}

impl<P: Word> Tree<P> {
    fn lay_out(&mut self, sorted: Sorted<P, SortedVec>) {
        let (full, rest) = sorted.positions.as_chunks::<LANES>();
        let leaves = full.len() + 1;
        self.nodes.clear();
        splice::make_room(&mut self.nodes, leaves + leaves / LANES + 8);
        self.nodes.extend(full.iter().map(|leaf| Line(leaf.map(key))));
        self.nodes.push(Line(std::array::from_fn(|lane| rest.get(lane).map_or(i32::MAX, |&position| key(position)))));
        self.levels.clear();
        let mut width = leaves;
        let mut leaves_per_child = 1;
        while width > 1 {
            width = width.div_ceil(CHILDREN);
            self.levels.insert(0, self.nodes.len());
            for node in 0..width {
                // A lane holds the first key of the child to its right.
                let lanes = std::array::from_fn(|lane| {
                    let leaf = (node * CHILDREN + lane + 1) * leaves_per_child;
                    if leaf < leaves { self.nodes[leaf].0[0] } else { i32::MAX }
                });
                self.nodes.push(Line(lanes));
            }
            leaves_per_child *= CHILDREN;
        }
        if self.nodes.capacity() > 3 * self.nodes.len() {
            self.nodes.shrink_to_fit();
        }
        self.owners = sorted.owners;
        self.wide = if P::BITS > 32 { sorted.positions } else { Vec::new() };
    }

    fn change(&mut self, room: usize, change: impl FnOnce(&mut Sorted<P, SortedVec>)) {
        let mut positions = std::mem::take(&mut self.wide);
        if P::BITS == 32 {
            positions.reserve_exact(self.owners.len() + LANES + room);
            let leaves = &self.nodes[..self.owners.len().div_ceil(LANES)];
            leaves.iter().for_each(|leaf| positions.extend_from_slice(&leaf.0.map(position_of)));
            positions.truncate(self.owners.len());
        }
        let mut sorted = Sorted::from_sorted(positions, std::mem::take(&mut self.owners));
        change(&mut sorted);
        self.lay_out(sorted);
    }

    #[inline(always)]
    fn point(&self, place: usize) -> Option<Point<P>> {
        let owner = *self.owners.get(place)?;
        let narrow = || position_of(self.nodes[place / LANES].0[place % LANES]);
        Some(Point { position: self.wide.get(place).copied().unwrap_or_else(narrow), owner })
    }

    /// The places of `N` positions, which wrap round to 0 after the last point.
    #[inline(always)]
    fn descend<const N: usize>(&self, positions: [P; N], rank: impl Fn(&Line, i32) -> usize) -> [usize; N] {
        // SAFETY: no key is above an unused lane, so a search only ever steps to a child that exists.
        let node_at = |index: usize| unsafe { self.nodes.get_unchecked(index) };
        let mut places = [0; N];
        for (depth, &start) in self.levels.iter().enumerate() {
            for (node, position) in places.iter_mut().zip(positions) {
                *node = *node * CHILDREN + rank(node_at(start + *node), key(position));
                if N > 1 && depth > 1 {
                    prefetch(node_at(self.levels.get(depth + 1).map_or(*node, |below| below + *node)));
                }
            }
        }
        for (place, position) in places.iter_mut().zip(positions) {
            *place = *place * LANES + rank(node_at(*place), key(position));
            if P::BITS > 32 && self.wide.get(*place).is_some_and(|&whole| whole < position) {
                *place += self.wide[*place..].partition_point(|&whole| whole < position);
            }
            if *place == self.owners.len() {
                *place = 0;
            }
        }
        places
    }
}

struct Single<'a, P>(&'a Tree<P>, P);

impl<P: Word> Job for Single<'_, P> {
    type Output = usize;

    #[inline(always)]
    fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) -> usize {
        self.0.descend([self.1], rank)[0]
    }
}

struct Batch<'a, P> {
    tree: &'a Tree<P>,
    positions: &'a [u64],
    shift: u32,
    found: &'a mut [Option<NodeId>],
}

impl<P: Word> Job for Batch<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) {
        let word = |position: u64| P::cut(position << self.shift);
        let owner = |place: usize| self.tree.owners.get(place).copied();
        let (groups, rest) = self.positions.as_chunks::<ABREAST>();
        let (found_groups, found_rest) = self.found.as_chunks_mut::<ABREAST>();
        for (group, found) in groups.iter().zip(found_groups) {
            // `array::map` may not be inlined, and would then be compiled without the kernel's instructions.
            let mut words = [P::MAX; ABREAST];
            for (slot, &position) in words.iter_mut().zip(group) {
                *slot = word(position);
            }
            for (found, &place) in found.iter_mut().zip(&self.tree.descend(words, rank)) {
                *found = owner(place);
            }
        }
        for (&position, found) in rest.iter().zip(found_rest) {
            *found = owner(self.tree.descend([word(position)], rank)[0]);
        }
    }
}

impl<P: Word> PointSet for Tree<P> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        let kernel = Kernel::fastest();
        let mut tree = Self { nodes: Vec::new(), levels: Vec::new(), owners: Vec::new(), wide: Vec::new(), kernel };
        tree.lay_out(Sorted::build(points, ties));
        tree
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        self.change(positions.len(), |sorted| sorted.insert(positions, owner, ties));
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        self.change(0, |sorted| sorted.remove(leaver, ties));
    }

    fn duplicate(&self) -> Self {
        Self {
            nodes: splice::copy_with_room(&self.nodes),
            levels: self.levels.clone(),
            owners: splice::copy_with_room(&self.owners),
            wide: splice::copy_with_room(&self.wide),
            kernel: self.kernel,
        }
    }

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        let places = splice::round_from(self.kernel.run(Single(self, position)), self.owners.len());
        places.filter_map(|place| self.point(place)).try_for_each(&mut visit)
    }

    #[inline(always)]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        self.owners.get(self.kernel.run(Single(self, position))).copied()
    }

    fn search_batch(&self, positions: &[u64], shift: u32, found: &mut [Option<NodeId>], _: TieOrder) {
        self.kernel.run(Batch { tree: self, positions, shift, found });
    }
}
