//! A run's figures, arranged for the rule: by size, then by backend, then from the cheapest setting to the dearest.

use std::collections::{BTreeMap, BTreeSet};

use super::code;
use super::needs::{Evidence, Need, Objection};
use super::offer::{Offer, Quantity, Shelf};
use super::question::{Changes, Lookups, Question};
use super::rule::Pick;
use super::sources::Source;
use crate::backend::{Feature, Maglev};
use crate::results::rank::is_a_win;
use crate::results::{BackendRecord, Case, Condition, Metric, Peak, Results, Setting};
use crate::support::text;
use crate::{Backend, Hash, Layout};

pub struct Catalog<'a> {
    pub results: &'a Results,
    lookups: BTreeMap<Lookups, Source>,
    changes: BTreeMap<Changes, Source>,
    memory: Source,
    /// From the smallest size at which lookups were timed to the largest.
    pub shelves: Vec<Shelf>,
}

impl<'a> Catalog<'a> {
    pub fn new(results: &'a Results) -> Self {
        let mut catalog = Self {
            results,
            lookups: Lookups::ALL.iter().map(|&kind| (kind, Source::of_lookups(results, kind))).collect(),
            changes: Changes::ALL.iter().map(|&kind| (kind, Source::of_changes(results, kind))).collect(),
            memory: Source::of_memory(results),
            shelves: Vec::new(),
        };
        let sizes: BTreeSet<u32> = catalog.timed_cases().filter_map(|case| case.nodes).collect();
        let shelf = |nodes: u32| Shelf {
            nodes,
            backends: results.backends.iter().map(|backend| catalog.offers(backend, nodes)).collect(),
        };
        catalog.shelves = sizes.into_iter().map(shelf).collect();
        catalog
    }

    pub fn sizes(&self) -> impl Iterator<Item = u32> {
        self.shelves.iter().map(|shelf| shelf.nodes)
    }

    /// The default question, at the nearest size to its own that the run has.
    pub fn usual_question(&self) -> Question {
        let usual = Question::default();
        let nodes = self.shelf(usual.nodes).or(self.shelves.last()).map_or(usual.nodes, |shelf| shelf.nodes);
        Question { nodes, ..usual }
    }

    /// The smallest size with at least this many nodes. A setting that is even enough there is so for fewer too.
    pub fn shelf(&self, nodes: u32) -> Option<&Shelf> {
        self.shelves.iter().find(|shelf| shelf.nodes >= nodes)
    }

    /// What the reader should know of the figures behind an answer.
    pub fn notes(&self, lookups: Lookups, changes: Changes) -> Vec<String> {
        let settings = &self.results.settings;
        let is_usual = settings.layout == Layout::default().name() && settings.hash == Hash::default().name();
        let layout = format!("This run used the layout {} and the hash {}.", settings.layout, settings.hash);
        let stand_ins = [self.lookups[&lookups], self.changes[&changes], self.memory].map(Source::note);
        stand_ins.into_iter().flatten().chain((!is_usual).then_some(layout)).collect()
    }

    /// Whether one pick costs less than another beyond doubt: even at the far end of the paired intervals of its times.
    pub fn beats(&self, question: &Question, ours: &Pick, theirs: &Pick) -> bool {
        let Some(shelf) = self.shelf(question.nodes) else { return false };
        let stretch = |source: Source| {
            let row = |pick: &Pick| source.row(self.results, &pick.offer.backend, shelf.nodes, pick.offer.measured);
            let ratio = row(ours).zip(row(theirs)).map(|(ours, theirs)| ours.over(theirs));
            ratio.map_or(f64::INFINITY, |ratio| ratio.high / ratio.value)
        };
        let lookup = ours.lookup.value * stretch(self.lookups[&question.lookups]);
        let change = ours.change.value * stretch(self.changes[&question.changes]);
        is_a_win((change + question.lookups_per_change * lookup) / theirs.cost)
    }

    fn timed_cases(&self) -> impl Iterator<Item = &Case> {
        self.lookups.values().flat_map(|source| source.rows(self.results, Condition::Plain)).map(|row| &row.case)
    }

    fn offers(&self, backend: &BackendRecord, nodes: u32) -> Vec<Offer> {
        let own = self.timed_cases().filter(|case| case.backend() == backend.name && case.nodes == Some(nodes));
        let mut settings: BTreeSet<Setting> = own.map(|case| case.setting).collect();
        if settings.is_empty() {
            let has_replicas = backend.has(Feature::Replicas);
            settings.insert(if has_replicas {
                Setting::Replicas(self.results.settings.replicas)
            } else {
                Setting::Default
            });
        }
        let mut offers: Vec<Offer> = settings.into_iter().map(|setting| self.offer(backend, nodes, setting)).collect();
        // A case does not say what a default setting is. But a larger table takes more memory, and more probes give a
        // lower peak. The seed settles both, so the order is the same in every run.
        let expense = |offer: &Offer| {
            let value = |quantity: &Option<Quantity>| quantity.as_ref().map_or(f64::INFINITY, |known| known.value);
            let memory = if backend.has(Feature::Probes) { 0.0 } else { value(&offer.memory) };
            (offer.setting.replicas(), memory, -value(&offer.peak))
        };
        offers.sort_by(|a, b| expense(a).partial_cmp(&expense(b)).unwrap_or(std::cmp::Ordering::Equal));
        offers
    }

    fn offer(&self, backend: &BackendRecord, nodes: u32, measured: Setting) -> Offer {
        let results = self.results;
        let name = backend.name.as_str();
        let quantity = |source: &Source| {
            let row = source.row(results, name, nodes, measured)?;
            Some(Quantity::new(source.metric, source.steadied(results, row)))
        };
        // Maglev takes its table's size from the list that it is first built with. Naming that size makes clients agree.
        let is_pinned = name == Maglev::info().name;
        let setting = match measured {
            Setting::Default if is_pinned => Setting::TableSize(Maglev::default_table_size(nodes as usize) as u32),
            chosen => chosen,
        };
        let is_same = |case: &Case| {
            (case.nodes, case.setting, case.condition) == (Some(nodes), measured, Condition::Plain) && case.is_general()
        };
        let moved_needlessly = results.find(Metric::MovedNeedlessly, name, is_same).map(|row| row.figure.value);
        let evidence = Evidence { backend, nodes, is_pinned, moved_needlessly };
        let peak = results.peak(name, nodes, measured);
        Offer {
            backend: name.into(),
            setting,
            measured,
            label: if setting == Setting::Default { name.into() } else { format!("{name} with {setting}") },
            options: setting.options(),
            peak: peak.map(Quantity::of_peak),
            memory: quantity(&self.memory),
            lookups: self.lookups.iter().filter_map(|(&kind, source)| Some((kind, quantity(source)?))).collect(),
            changes: self.changes.iter().filter_map(|(&kind, source)| Some((kind, quantity(source)?))).collect(),
            unmet: Need::ALL.iter().filter_map(|&need| Some((need, need.objection(&evidence)?))).collect(),
            untimed: self.untimed(name, nodes),
            uneven: uneven(backend, setting, peak),
            caution: self.on_tables(backend, nodes, measured),
            remarks: [
                (Need::Weights, self.on_weights(backend, nodes)),
                (Need::Copies, self.on_copies(name, nodes, measured)),
            ]
            .into_iter()
            .filter_map(|(need, remark)| Some((need, remark?)))
            .collect(),
            code: code::of(backend, setting, &results.settings),
        }
    }

    fn untimed(&self, backend: &str, nodes: u32) -> Objection {
        match self.results.faults.iter().find(|fault| fault.backend == backend) {
            Some(fault) => Objection::fails(fault.reason.clone()),
            None => {
                let size = text::counted(nodes as usize, "node");
                Objection::not_measured(format!("its lookups and changes were not both timed at {size}"))
            }
        }
    }

    /// A table does its work beforehand, and cannot grow with the cluster.
    fn on_tables(&self, backend: &BackendRecord, nodes: u32, setting: Setting) -> Option<String> {
        let build = Source::only(self.results, Metric::Build).row(self.results, &backend.name, nodes, setting);
        let build = build.map(|row| format!("It takes {} to build. ", row.shown())).unwrap_or_default();
        let sizing = "Another table size moves nearly every key, so ask again with the most nodes that you expect.";
        (backend.has(Feature::TableSize) && backend.is_built_in()).then(|| build + sizing)
    }

    /// What weights add to one kind of lookup, at the nearest size where they were timed.
    fn slowdown_with_weights(&self, backend: &str, nodes: u32, lookups: Lookups) -> Option<String> {
        let source = Some(self.lookups[&lookups]).filter(|source| source.note().is_none())?;
        let rows = source.rows(self.results, Condition::Weighted).filter(|row| row.case.backend() == backend);
        let sized = rows.filter_map(|row| Some((row.case.nodes?, row)));
        let distance = |size: u32| (f64::from(size) / f64::from(nodes)).ln().abs();
        let (size, weighted) = sized.min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))?;
        let equal = source.row(self.results, backend, size, weighted.case.setting)?;
        let size = text::counted(size as usize, "node");
        Some(format!("{} as long {} at {size}", weighted.over(equal).show(text::times), lookups.about()))
    }

    /// Costs and peaks are for equal nodes. A ring's replicas grow with the weights, but a table's slots do not.
    fn on_weights(&self, backend: &BackendRecord, nodes: u32) -> Option<String> {
        let slowdown = |lookups: Lookups| self.slowdown_with_weights(&backend.name, nodes, lookups);
        let slowdowns: Vec<String> = [Lookups::Busy, Lookups::Warm].into_iter().filter_map(slowdown).collect();
        let time = (!slowdowns.is_empty())
            .then(|| format!(" With weights from 1 to 8, its lookups took {}.", slowdowns.join(", and ")));
        let slots = backend
            .has(Feature::TableSize)
            .then_some(" To keep this peak, multiply the table's size by the mean weight over the least.".to_owned());
        let remarks: String = [time, slots].into_iter().flatten().collect();
        (!remarks.is_empty()).then(|| format!("These figures are for equal nodes.{remarks}"))
    }

    fn on_copies(&self, backend: &str, nodes: u32, setting: Setting) -> Option<String> {
        let three = Source::only(self.results, Metric::LookupCopies).row(self.results, backend, nodes, setting)?;
        let one = self.lookups[&Lookups::Warm].row(self.results, backend, nodes, setting)?;
        Some(format!(
            "These figures are for one node a key. With warm caches, three copies take {}, against {} for one.",
            three.shown(),
            one.shown()
        ))
    }
}

/// Only a backend that has no setting to turn up, and whose peak is known, can be said to miss a target.
fn uneven(backend: &BackendRecord, setting: Setting, peak: Option<Peak>) -> Objection {
    let settings = [Feature::Replicas, Feature::TableSize, Feature::Probes];
    let is_tunable = settings.into_iter().any(|feature| backend.has(feature));
    match peak {
        None => Objection::not_measured("its balance was not measured"),
        Some(bound @ Peak::AtMost(_)) => Objection::not_measured(format!("its peak is known only to be {bound}")),
        Some(peak) if is_tunable => {
            Objection::not_measured(format!("it was not timed beyond {setting}, where its peak is {peak}"))
        }
        Some(estimate @ Peak::Estimated(_)) => {
            Objection::not_measured(format!("its peak is only estimated, at {estimate}"))
        }
        Some(peak @ Peak::Measured(_)) => {
            Objection::fails(format!("its peak is {peak}, and it has no setting to lower that"))
        }
    }
}
