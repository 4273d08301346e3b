//! Trends per commit. Ratios are followed across machines, and times on each machine apart.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use super::Site;
use super::chart::{Axis, Chart, Heading, Lines, Look, MOST_LINES, Series};
use super::page::{Block, Page, Section};
use crate::results::history::{History, Step, Track, metric_of};
use crate::results::{Metric, roles};
use crate::support::failure::{Fallible, refuse};
use crate::support::table::{Cell, Table};
use crate::support::text;

const MOST_CHARTS: usize = 40;
const MOST_STEPS: usize = 500;

/// The ids to chart, by metric.
fn chosen<'a>(track: &Track<'a>, filter: Option<&Regex>) -> BTreeMap<Metric, Vec<&'a str>> {
    let ids = track.ids();
    let settings = &track.entries[track.entries.len() - 1].settings;
    let usual = [
        &settings.layout,
        &settings.hash,
        &format!("nodes={}", settings.nodes),
        &format!("replicas={}", settings.replicas),
        "keys=file",
        "keys=mixed",
    ]
    .map(String::from);
    let first_present =
        |metrics: &[Metric]| metrics.iter().copied().find(|&metric| ids.iter().any(|id| metric_of(id) == Some(metric)));
    let headlines = [
        first_present(&[Metric::LookupAged, Metric::LookupChained, Metric::Lookup]),
        first_present(&[Metric::ChangeInPlace, Metric::Grow, Metric::Insert]),
        first_present(&[Metric::MemoryAged, Metric::Memory]),
    ];
    let is_usual = |id: &str| {
        metric_of(id).is_some_and(|metric| headlines.contains(&Some(metric)))
            && id.split('/').skip(2).all(|part| usual.iter().any(|usual| usual == part))
    };
    let has_usual = ids.iter().any(|id| is_usual(id));
    let mut chosen: BTreeMap<Metric, Vec<&str>> = BTreeMap::new();
    for id in
        ids.into_iter().filter(|id| filter.map_or_else(|| !has_usual || is_usual(id), |filter| filter.is_match(id)))
    {
        if let Some(metric) = metric_of(id) {
            chosen.entry(metric).or_default().push(id);
        }
    }
    chosen
}

fn chart(track: &Track, name: String, metric: Metric, ids: &[&str]) -> Option<Chart> {
    let parts = |id: &'_ str| id.split('/').skip(1).map(String::from).collect::<Vec<_>>();
    // What most lines share goes under the title, and only the rest into its label.
    let is_common =
        |part: &String| ids.len() > 1 && 2 * ids.iter().filter(|id| parts(id).contains(part)).count() > ids.len();
    let common: BTreeSet<String> = ids.iter().flat_map(|id| parts(id).into_iter().skip(1)).filter(is_common).collect();
    let backends = || ids.iter().map(|id| id.split('/').nth(1).unwrap_or(""));
    let looks: Vec<Look> = backends().map(|backend| Look::of_backend(backend, backends())).collect();
    let are_distinct = (0..looks.len()).all(|i| !looks[..i].contains(&looks[i]));
    let line = |(kind, id): (usize, &&str)| {
        let own: Vec<String> = parts(id).into_iter().filter(|part| !common.contains(part)).collect();
        let look = if are_distinct { looks[kind] } else { Look::nth(kind) };
        let look = if track.entries.len() > 40 { look.unmarked() } else { look };
        let points = track.figures(id).into_iter().map(|(run, figure)| (run as f64, figure));
        let mut series = Series::new(if own.is_empty() { metric.to_string() } else { own.join("/") }, look, points);
        series.ringed.extend(track.steps(id).iter().map(|step| step.run as f64));
        series
    };
    let note = format!("○ marks a step. {}", common.iter().cloned().collect::<Vec<_>>().join(", "));
    let commits = track.entries.iter().map(|entry| entry.environment.short_commit()).collect();
    let heading = Heading::new(name, format!("{metric} by commit"), note);
    let y = if track.is_relative { Axis::log("", text::times) } else { Axis::of(metric) };
    Chart::lines(heading, Lines::new(Axis::named("commit", commits), y, ids.iter().enumerate().map(line).collect()))
}

/// The steps of the cases that pass the filter, the latest first.
fn steps<'a>(track: &Track<'a>, filter: Option<&Regex>) -> Vec<(&'a str, Step)> {
    let ids = track.ids().into_iter().filter(|id| filter.is_none_or(|filter| filter.is_match(id)));
    let mut steps: Vec<_> = ids.flat_map(|id| track.steps(id).into_iter().map(move |step| (id, step))).collect();
    steps.sort_by_key(|(_, step)| std::cmp::Reverse(step.run));
    steps
}

/// What the latest run changed, on the first track that has it.
fn answer(history: &History, tracks: &[Track], filter: Option<&Regex>) -> Option<String> {
    let latest = history.entries.last()?;
    let track = tracks.iter().find(|track| track.entries.last() == Some(&latest))?;
    let commit = latest.environment.short_commit();
    if track.entries.len() == 1 {
        return Some(format!("The latest run, of commit {commit}, has no earlier run to be compared with."));
    }
    let steps = steps(track, filter);
    let changes: Vec<_> = steps.iter().filter(|(_, step)| step.run == track.entries.len() - 1).collect();
    let worse = changes.iter().filter(|(_, step)| step.ratio > 1.0).count();
    let worst = changes.iter().filter(|_| worse > 0).max_by(|a, b| a.1.ratio.total_cmp(&b.1.ratio));
    let worst = worst.map(|(id, step)| format!(" The largest rise is {}, in {id}.", text::change(step.ratio)));
    let counts = format!("{} got worse and {} got better", text::counted(worse, "case"), changes.len() - worse);
    Some(format!("In the latest run, of commit {commit}, {counts}.{}", worst.unwrap_or_default()))
}

fn section(number: usize, track: &Track, filter: Option<&Regex>) -> Option<Section> {
    let chosen = chosen(track, filter);
    let groups: Vec<(Metric, &[&str])> =
        chosen.iter().flat_map(|(&metric, ids)| ids.chunks(MOST_LINES).map(move |ids| (metric, ids))).collect();
    groups.first()?;
    let charts = (1..)
        .zip(groups.iter().take(MOST_CHARTS))
        .map(|(part, &(metric, ids))| chart(track, format!("trend-{number}-{part}-{metric}"), metric, ids));
    let steps = steps(track, filter);
    let mut table = Table::new(["commit", "case", "change"]);
    for (id, step) in steps.iter().take(MOST_STEPS) {
        table.push([
            track.entries[step.run].environment.short_commit().into(),
            id.into(),
            Cell::figure(step.ratio, text::change),
        ]);
    }
    let first = track.entries[0];
    let runs = text::counted(track.entries.len(), "run");
    let cut = if groups.len() > MOST_CHARTS {
        " Only the first charts are drawn; narrow the cases with a REGEX."
    } else {
        ""
    };
    let about = format!(
        "{runs} of preset {}, seed {}, with {}.{cut}",
        first.settings.preset,
        first.settings.seed,
        text::counted(steps.len(), "step")
    );
    let title = match track.is_relative {
        true => format!("On every machine: time over that of {}", roles::REFERENCE),
        false => first.environment.machine(),
    };
    let subheading = (!steps.is_empty()).then(|| Block::Subheading("The latest steps".into()));
    let section = Section::new(title).text(about).charts(charts).with(subheading).table(table);
    Some(section.folded(Section::new("The runs").table(listing(track))))
}

fn listing(track: &Track) -> Table {
    let mut table = Table::new(["run", "commit", "date", "compiler", "machine"]);
    for (number, environment) in (1u64..).zip(track.entries.iter().map(|entry| &entry.environment)) {
        let date = environment.date.as_deref().unwrap_or("");
        let facts = [&environment.short_commit(), date, &environment.rustc, &environment.machine()].map(Cell::from);
        table.push([Cell::count(number)].into_iter().chain(facts));
    }
    table
}

pub fn of_history(history: &History, filter: Option<&Regex>) -> Fallible<Site> {
    let tracks = history.tracks();
    let sections: Vec<Section> =
        (1..).zip(&tracks).filter_map(|(number, track)| section(number, track, filter)).collect();
    match (sections.is_empty(), filter.filter(|_| !history.entries.is_empty())) {
        (true, Some(filter)) => refuse!("no case in the history matches {:?}", filter.as_str()),
        (true, None) => refuse!("the history has no figures; add a run with `ringbench history add`"),
        _ => {}
    }
    let page = Page {
        title: "What changed?".into(),
        answer: answer(history, &tracks, filter).into_iter().collect(),
        details: vec![
            "A step is a change from the run before that is too large to be noise, by the rule of ringbench compare."
                .into(),
        ],
        sections,
        ..Page::default()
    };
    page.into_site()
}
