//! A B-tree whose nodes live in one slab.

use btree_slab::BTreeMap;
use btree_slab::generic::map::BTreeExt;

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::ties::{TieOrder, Ties};
use crate::NodeId;

/// The `btree-slab` crate's B-tree, which keeps its nodes in one allocation.
///
/// Its costs grow as those of [`BTree`](super::store::BTree). The crate has no bulk build, so points go in one by one.
#[derive(Debug, Clone, Copy)]
pub struct BTreeSlab;

impl Kind for BTreeSlab {
    const NAME: &'static str = "btree-slab";
    const ABOUT: &'static str = "ring: a B-tree in a slab";
    type Points<P: Word> = BTreeMap<P, NodeId>;
}

impl<P: Word> PointSet for BTreeMap<P, NodeId> {
    type Word = P;

    fn build(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        ties.settle(points).into_iter().map(|point| (point.position, point.owner)).collect()
    }

    fn insert(&mut self, positions: Vec<P>, owner: NodeId, ties: &mut Ties) {
        for position in positions {
            if let Some(holder) = BTreeMap::insert(self, position, owner) {
                BTreeMap::insert(self, position, ties.contest(position, holder, owner));
            }
        }
    }

    fn remove(&mut self, leaver: Leaver<P>, ties: &mut Ties) {
        for position in (leaver.positions)() {
            if let Some(heir) =
                BTreeMap::remove(self, &position).and_then(|holder| ties.release(position, holder, leaver.id))
            {
                BTreeMap::insert(self, position, heir);
            }
        }
    }

    /// In version 0.6.1 `range` panics or answers wrongly on many queries, so this goes by address.
    #[inline]
    fn next(&self, position: P, _: TieOrder) -> Option<Point<P>> {
        if self.is_empty() {
            return None;
        }
        let address = self.address_of(&position).map_or_else(|gap| self.normalize(gap), Some);
        let item = self.item(address.or_else(|| self.first_item_address())?)?;
        Some(Point { position: *item.key(), owner: *item.value() })
    }
}
