//! The first screen's charts: lookup, insert and balance, against nodes and against replicas.

use std::cmp::Reverse;

use super::view::{Along, View, capitalised, nodes, replicas, title};
use crate::backend::Feature;
use crate::report::chart::{Axis, Chart, Heading, Lines, Look, MOST_LINES, Series};
use crate::report::page::Tab;
use crate::results::statistics::mean;
use crate::results::{KeyKind, Metric, Size, roles};

/// The built-in store outside the core whose lookup is fastest over the sweep of nodes.
pub fn best_other_store(view: View<'_>) -> Option<&str> {
    let sweep = view.sweep(view.lookup, Along::Nodes, view.focus);
    let scores = other_stores(view).into_iter().map(|store| {
        let rows = sweep.iter().filter_map(|&(_, size)| view.row(view.lookup, store, size));
        let logs: Vec<f64> = rows.map(|row| row.figure.value.ln()).collect();
        (store, Reverse(logs.len()), mean(&logs))
    });
    scores.min_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2))).map(|(name, ..)| name)
}

/// The built-in ring stores that are not core backends.
pub fn other_stores(view: View<'_>) -> Vec<&str> {
    let stores = view.results.backends.iter().filter(|backend| backend.has(Feature::Layouts) && backend.is_built_in());
    stores.map(|store| store.name.as_str()).filter(|name| !roles::CORE.contains(name)).collect()
}

/// The core backends, the best other store and the user's own. A run that is small enough has all of its backends.
pub fn featured(view: View<'_>) -> Vec<&str> {
    let mut names: Vec<&str> = roles::CORE.into_iter().filter(|name| view.backend(name).is_some()).collect();
    let has_core = !names.is_empty();
    names.extend(best_other_store(view));
    let is_small = view.backends.len() <= MOST_LINES;
    for backend in &view.results.backends {
        let is_users = !backend.is_built_in() && !backend.is_published_crate();
        if (is_users || is_small || !has_core) && !names.contains(&backend.name.as_str()) {
            names.push(&backend.name);
        }
    }
    names.truncate(MOST_LINES);
    names
}

/// What hashing a node's labels costs every ring before it stores anything.
fn label_floor(view: View, along: Along) -> Series {
    let point = |(place, size): (f64, Size)| {
        Some((place, view.usual_rows(Metric::LabelHash).find(|row| size.holds(&row.case))?.figure))
    };
    Series::new("hashing alone", Look::GUIDE, view.sweep(view.insert, along, view.focus).into_iter().filter_map(point))
}

pub fn chart(view: View, name: &str, metric: Metric, along: Along) -> Option<Chart> {
    let (axis, held) = match along {
        Along::Nodes => ("nodes", format!("Rings have {}.", replicas(view.focus.replicas))),
        Along::Replicas => ("replicas", format!("At {}.", nodes(view.focus.nodes))),
    };
    let mut series: Vec<Series> = featured(view).iter().map(|backend| view.line(metric, backend, along)).collect();
    if metric == view.insert {
        series.push(label_floor(view, along));
    }
    let (subject, meaning) = match metric {
        Metric::BalanceCv => ("Imbalance (CV)".into(), "Whiskers: what counting could miss."),
        Metric::Grow => ("Insert time".into(), "Lower is faster. ○ lines cross."),
        _ => (capitalised(title(metric)), "Lower is faster. ○ lines cross."),
    };
    let heading =
        Heading::new(format!("{name}-by-{axis}"), format!("{subject} by {axis}"), format!("{held} {meaning}"));
    Chart::lines(heading, Lines { marks_crossings: true, ..Lines::new(Axis::counts(axis), Axis::of(metric), series) })
}

pub fn tabs(view: View) -> Vec<Tab> {
    let subjects =
        [("overview-lookup", view.lookup), ("overview-insert", view.insert), ("overview-balance", Metric::BalanceCv)];
    let tab = |(name, along): (&'static str, Along)| Tab {
        name,
        charts: subjects.iter().filter_map(|&(file, metric)| chart(view, file, metric, along)).collect(),
    };
    [("nodes", Along::Nodes), ("replicas", Along::Replicas)]
        .map(tab)
        .into_iter()
        .filter(|tab| !tab.charts.is_empty())
        .collect()
}

/// The words of the first screen, and the backends in its charts.
pub fn terms(view: View) -> Vec<(String, String)> {
    let keys = match view.timed_keys(view.lookup) {
        Some(KeyKind::Mixed) => "keys of 8 to 64 bytes",
        Some(KeyKind::File) => "the keys of your file",
        _ => "16-byte keys",
    };
    let lookup = match view.lookup {
        Metric::LookupChained => format!("how long one caller waits to find a key's node, on {keys}."),
        other => format!("{}, on {keys}.", other.about()),
    };
    let insert = match view.insert {
        Metric::Grow => "the mean time to add one node while the cluster doubles to this size.",
        _ => "the time to add one node, leaving out rebuilds.",
    };
    let words = [
        (
            "Ring".into(),
            "nodes own points on a circle of hashes, and a key goes to the next point. A store holds the points."
                .into(),
        ),
        ("Replicas".into(), "how many points each node has on a ring.".into()),
        (capitalised(title(view.lookup)), lookup),
        ("Insert time".into(), insert.into()),
        (
            "CV".into(),
            "how far a typical node's load is from its fair share. It is drawn as 0 if too small to detect.".into(),
        ),
    ];
    let backends = featured(view).into_iter().filter_map(|name| view.backend(name));
    let backends = backends.map(|backend| match backend.about.strip_prefix("ring: ") {
        Some(store) => (format!("{} (a ring)", backend.name), store.to_owned()),
        None => (backend.name.clone(), backend.about.clone()),
    });
    words.into_iter().chain(backends).collect()
}
