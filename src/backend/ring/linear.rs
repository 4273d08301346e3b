//! An unsorted list, scanned whole.

use std::ops::{ControlFlow, Range};

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::splice;
use super::ties::{TieOrder, Ties};
use super::vectors::widest;
use crate::NodeId;
use crate::backend::Family;

/// An unsorted list, scanned whole for the nearest point.
///
/// Search and remove take O(*n*); insert only appends, and a build never sorts. It suits a ring that is built for
/// a handful of lookups.
#[derive(Debug, Clone, Copy)]
pub struct Linear;

impl Kind for Linear {
    const NAME: &'static str = "linear";
    const ABOUT: &'static str = "ring: unsorted list, full scan";
    const FAMILY: Family = Family::ScannedRing;
    const AGES: bool = false;
    type Points<P: Word> = Unsorted<P>;
}

/// Holds losers too and settles ties as it searches, since finding them beforehand would take the sort it avoids.
#[derive(Clone)]
pub struct Unsorted<P> {
    positions: Vec<P>,
    owners: Vec<NodeId>,
}

/// The minimum over a block has no branch, so the compiler vectorises it.
const BLOCK: usize = 128;

/// Fewer points than this are scanned without choosing instructions, which would cost more than it saves.
const FEW_POINTS: usize = 32;

/// A lap first looks at a stretch of the circle that should hold this many points.
const POINTS_IN_FIRST_STRETCH: u64 = 8;

/// The points of a stretch are sorted on the stack if there are at most this many.
const MOST_ON_STACK: usize = 32;

/// The least clockwise distance from `position` to a point of `block`.
#[inline(always)]
fn least_distance<P: Word>(block: &[P], position: P) -> P {
    block.iter().fold(P::MAX, |least, at| least.min(at.minus(position)))
}

impl<P: Word> Unsorted<P> {
    #[inline(always)]
    fn nearest(&self, position: P, order: TieOrder) -> Option<NodeId> {
        let mut nearest = P::MAX;
        let mut places = 0..0;
        let mut consider = |distance: P, start: usize, len: usize| {
            if distance < nearest {
                nearest = distance;
                places.start = start;
            }
            if distance == nearest {
                places.end = start + len;
            }
        };
        let (blocks, rest) = self.positions.as_chunks::<BLOCK>();
        for (number, block) in blocks.iter().enumerate() {
            consider(least_distance(block, position), number * BLOCK, BLOCK);
        }
        consider(least_distance(rest, position), blocks.len() * BLOCK, rest.len());

        let mut winner: Option<Point<P>> = None;
        self.each_within(places, P::cut(position.into().wrapping_add(nearest.into())), P::default(), |point| {
            if winner.is_none_or(|winner| order.compare(point.owner, winner.owner).is_lt()) {
                winner = Some(point);
            }
        });
        winner.map(|point| point.owner)
    }

    /// Visits the points among `places` that lie at most `reach` clockwise from `from`, in no useful order.
    #[inline(always)]
    fn each_within(&self, places: Range<usize>, from: P, reach: P, mut visit: impl FnMut(Point<P>)) {
        let start = places.start;
        let is_within = |at: &P| at.minus(from) <= reach;
        splice::each_place_where::<32, P>(&self.positions[places], is_within, |place| {
            visit(Point { position: self.positions[start + place], owner: self.owners[start + place] });
        });
    }

    /// As [`each_within`](Self::each_within) for the whole list, but in clockwise order, and winners first.
    fn visit_stretch<B>(
        &self,
        from: P,
        reach: P,
        order: TieOrder,
        visit: impl FnMut(Point<P>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let mut few = [Point { position: from, owner: NodeId::from_index(0) }; MOST_ON_STACK];
        let mut many = Vec::new();
        let mut count = 0;
        let keep = |point| {
            match few.get_mut(count) {
                Some(slot) => *slot = point,
                None => many.push(point),
            }
            count += 1;
        };
        widest(
            #[inline(always)]
            || self.each_within(0..self.positions.len(), from, reach, keep),
        );
        let points = if many.is_empty() {
            &mut few[..count]
        } else {
            many.extend(few);
            &mut many[..]
        };
        let distance = |point: &Point<P>| point.position.minus(from);
        points.sort_unstable_by(|a, b| distance(a).cmp(&distance(b)).then_with(|| order.compare(a.owner, b.owner)));
        points.iter().copied().try_for_each(visit)
    }
}

impl<P: Word> PointSet for Unsorted<P> {
    type Word = P;

    fn build(points: Vec<Point<P>>, _: &mut Ties) -> Self {
        let (positions, owners) = points.iter().map(|point| (point.position, point.owner)).unzip();
        Self { positions, owners }
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, _: &mut Ties) {
        self.positions.extend(positions);
        self.owners.resize(self.positions.len(), owner);
    }

    fn remove(&mut self, leaver: Leaver<P>, _: &mut Ties) {
        // A node's points were appended together, and removals keep the order.
        let Some(block) = self.owners.chunks(BLOCK).position(|block| block.contains(&leaver.id)) else { return };
        let start = block * BLOCK + self.owners[block * BLOCK..].iter().take_while(|&&id| id != leaver.id).count();
        self.positions.drain(start..start + leaver.points);
        self.owners.drain(start..start + leaver.points);
        splice::trim(&mut self.positions);
        splice::trim(&mut self.owners);
    }

    fn duplicate(&self) -> Self {
        Self { positions: splice::copy_with_room(&self.positions), owners: splice::copy_with_room(&self.owners) }
    }

    /// Each scan gathers the points of one stretch of the circle, so a few copies usually take a single scan.
    fn lap<B>(
        &self,
        position: P,
        order: TieOrder,
        mut visit: impl FnMut(Point<P>) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let whole: u64 = P::MAX.into();
        let mut length = (whole / self.positions.len().max(1) as u64).saturating_mul(POINTS_IN_FIRST_STRETCH);
        let mut covered = 0;
        loop {
            let reach = length.min(whole - covered);
            self.visit_stretch(P::cut(position.into().wrapping_add(covered)), P::cut(reach), order, &mut visit)?;
            if covered + reach == whole {
                return ControlFlow::Continue(());
            }
            covered += reach + 1;
            length = length.saturating_mul(2);
        }
    }

    #[inline]
    fn search(&self, position: P, order: TieOrder) -> Option<NodeId> {
        if self.positions.len() < FEW_POINTS {
            return self.nearest(position, order);
        }
        widest(
            #[inline(always)]
            || self.nearest(position, order),
        )
    }
}
