//! Two stored runs, side by side.

use std::collections::{HashMap, HashSet};

use super::comparison::{Comparison, Evidence, Row, Verdict};
use super::{Figure, Metric, Results, Settings, Skip};
use crate::support::failure::{Fallible, refuse};

/// The changes that count, as fractions.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    pub time: f64,
    pub exact: f64,
}

impl Thresholds {
    /// Separate runs drift far more than the gate's paired samples do.
    pub const STORED: Self = Self { time: 0.25, exact: 0.01 };

    /// Judges two figures from separate runs. Noise that hides no visible change is not called inconclusive, or
    /// nearly every time would be.
    pub(super) fn judge(self, metric: Metric, [old, new]: [Figure; 2], settings: [&Settings; 2]) -> (Figure, Verdict) {
        let (ratio, threshold) = if metric.is_timed() {
            (new.over(old), self.time)
        } else if metric.is_routing() && settings[0].method != settings[1].method {
            // The two may be summed up over different clusters, so only their ranges can tell them apart.
            (new.over(old), self.exact)
        } else {
            (Figure::exactly(new.value).over(Figure::exactly(old.value)), self.exact)
        };
        let verdict = match Verdict::of_ratio(ratio, threshold) {
            Verdict::Inconclusive if ratio.value <= 1.0 + threshold || !metric.is_timed() => Verdict::Unchanged,
            verdict => verdict,
        };
        (ratio, verdict)
    }
}

pub fn compare(old: &Results, new: &Results, thresholds: Thresholds) -> Fallible<Comparison> {
    let [old, new] = &[old, new].map(|results| {
        let mut results = results.clone();
        results.withdraw_chance_peaks();
        results
    });
    let machines = [old, new].map(|results| results.environment.machine());
    let other_settings = old.settings.mismatch(&new.settings);
    let other_machine = (machines[0] != machines[1]).then(|| format!("the machines differ ({})", machines.join("; ")));
    let mismatch = other_settings.clone().or(other_machine);
    let mut comparison = Comparison::default();
    let mut olds: HashMap<&str, Figure> = old.measurements.iter().map(|row| (&*row.id, row.figure)).collect();
    let skips: HashMap<&str, &Skip> = old.skipped.iter().chain(&new.skipped).map(|skip| (&*skip.id, skip)).collect();
    let mut unmatched: HashSet<&str> = HashSet::new();
    for row in &new.measurements {
        let (metric, Some(before)) = (row.case.metric, olds.remove(&*row.id)) else {
            unmatched.insert(&row.id);
            continue;
        };
        let evidence = if metric.is_timed() { Evidence::Time } else { Evidence::Exact };
        let refused = if metric.is_timed() { mismatch.is_some() } else { other_settings.is_some() };
        let (ratio, verdict) = thresholds.judge(metric, [before, row.figure], [&old.settings, &new.settings]);
        let verdict = if refused || !metric.is_judged() { Verdict::NotJudged } else { verdict };
        let plain = Row::of_values(row.id.clone(), metric, evidence, [before.value, row.figure.value], 0.0);
        comparison.rows.push(Row { ratio: Some(ratio), verdict, ..plain });
    }
    unmatched.extend(olds.keys());
    for (results, list) in [(new, &mut comparison.new), (old, &mut comparison.gone)] {
        for row in results.measurements.iter().filter(|row| unmatched.contains(&*row.id)) {
            match skips.get(&*row.id) {
                Some(&skip) => comparison.skipped.push(skip.clone()),
                None => list.push(row.id.clone()),
            }
        }
    }
    for fault in new.faults.iter().filter(|fault| old.faults.iter().all(|known| known.backend != fault.backend)) {
        comparison.rows.push(Row::check(format!("contract/{}", fault.backend), Some(fault.reason.clone())));
    }
    if comparison.rows.is_empty() {
        refuse!("the two runs have no case in common");
    }
    if let Some(why) = mismatch.as_ref().filter(|_| comparison.count(Verdict::NotJudged) == comparison.rows.len()) {
        refuse!("nothing can be judged, because {why}");
    }
    comparison.notes.push(match mismatch {
        Some(why) => format!("Times are not judged, because {why}."),
        None => format!(
            "Separate runs drift, so a time counts only if its whole range moves by over {:.0}%. \
             `ringbench gate` sees smaller changes.",
            thresholds.time * 100.0
        ),
    });
    if old.environment.rustc != new.environment.rustc {
        comparison
            .notes
            .push(format!("The compilers differ: {}, then {}.", old.environment.rustc, new.environment.rustc));
    }
    Ok(comparison)
}
