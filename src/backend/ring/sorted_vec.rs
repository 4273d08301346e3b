//! Sorted arrays, searched by halving.

use std::marker::PhantomData;
use std::ops::ControlFlow;

use super::binary_search;
use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::splice::{self, SortedArray};
use super::ties::{TieOrder, Ties};
use crate::NodeId;

/// A sorted array with binary search: the usual ring.
///
/// Search takes O(log *n*). Insert and remove take O(*n*): they merge, and never sort again. Positions are kept apart
/// from owners, so that the search touches half the memory. Above 8 KiB of positions, each step of a search
/// prefetches both places that the next may read.
#[derive(Debug, Clone, Copy)]
pub struct SortedVec;

impl Kind for SortedVec {
    const NAME: &'static str = "sorted-vec";
    const ABOUT: &'static str = "ring: sorted array, binary search that prefetches on all but small rings";
    const AGES: bool = false;
    type Points<P: Word> = Sorted<P, Self>;
}

/// A way to count the sorted positions that lie below a given one.
pub trait Rank: Clone + Send + Sync + 'static {
    fn rank<P: Word>(sorted: &[P], position: P) -> usize;

    #[inline]
    fn rank_batch<P: Word>(sorted: &[P], positions: &[u64], shift: u32, mut emit: impl FnMut(usize, usize)) {
        for (i, &position) in positions.iter().enumerate() {
            emit(i, Self::rank(sorted, P::cut(position << shift)));
        }
    }
}

impl Rank for SortedVec {
    #[inline(always)]
    fn rank<P: Word>(sorted: &[P], position: P) -> usize {
        binary_search::rank(sorted, position)
    }

    #[inline]
    fn rank_batch<P: Word>(sorted: &[P], positions: &[u64], shift: u32, emit: impl FnMut(usize, usize)) {
        binary_search::rank_each(sorted, positions, |position| P::cut(position << shift), emit);
    }
}

#[derive(Clone)]
pub struct Sorted<P, R> {
    pub(super) positions: Vec<P>,
    pub(super) owners: Vec<NodeId>,
    rank: PhantomData<R>,
}

impl<P: Word, R: Rank> Sorted<P, R> {
    pub(super) fn from_sorted(positions: Vec<P>, owners: Vec<NodeId>) -> Self {
        Self { positions, owners, rank: PhantomData }
    }

    #[inline(always)]
    fn wrap(&self, rank: usize) -> usize {
        if rank == self.positions.len() { 0 } else { rank }
    }
}

impl<P: Word, R: Rank> SortedArray<P> for Sorted<P, R> {
    fn len(&self) -> usize {
        self.owners.len()
    }

    fn point(&self, place: usize) -> Point<P> {
        Point { position: self.positions[place], owner: self.owners[place] }
    }

    fn set_owner(&mut self, place: usize, owner: NodeId) {
        self.owners[place] = owner;
    }

    fn ranks(&self, positions: &[P]) -> Vec<usize> {
        binary_search::ranks(&self.positions, positions)
    }

    fn places_of(&self, owner: NodeId) -> Vec<usize> {
        splice::places_where(&self.owners, |&other| other == owner)
    }
}

impl<P: Word, R: Rank> PointSet for Sorted<P, R> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        let (positions, owners) = ties.settle(points).iter().map(|point| (point.position, point.owner)).unzip();
        Self::from_sorted(positions, owners)
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        let joining = self.claim(positions, owner, ties);
        splice::insert_at(&mut self.positions, &joining.places, |i| joining.positions[i]);
        splice::insert_at(&mut self.owners, &joining.places, |_| owner);
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        let places = self.release(leaver, ties);
        splice::remove_at(&mut self.positions, &places);
        splice::remove_at(&mut self.owners, &places);
    }

    fn duplicate(&self) -> Self {
        Self::from_sorted(splice::copy_with_room(&self.positions), splice::copy_with_room(&self.owners))
    }

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        splice::round_from(R::rank(&self.positions, position), self.len())
            .try_for_each(|place| visit(self.point(place)))
    }

    #[inline(always)]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        self.owners.get(self.wrap(R::rank(&self.positions, position))).copied()
    }

    fn search_batch(&self, positions: &[u64], shift: u32, found: &mut [Option<NodeId>], _: TieOrder) {
        R::rank_batch(&self.positions, positions, shift, |i, rank| {
            found[i] = self.owners.get(self.wrap(rank)).copied()
        });
    }
}
