//! The two or three sentences that open the report.

use super::overview::{best_other_store, featured, other_stores};
use super::view::{Along, View, nodes, ratio, replicas, title};
use crate::backend::Feature;
use crate::results::{Measurement, Metric, roles};
use crate::support::text;

fn with_value((name, row): &(&str, &Measurement)) -> String {
    format!("{name} ({})", row.shown())
}

/// Such as "jump (40 ns) is the fastest, ahead of btree (90 ns)". Those that the first does not beat share its place.
fn ranking(rows: &[(&str, &Measurement)], among: &str) -> Option<String> {
    let (first, fastest) = rows.first()?;
    let (behind, tied): (Vec<_>, Vec<_>) = rows.iter().partition(|(_, row)| fastest.beats(row));
    let [behind, tied] = [behind, tied].map(|rows| rows.into_iter().map(with_value).collect::<Vec<_>>());
    let lead = match (tied.len(), behind.len()) {
        (1, 0) => return Some(format!("{first} takes {}", fastest.shown())),
        (1, _) => format!("{} is the fastest{among}", tied[0]),
        _ => format!("{} tie as the fastest{among}", text::list(&tied, 7)),
    };
    Some(if behind.is_empty() { lead } else { format!("{lead}, ahead of {}", text::list(&behind, 7)) })
}

/// The featured backends that are ranked together, and the store that is mentioned apart from them.
fn contenders(view: View<'_>) -> (Vec<&str>, Option<&str>) {
    let featured = featured(view);
    let has_core = roles::CORE.iter().all(|name| featured.contains(name));
    let apart = best_other_store(view).filter(|_| has_core);
    (featured.into_iter().filter(|&name| Some(name) != apart).collect(), apart)
}

/// Says so if the ranking leaves out backends of the run.
fn among(view: View, ranked: &[&str]) -> &'static str {
    match ranked {
        _ if ranked.len() == view.backends.len() => "",
        _ if ranked == roles::CORE => " of the four core backends",
        _ => " of those charted",
    }
}

fn lookup(view: View) -> Option<String> {
    let (names, apart) = contenders(view);
    let rows = view.ranked(view.lookup, &names, view.focus);
    let ranking = ranking(&rows, among(view, &names))?;
    let store = apart.and_then(|store| other_store(view, store)).unwrap_or_default();
    Some(format!("For {} at {}, {ranking}{store}.", title(view.lookup), nodes(view.focus.nodes)))
}

/// The charted store is the best over all sizes. If another beats it at this size, the clause names that one too.
fn other_store(view: View, charted: &str) -> Option<String> {
    let row = view.row(view.lookup, charted, view.focus)?;
    let rows = view.ranked(view.lookup, &other_stores(view), view.focus);
    Some(match rows.iter().find(|(_, other)| other.beats(row)) {
        None => format!("; the best other store, {charted}, takes {}", row.shown()),
        Some(faster) => format!(
            "; of the other stores, {} is the fastest here, and {} over all sizes",
            with_value(faster),
            with_value(&(charted, row))
        ),
    })
}

/// From what size the tree inserts faster than the sorted array at every size measured.
fn tree_against_array(view: View) -> Option<String> {
    let pair =
        |(_, size)| Some((size, view.row(view.insert, "btree", size)?, view.row(view.insert, roles::REFERENCE, size)?));
    let pairs: Vec<_> = view.sweep(view.insert, Along::Nodes, view.focus).into_iter().filter_map(pair).collect();
    let (from, ..) = pairs.iter().rev().take_while(|(_, tree, array)| tree.beats(array)).last()?;
    let (largest, tree, array) = pairs.last().filter(|(largest, ..)| largest != from)?;
    let gain = ratio(array.over(tree));
    Some(format!(
        "; btree beats {} from {} up, and is {gain} as fast at {}",
        roles::REFERENCE,
        nodes(from.nodes),
        text::count(largest.nodes)
    ))
}

fn insert(view: View, names_size: bool) -> Option<String> {
    let (names, _) = contenders(view);
    let scope = if names_size {
        among(view, &names)
    } else if among(view, &names).is_empty() {
        ""
    } else {
        " of them"
    };
    let ranking = ranking(&view.ranked(view.insert, &names, view.focus), scope)?;
    let size = if names_size { format!(" at {}", nodes(view.focus.nodes)) } else { String::new() };
    Some(format!("To add a node{size}, {ranking}{}.", tree_against_array(view).unwrap_or_default()))
}

fn balance(view: View) -> Option<String> {
    let ring = view.store().and_then(|store| view.row(Metric::BalancePeak, store, view.focus)).map(|peak| {
        let replicas = replicas(view.focus.replicas);
        let nodes = nodes(view.focus.nodes);
        format!(
            "on a ring of {nodes} with {replicas} (points) each, the busiest gets {} its fair share of keys",
            peak.shown()
        )
    });
    let other = featured(view).into_iter().filter(|name| !view.has(name, Feature::Layouts)).find_map(|name| {
        let evenness = view.evenness_of(view.row(Metric::BalanceCv, name, view.focus)?);
        let spread = if evenness.is_even() { "spreads keys evenly".into() } else { format!("has a CV of {evenness}") };
        let is_limited = view.has(name, Feature::Resize) && !view.has(name, Feature::RemoveAny);
        Some(format!("{name} {spread}{}", if is_limited { ", but can remove only its newest node" } else { "" }))
    });
    let clauses: Vec<String> = other.into_iter().chain(ring).collect();
    (!clauses.is_empty()).then(|| format!("For balance, {}.", clauses.join("; ")))
}

pub fn sentences(view: View) -> Vec<String> {
    let lookup = lookup(view);
    let insert = insert(view, lookup.is_none());
    let sentences: Vec<String> = [lookup, insert, balance(view)].into_iter().flatten().collect();
    if !sentences.is_empty() {
        return sentences;
    }
    let metrics: Vec<&Metric> = Metric::ALL.iter().filter(|&&metric| view.rows(metric).next().is_some()).collect();
    vec![match view.measurements.len() {
        0 => format!("This run has no figures, and skipped {}.", text::counted(view.skipped.len(), "case")),
        count => format!("This run has {}, of {}.", text::counted(count, "figure"), text::list(&metrics, 6)),
    }]
}
