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

/// A point that a walk round the ring meets, and the share of keys whose walk starts there.
struct Stop {
    owner: NodeId,
    share: f64,
}

impl Balance {
    /// The balance of a backend's exact [shares](Backend::shares), or `None` if it cannot work them out.
    pub fn exact(backend: &(impl Backend + ?Sized)) -> Option<Self> {
        let shares = backend.shares()?;
        Some(Self::of_shares(backend.nodes(), |id| shares.get(id.index()).copied().unwrap_or(0.0)))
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

    /// Each node's share of all copies, when a key goes to the first `copies` distinct owners from its arc onwards.
    /// That is how a [`Ring`](crate::Ring) places them. `None` unless `copies` is from 1 to the number of nodes.
    ///
    /// Arcs do not show a point that lost a collision, so it is given no copies here, though a ring gives it some.
    ///
    /// ```
    /// use ringbench::analysis::Balance;
    /// use ringbench::{Backend, Node, Ring};
    ///
    /// let ring = Ring::new(&[Node::new("a"), Node::new("b"), Node::new("c")])?;
    /// let balance = Balance::of_copies(ring.nodes(), &ring.arcs().unwrap(), 3).unwrap();
    /// assert!((balance.peak - 1.0).abs() < 1e-9, "every node holds every key");
    /// # Ok::<(), ringbench::Error>(())
    /// ```
    pub fn of_copies(nodes: &NodeSet, arcs: &Arcs, copies: usize) -> Option<Self> {
        let known = arcs.iter().filter(|arc| nodes.get(arc.owner).is_some());
        let stops: Vec<Stop> = known
            .map(|arc| Stop { owner: arc.owner, share: super::fraction(arc.first, arc.last, arcs.last()) })
            .collect();
        Self::of_stops(nodes, &stops, copies)
    }

    /// The same from a layout's points, which include those that lost a collision.
    #[cfg(feature = "suite")]
    pub(crate) fn of_ring_copies(scheme: &crate::layout::Scheme, nodes: &NodeSet, copies: usize) -> Option<Self> {
        let scheme = scheme.fit(nodes);
        let mut points = Vec::new();
        scheme.points(nodes, |position, owner| points.push((position, owner)));
        points.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| scheme.tie.compare(nodes, a.1, b.1)));
        let positions = u128::from(scheme.last) + 1;
        let mut served = 0;
        let mut stops = Vec::with_capacity(points.len());
        for (position, owner) in points {
            let end = positions.min(u128::from(position) + 1);
            stops.push(Stop { owner, share: (end - served) as f64 / positions as f64 });
            served = end;
        }
        stops.first_mut()?.share += (positions - served) as f64 / positions as f64;
        Self::of_stops(nodes, &stops, copies)
    }

    /// Slides a window round the ring, always just long enough to hold `copies` owners. A node holds the keys of
    /// every stop at which the window starts while the node is inside it.
    fn of_stops(nodes: &NodeSet, stops: &[Stop], copies: usize) -> Option<Self> {
        if copies == 0 || copies > nodes.len() || stops.is_empty() {
            return None;
        }
        let mut held = vec![0.0; nodes.index_bound()];
        let mut stops_in_window = vec![0u32; nodes.index_bound()];
        let mut entered_at = vec![0.0; nodes.index_bound()];
        let mut owners = 0;
        let mut end = 0;
        let mut passed = 0.0;
        for (start, stop) in stops.iter().enumerate() {
            while owners < copies && end < start + stops.len() {
                let owner = stops[end % stops.len()].owner.index();
                if stops_in_window[owner] == 0 {
                    owners += 1;
                    entered_at[owner] = passed;
                }
                stops_in_window[owner] += 1;
                end += 1;
            }
            passed += stop.share;
            let owner = stop.owner.index();
            stops_in_window[owner] -= 1;
            if stops_in_window[owner] == 0 {
                owners -= 1;
                held[owner] += passed - entered_at[owner];
            }
        }
        for owner in (0..held.len()).filter(|&owner| stops_in_window[owner] > 0) {
            held[owner] += passed - entered_at[owner];
        }
        // If too few nodes have points, those without any take the remaining copies of every key, in list order.
        let mut has_stop = vec![false; nodes.index_bound()];
        stops.iter().for_each(|stop| has_stop[stop.owner.index()] = true);
        let missing = copies.saturating_sub(has_stop.iter().filter(|&&has| has).count());
        nodes.iter().filter(|(id, _)| !has_stop[id.index()]).take(missing).for_each(|(id, _)| held[id.index()] = 1.0);
        Some(Self::of_shares(nodes, |id| held[id.index()] / copies as f64))
    }

    #[cfg(feature = "suite")]
    pub(crate) fn of_arcs(nodes: &NodeSet, arcs: &Arcs) -> Self {
        let mut shares = vec![0.0; nodes.index_bound()];
        for arc in arcs.iter() {
            if let Some(share) = shares.get_mut(arc.owner.index()) {
                *share += super::fraction(arc.first, arc.last, arcs.last());
            }
        }
        Self::of_shares(nodes, |id| shares[id.index()])
    }

    pub(crate) fn of_shares(set: &NodeSet, share: impl Fn(NodeId) -> f64) -> Self {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Config, Layout, Node, Ring};

    fn counted_copies(ring: &Ring, copies: usize) -> Vec<f64> {
        const KEYS: u32 = 40_000;
        let mut shares = vec![0.0; ring.nodes().len()];
        let mut found = Vec::new();
        for key in 0..KEYS {
            ring.copies(&key.to_le_bytes(), copies, &mut found).unwrap();
            found.iter().for_each(|id| shares[id.index()] += 1.0 / f64::from(KEYS) / copies as f64);
        }
        shares
    }

    #[test]
    fn exact_shares_of_copies_agree_with_counting_them() {
        let nodes = [("a", 3), ("b", 1), ("c", 1), ("d", 2), ("e", 1)].map(Node::from);
        let ring = Ring::with_config(&nodes, &Config::new().with_replicas(3)).unwrap();
        let exact = |copies| Balance::of_copies(ring.nodes(), &ring.arcs().unwrap(), copies);
        for copies in 1..=5 {
            for (node, counted) in exact(copies).unwrap().nodes.iter().zip(counted_copies(&ring, copies)) {
                assert!((node.share - counted).abs() < 0.008, "{copies} copies: {node:?}, {counted}");
            }
        }
        assert_eq!([exact(0), exact(6)], [None, None]);
    }

    #[test]
    #[cfg(feature = "suite")]
    fn a_node_that_lost_its_only_point_still_holds_copies() {
        // The first two names collide, and nearly every position wraps round to their point.
        let config = Config::new().with_layout(Layout::JavaHashCode);
        let ring = Ring::with_config(&["Aa", "BB", "zz"].map(Node::new), &config).unwrap();
        let exact = Balance::of_ring_copies(&crate::layout::Scheme::new(&config).unwrap(), ring.nodes(), 2).unwrap();
        let mut found = Vec::new();
        ring.copies(b"a long key", 2, &mut found).unwrap();
        assert_eq!(found, [1, 0].map(NodeId::from_index));
        assert_eq!(exact.nodes.iter().map(|node| (100.0 * node.share).round()).collect::<Vec<_>>(), [50.0, 50.0, 0.0]);
    }

    #[test]
    fn a_node_without_points_takes_a_copy_only_when_the_others_are_too_few() {
        let nodes = [("a", 900), ("light", 1), ("lighter", 1), ("b", 700)].map(Node::from);
        let ring = Ring::with_config(&nodes, &Config::new().with_layout(Layout::Ketama)).unwrap();
        let held = |copies: usize| {
            let balance = Balance::of_copies(ring.nodes(), &ring.arcs().unwrap(), copies).unwrap();
            balance.nodes.iter().map(|node| (100.0 * node.share * copies as f64).round()).collect::<Vec<_>>()
        };
        assert_eq!([held(2), held(3)], [[100.0, 0.0, 0.0, 100.0], [100.0, 100.0, 0.0, 100.0]]);
    }
}
