//! A backend at one size and one setting, with everything about it that does not depend on the question.

use std::collections::BTreeMap;

use serde::Serialize;

use super::needs::{Need, Objection};
use super::question::{Changes, Lookups};
use crate::results::{Figure, Metric, Peak, Setting};

/// A figure, and how people read it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Quantity {
    pub value: f64,
    pub shown: String,
    /// Such as "61.0 ns to 63.2 ns". Empty for an exact figure.
    pub range: String,
}

impl Quantity {
    pub fn new(metric: Metric, figure: Figure) -> Self {
        let Figure { value, low, high } = figure;
        let shown = if metric.is_timed() { figure.show(metric.style()) } else { metric.show(value) };
        let range = if low < high { format!("{} to {}", metric.show(low), metric.show(high)) } else { String::new() };
        Self { value, shown, range }
    }

    pub(super) fn of_peak(peak: Peak) -> Self {
        match peak {
            Peak::Measured(figure) => Self::new(Metric::BalancePeak, figure),
            Peak::Estimated(value) | Peak::AtMost(value) => {
                Self { value, shown: peak.to_string(), range: String::new() }
            }
        }
    }
}

#[derive(Debug, Clone, Serialize)]
pub struct Offer {
    pub backend: String,
    #[serde(skip)]
    pub setting: Setting,
    /// The setting as its cases have it, where a default has no number.
    #[serde(skip)]
    pub(super) measured: Setting,
    /// Such as "bucketed with 800 replicas".
    pub label: String,
    /// The setting, as the command line takes it.
    pub options: Vec<String>,
    pub peak: Option<Quantity>,
    pub memory: Option<Quantity>,
    pub lookups: BTreeMap<Lookups, Quantity>,
    pub changes: BTreeMap<Changes, Quantity>,
    /// The needs that it does not meet, or is not known to.
    pub unmet: BTreeMap<Need, Objection>,
    /// What to say if a time is missing, and if the peak is missing or above the target.
    pub untimed: Objection,
    pub uneven: Objection,
    /// What its user must know, whatever their needs.
    pub caution: Option<String>,
    /// What a need costs, beyond the figures above.
    pub remarks: BTreeMap<Need, String>,
    /// Rust that builds it. Only the built-in backends have any.
    pub code: Option<String>,
}

/// Every backend's offers at one size. Each backend has at least one, even if that has no figures.
#[derive(Debug, Serialize)]
pub struct Shelf {
    pub nodes: u32,
    pub backends: Vec<Vec<Offer>>,
}
