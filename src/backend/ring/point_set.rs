//! What a store has to do. These items are `pub` only so that the sealed `Store` trait can name them.

use std::ops::ControlFlow;

use super::point::{Point, Word};
use super::ties::{TieOrder, Ties};
use crate::NodeId;
use crate::backend::Family;

/// Names a store, and its set of points for each width.
pub trait Kind: Clone + 'static {
    const NAME: &'static str;
    const ABOUT: &'static str;
    const FAMILY: Family = Family::IndexedRing;
    /// As [`Info::ages`](crate::backend::Info::ages).
    const AGES: bool = true;
    type Points<P: Word>: PointSet<Word = P>;
}

/// A node whose points are to be removed. A store either scans for its id or asks for its positions.
#[derive(Clone, Copy)]
pub struct Leaver<'a, P> {
    pub id: NodeId,
    /// How many positions the node was given.
    pub points: usize,
    /// Hashes the node's labels again, which costs more than scanning a small array.
    pub positions: &'a dyn Fn() -> Vec<P>,
}

/// Points on a circle. Input is in any order and may repeat a position; `Ties` says who owns a contested one.
pub trait PointSet: Clone + Send + Sync + 'static {
    type Word: Word;

    fn build(points: Vec<Point<Self::Word>>, ties: &mut Ties) -> Self;

    fn insert(&mut self, positions: Vec<Self::Word>, owner: NodeId, ties: &mut Ties);

    fn remove(&mut self, leaver: Leaver<Self::Word>, ties: &mut Ties);

    /// The owner of the first point at or after `position`, wrapping round.
    fn search(&self, position: Self::Word, order: TieOrder) -> Option<NodeId>;

    /// Searches for each position shifted left by `shift`. The slices are equally long.
    fn search_batch(&self, positions: &[u64], shift: u32, found: &mut [Option<NodeId>], order: TieOrder) {
        for (&position, found) in positions.iter().zip(found) {
            *found = self.search(Word::cut(position << shift), order);
        }
    }

    /// Visits each point clockwise from `position`, once round. A store that keeps the losers of a tie visits them
    /// after its winner.
    fn lap<B>(
        &self,
        position: Self::Word,
        order: TieOrder,
        visit: impl FnMut(Point<Self::Word>) -> ControlFlow<B>,
    ) -> ControlFlow<B>;

    /// A copy that is about to take an insert.
    fn duplicate(&self) -> Self {
        self.clone()
    }
}
