//! The cases beside the sweeps: what the report's findings need, and the side studies of a thorough run.

use super::{BALANCE, Plan, best_keys, case_of};
use crate::results::{BackendRecord, Case, Condition, KeyKind, Metric, RemovalOrder, Sharing, Size};
use crate::suite::worker::WEIGHTS;
use crate::{Hash, Layout};

/// Bounds on load, as percentages of the mean.
const LOAD_BOUNDS: [u32; 5] = [105, 110, 125, 150, 200];
const CLAIM_STORES: [&str; 6] = ["linear", "sorted-scan", "linked-list", "sorted-vec", "btree", "bucketed"];

impl Plan<'_> {
    pub(super) fn studies(&mut self) {
        self.hash_speeds();
        self.removals();
        if self.grid.is_thorough() {
            self.side_studies();
        }
        let Some(store) = self.store() else { return };
        self.replicas_against_balance(store);
        self.rings_by_hash(store);
        let choices = &self.grid.choices;
        // These have layouts and replica counts of their own, so options that choose those leave them out.
        if choices.layout == Layout::Default && choices.hashes.is_empty() && choices.replicas.is_empty() {
            self.crates_layouts(store);
            if choices.nodes.is_empty() {
                self.real_systems(store);
                self.claims(store);
            }
        }
    }

    fn hashes(&self) -> Vec<Hash> {
        if self.grid.choices.hashes.is_empty() { Hash::ALL.to_vec() } else { self.grid.hashes.clone() }
    }

    fn hash_speeds(&mut self) {
        for hash in self.hashes() {
            for &length in self.grid.preset.key_lengths {
                let case = Case {
                    hash: Some(hash.to_string()),
                    condition: Condition::KeyLength(length),
                    ..Case::new(Metric::Hash)
                };
                self.add(&[Metric::Hash], &case);
            }
        }
        self.add(&[Metric::Overhead], &Case::new(Metric::Overhead));
    }

    fn replicas_against_balance(&mut self, store: &BackendRecord) {
        let grid = self.grid;
        let is_wanted = |nodes: &&u32| grid.preset.balance_nodes.contains(nodes) || !grid.choices.nodes.is_empty();
        for &nodes in grid.nodes.iter().filter(is_wanted) {
            for size in grid.balance_replicas.iter().map(|&replicas| Size { nodes, replicas }) {
                if grid.is_affordable(size) {
                    let failure = (nodes == grid.usual.nodes).then_some(Metric::FailureShare);
                    self.add(&[&BALANCE[..], failure.as_slice()].concat(), &self.usual_case(store, size));
                }
            }
        }
    }

    fn rings_by_hash(&mut self, store: &BackendRecord) {
        let grid = self.grid;
        if !grid.choices.layout.takes_hash() || !grid.choices.backends.is_empty() {
            return;
        }
        for hash in self.hashes() {
            let case = case_of(store, grid.usual, Layout::Default, hash);
            if grid.is_thorough() {
                self.add(&[Metric::Lookup], &case);
            }
            self.add_on_mixed_keys(&[Metric::LookupChained], &case);
            self.key_kinds(store).into_iter().for_each(|keys| self.add(&BALANCE, &Case { keys, ..case.clone() }));
        }
    }

    /// A default run needs only what the claims about a ring and about modulo rest on.
    fn removals(&mut self) {
        let grid = self.grid;
        let larger = grid.preset.removal_nodes.iter().filter(|nodes| grid.nodes.contains(nodes));
        let sizes = [grid.usual.nodes].into_iter().chain(larger.copied()).map(|nodes| Size { nodes, ..grid.usual });
        let percents = if grid.preset.removals.is_empty() { &[50] } else { grid.preset.removals };
        for (size, scenario) in sizes.flat_map(|size| RemovalOrder::ALL.iter().map(move |&scenario| (size, scenario))) {
            for (&percent, backend) in
                percents.iter().flat_map(|percent| grid.backends.iter().map(move |each| (percent, each)))
            {
                let case = Case {
                    condition: Condition::Removal { order: scenario, percent },
                    ..self.usual_case(backend, size)
                };
                let routing = Case { keys: best_keys(backend), ..case.clone() };
                if grid.is_thorough() {
                    self.add(&[Metric::LookupAfterRemoval, Metric::MemoryAfterRemoval], &case);
                    if self.studies_routing_of(backend) {
                        self.add(&[Metric::CvAfterRemoval, Metric::MovedAfterRemoval], &routing);
                    }
                } else if scenario == RemovalOrder::LastIn
                    && (self.store() == Some(backend) || backend.name == "modulo")
                {
                    self.add(&[Metric::MovedAfterRemoval], &routing);
                }
            }
        }
    }

    fn side_studies(&mut self) {
        let grid = self.grid;
        for backend in &grid.backends {
            let case = self.usual_case(backend, grid.usual);
            for &scenario in Sharing::ALL {
                self.add(&[Metric::SharedLookup], &Case { condition: Condition::Sharing(scenario), ..case.clone() });
            }
            if self.studies_routing_of(backend) {
                let counted = Case { keys: Some(KeyKind::Random), ..case.clone() };
                self.add(&[Metric::Spread, Metric::Load, Metric::HotPeak], &counted);
                for weight in WEIGHTS.into_iter().take(grid.usual.nodes as usize) {
                    let weighted =
                        Case { condition: Condition::Weight(weight), keys: best_keys(backend), ..case.clone() };
                    self.add(&[Metric::WeightedShare], &weighted);
                }
            }
        }
        let Some(store) = self.store() else { return };
        for size in
            grid.nodes.iter().map(|&nodes| Size { nodes, ..grid.usual }).filter(|&size| grid.is_affordable(size))
        {
            self.add(&[Metric::RandomRead], &Case { backend: None, ..self.usual_case(store, size) });
        }
        for percent in LOAD_BOUNDS {
            let case = Case {
                condition: Condition::LoadBound { percent },
                keys: Some(KeyKind::Random),
                ..self.usual_case(store, grid.usual)
            };
            self.add(&[Metric::HotPeak, Metric::HotDisplaced], &case);
        }
    }

    /// A crate that copies a real system is set against our ring on the same layout.
    fn crates_layouts(&mut self, store: &BackendRecord) {
        let grid = self.grid;
        for layout in grid.backends.iter().filter_map(|backend| backend.layout.as_ref()?.parse::<Layout>().ok()) {
            for size in grid.nodes.iter().map(|&nodes| Size { nodes, replicas: layout.default_replicas() }) {
                let case = case_of(store, size, layout, grid.hashes[0]);
                if grid.is_thorough() && grid.is_affordable(size) {
                    self.add(&[Metric::Lookup, Metric::Build], &case);
                } else if !grid.is_among(size, grid.preset.every_backend_nodes) {
                    continue;
                }
                self.add_on_mixed_keys(&[Metric::LookupChained, Metric::Lookup], &case);
                self.add(&[Metric::Memory], &case);
            }
        }
    }

    /// Each system's ring at its default settings. Only a full report needs them.
    fn real_systems(&mut self, store: &BackendRecord) {
        let grid = self.grid;
        for layout in Layout::REAL_SYSTEMS.into_iter().filter(|_| grid.preset.side_studies) {
            let case =
                case_of(store, Size { replicas: layout.default_replicas(), ..grid.usual }, layout, Hash::default());
            self.add(&[Metric::BalancePeak, Metric::MovedOnInsert, Metric::MovedNeedlessly], &case);
        }
    }

    fn claims(&mut self, store: &BackendRecord) {
        let grid = self.grid;
        let five_addresses = case_of(store, Size { nodes: 5, replicas: 1 }, Layout::JavaHashCode, Hash::default());
        self.add(&[Metric::LargestShare], &five_addresses);
        for &(nodes, replicas) in grid.preset.claim_sizes.iter().filter(|_| grid.is_thorough()) {
            for backend in grid.backends.iter().filter(|backend| CLAIM_STORES.contains(&backend.name.as_str())) {
                let case = self.usual_case(backend, Size { nodes, replicas });
                self.add(&[Metric::Search, Metric::Insert, Metric::Build], &case);
                self.add_on_mixed_keys(&[Metric::LookupChained, Metric::Lookup], &case);
            }
        }
    }
}
