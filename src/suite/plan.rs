//! From a grid to its cases.

use std::collections::HashSet;

use super::Grid;
use crate::backend::Feature;
use crate::layout::Scheme;
use crate::results::{Case, Entrant, KeyKind, Metric, Scenario, Size};
use crate::support::failure::{Fallible, refuse};
use crate::{Config, Hash, Layout};

/// Reads come first, so that they are timed on a structure that has not been changed.
const SPEEDS: [Metric; 7] = [
    Metric::Lookup,
    Metric::Search,
    Metric::SearchChained,
    Metric::SearchBatch,
    Metric::Insert,
    Metric::Remove,
    Metric::Build,
];
const BALANCE: [Metric; 2] = [Metric::BalanceCv, Metric::BalancePeak];
const MOVEMENT: [Metric; 4] =
    [Metric::MovedOnInsert, Metric::MovedOnRemove, Metric::MovedNeedlessly, Metric::FailureShare];

pub(super) const WEIGHTS: [u32; 4] = [1, 2, 4, 8];
const LOAD_BOUNDS: [u32; 5] = [105, 110, 125, 150, 200];
const CLAIM_STORES: [&str; 6] = ["linear", "sorted-scan", "linked-list", "sorted-vec", "btree", "bucketed"];

/// Why a backend cannot offer a case.
pub fn objection(entrant: &Entrant, case: &Case) -> Option<String> {
    let lacks = |feature: Feature, why: &str| (!entrant.has(feature)).then(|| why.to_owned());
    if let Some(layout) = case.layout.as_ref().filter(|&layout| entrant.layout.as_ref() != Some(layout))
        && !entrant.has(Feature::Layouts)
    {
        return Some(format!("it cannot follow layout {layout}"));
    }
    let cannot_resize = || lacks(Feature::Resize, "it cannot insert or remove a node");
    match (case.metric, case.scenario) {
        (Metric::Search | Metric::SearchChained | Metric::SearchBatch, _) => {
            lacks(Feature::Search, "it has no search apart from hashing")
        }
        (Metric::WeightedShare, _) => lacks(Feature::Weights, "it takes no weights"),
        (_, Some(Scenario::FirstIn | Scenario::Random)) => {
            cannot_resize().or_else(|| lacks(Feature::RemoveAny, "it removes only its newest node"))
        }
        (Metric::Insert | Metric::Remove, _) | (_, Some(Scenario::LastIn | Scenario::Rwlock)) => cannot_resize(),
        (metric, _) if MOVEMENT.contains(&metric) => cannot_resize(),
        _ => None,
    }
}

/// The cases that the grid selects, in the order that results list them.
pub fn cases(grid: &Grid) -> Fallible<Vec<Case>> {
    let mut plan = Plan { grid, cases: Vec::new() };
    for &hash in &grid.hashes {
        plan.core(hash);
    }
    plan.ring_balance();
    plan.removals();
    plan.side_studies();
    plan.claims();
    let (choices, mut seen) = (&grid.choices, HashSet::new());
    plan.cases.retain(|case| {
        let is_side = !(SPEEDS.iter().chain(&BALANCE).chain(&MOVEMENT)).any(|&metric| metric == case.metric)
            && !matches!(case.metric, Metric::Memory | Metric::Hash);
        let unasked = is_side && !grid.preset.side_studies || case.backend.is_none() && !choices.backends.is_empty();
        (choices.metrics.contains(&case.metric) || choices.metrics.is_empty() && !unasked)
            && choices.filter.as_ref().is_none_or(|filter| filter.is_match(&case.id()))
            && seen.insert(case.clone())
    });
    match (&choices.filter, plan.cases.is_empty()) {
        (Some(filter), true) => refuse!("no case matches {:?}; --list shows their ids", filter.as_str()),
        (None, true) => refuse!("these options leave no case to measure; --list shows what a preset has"),
        _ => Ok(plan.cases),
    }
}

struct Plan<'a> {
    grid: &'a Grid,
    cases: Vec<Case>,
}

impl<'a> Plan<'a> {
    fn add(&mut self, metrics: &[Metric], case: &Case) {
        for &metric in metrics {
            let reads =
                SPEEDS[..4].contains(&metric) || matches!(metric, Metric::LookupAfterRemoval | Metric::SharedLookup);
            let keys = if reads && self.grid.choices.has_key_file { Some(KeyKind::File) } else { case.keys };
            self.cases.push(Case { keys, ..case.with_metric(metric) });
        }
    }

    /// A case with only the fields that mean something to this backend.
    fn case(entrant: &Entrant, size: Size, layout: Layout, hash: Hash) -> Case {
        let own = entrant.layout.as_ref().and_then(|own| own.parse().ok()).filter(|_| layout == Layout::Default);
        let layout = own.unwrap_or(layout);
        let (layout, hash) = match Scheme::new(&Config::new().with_layout(layout)) {
            Ok(scheme) if layout != Layout::Default => (Some(layout), Some(scheme.key_hash.name())),
            _ => (entrant.has(Feature::Layouts).then_some(layout), entrant.has(Feature::Hashes).then_some(hash.name())),
        };
        Case {
            backend: Some(entrant.name.clone()),
            layout: layout.map(|layout| layout.to_string()),
            hash: hash.map(Into::into),
            nodes: Some(size.nodes),
            replicas: (entrant.has(Feature::Replicas) || entrant.layout.is_some()).then_some(size.replicas),
            ..Case::new(Metric::Lookup)
        }
    }

    fn usual_case(&self, entrant: &Entrant, size: Size) -> Case {
        Self::case(entrant, size, self.grid.choices.layout, self.grid.hashes[0])
    }

    /// All stores route alike, so one stands for them, unless the user picked out stores or cases.
    fn routers(&self) -> Vec<&'a Entrant> {
        let (grid, chosen) = (self.grid, self.store().map(|store| &store.name));
        let named = |entrant: &Entrant| {
            let only_by_name = |filter: &regex::Regex| filter.as_str().contains(&entrant.name);
            grid.choices.backends.contains(&entrant.name) || grid.choices.filter.as_ref().is_some_and(only_by_name)
        };
        let stands_in =
            |entrant: &&Entrant| !entrant.has(Feature::Layouts) || Some(&entrant.name) == chosen || named(entrant);
        grid.entrants.iter().filter(stands_in).collect()
    }

    /// The fastest of the built-in stores in the run, which are registered slowest first.
    fn store(&self) -> Option<&'a Entrant> {
        let built_in = |entrant: &Entrant| crate::backend::all().iter().any(|info| info.name == entrant.name);
        self.grid.entrants.iter().rfind(|entrant| entrant.has(Feature::Layouts) && built_in(entrant))
    }

    fn key_kinds(&self, entrant: &Entrant) -> Vec<Option<KeyKind>> {
        let exact = entrant.has(Feature::Arcs).then_some(None);
        let file = self.grid.choices.has_key_file.then_some(Some(KeyKind::File));
        exact.into_iter().chain([Some(KeyKind::Random), Some(KeyKind::Sequential)]).chain(file).collect()
    }

    /// Exact if it can be, and otherwise counted on random keys.
    fn best_keys(entrant: &Entrant) -> Option<KeyKind> {
        (!entrant.has(Feature::Arcs)).then_some(KeyKind::Random)
    }

    fn core(&mut self, hash: Hash) {
        let (grid, routers) = (self.grid, self.routers());
        for &nodes in grid.preset.search_nodes.iter().filter(|_| grid.choices.nodes.is_empty()) {
            for entrant in &grid.entrants {
                self.add(
                    &[Metric::Search],
                    &Self::case(entrant, Size { nodes, ..grid.usual }, grid.choices.layout, hash),
                );
            }
        }
        for &size in &grid.sizes {
            for entrant in &grid.entrants {
                let case = Self::case(entrant, size, grid.choices.layout, hash);
                if case.replicas.is_some() && !grid.is_affordable(size) {
                    continue;
                }
                self.add(&SPEEDS, &case);
                self.add(&[Metric::Memory], &case);
                for keys in self.key_kinds(entrant).into_iter().filter(|_| routers.contains(&entrant)) {
                    // Every kind of keys at the usual size, and for the ring; elsewhere the best kind, and the user's.
                    let thorough = grid.usual.holds(&case) || entrant.has(Feature::Layouts) && case.points() <= 200_000;
                    if thorough || keys == Self::best_keys(entrant) || keys == Some(KeyKind::File) {
                        // Published crates are slow to count, so their movement at other sizes waits to be asked for.
                        let moves = thorough
                            || !entrant.is_published_crate()
                            || grid.preset.product
                            || !grid.choices.nodes.is_empty();
                        self.add(
                            &[&BALANCE[..], if moves { &MOVEMENT } else { &[] }].concat(),
                            &Case { keys, ..case.clone() },
                        );
                    }
                }
            }
        }
    }

    fn ring_balance(&mut self) {
        let (grid, Some(store)) = (self.grid, self.store()) else { return };
        for &nodes in &grid.nodes {
            for size in grid.balance_replicas.iter().map(|&replicas| Size { nodes, replicas }) {
                if grid.is_affordable(size) {
                    let failure = (nodes == grid.usual.nodes).then_some(Metric::FailureShare);
                    self.add(&[&BALANCE[..], failure.as_slice()].concat(), &self.usual_case(store, size));
                }
            }
        }
    }

    fn removals(&mut self) {
        let (grid, routers) = (self.grid, self.routers());
        let larger = grid.preset.removal_nodes.iter().filter(|nodes| grid.nodes.contains(nodes));
        let sizes = [grid.usual.nodes].into_iter().chain(larger.copied()).map(|nodes| Size { nodes, ..grid.usual });
        let percents = if grid.preset.removals.is_empty() { &[50] } else { grid.preset.removals };
        for (size, scenario) in sizes.flat_map(|size| Scenario::REMOVALS.map(|scenario| (size, scenario))) {
            for (&percent, entrant) in
                percents.iter().flat_map(|percent| grid.entrants.iter().map(move |e| (percent, e)))
            {
                let case = Case { scenario: Some(scenario), percent: Some(percent), ..self.usual_case(entrant, size) };
                self.add(&[Metric::LookupAfterRemoval, Metric::MemoryAfterRemoval], &case);
                if routers.contains(&entrant) {
                    let case = Case { keys: Self::best_keys(entrant), ..case };
                    self.add(&[Metric::CvAfterRemoval, Metric::MovedAfterRemoval], &case);
                }
            }
        }
    }

    fn side_studies(&mut self) {
        let grid = self.grid;
        let hashes = if grid.choices.hashes.is_empty() { Hash::ALL } else { &grid.hashes };
        for (hash, &length) in hashes.iter().flat_map(|hash| grid.preset.key_lengths.iter().map(move |len| (hash, len)))
        {
            self.add(
                &[Metric::Hash],
                &Case { hash: Some(hash.to_string()), key_length: Some(length), ..Case::new(Metric::Hash) },
            );
        }
        self.add(&[Metric::Overhead], &Case::new(Metric::Overhead));
        for (scenario, entrant) in
            Scenario::SHARINGS.iter().flat_map(|way| grid.entrants.iter().map(move |e| (*way, e)))
        {
            self.add(
                &[Metric::SharedLookup],
                &Case { scenario: Some(scenario), ..self.usual_case(entrant, grid.usual) },
            );
        }
        for entrant in self.routers() {
            let case = self.usual_case(entrant, grid.usual);
            self.add(
                &[Metric::Spread, Metric::Load, Metric::HotPeak],
                &Case { keys: Some(KeyKind::Random), ..case.clone() },
            );
            for weight in WEIGHTS.into_iter().take(grid.usual.nodes as usize) {
                self.add(
                    &[Metric::WeightedShare],
                    &Case { weight: Some(weight), keys: Self::best_keys(entrant), ..case.clone() },
                );
            }
        }
        let Some(store) = self.store() else { return };
        for size in grid.nodes.iter().map(|&nodes| Size { nodes, ..grid.usual }) {
            self.add(&[Metric::RandomRead], &Case { backend: None, ..self.usual_case(store, size) });
        }
        for percent in LOAD_BOUNDS {
            let case =
                Case { percent: Some(percent), keys: Some(KeyKind::Random), ..self.usual_case(store, grid.usual) };
            self.add(&[Metric::HotPeak, Metric::HotDisplaced], &case);
        }
        for &hash in hashes.iter().filter(|_| grid.choices.layout.takes_hash() && grid.choices.backends.is_empty()) {
            let case = Self::case(store, grid.usual, Layout::Default, hash);
            self.add(&[Metric::Lookup], &case);
            self.key_kinds(store).into_iter().for_each(|keys| self.add(&BALANCE, &Case { keys, ..case.clone() }));
        }
    }

    /// Cases outside the grid, which the report's claims and rivals need. Options that narrow the grid drop them.
    fn claims(&mut self) {
        let (grid, Some(store)) = (self.grid, self.store()) else { return };
        let (choices, hash) = (&grid.choices, grid.hashes[0]);
        if choices.layout != Layout::Default || !choices.hashes.is_empty() || !choices.replicas.is_empty() {
            return;
        }
        for layout in grid.entrants.iter().filter_map(|entrant| entrant.layout.as_ref()?.parse::<Layout>().ok()) {
            for size in grid.nodes.iter().map(|&nodes| Size { nodes, replicas: layout.default_replicas() }) {
                self.add(&[Metric::Lookup, Metric::Build, Metric::Memory], &Self::case(store, size, layout, hash));
            }
        }
        if !choices.nodes.is_empty() {
            return;
        }
        self.add(
            &[Metric::LargestShare],
            &Self::case(store, Size { nodes: 5, replicas: 1 }, Layout::JavaHashCode, hash),
        );
        for &(nodes, replicas) in grid.preset.claim_sizes {
            for entrant in grid.entrants.iter().filter(|entrant| CLAIM_STORES.contains(&entrant.name.as_str())) {
                self.add(
                    &[Metric::Search, Metric::Insert, Metric::Build],
                    &self.usual_case(entrant, Size { nodes, replicas }),
                );
            }
        }
    }
}
