//! A binary search tree laid out level by level.

use std::ops::ControlFlow;

use aligned_vec::{AVec, ConstAlign};

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::prefetch::prefetch;
use super::sorted_vec::{Sorted, SortedVec};
use super::ties::{TieOrder, Ties};
use crate::NodeId;

/// Binary search over an array in breadth-first order, where the children of entry *i* are 2*i* and 2*i* + 1.
///
/// From Khuong and Morin, "Array Layouts for Comparison-Based Searching" (2017). Search takes O(log *n*) with no
/// unpredictable branch, and fetches several levels ahead. Any change lays the whole array out again, in O(*n*).
///
/// The layout saves cache misses, not steps. A ring that fits the nearest cache has no misses to save, so there it
/// searches about as fast as [`SortedVec`].
#[derive(Debug, Clone, Copy)]
pub struct Eytzinger;

impl Kind for Eytzinger {
    const NAME: &'static str = "eytzinger";
    const ABOUT: &'static str = "ring: breadth-first array, branch-free search with prefetch";
    const AGES: bool = false;
    type Points<P: Word> = Levels<P>;
}

const CACHE_LINE: usize = 64;

/// Up to this many bytes of positions stay in the first-level cache, where fetching ahead is only more work.
const CACHED_BYTES: usize = 32 << 10;

/// Entry 0, where a search past the last point ends, repeats the first point. Both arrays are empty if the ring is.
#[derive(Clone)]
pub struct Levels<P> {
    positions: AVec<P, ConstAlign<CACHE_LINE>>,
    owners: Vec<NodeId>,
}

/// The entries of a tree of `len` points, in the order of their positions.
fn in_order(len: usize) -> impl Iterator<Item = usize> {
    (0..len).map(move |rank| entry_of(rank, len))
}

/// The entry of the point that has `rank` points below it, in a tree of `len`.
#[inline(always)]
fn entry_of(rank: usize, len: usize) -> usize {
    let slots = (len + 1).next_power_of_two();
    let leaves = len + 1 - slots / 2;
    // In a perfect tree every other point is a leaf. After the last leaf that exists, each point skips a missing one.
    let perfect = (rank + 1).max(2 * (rank + 1).saturating_sub(leaves));
    // There, the trailing zeros of a point's number are its height, and the other bits are its path.
    (slots | perfect) >> (perfect.trailing_zeros() + 1)
}

/// The entry of the next point clockwise, in a tree of `len`. Entry 0 leads to the first point's own entry.
#[inline(always)]
fn successor(entry: usize, len: usize) -> usize {
    let mut next = 2 * entry + 1;
    while next <= len {
        next *= 2;
    }
    // The path has left the tree. The answer is where it last turned left.
    match next >> (next.trailing_ones() + 1) {
        0 => entry_of(0, len),
        ancestor => ancestor,
    }
}

impl<P: Word> Levels<P> {
    fn lay_out(sorted: &Sorted<P, SortedVec>) -> Self {
        let len = sorted.owners.len();
        let mut positions = AVec::with_capacity(CACHE_LINE, if len == 0 { 0 } else { len + 1 });
        let mut owners = Vec::new();
        if len > 0 {
            positions.resize(len + 1, sorted.positions[0]);
            owners = vec![sorted.owners[0]; len + 1];
        }
        for (rank, entry) in in_order(len).enumerate() {
            positions[entry] = sorted.positions[rank];
            owners[entry] = sorted.owners[rank];
        }
        Self { positions, owners }
    }

    fn change(&mut self, room: usize, change: impl FnOnce(&mut Sorted<P, SortedVec>)) {
        let len = self.owners.len().saturating_sub(1);
        let mut positions = Vec::with_capacity(len + room);
        let mut owners = Vec::with_capacity(len + room);
        positions.resize(len, P::MAX);
        owners.resize(len, NodeId::from_index(0));
        for (entry, (position, owner)) in in_order(len).zip(positions.iter_mut().zip(&mut owners)) {
            *position = self.positions[entry];
            *owner = self.owners[entry];
        }
        let mut sorted = Sorted::from_sorted(positions, owners);
        change(&mut sorted);
        *self = Self::lay_out(&sorted);
    }

    /// Takes `N` searches down the tree in step, and returns their entries. The ring must not be empty.
    #[inline(always)]
    fn descend<const N: usize, const PREFETCH: bool>(&self, wanted: [P; N]) -> [usize; N] {
        let tree = &self.positions[..];
        let mut entries = [1; N];
        for _ in 0..tree.len().ilog2() {
            for (entry, &wanted) in entries.iter_mut().zip(&wanted) {
                if PREFETCH {
                    prefetch(tree.as_ptr().wrapping_add(*entry * (CACHE_LINE / size_of::<P>())));
                }
                // SAFETY: after `d` steps an entry is below 2^(d + 1), and `d + 1` is at most the length's logarithm.
                let position = unsafe { *tree.get_unchecked(*entry) };
                *entry = 2 * *entry + usize::from(position < wanted);
            }
        }
        for (entry, &wanted) in entries.iter_mut().zip(&wanted) {
            // The last level is incomplete; a missing leaf counts as a turn to the right.
            let right = (*entry >= tree.len()) | (tree[(*entry).min(tree.len() - 1)] < wanted);
            let path = 2 * *entry + usize::from(right);
            // The answer is where the path last turned left.
            *entry = path >> (path.trailing_ones() + 1);
        }
        entries
    }

    /// The entry for one position, unless the ring is empty.
    #[inline(always)]
    fn entry(&self, position: P) -> Option<usize> {
        self.owners.first()?;
        let is_cached = size_of_val(&self.positions[..]) <= CACHED_BYTES;
        let [entry] =
            if is_cached { self.descend::<1, false>([position]) } else { self.descend::<1, true>([position]) };
        Some(entry)
    }
}

impl<P: Word> PointSet for Levels<P> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        Self::lay_out(&Sorted::build(points, ties))
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        self.change(positions.len(), |sorted| sorted.insert(positions, owner, ties));
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        self.change(0, |sorted| sorted.remove(leaver, ties));
    }

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        let Some(mut entry) = self.entry(position) else { return ControlFlow::Continue(()) };
        let len = self.owners.len() - 1;
        if entry == 0 {
            entry = successor(0, len);
        }
        for _ in 0..len {
            visit(Point { position: self.positions[entry], owner: self.owners[entry] })?;
            entry = successor(entry, len);
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        self.owners.get(self.entry(position)?).copied()
    }

    fn search_batch(&self, positions: &[u64], shift: u32, found: &mut [Option<NodeId>], order: TieOrder) {
        if self.owners.is_empty() {
            return found.fill(None);
        }
        let (groups, rest) = positions.as_chunks::<16>();
        let (found_groups, found_rest) = found.as_chunks_mut::<16>();
        for (group, found) in groups.iter().zip(found_groups) {
            *found = self
                .descend::<16, false>(group.map(|position| P::cut(position << shift)))
                .map(|entry| Some(self.owners[entry]));
        }
        for (&position, found) in rest.iter().zip(found_rest) {
            *found = self.search(P::cut(position << shift), order);
        }
    }
}
