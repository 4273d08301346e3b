//! The shares of a backend that scores every node for every key.

use crate::NodeSet;

/// Each node's weight over the total. These are its shares if the nodes' draws are independent, which
/// `tests/library/rendezvous.rs` checks for both scores. `docs/rendezvous.md` gives the limit of that.
pub(super) fn due_shares(nodes: &NodeSet) -> Option<Vec<f64>> {
    if nodes.is_empty() {
        return None;
    }
    let mut shares = vec![0.0; nodes.index_bound()];
    for (id, node) in nodes.iter() {
        shares[id.index()] = f64::from(node.weight()) / nodes.total_weight() as f64;
    }
    Some(shares)
}
