//! What follows from a table that divides all positions into equal slots.

use super::Arcs;
use crate::{NodeId, NodeSet};

/// One arc for each slot, given the slots' owners in order.
pub(super) fn arcs(owners: impl ExactSizeIterator<Item = Option<NodeId>>) -> Option<Arcs> {
    let size = owners.len() as u128;
    let mut ends = Vec::with_capacity(owners.len());
    for (owner, slots_so_far) in owners.zip(1u128..) {
        let last = (slots_so_far << 64).div_ceil(size) - 1;
        ends.push((last as u64, owner?));
    }
    Arcs::new(ends).ok()
}

/// Each node's share of the slots.
pub(super) fn shares(owners: impl ExactSizeIterator<Item = Option<NodeId>>, nodes: &NodeSet) -> Option<Vec<f64>> {
    let size = owners.len() as f64;
    let mut counts = vec![0u32; nodes.index_bound()];
    for owner in owners {
        counts[owner?.index()] += 1;
    }
    Some(counts.into_iter().map(|count| f64::from(count) / size).collect())
}
