//! A sorted array behind a table of top bits.

use std::ops::ControlFlow;

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::prefetch::prefetch;
use super::splice::{self, SortedArray};
use super::ties::{TieOrder, Ties};
use super::vectors::widest;
use crate::NodeId;

/// A sorted array, and a table from a position's top bits to where its scan starts.
///
/// The table has a slot for every point or two, so a search reads one slot and compares four points, in O(1). A slot
/// that clustered points crowd is searched by halving. Insert and remove take O(*n*). It is the simplest store whose
/// search does not grow with the ring.
#[derive(Debug, Clone, Copy)]
pub struct PrefixIndex;

impl Kind for PrefixIndex {
    const NAME: &'static str = "prefix-index";
    const ABOUT: &'static str = "ring: sorted array behind a table of top bits";
    type Points<P: Word> = Indexed<P>;
}

/// How many points a search compares at once.
const WINDOW: usize = 4;

/// Up to this many points stay in a near cache. They get more slots, and a batch does not fetch ahead.
const CACHED_POINTS: usize = 1 << 12;

#[derive(Clone)]
pub struct Indexed<P> {
    /// The points, and then [`WINDOW`] sentinels. A sentinel has the largest position and the first point's owner.
    points: Vec<Point<P>>,
    /// For each slot, how many points lie in the slots before it. One more entry counts all the points.
    starts: Vec<u32>,
    /// Shifts the top 32 bits of a position down to its slot.
    shift: u32,
}

/// The power of two that gives from 0.7 to 1.4 points a slot. A small ring can afford twice the slots.
fn slot_count(points: usize) -> usize {
    let slots = (points - points * 3 / 10).clamp(2, 1 << 30).next_power_of_two();
    if points <= CACHED_POINTS { 2 * slots } else { slots }
}

impl<P: Word> Indexed<P> {
    #[inline(always)]
    fn slot(&self, position: P) -> usize {
        (position.top() >> self.shift) as usize
    }

    fn index_afresh(&mut self) {
        let slots = slot_count(self.len());
        self.shift = 32 - slots.ilog2();
        self.starts = vec![0; slots + 1];
        for place in 0..self.len() {
            let slot = self.slot(self.points[place].position);
            self.starts[slot + 1] += 1;
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
    }

    /// Brings the table up to date after points came to (`step` 1) or left (`step` -1) these rising positions.
    fn reindex(&mut self, positions: &[P], step: i32) {
        let owner = self.points[0].owner;
        self.points.iter_mut().rev().take(WINDOW).for_each(|sentinel| sentinel.owner = owner);
        let slots = self.starts.len() - 1;
        if slot_count(self.len()) > slots || slot_count(self.len()) * 4 <= slots {
            return self.index_afresh();
        }
        widest(
            #[inline(always)]
            || self.shift_starts(positions, step),
        );
    }

    #[inline(always)]
    fn shift_starts(&mut self, positions: &[P], step: i32) {
        let slots = self.starts.len() - 1;
        for (i, &position) in positions.iter().enumerate() {
            let first = self.slot(position) + 1;
            let last = positions.get(i + 1).map_or(slots, |&next| self.slot(next));
            let change = step * (i as i32 + 1);
            self.starts[first..last + 1].iter_mut().for_each(|start| *start = start.wrapping_add_signed(change));
        }
    }

    /// The place of the first point or sentinel at or after `position`.
    #[inline(always)]
    fn place(&self, position: P) -> usize {
        // SAFETY: a slot is below the slot count. Its start is at most the point count, and a window of sentinels
        // follows the points.
        let (start, window) = unsafe {
            let start = *self.starts.get_unchecked(self.slot(position)) as usize;
            (start, self.points.get_unchecked(start..start + WINDOW))
        };
        if window[WINDOW - 1].position < position {
            return self.place_in_crowd(position);
        }
        start + window[..WINDOW - 1].iter().map(|point| usize::from(point.position < position)).sum::<usize>()
    }

    #[cold]
    #[inline(never)]
    fn place_in_crowd(&self, position: P) -> usize {
        let slot = self.slot(position);
        let start = self.starts[slot] as usize + WINDOW;
        start + self.points[start..self.starts[slot + 1] as usize].partition_point(|point| point.position < position)
    }

    #[inline(always)]
    fn owner_at(&self, position: P) -> NodeId {
        // SAFETY: no position is above a sentinel, so the place is that of the first sentinel at most.
        unsafe { self.points.get_unchecked(self.place(position)).owner }
    }
}

impl<P: Word> SortedArray<P> for Indexed<P> {
    fn len(&self) -> usize {
        self.points.len() - WINDOW
    }

    fn point(&self, place: usize) -> Point<P> {
        self.points[place]
    }

    fn set_owner(&mut self, place: usize, owner: NodeId) {
        self.points[place].owner = owner;
    }

    fn ranks(&self, positions: &[P]) -> Vec<usize> {
        positions.iter().map(|&position| self.place(position)).collect()
    }

    fn places_of(&self, owner: NodeId) -> Vec<usize> {
        widest(
            #[inline(always)]
            || splice::places_where(&self.points[..self.len()], |point| point.owner == owner),
        )
    }
}

impl<P: Word> PointSet for Indexed<P> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        let mut points = ties.settle(points);
        let owner = points.first().map_or(NodeId::from_index(0), |first| first.owner);
        points.reserve_exact(WINDOW);
        points.extend([Point { position: P::MAX, owner }; WINDOW]);
        points.shrink_to_fit();
        let mut indexed = Self { points, starts: Vec::new(), shift: 0 };
        indexed.index_afresh();
        indexed
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        let joining = self.claim(positions, owner, ties);
        splice::insert_at(&mut self.points, &joining.places, |i| Point { position: joining.positions[i], owner });
        self.reindex(&joining.positions, 1);
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        let places = self.release(leaver, ties);
        let positions: Vec<P> = places.iter().map(|&place| self.points[place].position).collect();
        splice::remove_at(&mut self.points, &places);
        self.reindex(&positions, -1);
    }

    fn duplicate(&self) -> Self {
        Self { points: splice::copy_with_room(&self.points), starts: self.starts.clone(), shift: self.shift }
    }

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        splice::round_from(self.place(position), self.len()).try_for_each(|place| visit(self.points[place]))
    }

    #[inline(always)]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        (self.len() > 0).then(|| self.owner_at(position))
    }

    /// Fetches a slot far ahead, and its points once the slot has arrived.
    fn search_batch(&self, positions: &[u64], shift: u32, found: &mut [Option<NodeId>], _: TieOrder) {
        const AHEAD: usize = 16;
        if self.len() == 0 {
            return found.fill(None);
        }
        let word = |position: u64| P::cut(position << shift);
        let early = if self.len() > 8 * CACHED_POINTS { positions.len().saturating_sub(2 * AHEAD) } else { 0 };
        for (ahead, found) in positions.windows(2 * AHEAD + 1).zip(&mut found[..early]) {
            prefetch(self.starts.as_ptr().wrapping_add(self.slot(word(ahead[2 * AHEAD]))));
            prefetch(self.points.as_ptr().wrapping_add(self.starts[self.slot(word(ahead[AHEAD]))] as usize + 1));
            *found = Some(self.owner_at(word(ahead[0])));
        }
        for (&position, found) in positions[early..].iter().zip(&mut found[early..]) {
            *found = Some(self.owner_at(word(position)));
        }
    }
}

/// Answers stay right with a table of any size, so only this shows that the table keeps up.
#[test]
fn the_table_grows_and_shrinks_with_the_ring() {
    let nodes = crate::NodeSet::default();
    let mut claims = super::ties::Claims::default();
    let ties = &mut Ties::new(&mut claims, crate::layout::TieRule::FirstListed, &nodes);
    let owner = NodeId::from_index(0);
    let positions: Vec<u32> = (0..10_000).map(|i| i * 400_000).collect();
    let mut indexed = Indexed::build(Vec::new(), ties);
    indexed.insert(positions.clone(), owner, ties);
    assert_eq!(indexed.starts.len(), 8_192 + 1);
    indexed.remove(Leaver { id: owner, points: positions.len(), positions: &|| positions.clone() }, ties);
    assert!(indexed.starts.len() < 10 && indexed.points.capacity() < 20);
}
