//! How evenly keys are shared.

use crate::backend::Arcs;
use crate::{Backend, NodeId, NodeSet};

/// One node's part in a [`Balance`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct NodeShare {
    /// The node.
    pub id: NodeId,
    /// Its share of the keys, as a fraction of 1.
    pub share: f64,
    /// Its share of the weight, as a fraction of 1.
    pub due: f64,
}

impl NodeShare {
    /// The share over what is due: 1 is exactly fair.
    pub fn ratio(&self) -> f64 {
        self.share / self.due
    }
}

/// How evenly keys are shared, allowing for weights.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Balance {
    /// Standard deviation over mean, of share per weight, across nodes. 0 is perfectly even.
    pub cv: f64,
    /// The largest share over due among the nodes. 1 is perfectly even.
    pub peak: f64,
    /// Each node's share, in list order.
    pub nodes: Vec<NodeShare>,
}

impl Balance {
    /// The balance of a backend's arcs, or `None` if it has none.
    pub fn exact(backend: &(impl Backend + ?Sized)) -> Option<Self> {
        Some(Self::of_arcs(backend.nodes(), &backend.arcs()?))
    }

    /// The balance of these keys, or `None` if there are no keys or no nodes.
    pub fn counted(
        backend: &(impl Backend + ?Sized),
        keys: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Option<Self> {
        let mut tally = KeyTally::new(backend);
        keys.into_iter().for_each(|key| tally.add(key.as_ref()));
        tally.balance()
    }

    pub(crate) fn of_arcs(nodes: &NodeSet, arcs: &Arcs) -> Self {
        let mut shares = vec![0.0; nodes.index_bound()];
        for arc in arcs.iter() {
            if let Some(share) = shares.get_mut(arc.owner.index()) {
                *share += super::fraction(arc.first, arc.last, arcs.last());
            }
        }
        Self::of_shares(nodes, |id| shares[id.index()])
    }

    fn of_shares(set: &NodeSet, share: impl Fn(NodeId) -> f64) -> Self {
        let total = set.total_weight() as f64;
        let nodes: Vec<NodeShare> = set
            .iter()
            .map(|(id, node)| NodeShare { id, share: share(id), due: f64::from(node.weight()) / total })
            .collect();
        let ratios = || nodes.iter().map(NodeShare::ratio);
        let mean = ratios().sum::<f64>() / nodes.len() as f64;
        let variance = ratios().map(|ratio| (ratio - mean).powi(2)).sum::<f64>() / nodes.len() as f64;
        Self { cv: variance.sqrt() / mean, peak: ratios().fold(0.0, f64::max), nodes }
    }
}

/// Counts keys per node, one at a time, for keys that do not fit in memory.
#[derive(Debug)]
pub struct KeyTally<'a, B: ?Sized> {
    backend: &'a B,
    counts: Vec<u64>,
}

impl<'a, B: Backend + ?Sized> KeyTally<'a, B> {
    /// Starts with no keys.
    pub fn new(backend: &'a B) -> Self {
        Self { backend, counts: vec![0; backend.nodes().index_bound()] }
    }

    /// Counts one key.
    #[inline]
    pub fn add(&mut self, key: &[u8]) {
        if let Some(id) = self.backend.lookup(key) {
            self.counts[id.index()] += 1;
        }
    }

    /// How many keys went to a node.
    pub fn count(&self, node: NodeId) -> u64 {
        self.counts.get(node.index()).copied().unwrap_or(0)
    }

    /// How many keys went to any node.
    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The balance so far, or `None` if nothing was counted.
    pub fn balance(&self) -> Option<Balance> {
        let total = self.total() as f64;
        (total > 0.0).then(|| Balance::of_shares(self.backend.nodes(), |id| self.count(id) as f64 / total))
    }
}
