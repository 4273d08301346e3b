//! A case as stored files, ids and the worker protocol have it: one optional field for each part.

use std::fmt::{Display, Write};

use serde::{Deserialize, Serialize};

use super::parts::{Condition, Setting};
use crate::results::Metric;
use crate::workload::KeyKind;

const WEIGHTED: &str = "weighted";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Flat {
    pub metric: Metric,
    pub backend: Option<String>,
    pub layout: Option<String>,
    pub hash: Option<String>,
    pub nodes: Option<u32>,
    pub replicas: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table_size: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probes: Option<u32>,
    pub keys: Option<KeyKind>,
    #[serde(flatten)]
    pub condition: FlatCondition,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct FlatCondition {
    key_length: Option<u32>,
    weight: Option<u32>,
    scenario: Option<String>,
    percent: Option<u32>,
}

impl From<Condition> for FlatCondition {
    fn from(condition: Condition) -> Self {
        let none = Self::default();
        match condition {
            Condition::Plain => none,
            Condition::KeyLength(length) => Self { key_length: Some(length), ..none },
            Condition::Weighted => Self { scenario: Some(WEIGHTED.into()), ..none },
            Condition::Weight(weight) => Self { weight: Some(weight), ..none },
            Condition::Removal { order, percent } => {
                Self { scenario: Some(order.to_string()), percent: Some(percent), ..none }
            }
            Condition::Sharing(sharing) => Self { scenario: Some(sharing.to_string()), ..none },
            Condition::LoadBound { percent } => Self { percent: Some(percent), ..none },
        }
    }
}

impl FlatCondition {
    pub fn typed(&self) -> Result<Condition, String> {
        // Serde words its own error so, and the reader of files takes that for a sign of a newer release.
        let unknown = |scenario: &str| format!("unknown variant `{scenario}`, expected a scenario");
        match (self.key_length, self.weight, self.scenario.as_deref(), self.percent) {
            (None, None, None, None) => Ok(Condition::Plain),
            (Some(length), None, None, None) => Ok(Condition::KeyLength(length)),
            (None, Some(weight), None, None) => Ok(Condition::Weight(weight)),
            (None, None, None, Some(percent)) => Ok(Condition::LoadBound { percent }),
            (None, None, Some(WEIGHTED), None) => Ok(Condition::Weighted),
            (None, None, Some(sharing), None) => sharing.parse().map(Condition::Sharing).map_err(|_| unknown(sharing)),
            (None, None, Some(order), Some(percent)) => {
                Ok(Condition::Removal { order: order.parse().map_err(|_| unknown(order))?, percent })
            }
            _ => Err("a case's key_length, weight, scenario and percent do not go together".into()),
        }
    }
}

impl Flat {
    pub fn setting(&self) -> Result<Setting, String> {
        match (self.replicas, self.table_size, self.probes) {
            (None, None, None) => Ok(Setting::Default),
            (Some(replicas), None, None) => Ok(Setting::Replicas(replicas)),
            (None, Some(slots), None) => Ok(Setting::TableSize(slots)),
            (None, None, Some(probes)) => Ok(Setting::Probes(probes)),
            _ => Err("a case has more than one of replicas, table_size and probes".into()),
        }
    }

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
        part(&mut id, "table-size=", self.table_size);
        part(&mut id, "probes=", self.probes);
        part(&mut id, "keys=", self.keys);
        part(&mut id, "length=", self.condition.key_length);
        part(&mut id, "weight=", self.condition.weight);
        part(&mut id, "", self.condition.scenario.as_ref());
        part(&mut id, "percent=", self.condition.percent);
        id
    }
}
