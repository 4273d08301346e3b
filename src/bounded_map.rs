//! A ring of the user's own values, with a cap on each node's load.

use crate::backend::loads::Loads;
use crate::backend::store::{Bucketed, Store};
use crate::{Backend, Error, Node, NodeId, RingMap};

/// A [`RingMap`] that sends a key on round the ring while its node is full.
///
/// It follows the rule of [`BoundedLoads`](crate::backend::BoundedLoads). It owns its ring, so it can live in a struct,
/// and nodes can join and leave while load is assigned.
///
/// ```
/// use ringbench::{BoundedMap, RingMap};
///
/// let mut pool = BoundedMap::new(RingMap::new([("a", 1), ("b", 2)])?, 1.25)?;
/// let (lease, _port) = pool.assign("user:42").unwrap();
/// pool.insert("c", 3)?;
/// pool.release(lease);
/// assert_eq!(pool.load("a") + pool.load("b"), 0);
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct BoundedMap<T, S: Store = Bucketed> {
    map: RingMap<T, S>,
    loads: Loads,
}

/// One unit of load on one node of a [`BoundedMap`].
#[derive(Debug, PartialEq, Eq)]
#[must_use = "the load stays until the lease is released"]
pub struct Lease {
    node: NodeId,
    /// Tells the node from a later one that is given the same id.
    arrival: u64,
}

impl<T, S: Store> BoundedMap<T, S> {
    /// Starts with no load. No node is given more than `factor` times its fair share, rounded up.
    ///
    /// # Errors
    /// If `factor` is below 1, which would leave some load no place.
    pub fn new(map: RingMap<T, S>, factor: f64) -> Result<Self, Error> {
        Ok(Self { map, loads: Loads::new(factor)? })
    }

    /// Adds one unit of load to the first node from `key` that has room. `None` if there are no nodes.
    pub fn assign(&mut self, key: impl AsRef<[u8]>) -> Option<(Lease, &T)> {
        let node = self.loads.assign(self.map.ring(), key.as_ref())?;
        Some((Lease { node, arrival: self.map.ring().nodes().arrival(node) }, self.map.value(node)?))
    }

    /// Takes a lease's load off its node. If the node has left, its load has gone already.
    pub fn release(&mut self, lease: Lease) {
        if self.map.ring().nodes().arrival(lease.node) == lease.arrival {
            self.loads.release(lease.node, 1);
        }
    }

    /// The load on the node with this name, or 0 if there is none.
    pub fn load(&self, name: &str) -> u64 {
        self.map.ring().nodes().id(name).map_or(0, |id| self.loads.load(id))
    }

    /// Adds a node that has no load.
    ///
    /// # Errors
    /// As for [`RingMap::insert`].
    pub fn insert(&mut self, node: impl Into<Node>, value: T) -> Result<NodeId, Error> {
        self.map.insert(node, value)
    }

    /// Takes a node out with all its load, and returns its value.
    ///
    /// # Errors
    /// If no node has this name.
    pub fn remove(&mut self, name: &str) -> Result<T, Error> {
        if let Some(id) = self.map.ring().nodes().id(name) {
            self.loads.release(id, u64::MAX);
        }
        self.map.remove(name)
    }

    /// The nodes and their values.
    pub fn map(&self) -> &RingMap<T, S> {
        &self.map
    }
}
