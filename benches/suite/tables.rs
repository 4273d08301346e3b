//! The published Maglev and multi-probe hashing.

use std::hash::{Hash, Hasher};

use maglev::ConsistentHasher;
use ringbench::backend::Feature::{Consistent, Monotone, OrderFree, RemoveAny, Resize, Search, Stateless};
use ringbench::backend::{Family, Info};
use ringbench::{Backend, Config, Error, Node, NodeId, NodeSet};

use crate::hashing::{Hashing, Member, Position};

/// While it builds, the crate holds every node's whole permutation: 800 bytes times the square of the node count.
const MOST_MAGLEV_NODES: usize = 1_000;

/// The crate takes this to mean 100 entries a node.
const DEFAULT_CAPACITY: usize = 0;

#[derive(Clone)]
pub struct Maglev {
    nodes: NodeSet,
    table: maglev::Maglev<Member, Hashing>,
}

impl Maglev {
    fn with_capacity(nodes: &[Node], capacity: usize) -> Result<Self, Error> {
        if nodes.len() > MOST_MAGLEV_NODES {
            return Err(Error::Unsupported("above 1,000 nodes, its build needs over 800 MB".into()));
        }
        let nodes = NodeSet::new(nodes)?;
        let members = nodes.iter().map(|(id, node)| Member::new(node.name(), 0, id));
        Ok(Self { table: maglev::Maglev::with_capacity_and_hasher(members, capacity, Hashing::default()), nodes })
    }
}

impl Backend for Maglev {
    fn info() -> Info {
        let about = "Maglev with its default table of 100 entries a node; no weights, and rebuilt for every change";
        Info::new("crate:maglev", about, &[Search, Consistent])
            .with_family(Family::TableOrScore)
            .with_version("0.2.1")
            .with_counterpart("maglev")
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        Self::with_capacity(nodes, DEFAULT_CAPACITY)
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        self.table.get(&Position(position)).map(Member::id)
    }

    /// Builds again with the same capacity, as the crate's docs say. With a new one, nearly every key would move.
    fn update(&mut self, nodes: &[Node]) -> Result<(), Error> {
        Self::info().check(nodes, &Config::new())?;
        *self = Self::with_capacity(nodes, self.table.capacity())?;
        Ok(())
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

/// Hashes as its bytes alone, where a slice would add its length.
struct Key<'a>(&'a [u8]);

impl Hash for Key<'_> {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write(self.0);
    }
}

/// It has no `duplicate`: a clone of the crate's ring shares its points with the original. Nor has it `copies`: the
/// crate's `replicas` starts from one hash and not from the probes, so its first node need not be the key's owner.
pub struct MpcHash {
    nodes: NodeSet,
    ring: mpchash::HashRing<Member>,
}

impl Backend for MpcHash {
    fn info() -> Info {
        let about = "multi-probe with 23 probes and its own XXH3, in a concurrent skip list";
        Info::new("crate:mpchash", about, &[Resize, RemoveAny, OrderFree, Stateless, Consistent, Monotone])
            .with_family(Family::TableOrScore)
            .with_version("2.0.10")
            .with_counterpart("multi-probe")
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let nodes = NodeSet::new(nodes)?;
        let ring = mpchash::HashRing::new();
        nodes.iter().for_each(|(id, node)| ring.add(Member::new(node.name(), 0, id)));
        Ok(Self { nodes, ring })
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        self.ring.node(&Key(key)).map(|token| token.node().id())
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        let id = self.nodes.insert(node)?;
        self.nodes.get(id).inspect(|node| self.ring.add(Member::new(node.name(), 0, id)));
        Ok(id)
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        self.nodes.remove(name).map(|(id, _)| self.ring.remove(&Member::new(name, 0, id)))
    }
}
