//! From a grid to its cases. `table.rs` says what each preset measures.

mod case_of;
mod peaks;
mod scope;
mod selection;
mod table;
mod varieties;

use std::collections::HashSet;

pub use case_of::{case_of, check_support};
use scope::{At, Line, Who};

use super::Grid;
use super::preset::Column;
use crate::backend::Feature;
use crate::results::{Case, KeyKind, roles};
use crate::support::failure::{Fallible, refuse};

fn cells(grid: &Grid, line: &Line) -> impl Iterator<Item = (Who, At)> {
    let own = match grid.preset.column {
        Column::Smoke => line.smoke,
        Column::Default => line.default,
        Column::Full => line.full,
        Column::Gate => line.gate,
    };
    let choices = &grid.choices;
    // The gate stays short when it is only told which backends to look at.
    let names_backends = !choices.backends.is_empty() && grid.preset.column != Column::Gate;
    let names_something = names_backends || !choices.metrics.is_empty() || choices.filter.is_some();
    own.iter().chain(if names_something { line.full } else { &[] }).copied()
}

fn of_line(grid: &Grid, line: &Line) -> Vec<Case> {
    let choices = &grid.choices;
    let metrics =
        || line.metrics.iter().filter(|metric| choices.metrics.is_empty() || choices.metrics.contains(metric));
    let mut cases = Vec::new();
    for (who, at) in cells(grid, line) {
        for backend in grid.backends.iter().filter(|backend| grid.is_among(who, backend, at)) {
            for cluster in grid.hashes.iter().flat_map(|&hash| grid.clusters(backend, at, hash)) {
                cases.extend(
                    metrics().flat_map(|&metric| varieties::cases(grid, line.on, backend, cluster.with_metric(metric))),
                );
            }
        }
    }
    for case in cases.iter_mut().filter(|case| choices.has_key_file && case.metric.reads_keys()) {
        case.keys = Some(KeyKind::File);
    }
    // Naming backends leaves the floors out, unless they are named too.
    cases.retain(|case| case.backend.is_some() || choices.backends.is_empty() || !choices.metrics.is_empty());
    cases
}

/// All stores route alike, so another store's routing is measured only if it was named, or if the filter passed it and
/// not the same case of the one store that stands for all.
fn drop_repeated_routing(grid: &Grid, cases: &mut Vec<Case>) {
    let Some(store) = roles::routing_store(&grid.backends) else { return };
    let measured: HashSet<Case> = cases.iter().filter(|case| case.backend() == store.name).cloned().collect();
    cases.retain(|case| {
        let is_other_store =
            grid.backend_of(case).is_some_and(|backend| backend.has(Feature::Layouts) && backend != store);
        let is_repeat = || {
            grid.choices.filter.is_none()
                || measured.contains(&Case { backend: Some(store.name.clone()), ..case.clone() })
        };
        let is_named = grid.choices.backends.iter().any(|name| name == case.backend());
        !(case.metric.is_routing() && is_other_store && !is_named && is_repeat())
    });
}

/// The cases that the grid selects, in the order that results list them.
pub fn cases(grid: &Grid) -> Fallible<Vec<Case>> {
    let filter = grid.choices.filter.as_ref();
    let mut cases: Vec<Case> = table::TABLE.iter().flat_map(|line| of_line(grid, line)).collect();
    let mut seen = HashSet::new();
    cases.retain(|case| seen.insert(case.clone()) && filter.is_none_or(|filter| filter.is_match(&case.id())));
    drop_repeated_routing(grid, &mut cases);
    let place = |case: &Case| grid.backends.iter().position(|backend| backend.name == case.backend());
    cases.sort_by_cached_key(|case| (case.metric, case.nodes, place(case), case.setting));
    match (filter, cases.is_empty()) {
        (Some(filter), true) => refuse!("no case matches {:?}; --list shows their ids", filter.as_str()),
        (None, true) => refuse!("these options leave no case to measure; --list shows what a preset has"),
        (_, false) => Ok(cases),
    }
}
