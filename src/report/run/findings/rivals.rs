//! Findings that set backends against each other: the worst insert, published crates, and where our own store loses.

use std::collections::{BTreeMap, HashSet};

use crate::backend::Feature;
use crate::report::chart::{Axis, Bar, Bars, Chart, Heading};
use crate::report::page::{Block, Section};
use crate::report::run::overview::{self, featured};
use crate::report::run::view::{Along, View, is_better, nodes, ratio, title};
use crate::results::{BackendRecord, Case, Figure, Measurement, Metric, Size, roles};
use crate::support::table::{Cell, Table};
use crate::support::text;

pub fn worst_insert(view: View) -> Option<Block> {
    // Of the sizes that have the most rivals, the largest.
    let sizes = view.sweep(Metric::GrowWorst, Along::Nodes, view.focus).into_iter();
    let rivals = sizes.map(|(_, size)| (size, view.ranked(Metric::GrowWorst, &featured(view), size)));
    let (largest, rows) = rivals.max_by_key(|(_, rows)| rows.len())?;
    let (slowest, longest) = rows.last()?;
    let pause = |(name, worst): &(&str, &Measurement)| {
        let mean = view.row(Metric::Grow, name, largest).map(|mean| format!(" against a mean of {}", mean.shown()));
        format!("{name} takes {}{}", worst.shown(), mean.unwrap_or_default())
    };
    let mut paragraphs = vec![
        "Most inserts are quick, but now and then an array has to move or a table has to be rebuilt. A writer that \
         holds a lock stops every reader for that long. Every backend also pays when its table of names grows."
            .to_owned(),
        format!("At their worst, {}.", text::list(&rows.iter().map(pause).collect::<Vec<_>>(), 7)),
    ];
    let sampled: Vec<&str> =
        rows.iter().filter(|(_, row)| row.sampled_steps.is_some()).map(|(name, _)| *name).collect();
    if !sampled.is_empty() {
        let names = text::list(&sampled, 7);
        paragraphs.push(format!(
            "A whole growth was too slow for {names}, so steps were sampled, and the true worst may be longer."
        ));
    }
    Some(Block::Finding {
        headline: format!("On the way to {}, one insert stops {slowest} for {}", nodes(largest.nodes), longest.shown()),
        chart: overview::chart(view, "worst-insert", Metric::GrowWorst, Along::Nodes),
        paragraphs,
    })
}

/// A crate's lookup, and that of the built-in backend with the same algorithm, on the crate's layout if it has one.
fn with_counterpart<'a>(view: View<'a>, published: &BackendRecord) -> Option<(&'a Measurement, &'a Measurement)> {
    let theirs = view.row(view.lookup, &published.name, view.focus)?;
    let counterpart = published.counterpart.as_deref()?;
    let ours = match published.layout {
        Some(_) => {
            let case = Case { backend: Some(counterpart.into()), ..theirs.case.clone() };
            view.results.rows(view.lookup).find(|row| row.case == case)
        }
        None => view.row(view.lookup, counterpart, view.focus),
    };
    Some((theirs, ours?))
}

pub fn published_crates(view: View) -> Option<Block> {
    let crates = view.backends.iter().filter(|backend| backend.is_published_crate());
    let mut pairs: Vec<_> = crates.filter_map(|published| with_counterpart(view, published)).collect();
    pairs.sort_by(|a, b| a.0.over(a.1).value.total_cmp(&b.0.over(b.1).value));
    let short_name = |row: &Measurement| row.case.backend().trim_start_matches("crate:").to_owned();
    let slower = pairs.iter().filter(|(theirs, ours)| ours.beats(theirs)).count();
    let not_slower = pairs.iter().filter(|(theirs, ours)| !ours.beats(theirs)).map(|(theirs, ours)| {
        let standing =
            if theirs.beats(ours) { format!("is {} as fast as", ratio(ours.over(theirs))) } else { "ties with".into() };
        format!("{} {standing} {}", short_name(theirs), ours.case.backend())
    });
    let not_slower: Vec<String> = not_slower.collect();
    let bar = |(theirs, ours): &(&Measurement, &Measurement)| {
        let text = format!("{} {}", ratio(theirs.over(ours)), ours.case.backend());
        Bar::new(short_name(theirs), view.look(theirs.case.backend()).colour, theirs.over(ours)).with_text(text)
    };
    let bars = Bars::new(Axis::log("its time over ours", text::times), pairs.iter().map(bar)).with_guide("equal", 1.0);
    let note = format!("For {} at {}.", title(view.lookup), view.focus);
    let chart = Chart::bars(Heading::new("crates", "Published crates against our backends", note), bars)?;
    let mut paragraphs = vec![
        "Each crate is set against the built-in backend that does the same job, on the same keys. It gets XXH3 if it \
         takes a hash, and one that copies a real system is compared on that system's layout."
            .to_owned(),
    ];
    paragraphs.extend((!not_slower.is_empty()).then(|| format!("Among the others, {}.", text::list(&not_slower, 10))));
    let unmatched =
        view.backends.iter().filter(|backend| backend.is_published_crate() && backend.counterpart.is_none());
    let unmatched: Vec<&String> = unmatched.map(|backend| &backend.name).collect();
    if !unmatched.is_empty() {
        paragraphs.push(format!(
            "We have no counterpart for {}. The table above ranks every crate.",
            text::list(&unmatched, 6)
        ));
    }
    let headline =
        format!("Our backends look keys up faster than {slower} of {}", text::counted(pairs.len(), "comparable crate"));
    Some(Block::Finding { headline, chart: Some(chart), paragraphs })
}

/// One of our store's figures, and a rival's on the same work that beats it.
struct Loss<'a> {
    ours: &'a Measurement,
    theirs: &'a Measurement,
}

impl Loss<'_> {
    fn factor(&self) -> Figure {
        self.ours.over(self.theirs)
    }
}

/// By metric and rival, the cases that the store loses, the worst last.
fn all_losses<'a>(view: View<'a>, store: &str) -> BTreeMap<(Metric, &'a str), Vec<Loss<'a>>> {
    let mut losses: BTreeMap<_, Vec<Loss>> = BTreeMap::new();
    for &metric in Metric::ALL.iter().filter(|metric| metric.is_judged()) {
        let usual: HashSet<&str> = view.results.usual_rows(metric).map(|row| row.id.as_str()).collect();
        let (own, rivals): (Vec<&Measurement>, Vec<_>) =
            view.results.rows(metric).partition(|row| row.case.backend() == store);
        let is_same_work = |ours: &Measurement, theirs: &Measurement| {
            let [a, b] = [&ours.case, &theirs.case];
            let size = Size { nodes: a.nodes.unwrap_or(0), replicas: a.replicas().unwrap_or(0) };
            let are_usual = usual.contains(ours.id.as_str()) && usual.contains(theirs.id.as_str());
            size.holds(b)
                && (are_usual || (&a.layout, &a.hash) == (&b.layout, &b.hash))
                && (a.keys == b.keys || metric.is_routing() && a.keys.is_none() && b.is_general())
                && a.condition == b.condition
        };
        for (&ours, &theirs) in own.iter().flat_map(|ours| rivals.iter().map(move |theirs| (ours, theirs))) {
            if is_same_work(ours, theirs) && is_better(theirs, ours) {
                losses.entry((metric, theirs.case.backend())).or_default().push(Loss { ours, theirs });
            }
        }
    }
    losses.values_mut().for_each(|cases| cases.sort_by(|a, b| a.factor().value.total_cmp(&b.factor().value)));
    losses
}

pub fn losses(view: View) -> Vec<Block> {
    let store = roles::default_store();
    let losses = all_losses(view, store);
    let mut table = Table::new(["metric", "beaten by", "cases", "the worst case", store, "the rival"]);
    // Other rings do the very same job, so they are the ones charted.
    let mut worst_to_rings: BTreeMap<Metric, &Loss> = BTreeMap::new();
    for (&(metric, rival), cases) in &losses {
        let Some(worst) = cases.last() else { continue };
        let count = Cell::count(cases.len() as u64);
        let id = (&worst.ours.id).into();
        table.push([
            metric.name().into(),
            rival.into(),
            count,
            id,
            worst.ours.shown().into(),
            worst.theirs.shown().into(),
        ]);
        let is_worse = worst_to_rings.get(&metric).is_none_or(|known| known.factor().value < worst.factor().value);
        if view.has(rival, Feature::Replicas) && !metric.is_routing() && is_worse {
            worst_to_rings.insert(metric, worst);
        }
    }
    if losses.is_empty() {
        return Vec::new();
    }
    let bar = |(&metric, loss): (&Metric, &&Loss)| {
        let rival = loss.theirs.case.backend();
        let text = format!("{} {}", ratio(loss.factor()), rival.trim_start_matches("crate:"));
        Bar::new(title(metric), view.look(rival).colour, loss.factor()).with_text(text)
    };
    let bars = Bars::new(Axis::log("its figure over the rival's", text::times), worst_to_rings.iter().map(bar));
    let heading = Heading::new(
        "losses",
        format!("Where {store} loses to other rings"),
        "Its worst case in each metric, at any size.",
    );
    let mut lost: Vec<Metric> = losses.keys().map(|&(metric, _)| metric).collect();
    lost.dedup();
    let judged = Metric::ALL
        .iter()
        .filter(|&&metric| metric.is_judged() && view.rows(metric).any(|row| row.case.backend() == store));
    let faster: Vec<&str> =
        losses.keys().filter(|(metric, _)| *metric == view.lookup).map(|&(_, rival)| rival).collect();
    let lookups = match &faster[..] {
        [] => format!("Nothing beats it on {}.", title(view.lookup)),
        _ => format!("On {}, it loses at one size or more to {}.", title(view.lookup), text::list(&faster, 12)),
    };
    let finding = Block::Finding {
        headline: format!(
            "Our own store, {store}, is beaten somewhere on {} of {}",
            lost.len(),
            text::counted(judged.count(), "metric")
        ),
        chart: Chart::bars(heading, bars.with_guide("equal", 1.0)),
        paragraphs: vec![
            format!(
                "We wrote {store} and tuned it on this suite, so here is every case in which another backend beats it \
                 beyond doubt. The chart has other rings only. The table also has the backends that are not rings."
            ),
            lookups,
        ],
    };
    vec![finding, Block::Folded(Section::new("Every loss, by metric and rival").table(table))]
}
