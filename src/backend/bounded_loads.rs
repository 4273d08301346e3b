//! Consistent hashing with bounded loads.

use super::loads::Loads;
use super::store::{Bucketed, Store};
use crate::{Error, NodeId, Ring};

/// Caps each node's load, by sending a key on round the ring while its node is full.
///
/// From Mirrokni, Thorup and Zadimoghaddam, "Consistent Hashing with Bounded Loads" (2016). With factor *c*, a node is
/// full at ceil(*c* × load × its share of the weight), where load counts all that is assigned and not yet released.
/// A lower factor gives a lower peak, and displaces more keys. Releasing load moves nothing that is already assigned.
///
/// It borrows its ring. [`BoundedMap`](crate::BoundedMap) owns one, so its nodes can change.
///
/// ```
/// use ringbench::{Node, Ring, backend::BoundedLoads};
///
/// let ring = Ring::new(&[Node::new("a"), Node::new("b")])?;
/// let mut loads = BoundedLoads::new(&ring, 1.25)?;
/// let nodes: Vec<_> = (0..100).filter_map(|_| loads.assign(b"one hot key")).collect();
/// assert_eq!(loads.load(nodes[0]), 63);
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BoundedLoads<'ring, S: Store = Bucketed> {
    ring: &'ring Ring<S>,
    loads: Loads,
}

impl<'ring, S: Store> BoundedLoads<'ring, S> {
    /// Starts with no load on any node.
    ///
    /// # Errors
    /// If `factor` is below 1, which would leave some load no place.
    pub fn new(ring: &'ring Ring<S>, factor: f64) -> Result<Self, Error> {
        Ok(Self { ring, loads: Loads::new(factor)? })
    }

    /// Adds one unit of load to the first node from `key` that has room. `None` if there are no nodes.
    pub fn assign(&mut self, key: &[u8]) -> Option<NodeId> {
        self.loads.assign(self.ring, key)
    }

    /// Takes one unit of load off a node, if it has any.
    pub fn release(&mut self, node: NodeId) {
        self.loads.release(node, 1);
    }

    /// The load on a node.
    pub fn load(&self, node: NodeId) -> u64 {
        self.loads.load(node)
    }
}
