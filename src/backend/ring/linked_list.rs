//! A sorted, singly linked list.

use std::ops::ControlFlow;

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::splice;
use super::ties::{TieOrder, Ties};
use crate::NodeId;
use crate::backend::Family;

/// A sorted linked list, followed to the first hit.
///
/// Search, insert and remove all take O(*n*), with one allocation a point. A fresh list lies in memory nearly in
/// order, which is its best case. It is here to be measured, since tutorials suggest it.
#[derive(Debug, Clone, Copy)]
pub struct LinkedList;

impl Kind for LinkedList {
    const NAME: &'static str = "linked-list";
    const ABOUT: &'static str = "ring: sorted linked list, scan to the first hit";
    const FAMILY: Family = Family::ScannedRing;
    type Points<P: Word> = List<P>;
}

/// The standard list has no stable way to insert in the middle.
pub struct List<P>(Option<Box<Link<P>>>);

struct Link<P> {
    point: Point<P>,
    next: Option<Box<Link<P>>>,
}

type Slot<P> = Option<Box<Link<P>>>;

/// The slot that holds the first point that is `wanted`.
fn seek<P: Word>(mut slot: &mut Slot<P>, wanted: impl Fn(Point<P>) -> bool) -> &mut Slot<P> {
    while slot.as_ref().is_some_and(|link| !wanted(link.point)) {
        match slot {
            Some(link) => slot = &mut link.next,
            None => unreachable!("the slot was just seen to be filled"),
        }
    }
    slot
}

impl<P: Word> List<P> {
    fn from_sorted(points: impl Iterator<Item = Point<P>>) -> Self {
        let mut head = None;
        points.fold(&mut head, |slot, point| &mut slot.insert(Box::new(Link { point, next: None })).next);
        Self(head)
    }

    fn points(&self) -> impl Iterator<Item = Point<P>> {
        std::iter::successors(self.0.as_deref(), |link| link.next.as_deref()).map(|link| link.point)
    }
}

// Derived `Clone` and `Drop` would recurse once a link, and overflow the stack.
impl<P: Word> Clone for List<P> {
    fn clone(&self) -> Self {
        Self::from_sorted(self.points())
    }
}

impl<P> Drop for List<P> {
    fn drop(&mut self) {
        while let Some(link) = self.0.take() {
            self.0 = link.next;
        }
    }
}

impl<P: Word> PointSet for List<P> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        Self::from_sorted(ties.settle(points).into_iter())
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        let mut slot = &mut self.0;
        for position in splice::ascending(positions) {
            slot = seek(slot, |point| point.position >= position);
            match slot.as_mut().filter(|link| link.point.position == position) {
                Some(link) => link.point.owner = ties.contest(position, link.point.owner, owner),
                None => *slot = Some(Box::new(Link { point: Point { position, owner }, next: slot.take() })),
            }
        }
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        let mut slot = &mut self.0;
        loop {
            slot = seek(slot, |point| point.owner == leaver.id);
            let Some(link) = slot else { return ties.forget(leaver.id) };
            match ties.release(link.point.position, leaver.id, leaver.id) {
                Some(heir) => link.point.owner = heir,
                None => *slot = link.next.take(),
            }
        }
    }

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        let is_before = |point: &Point<P>| point.position < position;
        self.points().skip_while(is_before).try_for_each(&mut visit)?;
        self.points().take_while(is_before).try_for_each(visit)
    }

    #[inline]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        self.points().find(|point| point.position >= position).or_else(|| self.points().next()).map(|point| point.owner)
    }
}
