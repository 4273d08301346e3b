//! What the reader asks for.

use std::collections::BTreeSet;

use serde::Serialize;

use super::needs::Need;
use crate::names::named_enum;

/// The target peaks, and the counts of lookups for each change, that the report's chooser offers.
pub const PEAKS: [f64; 4] = [1.05, 1.10, 1.25, 1.50];
pub const RATES: [f64; 8] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

named_enum! {
    /// What the program does between two lookups.
    #[derive(Serialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum Lookups as "kind of lookups" {
        Busy = "busy",
        Warm = "warm",
        Batch = "batch",
    }
}

impl Lookups {
    pub fn about(self) -> &'static str {
        match self {
            Self::Busy => "amid other work",
            Self::Warm => "with warm caches",
            Self::Batch => "in batches",
        }
    }
}

named_enum! {
    /// How a change reaches the readers.
    #[derive(Serialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum Changes as "kind of changes" {
        InPlace = "in-place",
        Snapshots = "snapshots",
    }
}

impl Changes {
    pub fn about(self) -> &'static str {
        match self {
            Self::InPlace => "in place",
            Self::Snapshots => "on a copy",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Question {
    pub nodes: u32,
    /// The most that the busiest node may get, over its due.
    pub peak: f64,
    pub needs: BTreeSet<Need>,
    pub lookups_per_change: f64,
    pub lookups: Lookups,
    pub changes: Changes,
    /// The backends to choose among. Empty for all of the run's.
    pub backends: Vec<String>,
}

impl Default for Question {
    fn default() -> Self {
        Self {
            nodes: 100,
            peak: 1.10,
            needs: Need::USUAL.into(),
            lookups_per_change: 1e6,
            lookups: Lookups::Busy,
            changes: Changes::InPlace,
            backends: Vec::new(),
        }
    }
}

impl Question {
    #[must_use]
    pub fn among(&self, backends: &[&str]) -> Self {
        Self { backends: backends.iter().map(|&name| name.into()).collect(), ..self.clone() }
    }

    /// Every question that the chooser offers at this size, among these backends.
    pub fn variations(&self) -> Vec<Self> {
        fn vary<T>(questions: Vec<Question>, values: &[T], set: impl Fn(&mut Question, &T)) -> Vec<Question> {
            let mut varied = Vec::new();
            for question in questions {
                for value in values {
                    let mut question = question.clone();
                    set(&mut question, value);
                    varied.push(question);
                }
            }
            varied
        }
        let mut all = vec![Self { needs: BTreeSet::new(), ..self.clone() }];
        for &need in Need::ALL {
            all = vary(all, &[None, Some(need)], |question, need| question.needs.extend(need));
        }
        all = vary(all, &PEAKS, |question, &peak| question.peak = peak);
        all = vary(all, &RATES, |question, &rate| question.lookups_per_change = rate);
        all = vary(all, Lookups::ALL, |question, &lookups| question.lookups = lookups);
        vary(all, Changes::ALL, |question, &changes| question.changes = changes)
    }
}
