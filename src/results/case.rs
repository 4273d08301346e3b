//! What one figure is a figure of.

use std::fmt::{Display, Write};

use serde::{Deserialize, Serialize};

use super::Metric;
use crate::names::named_enum;

named_enum! {
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum KeyKind as "kind of keys" {
        Random = "random",
        Sequential = "sequential",
        File = "file",
        Mixed = "mixed",
    }
}

named_enum! {
    /// The order in which nodes leave, or the way threads share a backend.
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum Scenario as "scenario" {
        LastIn = "last-in",
        FirstIn = "first-in",
        Random = "random",
        Rwlock = "rwlock",
        Snapshot = "snapshot",
    }
}

impl Scenario {
    pub const REMOVALS: [Self; 3] = [Self::LastIn, Self::FirstIn, Self::Random];
    pub const SHARINGS: [Self; 2] = [Self::Rwlock, Self::Snapshot];
}

/// Fields that do not apply are `None`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub metric: Metric,
    pub backend: Option<String>,
    pub layout: Option<String>,
    pub hash: Option<String>,
    pub nodes: Option<u32>,
    pub replicas: Option<u32>,
    /// For a routing metric, `None` is exact, from arcs. For a timed one it is 16 random hexadecimal digits.
    pub keys: Option<KeyKind>,
    pub key_length: Option<u32>,
    pub weight: Option<u32>,
    pub scenario: Option<Scenario>,
    /// How many of the nodes have left, or the bound on load against the mean.
    pub percent: Option<u32>,
}

impl Case {
    pub fn new(metric: Metric) -> Self {
        Self {
            metric,
            backend: None,
            layout: None,
            hash: None,
            nodes: None,
            replicas: None,
            keys: None,
            key_length: None,
            weight: None,
            scenario: None,
            percent: None,
        }
    }

    #[must_use]
    pub fn with_metric(&self, metric: Metric) -> Self {
        Self { metric, ..self.clone() }
    }

    /// What is left when only the structure to build matters.
    #[must_use]
    pub fn structure(&self) -> Self {
        let scenario = self.scenario.filter(|scenario| Scenario::REMOVALS.contains(scenario));
        let percent = scenario.and(self.percent);
        // Floors have no structure, and each keeps its own data.
        let metric = if self.backend.is_some() { Metric::Build } else { self.metric };
        Self { keys: None, key_length: None, weight: None, scenario, percent, ..self.with_metric(metric) }
    }

    pub fn backend(&self) -> &str {
        self.backend.as_deref().unwrap_or("")
    }

    /// Whether the figure says something of the backend alone, and not of how its hash suits one kind of keys.
    pub fn is_general(&self) -> bool {
        !self.metric.is_routing() || matches!(self.keys, None | Some(KeyKind::Random))
    }

    /// The points of a ring of equal nodes, or the nodes of any other backend.
    pub fn points(&self) -> u64 {
        u64::from(self.nodes.unwrap_or(0)) * u64::from(self.replicas.unwrap_or(1))
    }

    /// How many of the nodes `percent` stands for, rounded down.
    pub fn leaving(&self) -> u32 {
        (u64::from(self.nodes.unwrap_or(0)) * u64::from(self.percent.unwrap_or(0).min(100)) / 100) as u32
    }

    /// Such as `search/btree/default/xxh3/nodes=100/replicas=160`. Histories match figures by it, so it never changes.
    pub fn id(&self) -> String {
        fn part(id: &mut String, label: &str, value: Option<impl Display>) {
            if let Some(value) = value {
                let _ = write!(id, "/{label}{value}");
            }
        }
        let mut id = self.metric.to_string();
        part(&mut id, "", self.backend.as_ref());
        part(&mut id, "", self.layout.as_ref());
        part(&mut id, "", self.hash.as_ref());
        part(&mut id, "nodes=", self.nodes);
        part(&mut id, "replicas=", self.replicas);
        part(&mut id, "keys=", self.keys);
        part(&mut id, "length=", self.key_length);
        part(&mut id, "weight=", self.weight);
        part(&mut id, "", self.scenario);
        part(&mut id, "percent=", self.percent);
        id
    }
}
