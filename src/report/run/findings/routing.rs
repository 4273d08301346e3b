//! Findings on where keys go: replicas against balance, keys moved, and real systems side by side.

use crate::Layout;
use crate::analysis::theory::least_moved;
use crate::report::chart::{Axis, Bar, Bars, Chart, Heading, Lines, Look, Series};
use crate::report::page::Block;
use crate::report::run::view::{Along, View, nodes, replicas};
use crate::results::{Figure, Measurement, Metric, Size};
use crate::support::text;

/// A backend that moves at most this many times the new node's fair share is close to it.
const CLOSE: f64 = 1.25;

pub fn replicas_against_balance(view: View) -> Option<Block> {
    let store = view.store()?;
    let peaks = |count: u32| -> Vec<(f64, Figure)> {
        let sweep = view.sweep(Metric::BalancePeak, Along::Replicas, Size { nodes: count, ..view.focus });
        let peak = |(place, size)| Some((place, view.charted(view.row(Metric::BalancePeak, store, size)?)));
        sweep.into_iter().filter_map(peak).collect()
    };
    let [(fewest, worst), .., (most, best)] = peaks(view.focus.nodes)[..] else { return None };
    let counts = view.values(Metric::BalancePeak, |row| row.case.nodes);
    let longest = counts.iter().map(|&count| peaks(count).len()).max()?;
    let swept: Vec<u32> = counts.into_iter().filter(|&count| 2 * peaks(count).len() > longest).collect();
    let line = |(index, &count): (usize, &u32)| Series::new(nodes(count), Look::neutral(index), peaks(count));
    let lines =
        Lines::new(Axis::counts("replicas"), Axis::log("", text::times), swept.iter().enumerate().map(line).collect());
    let heading =
        Heading::new("peak-by-replicas", "Peak load by replicas", "The busiest node over its fair share, on any ring.");

    let usual = |count: u32| view.row(Metric::BalancePeak, store, Size { nodes: count, ..view.focus });
    let by_size: Vec<String> =
        swept.iter().filter_map(|&count| Some(format!("{} with {}", usual(count)?.shown(), nodes(count)))).collect();
    let mut paragraphs = vec![
        "Each node's share is the sum of its arcs, so more points even it out. In theory the CV falls with the square \
         root of the replica count: halving it takes four times the points, and four times the memory."
            .to_owned(),
    ];
    if by_size.len() > 1 {
        paragraphs.push(format!("At {}, the peak is {}.", replicas(view.focus.replicas), text::list(&by_size, 6)));
    }
    let headline = format!(
        "Among {}, the busiest gets {} its share with {}, and {} with {}",
        nodes(view.focus.nodes),
        text::times(worst.value),
        replicas(fewest as u32),
        text::times(best.value),
        text::number(most)
    );
    Some(Block::Finding { headline, chart: Chart::lines(heading, lines), paragraphs })
}

pub fn keys_moved(view: View) -> Option<Block> {
    let routers: Vec<&str> = view.routers().map(|backend| backend.name.as_str()).collect();
    let rows = view.ranked(Metric::MovedOnInsert, &routers, view.focus);
    let label = |name: &str| if view.store() == Some(name) { "any ring store".to_owned() } else { name.to_owned() };
    let least = least_moved(view.focus.nodes as usize, view.focus.nodes as usize + 1);
    let far = rows.iter().rev().filter(|(_, row)| row.figure.value > CLOSE * least);
    let far: Vec<String> = far.map(|(name, row)| format!("{} moves {}", label(name), row.shown())).collect();
    let headline = format!(
        "As {} grow by one, {} of {} move little more than the new node's fair share",
        nodes(view.focus.nodes),
        rows.len() - far.len(),
        text::counted(rows.len(), "backend")
    );
    let mut paragraphs = vec![format!(
        "That share is {} of the keys, and we allow {} as many. A backend moves fewer only if it gives the new node \
         too few. {}",
        text::percent(least),
        text::times(CLOSE),
        if far.is_empty() { String::new() } else { format!("Of the others, {}.", text::list(&far, 6)) }
    )];
    let needless = view.ranked(Metric::MovedNeedlessly, &routers, view.focus);
    let needless = needless.iter().rev().filter(|(_, row)| row.figure.value > 0.0);
    let needless: Vec<String> = needless.map(|(name, row)| format!("{} ({})", label(name), row.shown())).collect();
    if !needless.is_empty() {
        paragraphs
            .push(format!("Keys also move between nodes that did not change, under {}.", text::list(&needless, 6)));
    }
    let bars = rows.iter().map(|(name, row)| Bar::new(label(name), view.look(name).colour, view.charted(row)));
    let bars = Bars::new(Axis::log("share of all keys", text::percent), bars).with_guide("fair share", least);
    let chart =
        Chart::bars(Heading::new("keys-moved", "Keys moved when a node joins", format!("At {}.", view.focus)), bars)?;
    Some(Block::Finding { headline, chart: Some(chart), paragraphs })
}

pub fn real_systems(view: View) -> Option<Block> {
    let find = |metric: Metric, layout: Layout| -> Option<&Measurement> {
        let size = Size { replicas: layout.default_replicas(), ..view.usual_size() };
        view.results.rows(metric).find(|Measurement { case, .. }| {
            Some(case.backend()) == view.store()
                && case.layout.as_deref() == Some(layout.name())
                && size.holds(case)
                && case.keys.is_none()
        })
    };
    let system =
        |layout: Layout| Some((layout, find(Metric::BalancePeak, layout)?, find(Metric::MovedOnInsert, layout)?));
    let mut systems: Vec<_> = Layout::REAL_SYSTEMS.into_iter().filter_map(system).collect();
    systems.sort_by(|a, b| a.1.figure.value.total_cmp(&b.1.figure.value));
    let [(evenest, lowest, _), .., (unevenest, highest, _)] = systems[..] else { return None };
    let (restless, _, most_moved) = systems.iter().max_by(|a, b| a.2.figure.value.total_cmp(&b.2.figure.value))?;
    let bar = |(layout, peak, moved): &(Layout, &Measurement, &Measurement)| {
        let points = if layout.has_replicas() { format!(" ({})", layout.default_replicas()) } else { String::new() };
        let text = format!("{}, {}", peak.shown(), moved.shown());
        Bar::new(format!("{layout}{points}"), Look::GUIDE.colour, peak.figure).with_text(text)
    };
    let bars = Bars::new(Axis::log("peak load", text::times), systems.iter().map(bar)).with_guide("even", 1.0);
    let cluster = view.settings.nodes;
    let note = format!(
        "{}. In brackets: replicas. On the right: peak load, and keys moved when a node joins.",
        nodes(cluster)
    );
    Some(Block::Finding {
        headline: format!(
            "At their defaults, real systems' peak load runs from {} ({evenest}) to {} ({unevenest})",
            lowest.shown(),
            highest.shown()
        ),
        chart: Chart::bars(Heading::new("real-systems", "Real systems at their default settings", note), bars),
        paragraphs: vec![
            "Each bar is the ring that the system itself would build for these nodes. The line through a bar holds \
             nine clusters in ten."
                .into(),
            format!(
                "When a node joins, {restless} moves the most keys: {}, where its fair share is {}.",
                most_moved.shown(),
                text::percent(least_moved(cluster as usize, cluster as usize + 1))
            ),
        ],
    })
}
