//! Multi-probe consistent hashing.

mod points;

use points::Points;

use super::{Family, Feature, Info};
use crate::hash::splitmix::SplitMix;
use crate::layout::{Scheme, Totals};
use crate::{Backend, Config, Error, Hash, Node, NodeId, NodeSet};

/// The paper's count for a peak of 1.05 times the mean.
const DEFAULT_PROBES: u32 = 21;

/// Enough for a peak of 1.0001. A lookup's time grows with the count, so more is taken for a mistake.
const MAX_PROBES: u32 = 10_000;

/// Multi-probe hashing: one point a node, and 21 positions a key, of which the one closest to a point wins.
///
/// From Appleton and O'Reilly, "Multi-probe consistent hashing" (2015). It trades a ring's memory for 21 searches a
/// lookup. The busiest node typically gets 1.05 times the mean, which is a median and not a bound; a few nodes get far
/// less, so its CV is poor. It takes no weights.
///
/// [`Config::probes`] sets another count. With *k* probes, the peak is typically *k* / (*k* − 1).
#[derive(Clone)]
pub struct MultiProbe {
    nodes: NodeSet,
    hash: Hash,
    probes: u32,
    scheme: Scheme,
    points: Points,
}

impl std::fmt::Debug for MultiProbe {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MultiProbe").field("nodes", &self.nodes.len()).finish_non_exhaustive()
    }
}

fn point_of(scheme: &Scheme, node: &Node) -> u64 {
    let mut point = 0;
    scheme.node_points(node, Totals { nodes: 1, weight: 1 }, |position| point = position);
    point
}

/// Each node's share of keys, from the gap before its point as a fraction of the circle.
///
/// One probe falls farther than *x* from the next point with probability S(*x*), the sum of what the gaps have beyond
/// *x*. With *k* probes, a node wins with the integral of *k* S(*x*)^(*k* − 1) over its gap. Between two gaps that are
/// neighbours in length, S is a straight line, so each piece of the integral is a difference of powers.
fn shares_of_gaps(gaps: &[f64], probes: u32) -> Vec<f64> {
    let mut by_length: Vec<usize> = (0..gaps.len()).collect();
    by_length.sort_unstable_by(|&a, &b| gaps[a].total_cmp(&gaps[b]));
    let mut shares = vec![0.0; gaps.len()];
    let mut reached = 0.0;
    let mut beyond: f64 = 1.0;
    let mut share = 0.0;
    for (shorter, node) in by_length.into_iter().enumerate() {
        let still_open = (gaps.len() - shorter) as f64;
        let next_beyond = (beyond - still_open * (gaps[node] - reached)).max(0.0);
        share += (beyond.powi(probes as i32) - next_beyond.powi(probes as i32)) / still_open;
        shares[node] = share;
        reached = gaps[node];
        beyond = next_beyond;
    }
    shares
}

impl Backend for MultiProbe {
    fn info() -> Info {
        use Feature::{Consistent, Hashes, Monotone, OrderFree, Probes, RemoveAny, Resize, Search, Stateless};
        let features = &[Hashes, Search, Resize, RemoveAny, OrderFree, Stateless, Consistent, Monotone, Probes];
        Info::new("multi-probe", "one point a node, 21 probes a key by default", features)
            .with_family(Family::TableOrScore)
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let probes = config.probes.unwrap_or(DEFAULT_PROBES);
        if !(1..=MAX_PROBES).contains(&probes) {
            return Err(Error::Invalid(format!("multi-probe takes from 1 to {MAX_PROBES} probes, not {probes}")));
        }
        let nodes = NodeSet::new(nodes)?;
        let scheme = Scheme::one_wide_point()?;
        let points = Points::new(nodes.iter().map(|(id, node)| (point_of(&scheme, node), id)).collect(), &nodes);
        Ok(Self { points, hash: config.hash.unwrap_or_default(), probes, scheme, nodes })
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
        self.points.closest((0..self.probes).map(|_| random.draw()))
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        let point = point_of(&self.scheme, &node);
        let id = self.nodes.insert(node)?;
        self.points.insert(point, id, &self.nodes);
        Ok(id)
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let (id, node) = self.nodes.remove(name)?;
        self.points.remove(point_of(&self.scheme, &node), id);
        Ok(())
    }

    fn shares(&self) -> Option<Vec<f64>> {
        if self.nodes.is_empty() {
            return None;
        }
        let mut gaps = vec![0.0; self.nodes.index_bound()];
        self.points.gaps().for_each(|(id, gap)| gaps[id.index()] = gap);
        Some(shares_of_gaps(&gaps, self.probes))
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}
