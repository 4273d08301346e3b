//! A backend that takes keys as an access log shows them.

use crate::backend::{Arcs, Info};
use crate::input::KeyRule;
use crate::{Backend, Config, Error, NodeId, NodeSet};

/// A key that has no fixed route is hashed as it stands, since any node is as right as another.
pub struct Shaped {
    pub inner: Box<dyn Backend>,
    pub rule: KeyRule,
}

impl Backend for Shaped {
    fn info() -> Info {
        Info::new("shaped", "another backend, behind a rule for keys", &[])
    }

    fn build(_: &[crate::Node], _: &Config) -> Result<Self, Error> {
        Err(Error::Unsupported("a rule for keys needs a backend to stand before".into()))
    }

    fn nodes(&self) -> &NodeSet {
        self.inner.nodes()
    }

    fn position(&self, key: &[u8]) -> u64 {
        self.inner.position(self.rule.apply(key).as_deref().unwrap_or(key))
    }

    fn search(&self, position: u64) -> Option<NodeId> {
        self.inner.search(position)
    }

    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        self.inner.lookup(self.rule.apply(key).as_deref().unwrap_or(key))
    }

    fn copies(&self, key: &[u8], count: usize, found: &mut Vec<NodeId>) -> Result<(), Error> {
        self.inner.copies(self.rule.apply(key).as_deref().unwrap_or(key), count, found)
    }

    fn arcs(&self) -> Option<Arcs> {
        self.inner.arcs()
    }

    fn shares(&self) -> Option<Vec<f64>> {
        self.inner.shares()
    }
}
