//! "Which should I use?": every backend's main figures at each size, and a recommendation for each set of needs.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::explorer::Explorer;
use super::recommendation::{Candidate, Need, recommend};
use super::view::{View, is_better, title};
use crate::backend::Feature;
use crate::report::page::{Block, Section};
use crate::results::{Evenness, KeyKind, Measurement, Metric, Size, roles};
use crate::support::table::{Cell, Table};
use crate::support::text;

pub struct Chooser<'a> {
    view: View<'a>,
    columns: Vec<Metric>,
    sizes: Vec<(Size, Vec<Candidate<'a>>)>,
}

/// The needs whose bits are set.
fn needs_of(bits: usize) -> Vec<Need> {
    Need::ALL.into_iter().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, need)| need).collect()
}

impl<'a> Chooser<'a> {
    pub fn new(view: View<'a>) -> Self {
        let mut columns = vec![view.lookup, Metric::Lookup, Metric::LookupCold, view.insert, Metric::GrowWorst];
        columns.extend([Metric::Memory, Metric::BalancePeak, Metric::MovedOnInsert]);
        columns.dedup();
        columns.retain(|&metric| view.usual_rows(metric).next().is_some());
        let sizes: BTreeSet<Size> = columns.first().map(|&metric| view.sizes(metric)).unwrap_or_default();
        let candidates = |size: Size| {
            let backends = view.results.backends.iter();
            (size, backends.filter_map(|backend| Candidate::new(view, backend, size, &columns)).collect())
        };
        Self { view, sizes: sizes.into_iter().map(candidates).collect(), columns }
    }

    /// The place of the size that is shown first.
    fn usual(&self) -> usize {
        self.sizes.iter().position(|(size, _)| *size == self.view.focus).unwrap_or(0)
    }

    /// A peak that was counted on a backend with no detectable imbalance is only the noise of counting.
    fn is_only_noise(&self, row: &Measurement) -> bool {
        let cv = || {
            self.view
                .find(Metric::BalanceCv, row.case.backend(), |case| *case == row.case.with_metric(Metric::BalanceCv))
        };
        row.case.metric == Metric::BalancePeak
            && row.case.keys == Some(KeyKind::Random)
            && cv().is_some_and(|cv| self.view.evenness_of(cv).is_undetectable())
    }

    fn shown(&self, row: &Measurement) -> String {
        if self.is_only_noise(row) { "even".into() } else { row.shown() }
    }

    /// What the tables without a script show: the size, the recommendation for no needs, and every backend.
    pub fn at_usual_size(&self) -> Option<(Size, Vec<String>, Table)> {
        let (size, candidates) = self.sizes.get(self.usual())?;
        let mut table = self.table(candidates.iter());
        table.rows.sort_by(|a, b| a[1].value.unwrap_or(f64::INFINITY).total_cmp(&b[1].value.unwrap_or(f64::INFINITY)));
        Some((*size, recommend(candidates, &[]), table))
    }

    /// The table of some backends only, in the order given.
    pub fn table_of(&self, names: &[&str]) -> Option<(Size, Table)> {
        let (size, candidates) = self.sizes.get(self.usual())?;
        let named = names.iter().filter_map(|name| candidates.iter().find(|each| each.backend.name == *name));
        Some((*size, self.table(named)))
    }

    fn table<'b>(&self, candidates: impl Iterator<Item = &'b Candidate<'b>>) -> Table {
        let mut table = Table::new(["backend"].into_iter().chain(self.columns.iter().map(|&metric| title(metric))));
        let cell = |row: &Measurement| Cell::figure(row.figure.value, |_| self.shown(row));
        for candidate in candidates {
            let cells = candidate.rows.iter().map(|row| row.map(cell).unwrap_or_default());
            table.push([(&candidate.backend.name).into()].into_iter().chain(cells));
        }
        table
    }

    pub fn section(&self) -> Section {
        let section = Section::new("Which should I use?");
        let Some((size, mut recommendation, table)) = self.at_usual_size() else { return section };
        recommendation.push(format!("This is for {size}."));
        let terms = [
            ("Weights", "some nodes take a larger share than others.".into()),
            ("Copies", "several distinct nodes for one key.".into()),
            (
                "Even load",
                format!("a CV below {}, or too small to detect.", text::tidy(&text::percent(Evenness::EVEN))),
            ),
            ("Consistent", "when a node joins, most keys stay where they were.".into()),
            ("Throughput", "the time for each lookup when many overlap in the processor.".into()),
            ("Cold lookup", "one lookup after other work has emptied the caches.".into()),
            ("Worst insert", "the longest single insert while the cluster doubles, such as a rebuild.".into()),
            (
                "Peak load",
                "the busiest node's keys over its fair share. \"Even\" means that counting keys found no imbalance."
                    .into(),
            ),
            ("Keys moved", "the share that changes node when one node joins.".into()),
            (
                "Under each value",
                format!(
                    "a bar on a logarithmic scale, and the ratio to {} with its interval. Less is better.",
                    roles::REFERENCE
                ),
            ),
            (
                "★ and =",
                "★ marks a value that no other row beats beyond doubt. Rows that share a rank with = are tied.".into(),
            ),
        ];
        let terms = terms.into_iter().map(|(term, meaning)| (term.into(), meaning));
        section.with([Block::Chooser { recommendation, table }, Block::Terms(terms.collect())])
    }

    fn cell(&self, row: &Measurement, column: usize, candidates: &[Candidate], explorer: &Explorer) -> Value {
        let is_beaten_by = |other: &Measurement| match (self.is_only_noise(row), self.is_only_noise(other)) {
            (true, _) => false,
            (false, true) => row.figure.low > 1.0 + Evenness::EVEN,
            (false, false) => is_better(other, row),
        };
        let beaten_by = (0..candidates.len()).filter(|&other| candidates[other].rows[column].is_some_and(is_beaten_by));
        let mut cell = json!({"figure": explorer.number_of(row), "beatenBy": beaten_by.collect::<Vec<_>>()});
        if self.is_only_noise(row) {
            cell["text"] = self.shown(row).into();
        }
        cell
    }

    fn candidate(&self, candidate: &Candidate, candidates: &[Candidate], explorer: &mut Explorer) -> Value {
        let cell =
            |(column, row): (usize, &Option<&Measurement>)| row.map(|row| self.cell(row, column, candidates, explorer));
        let cells: Vec<Option<Value>> = candidate.rows.iter().enumerate().map(cell).collect();
        let note = match candidate.backend {
            _ if !candidate.is_consistent() => "not consistent",
            backend if !backend.has(Feature::Resize) => "rebuilt for each change",
            _ => "",
        };
        let meets = Need::ALL.iter().enumerate().filter(|(_, need)| candidate.meets.contains(need));
        let meets: usize = meets.map(|(bit, _)| 1 << bit).sum();
        json!({"line": explorer.line_number(&candidate.backend.name), "meets": meets, "note": note, "cells": cells})
    }

    /// What `chooser.js` reads.
    pub fn data(&self, explorer: &mut Explorer) -> Value {
        let mut sizes = Vec::new();
        for (size, candidates) in &self.sizes {
            let absent = self.view.backends.len() - candidates.len();
            let caveat = (absent > 0)
                .then(|| format!("Not measured at this size: {} of the run's.", text::counted(absent, "backend")));
            let mut recommendation = |bits: usize| -> Vec<usize> {
                let lines = recommend(candidates, &needs_of(bits)).into_iter().chain(caveat.clone());
                lines.map(|line| explorer.text_number(line)).collect()
            };
            let recommendations: Vec<_> = (0..1 << Need::ALL.len()).map(&mut recommendation).collect();
            let rows: Vec<Value> = candidates.iter().map(|each| self.candidate(each, candidates, explorer)).collect();
            let name = format!("{}x{}", size.nodes, size.replicas);
            sizes.push(json!({"name": name, "label": size.to_string(), "candidates": rows, "recommendations": recommendations}));
        }
        let columns: Vec<&str> = self.columns.iter().map(|&metric| title(metric)).collect();
        json!({"sizes": sizes, "usual": self.usual(), "needs": Need::ALL.map(Need::name), "columns": columns})
    }
}
