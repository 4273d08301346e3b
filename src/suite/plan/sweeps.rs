//! The main cases: each backend's time, memory, balance and movement, across node and replica counts.

use super::{BALANCE, MOVEMENT, Plan, best_keys, case_of};
use crate::Hash;
use crate::backend::Feature;
use crate::results::{BackendRecord, Case, KeyKind, Metric, Size, roles};

/// The parts of a lookup, and changes at a steady size. A default run times them at the usual size only.
const DETAILS: [Metric; 7] = [
    Metric::Lookup,
    Metric::Search,
    Metric::SearchChained,
    Metric::SearchBatch,
    Metric::Insert,
    Metric::Remove,
    Metric::Build,
];

impl Plan<'_> {
    pub(super) fn sweeps(&mut self, hash: Hash) {
        let grid = self.grid;
        let is_named = |backend: &BackendRecord| grid.choices.backends.contains(&backend.name);
        for &nodes in grid.preset.search_nodes.iter().filter(|_| grid.choices.nodes.is_empty()) {
            // A large ring is slow to build under valgrind, so the minor stores have to be asked for.
            let is_due = |backend: &&BackendRecord| {
                !backend.has(Feature::Layouts)
                    || roles::is_contender(backend)
                    || is_named(backend)
                    || grid.choices.filter.is_some()
            };
            for backend in grid.backends.iter().filter(is_due) {
                let case = case_of(backend, Size { nodes, ..grid.usual }, grid.choices.layout, hash);
                self.add(&[Metric::Search], &case);
                self.add_on_mixed_keys(&[Metric::LookupChained], &case);
            }
        }
        for &size in grid.sizes.iter().chain(&grid.extra_sizes) {
            let is_extra = !grid.sizes.contains(&size);
            let has_every_backend =
                grid.is_thorough() && !is_extra || grid.is_among(size, grid.preset.every_backend_nodes);
            for backend in grid
                .backends
                .iter()
                .filter(|&backend| has_every_backend || roles::is_contender(backend) || is_named(backend))
            {
                let case = case_of(backend, size, grid.choices.layout, hash);
                if case.replicas().is_none() || grid.is_affordable(size) {
                    self.times(size, &case);
                    self.routing(backend, &case);
                }
            }
            if let Some(store) = self.store().filter(|_| grid.is_affordable(size)) {
                let case = case_of(store, size, grid.choices.layout, hash);
                self.add(&[Metric::LabelHash], &Case { backend: None, ..case });
            }
        }
    }

    fn times(&mut self, size: Size, case: &Case) {
        let grid = self.grid;
        if grid.is_thorough() || size == grid.usual {
            self.add(&DETAILS, case);
        }
        self.add_on_mixed_keys(&[Metric::LookupChained, Metric::Lookup], case);
        let is_asked_for = grid.choices.metrics.iter().any(|metric| metric.sampled_as() == Metric::LookupCold)
            || grid.choices.filter.is_some();
        if is_asked_for || grid.is_among(size, grid.preset.cold_nodes) {
            self.add_on_mixed_keys(&[Metric::LookupCold, Metric::LookupColdP99], case);
        }
        self.add(&[Metric::Grow, Metric::GrowWorst, Metric::Memory], case);
    }

    /// Counting keys is slow. So every kind of keys is counted only at the usual size, and in a thorough run on small
    /// rings too. Published crates are the slowest to count, so a default run leaves out their movement elsewhere.
    fn routing(&mut self, backend: &BackendRecord, case: &Case) {
        if !self.studies_routing_of(backend) {
            return;
        }
        let grid = self.grid;
        let is_usual = grid.usual.holds(case);
        let is_small_ring = backend.has(Feature::Layouts) && case.points() <= 200_000;
        let takes_every_kind = grid.is_thorough() && (is_usual || is_small_ring);
        for keys in self.key_kinds(backend) {
            if takes_every_kind || keys == best_keys(backend) || keys == Some(KeyKind::File) {
                let case = Case { keys, ..case.clone() };
                self.add(&BALANCE, &case);
                if is_usual || grid.is_thorough() || !backend.is_published_crate() || !grid.choices.nodes.is_empty() {
                    self.add(&MOVEMENT, &case);
                }
            }
        }
    }
}
