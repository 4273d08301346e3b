//! Published crates against the built-in backends that do the same job.

use crate::report::chart::{Axis, Bar, Bars, Chart, Heading};
use crate::report::page::Finding;
use crate::report::run::view::{View, nodes, ratio};
use crate::results::{BackendRecord, Case, Measurement, Metric};
use crate::support::text;

/// The crates with one of these counterparts, each as "name takes 3.1× the time of `ours`".
fn set_against(view: View, counterparts: &[&str], ours: &str) -> Option<String> {
    let our_row = view.row(view.lookup, ours, view.focus)?;
    let is_alike =
        |backend: &&BackendRecord| backend.counterpart.as_deref().is_some_and(|name| counterparts.contains(&name));
    let clause = |backend: &BackendRecord| {
        let factor = ratio(view.row(view.lookup, &backend.name, view.focus)?.over(our_row));
        Some(format!("{} takes {factor}", backend.name))
    };
    let clauses: Vec<String> = view.backends.iter().filter(is_alike).filter_map(clause).collect();
    (!clauses.is_empty()).then(|| format!("{} the time of {ours}", text::list(&clauses, clauses.len())))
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

/// The crates that beat their counterparts on busy lookups.
fn losses_amid_other_work(view: View, pairs: &[(&Measurement, &Measurement)]) -> Option<String> {
    let busy = |warm: &Measurement| {
        let case = warm.case.with_metric(Metric::LookupBusy);
        view.results.rows(Metric::LookupBusy).find(|row| row.case == case)
    };
    let loss = |&(theirs, ours): &(&Measurement, &Measurement)| {
        let (theirs, ours) = busy(theirs).zip(busy(ours)).filter(|(theirs, ours)| theirs.beats(ours))?;
        Some(format!("{} is {} as fast as {}", theirs.case.backend(), ratio(ours.over(theirs)), ours.case.backend()))
    };
    let losses: Vec<String> = pairs.iter().filter_map(loss).collect();
    (!losses.is_empty()).then(|| format!("Amid other work, {}.", text::list(&losses, losses.len())))
}

pub fn finding(view: View) -> Option<Finding> {
    let crates = view.backends.iter().filter(|backend| backend.is_published_crate());
    let mut pairs: Vec<_> = crates.filter_map(|published| with_counterpart(view, published)).collect();
    pairs.sort_by(|a, b| a.0.over(a.1).value.total_cmp(&b.0.over(b.1).value));
    let short_name = |row: &Measurement| row.case.backend().trim_start_matches("crate:").to_owned();
    let slower = pairs.iter().filter(|(theirs, ours)| ours.beats(theirs)).count();
    let not_slower = pairs.iter().filter(|(theirs, ours)| !ours.beats(theirs)).map(|(theirs, ours)| {
        let standing =
            if theirs.beats(ours) { format!("is {} as fast as", ratio(ours.over(theirs))) } else { "ties with".into() };
        format!("{} {standing} {}", theirs.case.backend(), ours.case.backend())
    });
    let not_slower: Vec<String> = not_slower.collect();
    let bar = |(theirs, ours): &(&Measurement, &Measurement)| {
        let text = format!("{} {}", ratio(theirs.over(ours)), ours.case.backend());
        Bar::new(short_name(theirs), view.look(ours.case.backend()).colour, theirs.over(ours)).with_text(text)
    };
    let bars = Bars::new(Axis::log("its time over ours", text::times), pairs.iter().map(bar)).with_guide("equal", 1.0);
    let note = format!("For {} at {}.", view.title(view.lookup), view.focus);
    let chart = Chart::bars(Heading::new("crates", "Published crates against our backends", note), bars)?;
    let mut sentences = vec![
        "Each crate is set against the built-in backend that does the same job, on the same keys. It gets XXH3 if it \
         takes a hash, and one that copies a real system is compared on that system's layout."
            .to_owned(),
    ];
    sentences.extend(
        (!not_slower.is_empty()).then(|| format!("Ours is not always ahead: {}.", text::list(&not_slower, 10))),
    );
    sentences.extend(losses_amid_other_work(view, &pairs));
    let rendezvous = set_against(view, &["rendezvous", "rendezvous-simd"], "rendezvous-simd");
    sentences.extend(rendezvous.map(|times| format!("Among the rivals of rendezvous hashing, {times}.")));
    let jump = set_against(view, &["jump"], "jump");
    sentences.extend(jump.map(|times| format!("Our jump is tuned beyond its paper's loop, and {times}.")));
    let unmatched =
        view.backends.iter().filter(|backend| backend.is_published_crate() && backend.counterpart.is_none());
    let unmatched: Vec<&String> = unmatched.map(|backend| &backend.name).collect();
    if !unmatched.is_empty() {
        sentences.push(format!("We have no counterpart for {}.", text::list(&unmatched, 6)));
    }
    let headline = format!(
        "At {} with warm caches, our backends look keys up faster than {slower} of {}",
        nodes(view.focus.nodes),
        text::counted(pairs.len(), "comparable crate")
    );
    Some(Finding { headline, chart: Some(chart), paragraphs: vec![sentences.join(" ")] })
}
