//! The verdict on a case's wall time, with its counts as a second witness.

use crate::results::Figure;
use crate::results::comparison::Verdict;

/// The rises that count, as fractions.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub time: f64,
    pub instructions: f64,
    pub exact: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Witness {
    Clock,
    Counts,
}

/// `time` is the head's over the base's, and `cost` is the same ratio of instructions and simulated misses.
///
/// Counts settle only what the clock leaves open, and only the way that the clock leans. They cannot see a slow
/// instruction or a mispredicted branch, so they never clear a case whose best estimate is over the limit.
pub fn of_time(time: Figure, cost: Option<f64>, limits: Limits) -> (Verdict, Witness) {
    let limit = 1.0 + limits.time;
    match (Verdict::of_ratio(time, limits.time), cost) {
        (Verdict::Inconclusive, Some(cost)) if cost <= limit && time.value <= limit => {
            (Verdict::Unchanged, Witness::Counts)
        }
        (Verdict::Inconclusive, Some(cost)) if cost > limit && time.value > limit => {
            (Verdict::Regression, Witness::Counts)
        }
        (verdict, _) => (verdict, Witness::Clock),
    }
}

#[test]
fn counts_settle_an_open_case_only_the_way_the_clock_leans() {
    use Verdict::{Inconclusive, Regression, Unchanged};
    let verdict = |value: f64, margin: f64, cost: Option<f64>| {
        let time = Figure { value, low: value - margin, high: value + margin };
        of_time(time, cost, Limits { time: 0.05, instructions: 0.02, exact: 0.01 }).0
    };
    let costs = [None, Some(1.0), Some(1.1)];
    assert_eq!(costs.map(|cost| verdict(1.02, 0.1, cost)), [Inconclusive, Unchanged, Inconclusive]);
    assert_eq!(costs.map(|cost| verdict(1.1, 0.1, cost)), [Inconclusive, Inconclusive, Regression]);
    assert_eq!(costs.map(|cost| verdict(1.1, 0.01, cost)), [Regression; 3]);
    assert_eq!(costs.map(|cost| verdict(1.0, 0.01, cost)), [Unchanged; 3]);
}
