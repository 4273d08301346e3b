//! Criterion's name for each piece of work. Like a case's id, a name keeps its meaning for good.

use serde::{Deserialize, Serialize};

use crate::results::{Case, Condition, KeyKind, Metric, roles};
use crate::{Hash, Layout};

/// The size that holds while the other count varies.
pub(super) const USUAL_NODES: u32 = 100;
pub(super) const USUAL_REPLICAS: u32 = 160;

/// The counts that are measured unless the user chooses others.
pub(super) const NODES: [u32; 3] = [10, 100, 1_000];
pub(super) const REPLICAS: [u32; 3] = [1, 10, 1_000];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operation {
    /// As `lookup-aged`.
    Latency,
    /// As `lookup`, on 16-byte keys.
    Throughput,
    Insert,
}

impl Operation {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Latency => "latency",
            Self::Throughput => "lookup",
            Self::Insert => "insert",
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Benchmark {
    pub operation: Operation,
    pub group: String,
    pub backend: String,
    pub parameter: u32,
}

impl Benchmark {
    /// The benchmark that does the same work as a case, if a run has criterion measure that.
    pub fn of(case: &Case, chosen_nodes: &[u32], chosen_replicas: &[u32]) -> Option<Self> {
        let operations = [(Metric::LookupAged, Operation::Latency), (Metric::Insert, Operation::Insert)];
        let (_, operation) = operations.into_iter().find(|&(metric, _)| metric == case.metric)?;
        let (nodes, replicas) = (case.nodes?, case.replicas().unwrap_or(USUAL_REPLICAS));
        let has_nodes = NODES.contains(&nodes) || chosen_nodes.contains(&nodes);
        let is_chosen = chosen_replicas.contains(&replicas);
        let (axis, parameter) = match (nodes, replicas) {
            _ if !roles::CORE.contains(&case.backend()) || case.condition != Condition::Plain => return None,
            (_, USUAL_REPLICAS) if has_nodes => ("nodes".to_owned(), nodes),
            (USUAL_NODES, _) if REPLICAS.contains(&replicas) || is_chosen => ("replicas".to_owned(), replicas),
            _ if has_nodes && is_chosen => (format!("nodes-at-{replicas}-replicas"), nodes),
            _ => return None,
        };
        let unusual = [
            case.layout.as_deref().filter(|&layout| layout != Layout::Default.name()),
            case.hash.as_deref().filter(|&hash| hash != Hash::default().name()),
            (case.keys == Some(KeyKind::File)).then_some("own-keys"),
        ];
        let suffix: String = unusual.into_iter().flatten().map(|word| format!("-{word}")).collect();
        let group = format!("{}-by-{axis}{suffix}", operation.name());
        Some(Self { operation, group, backend: case.backend().into(), parameter })
    }

    /// Criterion keeps the benchmark's files under this path too.
    pub fn id(&self) -> String {
        format!("{}/{}/{}", self.group, self.backend, self.parameter)
    }
}

#[test]
fn other_work_gets_another_name() {
    use crate::results::Setting;
    let id = |nodes: u32, replicas: u32, hash: &str| {
        let ring = Case { backend: Some("btree".into()), hash: Some(hash.into()), ..Case::new(Metric::Insert) };
        let case = Case { nodes: Some(nodes), setting: Setting::Replicas(replicas), ..ring };
        Benchmark::of(&case, &[], &[7]).map(|benchmark| benchmark.id())
    };
    assert_eq!(id(10, 160, "xxh3").unwrap(), "insert-by-nodes/btree/10");
    assert_eq!(id(100, 10, "xxh3").unwrap(), "insert-by-replicas/btree/10");
    assert_eq!(id(10, 7, "md5").unwrap(), "insert-by-nodes-at-7-replicas-md5/btree/10");
    assert_eq!([id(30, 160, "xxh3"), id(100, 800, "xxh3")], [None, None]);
}
