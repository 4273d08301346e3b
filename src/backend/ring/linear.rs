//! An unsorted list, scanned whole.

use std::borrow::Cow;

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::splice;
use super::ties::{Claims, TieOrder, Ties};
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

impl<P: Word> Unsorted<P> {
    fn owners_at(&self, position: P, places: std::ops::Range<usize>) -> impl Iterator<Item = NodeId> {
        let points = self.positions[places.clone()].iter().zip(&self.owners[places]);
        points.filter(move |&(&at, _)| at == position).map(|(_, &owner)| owner)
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

    #[inline]
    fn next(&self, position: P, order: TieOrder) -> Option<Point<P>> {
        let mut nearest = P::MAX;
        let mut places = 0..0;
        for (block, start) in self.positions.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            let distance = block.iter().fold(P::MAX, |least, at| least.min(at.minus(position)));
            if distance < nearest {
                (nearest, places.start) = (distance, start);
            }
            if distance == nearest {
                places.end = start + block.len();
            }
        }
        let position = P::cut(position.into().wrapping_add(nearest.into()));
        let owner = self.owners_at(position, places).min_by(|&a, &b| order.compare(a, b))?;
        Some(Point { position, owner })
    }

    fn claimants<'a>(&self, position: P, _: &'a Claims, order: TieOrder) -> Cow<'a, [NodeId]> {
        let mut claimants: Vec<NodeId> = self.owners_at(position, 0..self.owners.len()).collect();
        claimants.sort_by(|&a, &b| order.compare(a, b));
        claimants.dedup();
        claimants.into()
    }
}
