//! From a grid to its cases.

mod studies;
mod sweeps;

use std::collections::HashSet;

use super::Grid;
use super::stop::{Outcome, decline};
use crate::backend::Feature;
use crate::layout::Scheme;
use crate::results::{BackendRecord, Case, Condition, KeyKind, Metric, RemovalOrder, Setting, Sharing, Size, roles};
use crate::support::failure::{Fallible, refuse};
use crate::{Config, Hash, Layout};

const BALANCE: [Metric; 2] = [Metric::BalanceCv, Metric::BalancePeak];
const MOVEMENT: [Metric; 4] =
    [Metric::MovedOnInsert, Metric::MovedOnRemove, Metric::MovedNeedlessly, Metric::FailureShare];

/// Declines a case that needs a feature which the backend lacks.
pub fn check_support(backend: &BackendRecord, case: &Case) -> Outcome<()> {
    let require = |feature: Feature, why: &str| if backend.has(feature) { Ok(()) } else { decline(why) };
    if let Some(layout) = case.layout.as_ref().filter(|&layout| backend.layout.as_ref() != Some(layout)) {
        require(Feature::Layouts, &format!("it cannot follow layout {layout}"))?;
    }
    let resizes = || require(Feature::Resize, "it cannot insert or remove a node");
    match (case.metric, case.condition) {
        (Metric::Search | Metric::SearchChained | Metric::SearchBatch, _) => {
            require(Feature::Search, "it has no search apart from hashing")
        }
        (Metric::WeightedShare, _) => require(Feature::Weights, "it takes no weights"),
        (_, Condition::Removal { order: RemovalOrder::FirstIn | RemovalOrder::Random, .. }) => {
            resizes().and_then(|()| require(Feature::RemoveAny, "it removes only its newest node"))
        }
        (Metric::Insert | Metric::Remove, _) | (_, Condition::Removal { .. } | Condition::Sharing(Sharing::Rwlock)) => {
            resizes()
        }
        (metric, _) if MOVEMENT.contains(&metric) => resizes(),
        _ => Ok(()),
    }
}

/// The cases that the grid selects, in the order that results list them.
pub fn cases(grid: &Grid) -> Fallible<Vec<Case>> {
    let mut plan = Plan { grid, cases: Vec::new() };
    for &hash in &grid.hashes {
        plan.sweeps(hash);
    }
    plan.studies();
    let choices = &grid.choices;
    let mut seen = HashSet::new();
    plan.cases.retain(|case| {
        let is_floor_of_others = case.backend.is_none() && !choices.backends.is_empty();
        let is_left_out = (!case.metric.is_judged() || case.metric >= Metric::Spread) && !grid.preset.side_studies
            || is_floor_of_others;
        (choices.metrics.contains(&case.metric) || choices.metrics.is_empty() && !is_left_out)
            && choices.filter.as_ref().is_none_or(|filter| filter.is_match(&case.id()))
            && seen.insert(case.clone())
    });
    match (&choices.filter, plan.cases.is_empty()) {
        (Some(filter), true) => refuse!("no case matches {:?}; --list shows their ids", filter.as_str()),
        (None, true) => refuse!("these options leave no case to measure; --list shows what a preset has"),
        _ => Ok(plan.cases),
    }
}

/// A case with only the fields that mean something to this backend.
pub(super) fn case_of(backend: &BackendRecord, size: Size, layout: Layout, hash: Hash) -> Case {
    let own_layout = backend.layout.as_ref().and_then(|own| own.parse().ok());
    let layout = own_layout.filter(|_| layout == Layout::Default).unwrap_or(layout);
    let scheme = Scheme::new(&Config::new().with_layout(layout)).ok().filter(|_| layout != Layout::Default);
    let hash = scheme.map(|scheme| scheme.key_hash.name()).or(backend.has(Feature::Hashes).then_some(hash.name()));
    Case {
        backend: Some(backend.name.clone()),
        layout: (scheme.is_some() || backend.has(Feature::Layouts)).then(|| layout.to_string()),
        hash: hash.map(Into::into),
        nodes: Some(size.nodes),
        setting: if backend.has(Feature::Replicas) || backend.layout.is_some() {
            Setting::Replicas(size.replicas)
        } else {
            Setting::Default
        },
        ..Case::new(Metric::Lookup)
    }
}

struct Plan<'a> {
    grid: &'a Grid,
    cases: Vec<Case>,
}

impl<'a> Plan<'a> {
    fn add(&mut self, metrics: &[Metric], case: &Case) {
        for &metric in metrics {
            let keys =
                if metric.reads_keys() && self.grid.choices.has_key_file { Some(KeyKind::File) } else { case.keys };
            self.cases.push(Case { keys, ..case.with_metric(metric) });
        }
    }

    fn add_on_mixed_keys(&mut self, metrics: &[Metric], case: &Case) {
        self.add(metrics, &Case { keys: Some(KeyKind::Mixed), ..case.clone() });
    }

    fn usual_case(&self, backend: &BackendRecord, size: Size) -> Case {
        case_of(backend, size, self.grid.choices.layout, self.grid.hashes[0])
    }

    fn store(&self) -> Option<&'a BackendRecord> {
        roles::routing_store(&self.grid.backends)
    }

    /// Whether to measure a backend's routing. One store stands for all, unless the user picked out another.
    fn studies_routing_of(&self, backend: &BackendRecord) -> bool {
        let choices = &self.grid.choices;
        !backend.has(Feature::Layouts)
            || self.store() == Some(backend)
            || choices.backends.contains(&backend.name)
            || choices.filter.as_ref().is_some_and(|filter| filter.as_str().replace('\\', "").contains(&backend.name))
    }

    /// `None` stands for exact arcs.
    fn key_kinds(&self, backend: &BackendRecord) -> Vec<Option<KeyKind>> {
        let exact = backend.has(Feature::Arcs).then_some(None);
        let file = self.grid.choices.has_key_file.then_some(Some(KeyKind::File));
        exact.into_iter().chain([Some(KeyKind::Random), Some(KeyKind::Sequential)]).chain(file).collect()
    }
}

/// Exact if it can be, and otherwise counted on random keys.
fn best_keys(backend: &BackendRecord) -> Option<KeyKind> {
    (!backend.has(Feature::Arcs)).then_some(KeyKind::Random)
}
