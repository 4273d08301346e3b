//! Builds, and changes at a steady size.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::backend::Feature;
use crate::results::Case;
use crate::suite::stop::Outcome;
use crate::suite::worker::fixture::{Built, Fixture};
use crate::suite::worker::state::Worker;
use crate::{Error, Node};

const LONGEST_SETTLING: Duration = Duration::from_millis(40);

/// Changes a few nodes at a time, so that the cluster stays within a sixteenth of its size.
fn in_batches(
    fixture: &mut Fixture,
    iterations: u64,
    mut change: impl FnMut(&mut Built, Range<usize>) -> Result<f64, Error>,
) -> Outcome<f64> {
    let mut total = 0.0;
    let mut left = iterations as usize;
    fixture.is_changed = true;
    let built = Fixture::need(&mut fixture.built)?;
    while left > 0 {
        let count = (built.nodes.len() / 16).clamp(1, 16).min(left);
        total += change(built, fixture.cursor.advance(count))?;
        left -= count;
    }
    Ok(total)
}

pub fn builds(worker: &Worker, _: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    let Built { spec, nodes, .. } = fixture.built()?;
    let build = |_| {
        let mut outcome = None;
        let time = worker.clock.time(|| outcome = Some(spec.build(nodes)));
        outcome.transpose().map(|_| time)
    };
    (0..iterations).map(build).sum()
}

pub fn inserts(worker: &Worker, _: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    in_batches(fixture, iterations, |Built { spec, backend, .. }, turns| {
        let newcomers: Vec<Node> = turns.map(|turn| worker.cluster(0).newcomer(spec.nodes, turn)).collect();
        let mut handed_over = newcomers.clone();
        let mut outcome = Ok(());
        let time = worker.clock.time(|| outcome = backend.inserts(&mut handed_over));
        outcome?;
        newcomers.iter().rev().try_for_each(|node| backend.remove(node.name()))?;
        Ok(time)
    })
}

/// Lets nodes come and go until inserts take a steady time. A fresh tree's nodes are all full, and split at first.
pub fn settle(worker: &Worker, case: &Case, fixture: &mut Fixture) -> Outcome<()> {
    let spec = &fixture.built()?.spec;
    let needs_settling = spec.backend.info.ages && !spec.rebuilds_for_each_change();
    let deadline = Instant::now() + LONGEST_SETTLING;
    for _ in 0..if needs_settling { spec.nodes / 4 } else { 0 } {
        inserts(worker, case, fixture, 1)?;
        if Instant::now() > deadline {
            break;
        }
    }
    Ok(())
}

/// Members leave in turn, and not just the newest, whose points would still be in the cache.
pub fn removals(worker: &Worker, _: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    in_batches(fixture, iterations, |Built { nodes, backend, spec, .. }, turns| {
        let leaving: Vec<Node> = if spec.has(Feature::RemoveAny) {
            // A prime above any node count steps through all of them, and not in list order.
            turns.map(|turn| nodes[(turn as u64 * 1_000_003 % nodes.len() as u64) as usize].clone()).collect()
        } else {
            nodes.iter().rev().take(turns.len()).cloned().collect()
        };
        let mut outcome = Ok(());
        let time = worker.clock.time(|| outcome = leaving.iter().try_for_each(|node| backend.remove(node.name())));
        outcome?;
        leaving.into_iter().rev().try_for_each(|node| backend.insert(node).map(drop))?;
        Ok(time)
    })
}

/// A new backend takes the place of the old one, which is dropped.
fn rebuild(worker: &Worker, Built { spec, nodes, backend, .. }: &mut Built) -> Outcome<f64> {
    let mut outcome = Ok(());
    let time = worker.clock.time(|| outcome = spec.build(nodes).map(|new| *backend = new));
    outcome.map(|()| time)
}

pub fn in_place(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    if fixture.built()?.spec.has(Feature::Resize) {
        return inserts(worker, case, fixture, iterations);
    }
    (0..iterations).map(|_| rebuild(worker, fixture.built()?)).sum()
}

/// `None` if the backend cannot be copied.
fn copy_and_insert(worker: &Worker, built: &mut Built, newcomer: &Node) -> Outcome<Option<f64>> {
    let mut handed_over = vec![newcomer.clone()];
    let mut outcome = None;
    let time = worker.clock.time(|| {
        if let Some(mut copy) = built.backend.boxed_duplicate() {
            outcome = Some(copy.inserts(&mut handed_over));
            built.backend = copy;
        }
    });
    let Some(inserted) = outcome else { return Ok(None) };
    inserted?;
    built.backend.remove(newcomer.name())?;
    Ok(Some(time))
}

pub fn by_snapshot(worker: &Worker, _: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    fixture.is_changed = true;
    let built = Fixture::need(&mut fixture.built)?;
    let mut total = 0.0;
    for turn in fixture.cursor.advance(iterations as usize) {
        let newcomer = worker.cluster(0).newcomer(built.spec.nodes, turn);
        let copied = if built.spec.has(Feature::Resize) { copy_and_insert(worker, built, &newcomer)? } else { None };
        total += match copied {
            Some(time) => time,
            None => rebuild(worker, built)?,
        };
    }
    Ok(total)
}
