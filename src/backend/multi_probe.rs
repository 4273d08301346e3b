//! Multi-probe consistent hashing.

use super::ring::{Circle, WideBuckets};
use super::{Family, Feature, Info};
use crate::hash::splitmix::SplitMix;
use crate::layout::{Scheme, Totals};
use crate::{Backend, Config, Error, Hash, Node, NodeId, NodeSet};

/// The paper's count for a peak of 1.05 times the mean.
const PROBES: usize = 21;

/// Multi-probe hashing: one point a node, and 21 positions a key, of which the one closest to a point wins.
///
/// From Appleton and O'Reilly, "Multi-probe consistent hashing" (2015). It trades a ring's memory for 21 searches a
/// lookup. The busiest node typically gets 1.05 times the mean, which is a median and not a bound; a few nodes get far
/// less, so its CV is poor. It takes no weights.
#[derive(Clone)]
pub struct MultiProbe {
    nodes: NodeSet,
    hash: Hash,
    scheme: Scheme,
    circle: Circle<WideBuckets>,
}

impl std::fmt::Debug for MultiProbe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MultiProbe").field("nodes", &self.nodes.len()).finish_non_exhaustive()
    }
}

impl Backend for MultiProbe {
    fn info() -> Info {
        use Feature::{Consistent, Hashes, Monotone, OrderFree, RemoveAny, Resize, Search, Stateless};
        let features = &[Hashes, Search, Resize, RemoveAny, OrderFree, Stateless, Consistent, Monotone];
        Info::new("multi-probe", "one point a node, 21 probes a key", features).with_family(Family::TableOrScore)
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let nodes = NodeSet::new(nodes)?;
        let scheme = Scheme::one_wide_point()?;
        Ok(Self { circle: Circle::new(&scheme, &nodes), hash: config.hash.unwrap_or_default(), scheme, nodes })
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn position(&self, key: &[u8]) -> u64 {
        self.hash.hash(key)
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        let mut random = SplitMix(position);
        let mut closest = self.circle.distance(random.draw(), &self.nodes)?;
        for _ in 1..PROBES {
            let probe = self.circle.distance(random.draw(), &self.nodes)?;
            closest = std::hint::select_unpredictable(probe.0 < closest.0, probe, closest);
        }
        Some(closest.1)
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        self.nodes.insert(node).inspect(|&id| self.circle.insert(id, &self.scheme, &self.nodes))
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let before = Totals::of(&self.nodes);
        let (id, node) = self.nodes.remove(name)?;
        self.circle.remove(id, &node, before, &self.scheme, &self.nodes);
        Ok(())
    }
}
