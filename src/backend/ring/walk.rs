//! Going on round the ring from a key, to the nodes that would take it over.

use std::ops::ControlFlow;

use super::store::Store;
use super::{Ring, Width};
use crate::{Backend, NodeId};

/// Scanning the nodes found so far is quicker than marking them while there are few, and quadratic when there are many.
const MOST_TO_SCAN: usize = 32;

impl<S: Store> Ring<S> {
    /// Shows `visit` the owner of each point clockwise from a key, for one lap, and then every node, since some may
    /// have no points.
    #[inline]
    pub(crate) fn walk<T>(&self, key: &[u8], mut visit: impl FnMut(NodeId) -> ControlFlow<T>) -> ControlFlow<T> {
        let position = self.position(key);
        match &self.circle {
            Width::Narrow(circle) => circle.lap(position, &self.nodes, &mut visit)?,
            Width::Wide(circle) => circle.lap(position, &self.nodes, &mut visit)?,
        }
        self.nodes.iter().try_for_each(|(id, _)| visit(id))
    }

    /// Fills `found` with the first distinct nodes of the walk. There must be enough nodes.
    pub(super) fn first_distinct(&self, key: &[u8], found: &mut [NodeId]) {
        if found.len() > MOST_TO_SCAN {
            let mut seen = vec![false; self.nodes.index_bound()];
            self.fill(key, found, |_, id| !std::mem::replace(&mut seen[id.index()], true));
        } else if !found.is_empty() {
            self.fill(key, found, |earlier, id| earlier.iter().all(|&other| other != id));
        }
    }

    #[inline(always)]
    fn fill(&self, key: &[u8], found: &mut [NodeId], mut is_new: impl FnMut(&[NodeId], NodeId) -> bool) {
        let mut filled = 0;
        let _ = self.walk(key, |id| {
            if is_new(&found[..filled], id) {
                found[filled] = id;
                filled += 1;
            }
            if filled < found.len() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
    }
}
