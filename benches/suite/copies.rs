//! Copies from a crate's own iterator.

use ringbench::{Error, NodeId};

/// Replaces the contents of `found` with the first `count` of these distinct nodes.
#[inline]
pub fn take_copies(nodes: impl Iterator<Item = NodeId>, count: usize, found: &mut Vec<NodeId>) -> Result<(), Error> {
    found.clear();
    found.extend(nodes.take(count));
    if found.len() == count { Ok(()) } else { Err(Error::Unsupported(format!("it cannot give {count} copies"))) }
}
