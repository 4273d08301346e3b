//! What each backend pays for an even load, in time and in memory.

use super::view::{View, nodes};
use crate::advice::{Lookups, Need, Offer, PEAKS, Pick, Quantity, Question, Source, TIE};
use crate::report::chart::{Axis, BAND, Chart, Heading, Legend, Look, Panel, Trace, Tradeoff};
use crate::report::page::Finding;
use crate::results::roles;
use crate::support::text;

/// Settings with a higher peak would squeeze the ones worth choosing.
const HIGHEST_PEAK: f64 = 1.35;

/// A backend that lacks a usual need is drawn only if it is one of these, which people ask about.
const FOR_COMPARISON: [&str; 2] = ["jump", "maglev"];

/// An even ring is far too slow to scan, and would squeeze the other lines.
const LEFT_OUT: &str = "linear";

type Cost = fn(&Offer) -> Option<&Quantity>;

const LATENCY: Cost = |offer| offer.lookups.get(&Lookups::Busy);
const MEMORY: Cost = |offer| offer.memory.as_ref();

fn qualifies(offer: &Offer) -> bool {
    Need::USUAL.iter().all(|need| !offer.unmet.contains_key(need))
}

fn points(offers: &[&Offer], cost: Cost) -> Vec<(f64, f64)> {
    let point = |offer: &&Offer| Some((offer.peak.as_ref()?.value - 1.0, cost(offer)?.value));
    offers.iter().filter_map(point).filter(|&(_, cost)| cost > 0.0).collect()
}

/// Each backend's offers that are worth drawing, and its look. It has a hollow look for those that lack a need.
fn lines<'a>(view: View<'a>, backends: &'a [Vec<Offer>]) -> Vec<(Look, Vec<&'a Offer>)> {
    let is_drawable =
        |offer: &&Offer| LATENCY(offer).is_some() && offer.peak.as_ref().is_some_and(|peak| peak.value <= HIGHEST_PEAK);
    let best: Vec<&Offer> = backends.iter().flatten().filter(is_drawable).filter(|offer| qualifies(offer)).collect();
    let is_on_frontier = |offer: &Offer| {
        [LATENCY, MEMORY].into_iter().any(|cost| {
            let all = points(&best, cost);
            points(&[offer], cost).iter().any(|own| !all.iter().any(|other| other.0 <= own.0 && other.1 < own.1))
        })
    };
    let mut lines = Vec::new();
    for offers in backends {
        let name = offers[0].backend.as_str();
        let (able, lacking): (Vec<&Offer>, Vec<&Offer>) =
            offers.iter().filter(is_drawable).partition(|offer| qualifies(offer));
        let is_contender = view.backend(name).is_some_and(roles::is_contender) && name != LEFT_OUT;
        if !able.is_empty() && (is_contender || able.iter().any(|offer| is_on_frontier(offer))) {
            lines.push((view.look(name), able));
        }
        if !lacking.is_empty() && FOR_COMPARISON.contains(&name) {
            lines.push((Look { hollow: true, ..view.look(name) }, lacking));
        }
    }
    lines
}

/// The cheapest in one respect, of all that qualify for a question.
fn least<'a>(view: View<'a>, question: &Question, cost: Cost) -> Option<(Pick<'a>, &'a Quantity)> {
    let advice = view.advise(question)?;
    let costs = advice.ranked.iter().filter_map(|&pick| Some((pick, cost(pick.offer)?)));
    costs.min_by(|a, b| a.1.value.total_cmp(&b.1.value))
}

/// The cheapest of those that are within a tie of the least memory.
fn smallest<'a>(view: View<'a>, question: &Question) -> Option<(Pick<'a>, &'a Quantity)> {
    let (_, least) = least(view, question, MEMORY)?;
    let sized = view.advise(question)?.ranked.into_iter().filter_map(|pick| Some((pick, MEMORY(pick.offer)?)));
    sized.filter(|(_, memory)| memory.value <= TIE * least.value).min_by(|a, b| a.0.cost.total_cmp(&b.0.cost))
}

fn on_the_reference_ring(view: View, loose: &Question, tight: &Question) -> Option<String> {
    let ring = |question: &Question| view.advise(&question.among(&[roles::REFERENCE]))?.winner();
    let (loose, tight) =
        ring(loose).zip(ring(tight)).filter(|(loose, tight)| loose.offer.setting != tight.offer.setting)?;
    let memory = |pick: Pick| Some(MEMORY(pick.offer)?.shown.clone());
    Some(format!(
        "A ring buys balance with replicas. In {}, going from a peak of {} to {} takes {} in place of {}. A lookup goes \
         from {} to {}, and memory from {} to {}.",
        roles::REFERENCE,
        loose.peak.shown,
        tight.peak.shown,
        tight.offer.setting,
        text::count(loose.offer.setting.replicas()?),
        loose.lookup.shown,
        tight.lookup.shown,
        memory(loose)?,
        memory(tight)?
    ))
}

pub fn finding(view: View) -> Option<Finding> {
    let usual = view.catalog.usual_question();
    let tight = Question { peak: PEAKS[0], ..usual.clone() };
    let lines = lines(view, &view.catalog.shelf(usual.nodes)?.backends);
    let within = format!("within {:.0}%", (tight.peak - 1.0) * 100.0);
    let panel = |subtitle: &str, style: fn(f64) -> String, cost: Cost| {
        let tradeoff = Tradeoff {
            x: Axis::from_zero("peak load", |excess| format!("{:.2}×", 1.0 + excess)),
            y: Axis::log("", style),
            traces: lines.iter().map(|(look, offers)| Trace { look: *look, points: points(offers, cost) }).collect(),
            guide: (within.clone(), tight.peak - 1.0),
        };
        Panel::tradeoff(subtitle, tradeoff)
    };
    let is_busy = Source::of_lookups(view.results, Lookups::Busy).note().is_none();
    let latency = if is_busy { "Lookup latency amid other work" } else { "Lookup time" };
    let panels = [panel(latency, text::time, LATENCY), panel("Memory", text::bytes, MEMORY)];
    let mut legend: Vec<(String, Look)> =
        lines.iter().map(|(look, offers)| (offers[0].backend.clone(), *look)).collect();
    legend.dedup_by(|later, first| later.0 == first.0);
    legend.push(("the best frontier".into(), Look { colour: BAND, ..Look::GUIDE }));
    let note = format!(
        "At {}. A line joins one backend's settings. Lower left is better. A hollow marker lacks a usual need.",
        nodes(usual.nodes)
    );
    let chart =
        Chart::stacked(Heading::new("cost-of-balance", "What an even load costs", note), panels, Legend(legend))?;

    let fastest = least(view, &tight, LATENCY);
    let headline = match fastest {
        Some((pick, time)) => {
            let memory = MEMORY(pick.offer).map(|memory| format!(" and {}", memory.shown)).unwrap_or_default();
            format!("Getting {within} of even costs {} a lookup{memory}, in {}", time.shown, pick.offer.label)
        }
        None => format!("Nothing timed here is known to meet the usual needs and get {within} of even"),
    };
    let smallest = smallest(view, &tight)
        .filter(|(small, _)| fastest.is_some_and(|(fast, _)| fast.offer.label != small.offer.label));
    let smallest = smallest.map(|(pick, memory)| {
        format!(
            "For about the least memory, take {}, at {} and {} a lookup.",
            pick.offer.label, memory.shown, pick.lookup.shown
        )
    });
    let ring = on_the_reference_ring(view, &Question { peak: PEAKS[2], ..usual }, &tight);
    let meaning = "A cluster is sized for its busiest node, so a peak of 1.20× means a fifth more machines.".to_owned();
    Some(Finding {
        headline,
        chart: Some(chart),
        paragraphs: [smallest, ring, Some(meaning)].into_iter().flatten().collect(),
    })
}
