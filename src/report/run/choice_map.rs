//! The winner for each cluster size and rate of change.

use super::view::{View, round};
use super::winners::{CORE_STORES, by_size, for_rings, lacks_even_rings, winners};
use crate::advice::{Question, RATES, TIE};
use crate::report::chart::{Chart, Heading, Legend, Map, Panel};
use crate::report::page::Finding;
use crate::support::text;

/// Adds each backend that it shows to `shown`.
fn map<'a>(view: View<'a>, question: impl Fn(u32) -> Question, shown: &mut Vec<&'a str>) -> Map {
    let mut rows = Vec::new();
    for &lookups_per_change in RATES.iter().rev() {
        let mut cells = Vec::new();
        for shelf in &view.catalog.shelves {
            let advice = shelf.advise(&Question { lookups_per_change, ..question(shelf.nodes) });
            let tie: Vec<&str> = advice.tie().map(|pick| pick.offer.backend.as_str()).collect();
            cells.push(tie.iter().map(|name| view.look(name)).collect());
            shown.extend(tie);
        }
        rows.push((text::count(lookups_per_change as u64), cells));
    }
    let column = |size: u32| text::count(size) + if lacks_even_rings(view, size) { "*" } else { "" };
    Map { x_title: "nodes".into(), columns: view.catalog.sizes().map(column).collect(), rows }
}

/// The backend that wins or ties at the most sizes, and at how many.
fn leader<'a>(view: View<'a>, lookups_per_change: f64) -> Option<(&'a str, usize)> {
    let question = |nodes: u32| Question { nodes, lookups_per_change, ..Question::default() };
    let sizes = |name: &str| winners(view, question, Some(name)).iter().filter(|(_, winner)| *winner == name).count();
    winners(view, question, None).into_iter().map(|(_, name)| (name, sizes(name))).max_by_key(|&(_, sizes)| sizes)
}

pub fn finding(view: View) -> Option<Finding> {
    let usual = Question::default();
    let among_rings = |size: u32| for_rings(view, size, &CORE_STORES);
    let among_all = |size: u32| Question { nodes: size, ..usual.clone() };
    let mut shown = Vec::new();
    let panels = [
        Panel::map("The core ring stores", map(view, among_rings, &mut shown)),
        Panel::map("All backends", map(view, among_all, &mut shown)),
    ];
    let legend = view.names().filter(|name| shown.contains(name)).map(|name| (name.into(), view.look(name)));
    let is_starred = view.catalog.sizes().any(|size| lacks_even_rings(view, size));
    let note = format!(
        "Rows: lookups for each change. A coloured corner is a tie. For the usual needs and a peak of {}.{}",
        text::times(usual.peak),
        if is_starred { " * No core ring that meets it was timed, so the upper panel takes the evenest." } else { "" }
    );
    let heading = Heading::new("choice-map", "The winner by size and rate of change", note);
    let chart = Chart::stacked(heading, panels, Legend(legend.collect()))?;

    let rare = usual.lookups_per_change;
    let frequent = RATES[2];
    let headline = match leader(view, rare).zip(leader(view, frequent)) {
        Some(((steady, sizes), (nimble, others))) => format!(
            "Where changes are rare, {steady} wins or ties at {sizes} of {}; where they are frequent, {nimble} at {others}",
            text::counted(view.catalog.shelves.len(), "size")
        ),
        None => "No backend is known to meet the usual needs and peak, so only the core stores are mapped".into(),
    };
    let core_at = |lookups_per_change: f64| {
        let question = |size: u32| Question { lookups_per_change, ..among_rings(size) };
        let sizes = by_size(&winners(view, question, None), None)?;
        Some(format!("With a change every {} lookups, the best core store is {sizes}.", round(lookups_per_change)))
    };
    let sentences = [core_at(rare), core_at(frequent)];
    let rule = format!(
        "Each cell is the chooser's answer: the lowest cost of one change and the lookups before the next. Costs \
         within {:.0}% of the lowest tie, and the cell goes to the least memory.",
        (TIE - 1.0) * 100.0
    );
    Some(Finding {
        headline,
        chart: Some(chart),
        paragraphs: vec![sentences.into_iter().flatten().collect::<Vec<_>>().join(" "), rule],
    })
}
