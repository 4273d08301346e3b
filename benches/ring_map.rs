//! What `RingMap` costs, against a bare `Ring` with its values in a vector beside it, which is the fastest way to do
//! the same by hand. `docs/figures.md` has the command and the result.

use ringbench::backend::{Feature, Info};
use ringbench::{Backend, Config, CountingAllocator, Error, Node, NodeId, NodeSet, Ring, RingMap, Suite};

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

/// Each node's value is its own id, so that the suite can check every answer.
fn ids(ring: &Ring) -> Vec<NodeId> {
    ring.nodes().iter().map(|(id, _)| id).collect()
}

struct Mapped(RingMap<NodeId>);

impl Backend for Mapped {
    fn info() -> Info {
        Info::new("ring-map", "RingMap::get", &[Feature::Replicas, Feature::Consistent])
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let values = ids(&Ring::with_config(nodes, config)?);
        RingMap::with_config(nodes.iter().cloned().zip(values), config).map(Self)
    }

    fn nodes(&self) -> &NodeSet {
        self.0.ring().nodes()
    }

    #[inline(always)]
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        self.0.get(key).copied()
    }
}

struct ByHand {
    ring: Ring,
    values: Vec<NodeId>,
}

impl Backend for ByHand {
    fn info() -> Info {
        Info::new(
            "ring-and-vec",
            "Ring::lookup, and then a vector of values",
            &[Feature::Replicas, Feature::Consistent],
        )
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        Ring::with_config(nodes, config).map(|ring| Self { values: ids(&ring), ring })
    }

    fn nodes(&self) -> &NodeSet {
        self.ring.nodes()
    }

    #[inline(always)]
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        self.values.get(self.ring.lookup(key)?.index()).copied()
    }
}

fn main() -> std::process::ExitCode {
    Suite::new().with_backend::<Mapped>().with_backend::<ByHand>().main()
}
