//! Finding a replica count that meets a target peak: for this very list, and for any list like it.

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::function::erf::erfc;

use super::Cluster;
use crate::analysis::Balance;
use crate::backend::Arcs;
use crate::layout::{Scheme, Totals};
use crate::workload::SeededCluster;
use crate::{Error, Node, NodeSet};

/// Every smaller count is tried too, if that comes to no more points than this.
const SCAN_POINTS: u64 = 60_000_000;

/// A robust count may miss the target on this share of lists.
const RISK: f64 = 0.05;

/// Theory is checked on up to this many other lists, with about this many points in all.
const MOST_LISTS: u64 = 200;
const CHECK_POINTS: u64 = 8_000_000;

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Trial {
    pub replicas: u32,
    pub peak: f64,
    pub cv: f64,
}

/// The chance that a node with `own` random points, among `others`, gets more than `peak` times its due.
/// Its share has a beta distribution, whose tail this takes from Paulson's approximation.
fn chance_above(peak: f64, own: f64, others: f64) -> f64 {
    let share = peak * own / (own + others);
    if share >= 1.0 {
        return 0.0;
    }
    let root = (share / own * others / (1.0 - share)).cbrt();
    let [a, b] = [own, others].map(|points| 1.0 / (9.0 * points));
    let deviations = ((1.0 - b) * root - (1.0 - a)) / (b * root * root + a).sqrt();
    erfc(deviations / std::f64::consts::SQRT_2) / 2.0
}

pub struct Search<'a> {
    cluster: &'a Cluster,
    nodes: NodeSet,
    target: f64,
    /// The counts that the layout and `--max-points` allow.
    least: u32,
    most: u32,
    /// The balance of a backend that is not one of our rings.
    balance_of: fn(&Cluster) -> Result<Balance, Error>,
    pub tried: Vec<Trial>,
}

impl<'a> Search<'a> {
    pub fn new(
        cluster: &'a Cluster,
        target: f64,
        balance_of: fn(&Cluster) -> Result<Balance, Error>,
    ) -> Result<Self, Error> {
        let nodes = NodeSet::new(&cluster.nodes)?;
        let least = Scheme::new(&cluster.config.clone().with_replicas(1))?.replicas;
        let most_points = cluster.config.max_points.min(crate::Config::HARD_POINT_LIMIT);
        let most = (most_points / nodes.total_weight()) as u32;
        Ok(Self { cluster, nodes, target, least, most, balance_of, tried: Vec::new() })
    }

    pub fn with(&self, replicas: u32) -> Cluster {
        self.cluster.routed_by(self.cluster.backend, self.cluster.config.clone().with_replicas(replicas))
    }

    fn ring_balance(&self, nodes: &NodeSet, replicas: u32) -> Result<Option<Balance>, Error> {
        let scheme = Scheme::new(&self.cluster.config.clone().with_replicas(replicas))?;
        scheme.check_size(Totals::of(nodes))?;
        let arcs = self.cluster.is_ring().then(|| Arcs::of_ring(&scheme, nodes)).flatten();
        Ok(arcs.map(|arcs| Balance::of_arcs(nodes, &arcs)))
    }

    fn meets(&mut self, replicas: u32) -> Result<bool, Error> {
        let balance =
            self.ring_balance(&self.nodes, replicas)?.map_or_else(|| (self.balance_of)(&self.with(replicas)), Ok)?;
        self.tried.push(Trial { replicas, peak: balance.peak, cv: balance.cv });
        Ok(balance.peak <= self.target)
    }

    /// The count for this very list, and whether it is the smallest. The peak does not fall steadily, so halving
    /// alone would miss some.
    pub fn for_this_list(&mut self) -> Result<Option<(u32, bool)>, Error> {
        let weight = self.nodes.total_weight();
        let mut failed = self.least - 1;
        let mut enough = self.least;
        while !self.meets(enough)? {
            // The excess over 1 falls with the square root of the count.
            let excess = self.tried.last().map_or(0.0, |trial| trial.peak - 1.0);
            let likely = f64::from(enough) * (excess / (self.target - 1.0)).powi(2);
            let is_hopeless =
                enough >= 128 && u64::from(enough) * weight > 1_000_000 && likely > 4.0 * f64::from(self.most);
            if enough >= self.most || is_hopeless {
                return Ok(None);
            }
            failed = enough;
            enough = enough.saturating_mul(2).min(self.most);
        }
        while enough - failed > enough / 50 + 1 {
            let middle = failed + (enough - failed) / 2;
            if self.meets(middle)? { enough = middle } else { failed = middle }
        }
        if !self.cluster.is_ring() || u64::from(enough).pow(2).saturating_mul(weight) / 2 > SCAN_POINTS {
            return Ok(Some((enough, enough == self.least)));
        }
        for replicas in self.least..enough {
            if self.meets(replicas)? {
                return Ok(Some((replicas, true)));
            }
        }
        Ok(Some((enough, true)))
    }

    /// The least count at which random points miss the target on few enough lists. The nodes' chances are added,
    /// which errs a little on the safe side.
    fn in_theory(&self) -> Option<u32> {
        let mut weights: BTreeMap<u32, f64> = BTreeMap::new();
        self.nodes.iter().for_each(|(_, node)| *weights.entry(node.weight()).or_default() += 1.0);
        let total = self.nodes.total_weight() as f64;
        let is_enough = |replicas: u32| {
            let chance = |weight: f64| {
                chance_above(self.target, weight * f64::from(replicas), (total - weight) * f64::from(replicas))
            };
            weights.iter().map(|(&weight, nodes)| nodes * chance(weight.into())).sum::<f64>() <= RISK
        };
        let mut failed = self.least - 1;
        let mut enough = Some(self.most).filter(|&most| most >= self.least && is_enough(most))?;
        while enough - failed > 1 {
            let middle = failed + (enough - failed) / 2;
            if is_enough(middle) { enough = middle } else { failed = middle }
        }
        Some(enough)
    }

    /// How many lists of other addresses were tried, and how many of them missed the target.
    fn misses(&self, replicas: u32) -> Result<(f64, f64), Error> {
        let lists = (CHECK_POINTS / (self.nodes.total_weight() * u64::from(replicas))).min(MOST_LISTS);
        let mut misses = 0.0;
        for list in (0..lists).map(|number| SeededCluster::new(0, number)) {
            let renamed: Vec<Node> = self
                .cluster
                .nodes
                .iter()
                .zip(0..)
                .map(|(node, index)| Node::weighted(list.node(index).name(), node.weight()))
                .collect();
            let balance = self.ring_balance(&NodeSet::new(&renamed)?, replicas)?;
            misses += f64::from(balance.is_some_and(|balance| balance.peak > self.target));
        }
        Ok((lists as f64, misses))
    }

    /// The count that meets the target for 95% of lists of this size and these weights.
    ///
    /// A weak hash does not give random points. So if more lists miss than chance allows, the count is raised until
    /// they stop. `None` if they never do, among the counts small enough to check.
    pub fn for_most_lists(&self) -> Result<Option<u32>, Error> {
        let Some(mut replicas) = self.in_theory() else { return Ok(None) };
        let (lists, misses) = self.misses(replicas)?;
        if misses <= RISK * lists + 3.0 * (RISK * lists).sqrt() + 0.5 {
            return Ok(Some(replicas));
        }
        loop {
            replicas = replicas.saturating_add(replicas.div_ceil(2));
            match (replicas <= self.most).then(|| self.misses(replicas)).transpose()? {
                Some((lists @ 20.0.., misses)) if misses <= RISK * lists => return Ok(Some(replicas)),
                Some((20.0.., _)) => {}
                _ => return Ok(None),
            }
        }
    }
}

#[test]
fn the_approximation_follows_the_beta_distribution() {
    use statrs::distribution::{Beta, ContinuousCDF};
    for (peak, own, others) in [(1.1, 500.0, 4500.0), (1.5, 20.0, 1980.0), (1.05, 400.0, 400.0)] {
        let exact = Beta::new(own, others).unwrap().sf(peak * own / (own + others));
        assert!((chance_above(peak, own, others) / exact - 1.0).abs() < 0.01, "{peak} {own} {others}");
    }
}
