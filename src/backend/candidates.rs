//! The nodes for a key, one at a time.

use std::iter::FusedIterator;

use crate::{Backend, NodeId};

/// This many nodes are kept in the iterator itself.
const FEW: usize = 4;

/// Each time the nodes in hand run out, this many times as many are asked for.
const GROWTH: usize = 4;

/// The distinct nodes for a key, in the order that they would take over. Use it to skip a node that is down.
///
/// It is lazy. The first item is one [`lookup`](Backend::lookup), and with a built-in backend the first four allocate
/// nothing. A backend without [`Feature::Copies`](super::Feature::Copies) has no such order, so it gives the key's own
/// node and no other.
///
/// ```
/// use ringbench::{Config, Node, backend};
///
/// let ring = backend::build("btree", &["a", "b", "c"].map(Node::new), &Config::new())?;
/// let down = ring.lookup(b"user:42");
/// let stand_in = backend::candidates(&*ring, "user:42").find(|&id| Some(id) != down);
/// assert!(stand_in.is_some());
/// # Ok::<(), ringbench::Error>(())
/// ```
#[inline]
pub fn candidates<B: Backend + ?Sized>(backend: &B, key: impl AsRef<[u8]>) -> impl FusedIterator<Item = NodeId> {
    Candidates { backend, key, given: 0, known: 0, few: [NodeId::from_index(0); FEW], many: Vec::new() }.fuse()
}

struct Candidates<'a, B: ?Sized, K> {
    backend: &'a B,
    key: K,
    /// How many nodes have been yielded.
    given: usize,
    /// How many nodes are in hand: in `few` if they fit, and otherwise in `many`.
    known: usize,
    few: [NodeId; FEW],
    many: Vec<NodeId>,
}

impl<B: Backend + ?Sized, K: AsRef<[u8]>> Candidates<'_, B, K> {
    /// Any node but the first.
    fn stand_in(&mut self) -> Option<NodeId> {
        let nodes = self.backend.nodes().len();
        if self.given >= nodes {
            return None;
        }
        if self.given >= self.known {
            self.known = (GROWTH * self.known).max(FEW).min(nodes);
            let found = if self.known <= FEW {
                &mut self.few[..self.known]
            } else {
                self.many.resize(self.known, NodeId::from_index(0));
                &mut self.many[..]
            };
            // There are enough nodes, so a refusal means that the backend has no order of taking over.
            self.backend.fill_copies(self.key.as_ref(), found).ok()?;
        }
        Some(if self.known <= FEW { self.few[self.given] } else { self.many[self.given] })
    }
}

impl<B: Backend + ?Sized, K: AsRef<[u8]>> Iterator for Candidates<'_, B, K> {
    type Item = NodeId;

    #[inline(always)]
    fn next(&mut self) -> Option<NodeId> {
        let id = if self.given == 0 { self.backend.lookup(self.key.as_ref()) } else { self.stand_in() };
        self.given += 1;
        id
    }
}
