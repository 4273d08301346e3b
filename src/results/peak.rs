//! The busiest node's load, without the part that is chance.
//!
//! The largest of many counts is above the mean even where every node has the same share. So a counted peak stands
//! only where it is far beyond what chance gives.

use super::{Case, Condition, Evenness, Figure, KeyKind, Measurement, Metric, Results, Setting, Skip};
use crate::analysis::Balance;
use crate::analysis::theory::{counting_cv, deviations_to_peak};
use crate::support::text;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Peak {
    /// Worked out exactly, or counted far beyond chance.
    Measured(Figure),
    /// What a counted CV implies once its noise is taken out, if loads are spread normally.
    Estimated(f64),
    /// The count found no imbalance, and could have missed no more than this.
    AtMost(f64),
}

impl Peak {
    pub fn value(self) -> f64 {
        match self {
            Self::Measured(figure) => figure.value,
            Self::Estimated(peak) | Self::AtMost(peak) => peak,
        }
    }
}

impl std::fmt::Display for Peak {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let qualifier = match self {
            Self::Measured(_) => "",
            Self::Estimated(_) => "about ",
            Self::AtMost(_) => "under ",
        };
        write!(f, "{qualifier}{}", text::times(self.value()))
    }
}

/// With this many, a counted share of a failed node's keys is a useful upper bound.
const LEAST_KEYS_PER_SURVIVOR: u32 = 5;

/// A peak below this, counted with `keys` keys, may be largely chance. Above it, chance adds a twentieth at most.
pub fn least_countable_peak(nodes: u32, keys: u64) -> f64 {
    let deviations_by_chance = (2.0 * f64::from(nodes.max(1)).ln()).sqrt() + 1.0;
    1.0 + 2.0 * deviations_by_chance * counting_cv(nodes as usize, keys)
}

/// The peak of so many counts, with the share of their spread that is chance taken out. It is 1 if nothing else shows.
pub fn without_chance(counted: &Balance, keys: u64) -> f64 {
    let nodes = counted.nodes.len();
    if counted.peak >= least_countable_peak(nodes as u32, keys) {
        return counted.peak;
    }
    let evenness = Evenness::of_count(Figure::exactly(counted.cv), nodes, keys);
    if evenness.is_undetectable() { 1.0 } else { 1.0 + (counted.peak - 1.0) * evenness.cv.value / counted.cv }
}

/// Why a peak that was counted on this many generated keys cannot stand, if it cannot. The user's own keys are no
/// sample, so their peak always stands.
pub fn doubt(case: &Case, value: f64, keys: u32) -> Option<String> {
    let nodes = case.nodes.filter(|_| matches!(case.keys, Some(KeyKind::Random | KeyKind::Sequential)) && keys > 0)?;
    let counting = format!("counting {} keys", text::count(keys));
    if case.metric == Metric::BalancePeak {
        let least = least_countable_peak(nodes, keys.into());
        return (value < least)
            .then(|| format!("{counting} cannot tell a peak under {} from chance", text::times(least)));
    }
    // The worst-hit survivor's share is a peak too, among the keys of one node.
    let (survivors, orphans) = (nodes.saturating_sub(1).max(1), keys / nodes.max(1));
    let is_thin = case.metric == Metric::FailureShare && orphans < LEAST_KEYS_PER_SURVIVOR.saturating_mul(survivors);
    // Where keys are scarce, chance alone gives one survivor several of them.
    let few_keys = 8.0 * f64::from(survivors) / f64::from(orphans.max(1));
    (is_thin && value * f64::from(survivors) < least_countable_peak(survivors, orphans.max(1).into()).max(few_keys))
        .then(|| format!("{counting} leaves too few for each survivor to tell the worst hit from chance"))
}

impl Results {
    /// Whether a row is a counted peak that may be largely chance. Only earlier releases stored such rows.
    pub fn is_chance(&self, row: &Measurement) -> bool {
        doubt(&row.case, row.figure.value, self.settings.keys).is_some()
    }

    /// Turns every such row into a skip.
    pub fn withdraw_chance_peaks(&mut self) {
        let keys = self.settings.keys;
        self.measurements.retain(|row| {
            let Some(reason) = doubt(&row.case, row.figure.value, keys) else { return true };
            self.skipped.push(Skip { id: row.id.clone(), reason });
            false
        });
    }

    /// The best that the run knows of a backend's peak on a plain cluster.
    pub fn peak(&self, backend: &str, nodes: u32, setting: Setting) -> Option<Peak> {
        let is_wanted = |case: &Case| {
            (case.nodes, case.setting, case.condition) == (Some(nodes), setting, Condition::Plain) && case.is_general()
        };
        let stored = self.find(Metric::BalancePeak, backend, is_wanted);
        if let Some(row) = stored.filter(|row| !self.is_chance(row)) {
            return Some(Peak::Measured(row.figure));
        }
        let evenness = self.evenness_of(self.find(Metric::BalanceCv, backend, is_wanted)?);
        let peak_of = |cv: f64| 1.0 + deviations_to_peak(nodes as usize) * cv;
        let implied = match evenness.is_undetectable() {
            true => Peak::AtMost(peak_of(evenness.resolution)),
            false => Peak::Estimated(peak_of(evenness.cv.value)),
        };
        // Chance only raises a counted peak. So one that is lower shows that loads are skewed, and is a bound.
        let lower_count = stored.map(|row| row.figure.value).filter(|&counted| counted < implied.value());
        Some(lower_count.map_or(implied, Peak::AtMost))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::tests::{case, lookups};

    fn counted(figures: &[(Metric, f64)]) -> Results {
        let mut results = lookups(&[]);
        for &(metric, value) in figures {
            let case = Case { nodes: Some(10_000), keys: Some(KeyKind::Random), ..case(metric, "jump") };
            results.measurements.push(Measurement::new(case, Figure::exactly(value)));
        }
        results
    }

    #[test]
    fn a_peak_that_is_chance_is_withdrawn_and_a_real_one_stays() {
        let mut results = counted(&[(Metric::BalancePeak, 1.95)]);
        results.withdraw_chance_peaks();
        assert!(results.measurements.is_empty());
        assert_eq!(results.skipped[0].reason, "counting 262,144 keys cannot tell a peak under 3.07× from chance");
        let mut results = counted(&[(Metric::BalancePeak, 9.5)]);
        results.withdraw_chance_peaks();
        assert_eq!(results.peak("jump", 10_000, Setting::Default), Some(Peak::Measured(Figure::exactly(9.5))));
    }

    #[test]
    fn a_survivors_share_of_a_few_dozen_keys_is_withdrawn_unless_it_has_most_of_them() {
        let is_chance = |share: f64| {
            let results = counted(&[(Metric::FailureShare, share)]);
            results.is_chance(&results.measurements[0])
        };
        assert_eq!([2.0 / 26.0, 1.0].map(is_chance), [true, false]);
    }

    #[test]
    fn without_a_peak_the_cv_gives_an_estimate_or_a_bound() {
        let noise = counting_cv(10_000, 1 << 18);
        let shown = |cv: f64| {
            let results = counted(&[(Metric::BalancePeak, 1.95), (Metric::BalanceCv, cv)]);
            results.peak("jump", 10_000, Setting::Default).unwrap().to_string()
        };
        assert_eq!([shown(noise), shown(noise.hypot(0.079))], ["under 1.15×", "about 1.30×"]);
        assert_eq!(shown(noise.hypot(0.5)), "under 1.95×");
    }
}
