//! The rule's answers across sizes and rates of change.

use super::view::View;
use crate::advice::Question;
use crate::results::roles;
use crate::support::text;

/// The core backends that are rings.
pub const CORE_STORES: [&str; 3] = [roles::CORE[0], roles::CORE[1], roles::CORE[2]];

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

/// The winner at each size that has one. A `favourite` takes every size at which it ties.
pub fn winners<'a>(view: View<'a>, question: impl Fn(u32) -> Question, favourite: Option<&str>) -> Vec<(u32, &'a str)> {
    let winner = |size: u32| {
        let advice = view.advise(&question(size))?;
        let tie: Vec<&str> = advice.tie().map(|pick| pick.offer.backend.as_str()).collect();
        Some((size, *tie.iter().find(|&&name| Some(name) == favourite).or(tie.first())?))
    };
    view.catalog.sizes().filter_map(winner).collect()
}

/// Whether the winner is this backend, and beats the other beyond doubt. One that is not ranked counts as beaten.
pub fn wins_clearly(view: View, question: &Question, backend: &str, other: &str) -> bool {
    let Some(advice) = view.advise(question) else { return false };
    let Some(winner) = advice.winner().filter(|winner| winner.offer.backend == backend) else { return false };
    let other = advice.ranked.iter().find(|pick| pick.offer.backend == other);
    other.is_none_or(|other| !other.is_tied && view.catalog.beats(question, &winner, other))
}

/// Such as "at 3 to 30 and 1,000 nodes".
pub fn where_it_wins(winners: &[(u32, &str)], backend: &str) -> String {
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

/// The most lookups for each change, up to the question's own, at which a backend wins.
pub fn break_even(view: View, question: &Question, backend: &str) -> Option<f64> {
    let steps = (question.lookups_per_change.log10() * f64::from(STEPS_PER_DECADE)) as i32;
    let mut rates = (0..=steps).rev().map(|step| 10f64.powf(f64::from(step) / f64::from(STEPS_PER_DECADE)));
    rates.find(|&lookups_per_change| {
        let advice = view.advise(&Question { lookups_per_change, ..question.clone() });
        advice.and_then(|advice| advice.winner()).is_some_and(|winner| winner.offer.backend == backend)
    })
}
