//! Finding figures.

use super::{BackendRecord, Case, Measurement, Metric, Results, Setting};
use crate::Layout;
use crate::backend::Feature;
use crate::support::text;

/// A cluster. Backends without replicas belong to every replica count.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Size {
    pub nodes: u32,
    pub replicas: u32,
}

impl Size {
    /// A chosen table size or probe count belongs to no size.
    pub fn holds(self, case: &Case) -> bool {
        case.nodes == Some(self.nodes) && [Setting::Default, Setting::Replicas(self.replicas)].contains(&case.setting)
    }
}

impl std::fmt::Display for Size {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} and {}",
            text::counted(self.nodes as usize, "node"),
            text::counted(self.replicas as usize, "replica")
        )
    }
}

impl Results {
    pub fn backend(&self, name: &str) -> Option<&BackendRecord> {
        self.backends.iter().find(|backend| backend.name == name)
    }

    pub fn usual_size(&self) -> Size {
        Size { nodes: self.settings.nodes, replicas: self.settings.replicas }
    }

    pub fn rows(&self, metric: Metric) -> impl Iterator<Item = &Measurement> {
        self.measurements.iter().filter(move |row| row.case.metric == metric)
    }

    /// Rows with the run's usual layout and hash, or with the only ones that their backend has.
    pub fn usual_rows(&self, metric: Metric) -> impl Iterator<Item = &Measurement> {
        self.rows(metric).filter(|Measurement { case, .. }| {
            let can_choose =
                |feature: Feature| self.backend(case.backend()).is_some_and(|backend| backend.has(feature));
            let hash_is_fixed = case.layout.as_ref().is_some_and(|layout| layout != Layout::Default.name());
            (case.layout.as_ref().is_none_or(|layout| *layout == self.settings.layout) || !can_choose(Feature::Layouts))
                && (case.hash.as_ref().is_none_or(|hash| *hash == self.settings.hash)
                    || hash_is_fixed
                    || !can_choose(Feature::Hashes))
        })
    }

    /// The backend whose rows hold this one's figures: routing is measured on one store, for all of them.
    pub fn stand_in<'a>(&'a self, metric: Metric, backend: &'a str) -> &'a str {
        let is_store = |name: &str| self.backend(name).is_some_and(|backend| backend.has(Feature::Layouts));
        let mut measured = self.usual_rows(metric).map(|row| row.case.backend());
        if !metric.is_routing()
            || !is_store(backend)
            || self.usual_rows(metric).any(|row| row.case.backend() == backend)
        {
            return backend;
        }
        measured.find(|&name| is_store(name)).unwrap_or(backend)
    }

    /// A usual figure whose case passes `wanted`. If several do: exact, then on random keys.
    pub fn find(&self, metric: Metric, backend: &str, wanted: impl Fn(&Case) -> bool) -> Option<&Measurement> {
        let backend = self.stand_in(metric, backend);
        let rows = self.usual_rows(metric).filter(|row| row.case.backend() == backend && wanted(&row.case));
        rows.min_by_key(|row| row.case.keys)
    }
}
