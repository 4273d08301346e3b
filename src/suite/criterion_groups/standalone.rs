//! `cargo bench --bench criterion`: the same groups under criterion's own command line, for its tools.

use super::Effort;
use super::loops::{self, Subject};
use super::names::{Benchmark, NODES, Operation, REPLICAS, USUAL_NODES, USUAL_REPLICAS};
use crate::Config;
use crate::backend::{self, Feature};
use crate::results::{KeyKind, roles};
use crate::suite::stop::Outcome;
use crate::workload::{Keys, SeededCluster};

const SEED: u64 = 1;

/// Processors learn a shorter cycle of keys.
const KEYS: u32 = 1 << 18;

fn config(backend: &str, replicas: u32) -> Config {
    let takes_replicas = backend::all().iter().any(|info| info.name == backend && info.has(Feature::Replicas));
    if takes_replicas { Config::new().with_replicas(replicas) } else { Config::new() }
}

pub fn main() -> Outcome<()> {
    let mut criterion = Effort { samples: 20, warm_up: 0.2, measurement: 0.6 }.criterion().configure_from_args();
    let by_nodes = NODES.map(|nodes| (nodes, nodes, USUAL_REPLICAS));
    let by_replicas = REPLICAS.map(|replicas| (replicas, USUAL_NODES, replicas));
    for operation in [Operation::Latency, Operation::Throughput, Operation::Insert] {
        let kind = if operation == Operation::Latency { KeyKind::Mixed } else { KeyKind::Random };
        let keys = Keys::generated(kind, SEED, KEYS);
        for (axis, sweep) in [("nodes", by_nodes), ("replicas", by_replicas)] {
            let name = format!("{}-by-{axis}", operation.name());
            let mut group = criterion.benchmark_group(&name);
            for backend in roles::CORE {
                for (parameter, nodes, replicas) in sweep {
                    let benchmark = Benchmark { operation, group: name.clone(), backend: backend.into(), parameter };
                    let cluster = SeededCluster::new(SEED, 0);
                    let subject = Subject { cluster, nodes, config: config(backend, replicas), keys: &keys };
                    loops::run(&mut group, &benchmark, &subject)?;
                }
            }
        }
    }
    criterion.final_summary();
    Ok(())
}
