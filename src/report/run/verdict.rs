//! The two or three sentences that open the report. Each reads the rule's answers, and adds no judgement of its own.

use super::ranking;
use super::view::{View, nodes, round};
use crate::advice::{Need, Pick, Question, RATES};
use crate::results::{Metric, roles};
use crate::support::text;

/// The core backends that are rings.
pub const CORE_STORES: [&str; 3] = [roles::CORE[0], roles::CORE[1], roles::CORE[2]];
const JUMP: &str = roles::CORE[3];

/// How finely the rate of change is searched for a change of winner.
const STEPS_PER_DECADE: i32 = 100;

/// The default question among these backends. Where no ring was timed that meets its peak, the target is that of the
/// evenest ring that was, since all stores route alike.
pub fn for_rings(view: View, size: u32, backends: &[&str]) -> Question {
    let usual = Question { nodes: size, ..Question::default() }.among(backends);
    let offers = view.catalog.shelf(size).into_iter().flat_map(|shelf| shelf.backends.iter().flatten());
    let timed = offers.filter(|offer| CORE_STORES.contains(&offer.backend.as_str()) && offer.is_timed_for(&usual));
    let evenest = timed.filter_map(|offer| offer.peak.as_ref()).map(|peak| peak.value).reduce(f64::min);
    Question { peak: evenest.unwrap_or(usual.peak).max(usual.peak), ..usual }
}

/// Whether no core ring was timed at this size that meets the default peak.
pub fn lacks_even_rings(view: View, size: u32) -> bool {
    for_rings(view, size, &CORE_STORES).peak > Question::default().peak
}

/// The winner at each size that has one.
pub fn winners<'a>(view: View<'a>, question: impl Fn(u32) -> Question) -> Vec<(u32, &'a str)> {
    let winner = |size: u32| Some((size, view.advise(&question(size))?.winner()?.offer.backend.as_str()));
    view.catalog.sizes().filter_map(winner).collect()
}

/// Such as "at 3 to 30 and 1,000 nodes".
fn where_it_wins(winners: &[(u32, &str)], backend: &str) -> String {
    let runs = winners.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1 == backend);
    let span = |run: &[(u32, &str)]| match run {
        [first, .., last] => format!("{} to {}", text::count(first.0), text::count(last.0)),
        _ => text::count(run[0].0),
    };
    let spans: Vec<String> = runs.map(span).collect();
    format!("at {} nodes", text::list(&spans, spans.len()))
}

/// Such as "btree at 300 to 1,000 nodes", for each winner but `except`.
pub fn by_size(winners: &[(u32, &str)], except: Option<&str>) -> Option<String> {
    let mut others: Vec<&str> = Vec::new();
    for &(_, name) in winners {
        if Some(name) != except && !others.contains(&name) {
            others.push(name);
        }
    }
    let clauses: Vec<String> = others.iter().map(|name| format!("{name} {}", where_it_wins(winners, name))).collect();
    let (last, rest) = clauses.split_last()?;
    Some(if rest.is_empty() { last.clone() } else { format!("{}, and {last}", rest.join(", ")) })
}

/// Each new winner as changes grow more frequent, with the lookups for each change below which it takes over.
fn break_evens<'a>(view: View<'a>, question: &Question) -> Vec<(f64, &'a str)> {
    let decades = RATES[RATES.len() - 1].log10() as i32;
    let mut found: Vec<(f64, &str)> = Vec::new();
    for step in (0..=decades * STEPS_PER_DECADE).rev() {
        let lookups_per_change = 10f64.powf(f64::from(step) / f64::from(STEPS_PER_DECADE));
        let advice = view.advise(&Question { lookups_per_change, ..question.clone() });
        let Some(winner) = advice.and_then(|advice| advice.winner()) else { break };
        if found.last().is_none_or(|(_, last)| *last != winner.offer.backend) {
            found.push((lookups_per_change, &winner.offer.backend));
        }
    }
    found
}

fn on_jump(view: View) -> Option<String> {
    let question = |size: u32| Question { needs: [Need::LittleMovement].into(), ..for_rings(view, size, &roles::CORE) };
    let has_rivals = |size: u32| view.advise(&question(size)).is_some_and(|advice| advice.ranked.len() > 1);
    let winners: Vec<_> = winners(view, question).into_iter().filter(|&(size, _)| has_rivals(size)).collect();
    winners.iter().find(|(_, winner)| *winner == JUMP)?;
    let is_whole = roles::CORE.iter().all(|name| view.backend(name).is_some());
    Some(format!(
        "Of the {}core backends, use jump if your nodes are equal and only the newest ever leaves: it wins {}.",
        if is_whole { "four " } else { "" },
        where_it_wins(&winners, JUMP)
    ))
}

fn on_rings(view: View, question: &Question, ring: Pick, follows_jump: bool) -> String {
    let stores = break_evens(view, question);
    let mut choice = stores[0].1.to_owned();
    for (place, (rate, store)) in stores.iter().enumerate().skip(1) {
        let unit = if place == 1 { " lookups for each change" } else { "" };
        let joint = if place + 1 == stores.len() { ", or" } else { "," };
        choice += &format!("{joint} {store} below about {}{unit}", round(*rate));
    }
    if stores.len() == 1 {
        choice += ", however often nodes change";
    }
    let elsewhere = by_size(&winners(view, |size| for_rings(view, size, &CORE_STORES)), Some(&ring.offer.backend));
    format!(
        "{} a ring, which at {} has a peak load of {} with {}: keep it in {choice}{}.",
        if follows_jump { "Otherwise use" } else { "Of the core backends, use" },
        nodes(question.nodes),
        ring.peak.shown,
        ring.offer.setting,
        elsewhere.map(|sizes| format!("; prefer {sizes}")).unwrap_or_default()
    )
}

fn on_all(view: View, question: &Question, ring: Option<Pick>) -> Option<String> {
    let advice = view.advise(question)?;
    let best = advice.winner()?;
    let size = nodes(question.nodes);
    let winners = winners(view, |size| Question { nodes: size, ..question.clone() });
    let elsewhere = by_size(&winners, Some(&best.offer.backend));
    let elsewhere = elsewhere.map(|sizes| format!("; prefer {sizes}")).unwrap_or_default();
    if ring.is_some_and(|ring| ring.offer.label == best.offer.label) {
        return Some(format!("No other backend does better at {size}{elsewhere}."));
    }
    let tied: Vec<&String> = advice.tie().skip(1).map(|pick| &pick.offer.backend).collect();
    let tie = if tied.is_empty() { String::new() } else { format!(" (tied with {})", text::list(&tied, tied.len())) };
    let against = ring.map(|ring| format!(" against {}'s {}", ring.offer.backend, ring.lookup.shown));
    let label = &best.offer.label;
    Some(format!(
        "Best of all at {size} is {label}{tie}, which has a peak of {} and looks up in {}{}{elsewhere}.",
        best.peak.shown,
        best.lookup.shown,
        against.unwrap_or_default()
    ))
}

fn advice(view: View) -> Vec<String> {
    let usual = view.catalog.usual_question();
    let among_rings = for_rings(view, usual.nodes, &CORE_STORES);
    let ring = view.advise(&among_rings).and_then(|advice| advice.winner());
    let jump = on_jump(view);
    let rings = ring.map(|ring| on_rings(view, &among_rings, ring, jump.is_some()));
    [jump, rings, on_all(view, &usual, ring)].into_iter().flatten().collect()
}

/// A run that is too narrow for the rule gets a ranking, or else a list of what it has.
pub fn sentences(view: View) -> Vec<String> {
    let advice = advice(view);
    if !advice.is_empty() {
        return advice;
    }
    let rankings: Vec<String> =
        [view.lookup, view.insert].iter().filter_map(|&metric| ranking::sentence(view, metric)).collect();
    if !rankings.is_empty() {
        return rankings;
    }
    let metrics: Vec<&Metric> = Metric::ALL.iter().filter(|&&metric| view.rows(metric).next().is_some()).collect();
    vec![match view.measurements.len() {
        0 => format!("This run has no figures, and skipped {}.", text::counted(view.skipped.len(), "case")),
        count => format!("This run has {}, of {}.", text::counted(count, "figure"), text::list(&metrics, 6)),
    }]
}

/// What the sentences assume.
pub fn small_print(view: View) -> String {
    if advice(view).is_empty() {
        return "This run is too narrow to advise from. That takes the lookups, changes and balance of a backend that \
                meets the usual needs."
            .into();
    }
    let usual = view.catalog.usual_question();
    let mut sentences = vec![usual.assumptions()];
    let uneven: Vec<String> =
        view.catalog.sizes().filter(|&size| lacks_even_rings(view, size)).map(text::count).collect();
    if !uneven.is_empty() {
        sentences.push(format!("No core ring that even was timed at {} nodes.", text::list(&uneven, uneven.len())));
    }
    sentences.extend(view.catalog.notes(usual.lookups, usual.changes));
    sentences.join(" ")
}
