//! The work inside each benchmark. It shares no loop with the suite's own passes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{Bencher, BenchmarkGroup, BenchmarkId};

use super::names::{Benchmark, Operation};
use crate::backend::Jump;
use crate::backend::store::{BTree, Linear, SortedVec};
use crate::suite::stop::{Outcome, decline};
use crate::workload::{Keys, SeededCluster};
use crate::{Backend, Config, Error, Node, NodeId, Ring};

/// The cluster and the keys of a benchmark.
pub struct Subject<'a> {
    pub cluster: SeededCluster,
    pub nodes: u32,
    pub config: Config,
    pub keys: &'a Keys,
}

fn build<B: Backend>(subject: &Subject, is_aged: bool) -> Result<B, Error> {
    let mut nodes = subject.cluster.nodes(subject.nodes);
    let late = nodes.split_off(nodes.len() - if is_aged && B::info().ages { nodes.len().div_ceil(10) } else { 0 });
    let mut backend = B::build(&nodes, &subject.config)?;
    late.into_iter().try_for_each(|node| backend.insert(node).map(drop))?;
    Ok(backend)
}

/// `next` goes on through the keys from one sample to the next, so that no short cycle can be learnt.
fn look_up<const CHAINED: bool>(bencher: &mut Bencher, backend: &impl Backend, keys: &Keys, next: &mut usize) {
    let (nothing, count) = (black_box(0), keys.len());
    let mut index = *next;
    let mut last = 0;
    bencher.iter(|| {
        index = if index + 1 < count { index + 1 } else { 0 };
        let key = keys.get(if CHAINED { index + (last & nothing) } else { index });
        last = backend.lookup(key).map_or(0, NodeId::packed) as usize;
        last
    });
    *next = index;
}

/// Nodes join a few at a time, and leave again off the clock.
fn insert(bencher: &mut Bencher, backend: &mut impl Backend, subject: &Subject, next: &mut usize) -> Result<(), Error> {
    let batch = (subject.nodes as usize / 16).clamp(1, 16);
    let mut outcome = Ok(());
    bencher.iter_custom(|iterations| {
        let (mut total, mut clock) = (Duration::ZERO, Duration::ZERO);
        for done in (0..iterations as usize).step_by(batch) {
            let turns = *next..*next + batch.min(iterations as usize - done);
            *next = turns.end;
            let newcomers: Vec<Node> = turns.map(|turn| subject.cluster.newcomer(subject.nodes, turn)).collect();
            let mut handed_over = newcomers.clone();
            // One reading of the clock takes as long as an insert into `jump`, so an empty interval is taken off.
            let before = Instant::now();
            let start = Instant::now();
            let joined = handed_over.drain(..).try_for_each(|node| backend.insert(node).map(drop));
            total += start.elapsed();
            clock += start - before;
            let left = joined.and_then(|()| newcomers.iter().rev().try_for_each(|node| backend.remove(node.name())));
            if left.is_err() {
                outcome = left;
            }
        }
        total.saturating_sub(clock).max(Duration::from_nanos(1))
    });
    outcome
}

fn run_on<B: Backend>(group: &mut BenchmarkGroup<WallTime>, benchmark: &Benchmark, subject: &Subject) -> Outcome<()> {
    // A filter may pass over the benchmark, so nothing is built until criterion calls for it.
    let mut built: Option<Result<B, Error>> = None;
    let mut outcome = Ok(());
    let mut next = 0;
    group.bench_function(BenchmarkId::new(&benchmark.backend, benchmark.parameter), |bencher| {
        let operation = benchmark.operation;
        let Ok(backend) = built.get_or_insert_with(|| build(subject, operation == Operation::Latency)) else {
            return bencher.iter(|| ());
        };
        match operation {
            Operation::Latency => look_up::<true>(bencher, backend, subject.keys, &mut next),
            Operation::Throughput => look_up::<false>(bencher, backend, subject.keys, &mut next),
            Operation::Insert => outcome = outcome.clone().and(insert(bencher, backend, subject, &mut next)),
        }
    });
    built.transpose()?;
    Ok(outcome?)
}

pub(super) fn run(group: &mut BenchmarkGroup<WallTime>, benchmark: &Benchmark, subject: &Subject) -> Outcome<()> {
    match benchmark.backend.as_str() {
        name if name == Ring::<SortedVec>::info().name => run_on::<Ring<SortedVec>>(group, benchmark, subject),
        name if name == Ring::<BTree>::info().name => run_on::<Ring<BTree>>(group, benchmark, subject),
        name if name == Ring::<Linear>::info().name => run_on::<Ring<Linear>>(group, benchmark, subject),
        name if name == Jump::info().name => run_on::<Jump>(group, benchmark, subject),
        _ => decline("criterion measures only the core backends"),
    }
}
