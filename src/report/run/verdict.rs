//! The two or three sentences that open the report. Each reads the rule's answers.

use super::ranking;
use super::view::{View, nodes, round};
use super::winners::{
    CORE_STORES, break_even, by_size, for_rings, lacks_even_rings, where_it_wins, winners, wins_clearly,
};
use crate::advice::{Advice, Need, Pick, Question, Standing};
use crate::results::{Metric, roles};
use crate::support::text;

const JUMP: &str = roles::CORE[3];

fn on_jump(view: View) -> Option<String> {
    let question = |size: u32| Question { needs: [Need::LittleMovement].into(), ..for_rings(view, size, &roles::CORE) };
    let has_rivals = |size: u32| view.advise(&question(size)).is_some_and(|advice| advice.ranked.len() > 1);
    let winners: Vec<_> = winners(view, question, None).into_iter().filter(|&(size, _)| has_rivals(size)).collect();
    winners.iter().find(|(_, winner)| *winner == JUMP)?;
    let is_whole = roles::CORE.iter().all(|name| view.backend(name).is_some());
    Some(format!(
        "Of the {}core backends, use jump if your nodes are equal, every client lists them in one order, and only the \
         newest ever leaves: it wins {}.",
        if is_whole { "four " } else { "" },
        where_it_wins(&winners, JUMP)
    ))
}

/// The backends that are clear of a tie with the winner, but that it does not beat. Another run could put them first.
fn unbeaten<'a>(view: View, advice: &Advice<'a>) -> Vec<&'a str> {
    let Some(winner) = advice.winner() else { return Vec::new() };
    let others = advice.runners_up().iter().filter(|other| !other.is_tied);
    let unbeaten = others.filter(|other| !view.catalog.beats(&advice.question, &winner, other));
    unbeaten.map(|pick| pick.offer.backend.as_str()).collect()
}

/// Such as " (tied with btree)".
fn close_calls(view: View, advice: &Advice) -> String {
    let clause = |(words, names): (&str, Vec<&str>)| {
        (!names.is_empty()).then(|| format!("{words} {}", text::list(&names, names.len())))
    };
    let kinds = [("tied with", advice.tied_with()), ("not clearly ahead of", unbeaten(view, advice))];
    let clauses: Vec<String> = kinds.into_iter().filter_map(clause).collect();
    if clauses.is_empty() { String::new() } else { format!(" ({})", clauses.join("; ")) }
}

/// Whether a backend lacks the figures to take part.
fn is_unmeasured(advice: &Advice, backend: &str) -> bool {
    advice.ruled_out().iter().any(|(name, why)| *name == backend && why.standing == Standing::NotMeasured)
}

/// Where other backends win against `best` in larger clusters. One whose every lead may be noise is left out.
fn exceptions(view: View, usual_nodes: u32, question: impl Fn(u32) -> Question, best: &str) -> String {
    let took_part = |size: u32| view.advise(&question(size)).is_some_and(|advice| !is_unmeasured(&advice, best));
    let mut larger = winners(view, &question, Some(best));
    larger.retain(|&(size, _)| size > usual_nodes && took_part(size));
    let is_clear = |name: &str| larger.iter().any(|&(size, _)| wins_clearly(view, &question(size), name, best));
    let advised: Vec<_> = larger.iter().map(|&(size, name)| (size, if is_clear(name) { name } else { best })).collect();
    by_size(&advised, Some(best)).map(|sizes| format!("; prefer {sizes}")).unwrap_or_default()
}

/// The rate of change at which each other core store takes over: at the usual size, or else in a much larger cluster.
fn break_evens(view: View, usual_nodes: u32, best: &str) -> String {
    let sizes = || view.catalog.sizes().filter(|&size| size == usual_nodes || size / 10 >= usual_nodes);
    let mut clauses: Vec<String> = Vec::new();
    for store in CORE_STORES.into_iter().filter(|&store| store != best) {
        let takeover = |size: u32| {
            let question = for_rings(view, size, &CORE_STORES);
            let usual_winner = view.advise(&question)?.winner()?.offer;
            let pays = wins_clearly(view, &Question { lookups_per_change: 1.0, ..question.clone() }, store, best);
            let rate = break_even(view, &question, store).filter(|_| pays && usual_winner.backend != store)?;
            // A smaller ring than the target calls for has another break-even, so the reader must know.
            let setting = lacks_even_rings(view, size).then(|| format!(" and {}", usual_winner.setting));
            Some((nodes(size) + &setting.unwrap_or_default(), round(rate)))
        };
        match sizes().find_map(takeover) {
            Some((place, rate)) if clauses.is_empty() => {
                clauses.push(format!("; {store} pays below about {rate} lookups for each change at {place}"));
            }
            Some((place, rate)) => clauses.push(format!(", and {store} below about {rate} at {place}")),
            None => {}
        }
    }
    clauses.concat()
}

fn on_rings(view: View, size: u32, ring: Pick, follows_jump: bool) -> String {
    let store = &ring.offer.backend;
    format!(
        "{} a ring in {store}, with {} for a peak load of {} at {}{}{}.",
        if follows_jump { "Otherwise use" } else { "Of the core backends, use" },
        ring.offer.setting,
        ring.peak.shown,
        nodes(size),
        break_evens(view, size, store),
        exceptions(view, size, |size| for_rings(view, size, &CORE_STORES), store)
    )
}

fn on_all(view: View, question: &Question, ring: Option<Pick>) -> Option<String> {
    let advice = view.advise(question)?;
    let best = advice.winner()?;
    let size = nodes(question.nodes);
    let resized = |size: u32| Question { nodes: size, ..question.clone() };
    let elsewhere = exceptions(view, question.nodes, resized, &best.offer.backend);
    if ring.is_some_and(|ring| ring.offer.label == best.offer.label) {
        return Some(format!("No other backend does better at {size}{elsewhere}."));
    }
    let tie = close_calls(view, &advice);
    let against = ring.map(|ring| format!(" against {}'s {}", ring.offer.backend, ring.lookup.shown));
    Some(format!(
        "Best of all at {size} is {}{tie}, which has a peak of {} and looks up in {}{}{elsewhere}.",
        best.offer.label,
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
    let rings = ring.map(|ring| on_rings(view, usual.nodes, ring, jump.is_some()));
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

/// Where the best of all lacks the figures to compete, and what is best of the rest there.
fn where_the_best_is_unmeasured(view: View, usual: &Question) -> Option<String> {
    let best = view.advise(usual)?.winner()?.offer.backend.as_str();
    let stand_in = |size: u32| {
        let advice = view.advise(&Question { nodes: size, ..usual.clone() })?;
        let winner = advice.winner().filter(|_| is_unmeasured(&advice, best))?;
        let names = [vec![winner.offer.backend.as_str()], advice.tied_with(), unbeaten(view, &advice)].concat();
        Some(format!("at {}, where {} is the best of the rest", nodes(size), names.join(" or ")))
    };
    let places: Vec<String> = view.catalog.sizes().filter_map(stand_in).collect();
    (!places.is_empty()).then(|| format!("The run cannot rank {best} {}.", places.join(", or ")))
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
    sentences.extend(on_jump(view).map(|_| "Only jump is let off removal and agreement.".to_owned()));
    let uneven: Vec<String> =
        view.catalog.sizes().filter(|&size| lacks_even_rings(view, size)).map(text::count).collect();
    if !uneven.is_empty() {
        sentences.push(format!(
            "At {} nodes, no core ring that meets that peak was timed.",
            text::list(&uneven, uneven.len())
        ));
    }
    sentences.extend(where_the_best_is_unmeasured(view, &usual));
    sentences.extend(view.catalog.notes(usual.lookups, usual.changes));
    sentences.join(" ")
}
