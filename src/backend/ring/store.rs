//! The data structures that hold a ring's points. All give the same answers; they differ in speed and memory.
//!
//! Costs are for a ring of *n* points and a node with *k* of them.

pub use super::btree::BTree;
pub use super::btree_slab::BTreeSlab;
pub use super::bucketed::Bucketed;
pub use super::eytzinger::Eytzinger;
pub use super::linear::Linear;
pub use super::linked_list::LinkedList;
pub use super::map_and_keys::MapAndKeys;
pub use super::prefix_index::PrefixIndex;
pub use super::s_tree::STree;
pub use super::sorted_scan::SortedScan;
pub use super::sorted_vec::SortedVec;
use crate::backend::Feature;

/// A choice of data structure for a [`Ring`](crate::Ring).
///
/// This trait is sealed. To measure a structure of your own, implement [`Backend`](crate::Backend).
pub trait Store: super::point_set::Kind {}

impl<K: super::point_set::Kind> Store for K {}

/// What a ring can do, whatever its store.
pub(super) const FEATURES: &[Feature] = &[
    Feature::Weights,
    Feature::Replicas,
    Feature::Hashes,
    Feature::Layouts,
    Feature::Search,
    Feature::Arcs,
    Feature::Resize,
    Feature::RemoveAny,
    Feature::Copies,
    Feature::OrderFree,
    Feature::Stateless,
    Feature::Consistent,
    Feature::Monotone,
];
