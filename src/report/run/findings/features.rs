//! What copies and weights cost.

use crate::backend::Feature;
use crate::report::chart::{Axis, Bar, Bars, Chart, Heading};
use crate::report::page::Finding;
use crate::report::run::view::{View, ratio};
use crate::results::{Condition, Figure, Measurement, Metric};
use crate::support::text;

/// The contenders that lack a feature, as a sentence.
fn lacking(view: View, feature: Feature, what: &str) -> Option<String> {
    let names: Vec<&str> = view.contenders().into_iter().filter(|name| !view.has(name, feature)).collect();
    (!names.is_empty()).then(|| format!("There are no {what} in {}.", text::list(&names, names.len())))
}

fn copies_peak(view: View, backend: &str) -> Option<String> {
    view.row(Metric::CopiesPeak, backend, view.focus).map(Measurement::shown)
}

pub fn copies(view: View) -> Option<Finding> {
    let is_shown = |name: &&str| view.contenders().contains(name) || !view.has(name, Feature::Replicas);
    let names: Vec<&str> = view.names().filter(is_shown).collect();
    let rows = view.ranked(Metric::LookupCopies, &names, view.focus);
    let (fastest, least) = rows.first()?;
    let one = |name: &str| view.row(view.lookup, name, view.focus);
    let bar = |&(name, row): &(&str, &Measurement)| {
        let peak = copies_peak(view, name).map(|peak| format!(", {peak}")).unwrap_or_default();
        let bar = Bar::new(name.trim_start_matches("crate:"), view.look(name).colour, row.figure);
        bar.with_text(row.shown() + &peak).with_others([one(name).map(|one| one.figure.value)])
    };
    let bars = Bars::new(Axis::log("lookup latency", text::time), rows.iter().map(bar));
    let note = format!("At {}. On the right: time and peak load, with three copies.", view.focus);
    let ring = view.store().and_then(|store| {
        let single = view.row(Metric::BalancePeak, store, view.focus)?;
        Some(format!(
            "A ring's peak load is {} with three copies, and {} with one.",
            copies_peak(view, store)?,
            single.shown()
        ))
    });
    let against_one = one(fastest).map(|one| format!(", {} the time of one", ratio(least.over(one))));
    let about = "A storage system keeps each key on several distinct nodes, which take over in order.".to_owned();
    let sentences = [Some(about), ring, lacking(view, Feature::Copies, "copies")];
    Some(Finding {
        headline: format!(
            "Three copies take as little as {} in {fastest}{}",
            least.shown(),
            against_one.unwrap_or_default()
        ),
        chart: Chart::bars(
            Heading::new("copies", "Three nodes for a key", note),
            bars.with_kinds(&["three copies", "one node"]),
        ),
        paragraphs: vec![sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")],
    })
}

/// How far the nodes of one weight are from their due, at worst.
fn weights_error(view: View, backend: &str) -> Option<f64> {
    let conditions = view.values(Metric::WeightedShare, |row| Some(row.case.condition));
    let rows =
        conditions.into_iter().filter_map(|weight| view.row_under(weight, Metric::WeightedShare, backend, view.focus));
    rows.map(|row| (row.figure.value - 1.0).abs()).reduce(f64::max)
}

pub fn weights(view: View) -> Option<Finding> {
    let pair = |name| {
        let weighted = view.row_under(Condition::Weighted, view.lookup, name, view.focus)?;
        Some((name, weighted, view.row(view.lookup, name, view.focus)?))
    };
    let mut pairs: Vec<(&str, &Measurement, &Measurement)> = view.names().filter_map(pair).collect();
    pairs.sort_by(|a, b| a.1.figure.value.total_cmp(&b.1.figure.value));
    // A scan slows with every point, and nobody would choose one.
    let indexed = pairs.iter().filter(|(name, ..)| !view.scans(view.lookup, name));
    let mut factors: Vec<(&str, Figure)> =
        indexed.map(|(name, weighted, equal)| (*name, weighted.over(equal))).collect();
    factors.sort_by(|a, b| a.1.value.total_cmp(&b.1.value));
    let slowdown = match factors[..] {
        [] => return None,
        [(name, factor)] => format!("{} as long in {name}", ratio(factor)),
        [(steadiest, least), .., (most_slowed, most)] => {
            format!("from {} as long in {steadiest} to {} in {most_slowed}", ratio(least), ratio(most))
        }
    };
    let scans = if factors.len() < pairs.len() { ", scans aside" } else { "" };
    let bar = |&(name, weighted, equal): &(&str, &Measurement, &Measurement)| {
        let text = format!("{}, {}", weighted.shown(), ratio(weighted.over(equal)));
        Bar::new(name, view.look(name).colour, weighted.figure).with_text(text).with_others([Some(equal.figure.value)])
    };
    let bars = Bars::new(Axis::log("lookup latency", text::time), pairs.iter().map(bar));
    let note = format!("At {}. On the right: the time with weights, and over that without.", view.focus);
    let errors =
        view.routers().into_iter().filter_map(|name| Some((view.router_name(name), weights_error(view, name)?)));
    let accuracy = errors.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(name, error)| {
        format!(
            "On average, the nodes of each weight get their due to within {:.1}%, which is the error of {name}.",
            100.0 * error
        )
    });
    let about =
        "The nodes have weights of 1, 2, 4 and 8. A ring pays with more points, since each unit of weight has its \
                 own replicas."
            .to_owned();
    let sentences = [Some(about), accuracy, lacking(view, Feature::Weights, "weights")];
    Some(Finding {
        headline: format!("With weights, a warm lookup takes {slowdown}{scans}"),
        chart: Chart::bars(
            Heading::new("weights", "What weights cost", note),
            bars.with_kinds(&["with weights", "equal nodes"]),
        ),
        paragraphs: vec![sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")],
    })
}
