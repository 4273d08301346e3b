//! The metrics that are not timed. The seed settles each of them.

use std::collections::HashMap;

use rand_distr::{Distribution, Zipf};

use super::clock::timed;
use super::fixture::Spec;
use super::state::Worker;
use crate::analysis::{Balance, KeyTally, MoveTally, Movement, Spread};
use crate::backend::{BoundedLoads, Feature};
use crate::results::statistics::median;
use crate::results::{Case, Condition, Figure, KeyKind, Metric};
use crate::suite::stop::{Outcome, Stop, decline};
use crate::support::allocator::heap_of;
use crate::workload::SeededCluster;
use crate::{Backend, Node, Ring};

pub(super) const NO_ALLOCATOR: &str = "this program does not install ringbench::CountingAllocator";

/// For spread and load: how many clients there are, each seeing four fifths of the nodes, and how many keys.
const SPREAD_VIEWS: u64 = 8;
const SPREAD_KEYS: usize = 16_384;

/// The weights that nodes have in turn, in the study of weights.
pub const WEIGHTS: [u32; 4] = [1, 2, 4, 8];

/// For hot keys: requests are drawn from this many keys, the *n*th being *n* times rarer than the first.
const HOT_KEYS: usize = 10_000;
const HOT_REQUESTS: usize = 50_000;

/// One cluster's values for the metrics that a study gives. Only the study of weights names a weight.
type Values = Vec<(Metric, Option<u32>, f64)>;

fn missing() -> Stop {
    Stop::Declined("there is nothing to measure with so few nodes".into())
}

/// CV is averaged as theory has it, by root mean square; a peak by its median. The range holds nine clusters in ten.
fn summarise(metric: Metric, mut values: Vec<f64>) -> Figure {
    values.sort_by(f64::total_cmp);
    let count = values.len();
    let tail = values.len() / 20;
    let mean = |power: i32| values.iter().map(|value| value.powi(power)).sum::<f64>() / count as f64;
    let value = match metric {
        Metric::BalanceCv | Metric::CvAfterRemoval => mean(2).sqrt(),
        Metric::BalancePeak | Metric::HotPeak => median(&values),
        _ => mean(1),
    };
    // Twelve decimals are beyond any use, and drop the dust of summing fractions.
    Figure { value, low: values[tail].min(value), high: values[count - 1 - tail].max(value) }
        .map(|x| (x * 1e12).round() / 1e12)
}

impl Worker {
    pub fn study(&mut self, case: &Case) -> Outcome<Figure> {
        if !self.findings.contains_key(case) {
            let findings = self.investigate(case)?;
            self.findings.extend(findings);
        }
        self.findings.get(case).copied().ok_or_else(missing)
    }

    fn investigate(&mut self, case: &Case) -> Outcome<Vec<(Case, Figure)>> {
        let spec = self.spec(case)?;
        let build_time = self.with_fixture(case, |_, fixture| Ok(fixture.built()?.build_time.as_secs_f64()))?;
        let lookup_time =
            self.with_fixture(case, |worker, fixture| Ok(worker.lookup_time(&*fixture.built()?.backend)))?;
        let keys = match case.keys {
            None => 0,
            Some(KeyKind::File) => self.file_keys.as_ref().map_or(0, |keys| keys.len()),
            Some(_) => self.setup.keys as usize,
        };
        let plenty = (self.setup.effort / case.points().max(1)).clamp(2, 400);
        // Counting keys is dear, and a cluster of many nodes is a large sample by itself.
        let few = plenty
            .min(self.setup.effort / 5_000 / u64::from(spec.nodes))
            .clamp(1, (self.setup.effort / 250_000).clamp(1, 8));
        let is_ring_of_labels = case.replicas().is_some() && spec.config.layout.has_replicas();
        let clusters = if is_ring_of_labels && keys == 0 { plenty } else { few };
        type Study = fn(&Worker, &Spec, &Case, SeededCluster) -> Outcome<Values>;
        // The study, its clusters, and its builds and lookups for each.
        let (study, clusters, builds, lookups): (Study, u64, u64, usize) = match case.metric {
            Metric::Memory | Metric::MemoryAfterRemoval => (Self::memory, 1, 0, 0),
            Metric::BalanceCv | Metric::BalancePeak => (Self::evenness, clusters, 1, keys),
            Metric::MovedOnInsert | Metric::MovedOnRemove | Metric::MovedNeedlessly | Metric::FailureShare => {
                (Self::one_change, clusters.div_ceil(2).max(few.min(2)), 2, 4 * keys)
            }
            Metric::CvAfterRemoval | Metric::MovedAfterRemoval => (Self::mass_removal, few.div_ceil(2), 2, 3 * keys),
            Metric::Spread | Metric::Load => {
                (Self::views, few.div_ceil(2), SPREAD_VIEWS, SPREAD_VIEWS as usize * SPREAD_KEYS)
            }
            Metric::WeightedShare => (Self::weights, few, 4, keys),
            Metric::HotPeak | Metric::HotDisplaced => (Self::hot_keys, few, 1, HOT_REQUESTS),
            Metric::LargestShare => (Self::largest_share, 1, 1, 0),
            _ => return decline("this metric is timed"),
        };
        let afford = |build_time: f64| {
            self.check_budget(
                "this study",
                clusters as f64 * (builds as f64 * build_time + lookups as f64 * lookup_time),
            )
        };
        // A pause during one quick build would be multiplied by all the clusters, so it gets a second chance.
        afford(build_time).or_else(|stop| {
            let rebuild = || timed(|| _ = spec.build(&self.cluster(0).nodes(spec.nodes))).as_secs_f64();
            if build_time < 0.1 { afford(rebuild()) } else { Err(stop) }
        })?;
        let mut values: HashMap<Case, Vec<f64>> = HashMap::new();
        for number in 0..clusters {
            for (metric, weight, value) in study(self, &spec, case, self.cluster(number))? {
                values
                    .entry(Case {
                        condition: weight.map_or(case.condition, Condition::Weight),
                        ..case.with_metric(metric)
                    })
                    .or_default()
                    .push(value);
            }
        }
        Ok(values.into_iter().map(|(case, values)| (case.clone(), summarise(case.metric, values))).collect())
    }

    fn memory(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let nodes = cluster.nodes(spec.nodes);
        let (backend, bytes) = heap_of(|| spec.build_and_remove(cluster, &nodes));
        backend?;
        bytes.map_or(decline(NO_ALLOCATOR), |bytes| Ok(vec![(case.metric, None, bytes as f64)]))
    }

    fn each_key(&self, kind: KeyKind, cluster: SeededCluster, visit: impl FnMut(&[u8])) {
        match (kind, &self.file_keys) {
            (KeyKind::File, Some(keys)) => keys.iter().for_each(visit),
            _ => cluster.each_key(kind, self.setup.keys, visit),
        }
    }

    fn balance(&self, backend: &dyn Backend, case: &Case, cluster: SeededCluster) -> Outcome<Balance> {
        let Some(kind) = case.keys else { return Balance::exact(backend).ok_or_else(missing) };
        let mut tally = KeyTally::new(backend);
        self.each_key(kind, cluster, |key| tally.add(key));
        tally.balance().ok_or_else(missing)
    }

    fn movement(&self, old: &dyn Backend, new: &dyn Backend, case: &Case, cluster: SeededCluster) -> Option<Movement> {
        let Some(kind) = case.keys else { return Movement::exact(old, new) };
        let mut tally = MoveTally::new(old, new);
        self.each_key(kind, cluster, |key| _ = tally.add(key));
        tally.movement()
    }

    fn evenness(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let balance = self.balance(&*spec.build(&cluster.nodes(spec.nodes))?, case, cluster)?;
        Ok(vec![(Metric::BalanceCv, None, balance.cv), (Metric::BalancePeak, None, balance.peak)])
    }

    /// One node joins; and, apart from that, one leaves: any, or the newest where no other can.
    fn one_change(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let nodes = cluster.nodes(spec.nodes);
        let spare = cluster.node(spec.nodes);
        let (old, mut new) = (spec.build(&nodes)?, spec.build(&nodes)?);
        new.insert(spare.clone())?;
        let joined = self.movement(&*old, &*new, case, cluster).ok_or_else(missing)?;
        let mut values =
            vec![(Metric::MovedOnInsert, None, joined.moved), (Metric::MovedNeedlessly, None, joined.needless)];
        if spec.has(Feature::Stateless) {
            new.remove(spare.name())?;
        } else {
            new = spec.build(&nodes)?;
        }
        let leaver = if spec.has(Feature::RemoveAny) { cluster.shuffled(spec.nodes)[0] } else { spec.nodes - 1 };
        let leaver = nodes[leaver as usize].name();
        new.remove(leaver)?;
        if let Some(left) = self.movement(&*old, &*new, case, cluster) {
            values.extend([(Metric::MovedOnRemove, None, left.moved), (Metric::MovedNeedlessly, None, left.needless)]);
            let orphans =
                || left.flows.iter().filter(|flow| Some(flow.from) == old.nodes().id(leaver)).map(|flow| flow.share);
            values
                .extend(orphans().next().map(|largest| (Metric::FailureShare, None, largest / orphans().sum::<f64>())));
        }
        Ok(values)
    }

    fn mass_removal(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let nodes = cluster.nodes(spec.nodes);
        let (old, new) = (spec.build(&nodes)?, spec.build_and_remove(cluster, &nodes)?);
        let moved = self.movement(&*old, &*new, case, cluster).ok_or_else(missing)?.moved;
        Ok(vec![
            (Metric::CvAfterRemoval, None, self.balance(&*new, case, cluster)?.cv),
            (Metric::MovedAfterRemoval, None, moved),
        ])
    }

    /// Where it can, a client starts from the whole list and removes what it does not see. That is the best case
    /// for the algorithms that keep a history.
    fn views(&self, spec: &Spec, _: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let nodes = cluster.nodes(spec.nodes);
        let view = |number: u64| {
            let mut seen = cluster.client(number).shuffled(spec.nodes).split_off(nodes.len() / 5);
            seen.sort_unstable();
            let seen: Vec<Node> = seen.into_iter().map(|index| nodes[index as usize].clone()).collect();
            if !spec.has(Feature::RemoveAny) {
                return spec.build(&seen);
            }
            let mut backend = spec.build(&nodes)?;
            backend.update(&seen)?;
            Ok(backend)
        };
        let views = (0..SPREAD_VIEWS).map(view).collect::<Outcome<Vec<_>>>()?;
        let views: Vec<&dyn Backend> = views.iter().map(|view| &**view as &dyn Backend).collect();
        let spread = Spread::counted(&views, self.random_keys.iter().take(SPREAD_KEYS)).ok_or_else(missing)?;
        Ok(vec![(Metric::Spread, None, spread.nodes_per_key), (Metric::Load, None, spread.most_keys_per_node as f64)])
    }

    fn weights(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let weigh = |(node, &weight): (Node, &u32)| Node::weighted(node.name(), weight);
        let nodes: Vec<Node> = cluster.nodes(spec.nodes).into_iter().zip(WEIGHTS.iter().cycle()).map(weigh).collect();
        let shares = self.balance(&*spec.build(&nodes)?, case, cluster)?.nodes;
        Ok(nodes
            .iter()
            .zip(shares)
            .map(|(node, share)| (Metric::WeightedShare, Some(node.weight()), share.ratio()))
            .collect())
    }

    fn hot_keys(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let (nodes, keys): (_, Vec<&[u8]>) =
            (cluster.nodes(spec.nodes), self.random_keys.iter().take(HOT_KEYS).collect());
        let zipf = Zipf::new(keys.len() as f64, 1.0).map_err(|_| missing())?;
        let requests = zipf.sample_iter(cluster.random()).take(HOT_REQUESTS).map(|rank: f64| keys[rank as usize - 1]);
        let Condition::LoadBound { percent } = case.condition else {
            let balance = Balance::counted(&*spec.build(&nodes)?, requests).ok_or_else(missing)?;
            return Ok(vec![(Metric::HotPeak, None, balance.peak)]);
        };
        let ring = Ring::with_config(&nodes, &spec.config)?;
        let mut loads = BoundedLoads::new(&ring, f64::from(percent) / 100.0)?;
        let displaced = requests.filter(|key| loads.assign(key) != ring.lookup(key)).count();
        let highest = ring.nodes().iter().map(|(id, _)| loads.load(id)).max().unwrap_or(0);
        let share = |count: f64| count / HOT_REQUESTS as f64;
        Ok(vec![
            (Metric::HotPeak, None, share(highest as f64) * nodes.len() as f64),
            (Metric::HotDisplaced, None, share(displaced as f64)),
        ])
    }

    /// The addresses are those of the demonstration that the claim comes from.
    fn largest_share(&self, spec: &Spec, case: &Case, cluster: SeededCluster) -> Outcome<Values> {
        let nodes: Vec<Node> = (0..spec.nodes).map(|host| Node::new(format!("192.168.0.{host}:1111"))).collect();
        let shares = self.balance(&*spec.build(&nodes)?, case, cluster)?.nodes;
        Ok(vec![(Metric::LargestShare, None, shares.iter().map(|node| node.share).fold(0.0, f64::max))])
    }
}
