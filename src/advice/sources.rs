//! The metrics that advice reads. A narrow or an older run may have only a stand-in for each.

use super::question::{Changes, Lookups};
use crate::results::{Case, Condition, Figure, KeyKind, Measurement, Metric, Results, Setting, roles};

#[derive(Debug, Clone, Copy)]
pub struct Source {
    pub wanted: Metric,
    pub metric: Metric,
    /// The most lifelike keys that the run timed it on. All rivals are read on the same ones.
    keys: Option<KeyKind>,
}

impl Source {
    /// The first of these metrics that the run has.
    fn first(results: &Results, metrics: &[Metric]) -> Self {
        let measured = metrics.iter().find(|&&metric| results.usual_rows(metric).next().is_some());
        let metric = *measured.unwrap_or(&metrics[0]);
        Self { wanted: metrics[0], metric, keys: results.usual_rows(metric).filter_map(|row| row.case.keys).max() }
    }

    pub fn only(results: &Results, metric: Metric) -> Self {
        Self::first(results, &[metric])
    }

    pub fn of_lookups(results: &Results, lookups: Lookups) -> Self {
        use Metric::{Lookup, LookupAged, LookupBatch, LookupBusy, LookupChained};
        match lookups {
            Lookups::Busy => Self::first(results, &[LookupBusy, LookupAged, LookupChained, LookupBatch, Lookup]),
            Lookups::Warm => Self::first(results, &[LookupAged, LookupChained, LookupBatch, Lookup, LookupBusy]),
            Lookups::Batch => Self::first(results, &[LookupBatch, Lookup, LookupAged, LookupChained, LookupBusy]),
        }
    }

    pub fn of_changes(results: &Results, changes: Changes) -> Self {
        use Metric::{ChangeInPlace, ChangeSnapshot, Grow, Insert};
        match changes {
            Changes::InPlace => Self::first(results, &[ChangeInPlace, Grow, Insert, ChangeSnapshot]),
            Changes::Snapshots => Self::first(results, &[ChangeSnapshot, ChangeInPlace, Grow, Insert]),
        }
    }

    pub fn of_memory(results: &Results) -> Self {
        Self::first(results, &[Metric::MemoryAged, Metric::Memory])
    }

    /// Says so if this is a stand-in.
    pub fn note(self) -> Option<String> {
        (self.metric != self.wanted).then(|| format!("This run has no {}, so {} stands in.", self.wanted, self.metric))
    }

    pub fn rows(self, results: &Results, condition: Condition) -> impl Iterator<Item = &Measurement> {
        results.usual_rows(self.metric).filter(move |row| (row.case.keys, row.case.condition) == (self.keys, condition))
    }

    pub fn row<'a>(self, results: &'a Results, backend: &str, nodes: u32, setting: Setting) -> Option<&'a Measurement> {
        let is_wanted = |case: &Case| (case.backend(), case.nodes, case.setting) == (backend, Some(nodes), setting);
        self.rows(results, Condition::Plain).find(|row| is_wanted(&row.case))
    }

    /// A row's figure, scaled so that its ratio to the reference store is the paired one. The machine's drift then
    /// moves all the times at one size alike, and cannot reorder them.
    pub fn steadied(self, results: &Results, row: &Measurement) -> Figure {
        let usual = Setting::Replicas(results.settings.replicas);
        let reference = row.case.nodes.and_then(|nodes| self.row(results, roles::REFERENCE, nodes, usual));
        let factor = reference.map(|reference| row.over(reference).value * reference.figure.value / row.figure.value);
        match factor.filter(|factor| self.metric.is_timed() && factor.is_normal()) {
            Some(factor) => row.figure.map(|value| value * factor),
            None => row.figure,
        }
    }
}
