//! From a cell of the table to its backends and clusters.

use super::case_of::case_of;
use super::peaks::setting_for;
use super::scope::{At, Who};
use crate::backend::Feature;
use crate::results::{BackendRecord, Case, Setting, Size, roles};
use crate::suite::Grid;
use crate::{Hash, Layout};

const FOLKLORE: [&str; 6] = ["linear", "sorted-scan", "linked-list", "sorted-vec", "btree", "bucketed"];

impl Grid {
    /// Whether the user may have singled a backend out, so that it is measured wherever a contender is.
    fn may_be_named(&self, backend: &BackendRecord) -> bool {
        self.choices.backends.contains(&backend.name) || self.choices.filter.is_some()
    }

    pub(super) fn is_among(&self, who: Who, backend: &BackendRecord, at: At) -> bool {
        let name = backend.name.as_str();
        let is_store = roles::routing_store(&self.backends) == Some(backend);
        // Naming a metric asks for it on every backend, but not for every backend's largest settings.
        let is_swept = !self.choices.metrics.is_empty() && !matches!(at, At::Peaks(..));
        let is_named = self.may_be_named(backend) || is_swept;
        let is_contender = roles::is_contender(backend) || is_named;
        match who {
            Who::All => true,
            Who::Most => is_contender || backend.is_built_in() && !backend.has(Feature::Layouts),
            Who::Leaders => is_contender && (is_store || backend.is_users() || !backend.has(Feature::Layouts)),
            Who::Contenders => is_contender,
            Who::Unsteady => is_contender && !backend.has(Feature::Monotone),
            Who::Headline => roles::CORE.contains(&name) || is_store || backend.is_users() || is_named,
            Who::Folklore => FOLKLORE.contains(&name),
            Who::Store => is_store,
            Who::StoreAndModulo => is_store || name == "modulo",
        }
    }

    /// Those of these counts that the preset has, or the user's own.
    fn node_counts(&self, counts: &[u32]) -> Vec<u32> {
        self.nodes.iter().copied().filter(|nodes| counts.contains(nodes) || !self.choices.nodes.is_empty()).collect()
    }

    fn sizes_at(&self, at: At) -> Vec<Size> {
        let chosen = &self.choices;
        let at_nodes = |counts: &[u32]| -> Vec<Size> {
            let is_wanted = |size: &&Size| {
                counts.contains(&size.nodes) && (size.replicas == self.usual.replicas || !chosen.replicas.is_empty())
            };
            self.sizes.iter().filter(is_wanted).copied().collect()
        };
        match at {
            At::Usual => at_nodes(&self.node_counts(&[self.usual.nodes])),
            At::Nodes(counts) => at_nodes(&self.node_counts(counts)),
            At::EveryNodeCount => at_nodes(&self.nodes),
            At::Sweeps => self.sizes.iter().copied().collect(),
            At::Peaks(counts, _) => {
                self.node_counts(counts).into_iter().map(|nodes| Size { nodes, ..self.usual }).collect()
            }
            At::FineReplicas(counts) => {
                let sweep = |nodes: u32| self.balance_replicas.iter().map(move |&replicas| Size { nodes, replicas });
                self.node_counts(counts).into_iter().flat_map(sweep).collect()
            }
            At::Sizes(_) if !chosen.nodes.is_empty() || !chosen.replicas.is_empty() => Vec::new(),
            At::Sizes(sizes) => {
                let sizes = sizes.iter().map(|&(nodes, replicas)| Size { nodes, replicas });
                sizes.filter(|size| size.nodes <= self.preset.most_nodes && self.honours(size.replicas)).collect()
            }
        }
    }

    /// The table sizes and probe counts on the command line that a backend takes.
    fn chosen_settings(&self, backend: &BackendRecord) -> Vec<Setting> {
        let sizes = self.choices.table_sizes.iter().filter(|_| backend.has(Feature::TableSize));
        let probes = self.choices.probes.iter().filter(|_| backend.has(Feature::Probes));
        sizes.copied().map(Setting::TableSize).chain(probes.copied().map(Setting::Probes)).collect()
    }

    /// A backend's cases at the settings that should meet the target peaks, unless the user chose its setting.
    fn at_peaks(&self, backend: &BackendRecord, case: &Case, peaks: &[f64]) -> Vec<Case> {
        let has_own_replicas = !self.choices.replicas.is_empty() || self.choices.layout != Layout::Default;
        if !self.chosen_settings(backend).is_empty() || backend.has(Feature::Replicas) && has_own_replicas {
            return Vec::new();
        }
        let settings = peaks.iter().filter_map(|&peak| setting_for(backend, case.nodes?, peak));
        let cases = settings.map(|setting| Case { setting, ..case.clone() });
        let is_other_store = backend.has(Feature::Replicas) && backend.name != roles::default_store();
        let most = if is_other_store { self.preset.most_work_of_other_stores() } else { self.preset.most_work };
        cases.filter(|case| case.build_work(backend.has(Feature::Monotone)) <= most).collect()
    }

    /// A backend's plain cases, all with one metric that stands for any.
    pub(super) fn clusters(&self, backend: &BackendRecord, at: At, hash: Hash) -> Vec<Case> {
        let chosen = self.chosen_settings(backend);
        let mut cases = Vec::new();
        for size in self.sizes_at(at) {
            let case = case_of(backend, size, self.choices.layout, hash);
            if let At::Peaks(_, peaks) = at {
                cases.extend(self.at_peaks(backend, &case, peaks));
            } else if !chosen.is_empty() {
                cases.extend(chosen.iter().map(|&setting| Case { setting, ..case.clone() }));
            } else if case.replicas().is_none() || self.is_affordable(size) {
                cases.push(case);
            }
        }
        cases
    }
}
