//! A B-tree whose nodes live in one slab.

use std::ops::ControlFlow;

use btree_slab::BTreeMap;
use btree_slab::generic::map::{BTreeExt, M};
use btree_slab::generic::node::Address;

use super::point::{Point, Word};
use super::point_set::{Kind, Leaver, PointSet};
use super::ties::{TieOrder, Ties};
use crate::NodeId;

/// The `btree-slab` crate's B-tree, which keeps its nodes in one allocation.
///
/// Its costs grow as those of [`BTree`](super::store::BTree). The crate has no bulk build, so points go in one by one,
/// in an order that fills the leaves.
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
        // Rising inserts leave each leaf half full, with one point between it and the next. So a first pass makes the
        // leaves, and a second fills them.
        let points = ties.settle(points);
        let mut tree = Self::new();
        for is_second_pass in [false, true] {
            for (rank, point) in points.iter().enumerate() {
                if (M / 2..M).contains(&(rank % (M + 1))) == is_second_pass {
                    BTreeMap::insert(&mut tree, point.position, point.owner);
                }
            }
        }
        // The slab grows by doubling, and only a copy sheds the room that is left over.
        tree.clone()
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

    #[inline]
    fn lap<B>(&self, position: P, _: TieOrder, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        let after = |&address: &Address| self.next_item_address(address).or_else(|| self.first_item_address());
        let addresses = std::iter::successors(address_from(self, position), after).take(self.len());
        addresses.filter_map(|address| point_at(self, address)).try_for_each(&mut visit)
    }

    #[inline]
    fn search(&self, position: P, _: TieOrder) -> Option<NodeId> {
        point_at(self, address_from(self, position)?).map(|point| point.owner)
    }
}

/// In version 0.6.1 `range` panics or answers wrongly on many queries, so searches go by address.
#[inline(always)]
fn address_from<P: Word>(tree: &BTreeMap<P, NodeId>, position: P) -> Option<Address> {
    if tree.is_empty() {
        return None;
    }
    tree.address_of(&position).map_or_else(|gap| tree.normalize(gap), Some).or_else(|| tree.first_item_address())
}

#[inline(always)]
fn point_at<P: Word>(tree: &BTreeMap<P, NodeId>, address: Address) -> Option<Point<P>> {
    tree.item(address).map(|item| Point { position: *item.key(), owner: *item.value() })
}

#[test]
fn a_fresh_tree_has_full_leaves() {
    let owner = NodeId::from_index(0);
    let points = (0..9_000u32).map(|position| Point { position, owner }).collect();
    let nodes = crate::NodeSet::default();
    let mut claims = super::ties::Claims::default();
    let tree = BTreeMap::build(points, &mut Ties::new(&mut claims, crate::layout::TieRule::FirstListed, &nodes));
    for position in (0..8_900).step_by(M + 1) {
        assert_eq!(tree.node(address_from(&tree, position).unwrap().id).item_count(), M);
    }
}
