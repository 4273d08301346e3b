//! The four core backends as plain criterion groups, for critcmp, cargo-criterion and Bencher's criterion adapter.
//!
//! Run it with `cargo bench --bench criterion`. It shares no code with the suite's harness, so it also checks that
//! harness: `scripts/agreement.py` sets its `lookup` and `insert` against the suite's.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::measurement::WallTime;
use criterion::{Bencher, BenchmarkGroup, BenchmarkId, Criterion, criterion_group, criterion_main};
use ringbench::backend::store::{BTree, Linear, SortedVec};
use ringbench::backend::{Feature, Jump};
use ringbench::{Backend, Config, Hash, Node, Ring};

/// Processors learn a shorter cycle of keys.
const KEYS: u64 = 1 << 18;

#[derive(Clone, Copy)]
enum Operation {
    Lookup,
    Insert,
}

#[derive(Clone, Copy)]
struct Size {
    nodes: u32,
    replicas: u32,
}

fn node(number: u32) -> Node {
    let [_, b, c, d] = (0x00BE_8700 + number).to_be_bytes();
    Node::new(format!("10.{b}.{c}.{d}:11211"))
}

fn look_up(bencher: &mut Bencher, backend: &impl Backend, keys: &[[u8; 16]]) {
    // The length is hidden, or the hash would be compiled for 16 bytes only.
    let length = black_box(16);
    let mut keys = keys.iter().cycle();
    bencher.iter(|| keys.next().and_then(|key| backend.lookup(&key[..length])));
}

/// Nodes join a few at a time, and leave again off the clock.
fn insert(bencher: &mut Bencher, backend: &mut impl Backend, next_number: &mut u32) {
    let size = backend.nodes().len() as u32;
    let batch = (size / 16).clamp(1, 16);
    bencher.iter_custom(|iterations| {
        let mut total = Duration::ZERO;
        for done in (0..iterations).step_by(batch as usize) {
            let count = u64::from(batch).min(iterations - done) as u32;
            let newcomers: Vec<Node> = (0..count).map(|i| node(size + (*next_number + i) % 65_536)).collect();
            *next_number = (*next_number + count) % 65_536;
            let mut handed_over = newcomers.clone();
            let start = Instant::now();
            handed_over.drain(..).for_each(|node| _ = backend.insert(node).expect("its name is new"));
            total += start.elapsed();
            newcomers.iter().rev().for_each(|node| backend.remove(node.name()).expect("it has just joined"));
        }
        total
    });
}

fn add<B: Backend>(
    group: &mut BenchmarkGroup<WallTime>,
    operation: Operation,
    sweep: &[(u32, Size)],
    keys: &[[u8; 16]],
) {
    for &(parameter, size) in sweep {
        let config =
            if B::info().has(Feature::Replicas) { Config::new().with_replicas(size.replicas) } else { Config::new() };
        let nodes: Vec<Node> = (0..size.nodes).map(node).collect();
        let mut built = None;
        let mut next_number = 0;
        group.bench_function(BenchmarkId::new(B::info().name, parameter), |bencher| {
            let backend = built.get_or_insert_with(|| B::build(&nodes, &config).expect("the nodes are distinct"));
            match operation {
                Operation::Lookup => look_up(bencher, backend, keys),
                Operation::Insert => insert(bencher, backend, &mut next_number),
            }
        });
    }
}

fn core_backends(criterion: &mut Criterion) {
    let key = |number: u64| format!("{:016x}", Hash::Xxh3.hash(&number.to_le_bytes())).into_bytes().try_into().ok();
    let keys: Vec<[u8; 16]> = (0..KEYS).filter_map(key).collect();
    let by_nodes = [10, 100, 1_000].map(|nodes| (nodes, Size { nodes, replicas: 160 }));
    let by_replicas = [1, 10, 1_000].map(|replicas| (replicas, Size { nodes: 100, replicas }));
    for (name, operation) in [("lookup", Operation::Lookup), ("insert", Operation::Insert)] {
        for (axis, sweep) in [("nodes", by_nodes), ("replicas", by_replicas)] {
            let mut group = criterion.benchmark_group(format!("{name}-by-{axis}"));
            add::<Ring<SortedVec>>(&mut group, operation, &sweep, &keys);
            add::<Ring<BTree>>(&mut group, operation, &sweep, &keys);
            add::<Ring<Linear>>(&mut group, operation, &sweep, &keys);
            add::<Jump>(&mut group, operation, &sweep, &keys);
            group.finish();
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(600));
    targets = core_backends
}
criterion_main!(benches);
