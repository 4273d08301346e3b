//! Studies of one structure: its memory, and how evenly it shares keys.

use rand_distr::{Distribution, Zipf};

use super::trial::{Sample, Study, Trial, Value, too_few_nodes};
use crate::analysis::{Balance, NodeShare};
use crate::backend::BoundedLoads;
use crate::results::peak::without_chance;
use crate::results::{Condition, KeyKind, Metric};
use crate::suite::stop::{Outcome, decline};
use crate::suite::worker::fixture::NO_ALLOCATOR;
use crate::suite::worker::registration;
use crate::{Backend, Node, Ring};

/// Hot requests are drawn from this many keys, the *n*th being *n* times rarer than the first.
const HOT_KEY_COUNT: usize = 10_000;
const HOT_REQUESTS: usize = 50_000;

pub const MEMORY: Study = Study { run: memory, clusters: Sample::One, builds: 0, lookups: |_| 0 };
pub const EVENNESS: Study = Study { run: evenness, clusters: Sample::Plenty, builds: 1, lookups: |keys| keys };
pub const COPIES: Study = Study { run: copies, clusters: Sample::Plenty, builds: 2, lookups: |keys| 3 * keys };
pub const WEIGHTS: Study = Study { run: weights, clusters: Sample::Few, builds: 1, lookups: |keys| keys };
pub const HOT_KEYS: Study = Study { run: hot_keys, clusters: Sample::Few, builds: 1, lookups: |_| HOT_REQUESTS };
pub const FIVE_ADDRESSES: Study = Study { run: five_addresses, clusters: Sample::One, builds: 1, lookups: |_| 0 };

fn memory(trial: &Trial) -> Outcome<Vec<Value>> {
    let Some(bytes) = trial.bytes else { return decline(NO_ALLOCATOR) };
    Ok(vec![trial.value(trial.case.metric, bytes as f64)])
}

fn evenness(trial: &Trial) -> Outcome<Vec<Value>> {
    let balance = trial.balance(trial.backend)?;
    Ok(vec![trial.value(Metric::BalanceCv, balance.cv), trial.value(Metric::BalancePeak, balance.peak)])
}

fn copies(trial: &Trial) -> Outcome<Vec<Value>> {
    let backend = trial.backend;
    let mut found = Vec::new();
    backend.copies(b"key", registration::COPIES, &mut found)?;
    let Some(kind) = trial.case.keys else {
        let balance = backend.arcs().and_then(|arcs| Balance::of_copies(backend.nodes(), &arcs, registration::COPIES));
        let balance = balance.ok_or_else(too_few_nodes)?;
        return Ok(vec![trial.value(Metric::CopiesPeak, balance.peak)]);
    };
    let mut counts = vec![0u64; backend.nodes().index_bound()];
    let mut outcome = Ok(());
    trial.each_key(kind, |key| match backend.copies(key, registration::COPIES, &mut found) {
        Ok(()) => found.iter().for_each(|id| counts[id.index()] += 1),
        Err(error) => outcome = Err(error),
    });
    outcome?;
    let total: u64 = counts.iter().sum();
    let counted = Balance::of_shares(backend.nodes(), |id| counts[id.index()] as f64 / total as f64);
    let peak = if kind == KeyKind::File { counted.peak } else { without_chance(&counted, total) };
    Ok(vec![Value { at_most: counted.peak, ..trial.value(Metric::CopiesPeak, peak) }])
}

fn weights(trial: &Trial) -> Outcome<Vec<Value>> {
    let shares = trial.balance(trial.backend)?.nodes;
    let value = |(node, share): (&Node, &NodeShare)| Value {
        condition: Condition::Weight(node.weight()),
        ..trial.value(Metric::WeightedShare, share.ratio())
    };
    Ok(trial.nodes.iter().zip(&shares).map(value).collect())
}

fn hot_keys(trial: &Trial) -> Outcome<Vec<Value>> {
    let keys: Vec<&[u8]> = trial.worker.random_keys.iter().take(HOT_KEY_COUNT).collect();
    let zipf = Zipf::new(keys.len() as f64, 1.0).map_err(|_| too_few_nodes())?;
    let ranks = zipf.sample_iter(trial.cluster.random()).take(HOT_REQUESTS);
    let requests = ranks.map(|rank: f64| keys[rank as usize - 1]);
    let Condition::LoadBound { percent } = trial.case.condition else {
        let balance = Balance::counted(trial.backend, requests).ok_or_else(too_few_nodes)?;
        return Ok(vec![trial.value(Metric::HotPeak, balance.peak)]);
    };
    let ring = Ring::with_config(trial.nodes, &trial.spec.config)?;
    let mut loads = BoundedLoads::new(&ring, f64::from(percent) / 100.0)?;
    let displaced = requests.filter(|key| loads.assign(key) != ring.lookup(key)).count();
    let highest = ring.nodes().iter().map(|(id, _)| loads.load(id)).max().unwrap_or(0);
    let share = |count: f64| count / HOT_REQUESTS as f64;
    Ok(vec![
        trial.value(Metric::HotPeak, share(highest as f64) * trial.nodes.len() as f64),
        trial.value(Metric::HotDisplaced, share(displaced as f64)),
    ])
}

/// The addresses are those of the demonstration that the claim comes from.
fn five_addresses(trial: &Trial) -> Outcome<Vec<Value>> {
    let nodes: Vec<Node> = (0..trial.spec.nodes).map(|host| Node::new(format!("192.168.0.{host}:1111"))).collect();
    let shares = trial.balance(&*trial.spec.build(&nodes)?)?.nodes;
    Ok(vec![trial.value(Metric::LargestShare, shares.iter().map(|node| node.share).fold(0.0, f64::max))])
}
