//! One timed pass of each metric. Set-up, undoing and dropping stay off the clock.

use std::hint::black_box;
use std::ops::Range;
use std::time::Duration;

use super::clock::timed;
use super::fixture::{Built, Fixture};
use super::registration::chain;
use super::sharing::Sharing;
use super::state::Worker;
use super::study::NO_ALLOCATOR;
use crate::backend::Feature;
use crate::hash::splitmix::{SplitMix, scale};
use crate::layout::{Scheme, Totals};
use crate::results::{Case, Condition, Metric};
use crate::suite::stop::{Outcome, decline};
use crate::support::allocator::heap_of;
use crate::{Backend, Error, Hash, Node, Ring};

/// Positions in one call of `search_batch`.
const BATCH: usize = 1024;

/// How long threads race for one sample: long enough for the writer to make several changes.
const RACE: Duration = Duration::from_millis(6);

/// Times `iterations` steps through `0..len`, going on from where the last call stopped.
pub(super) fn cycle(
    cursor: &mut usize,
    len: usize,
    iterations: u64,
    mut work: impl FnMut(Range<usize>) -> usize,
) -> Duration {
    let mut left = iterations as usize;
    timed(|| {
        while left > 0 {
            let start = *cursor % len;
            let end = len.min(start + left);
            black_box(work(start..end));
            *cursor = end;
            left -= end - start;
        }
    })
}

impl Worker {
    /// The time that this many iterations take.
    pub fn pass(&self, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        let keys = self.keys_for(case);
        let repeat = |once: &mut dyn FnMut() -> Outcome<Duration>| (0..iterations).map(|_| once()).sum();
        match case.metric {
            Metric::Hash => self.hashes(case, fixture, iterations),
            Metric::LabelHash => self.label_hashes(case, fixture, iterations),
            Metric::RandomRead => self.random_reads(case, fixture, iterations),
            Metric::Overhead => Ok(cycle(&mut fixture.cursor, keys.len(), iterations, |range| {
                keys.range(range).fold(0, |sum, key| sum ^ black_box(key.first().copied().unwrap_or(0)) as usize)
            })),
            Metric::Build => repeat(&mut || build(fixture.built()?)),
            Metric::Insert => self.inserts(fixture, iterations),
            Metric::Remove => removals(fixture, iterations),
            Metric::Grow | Metric::GrowWorst => repeat(&mut || self.mean_step_of_growth(&fixture.built()?.spec)),
            Metric::SharedLookup => repeat(&mut || self.shared_lookup(case, fixture.built()?)),
            _ => self.reads(case, fixture, iterations),
        }
    }

    fn reads(&self, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        let Fixture { built: Some(Built { backend, .. }), cursor, positions, .. } = fixture else {
            return decline("this metric needs a backend");
        };
        let keys = self.keys_for(case);
        let mut run = |work: &mut dyn FnMut(Range<usize>) -> usize| Ok(cycle(cursor, keys.len(), iterations, work));
        match case.metric {
            Metric::Lookup | Metric::LookupAfterRemoval => return run(&mut |range| backend.lookups(keys, range)),
            Metric::LookupChained | Metric::LookupCold | Metric::LookupColdP99 => {
                return run(&mut |range| backend.chained_lookups(keys, range));
            }
            _ if positions.is_empty() => *positions = keys.iter().map(|key| backend.position(key)).collect(),
            _ => {}
        }
        let mut found = [None; BATCH];
        match case.metric {
            Metric::Search => run(&mut |range| backend.searches(&positions[range])),
            Metric::SearchChained => run(&mut |range| backend.chained_searches(&positions[range])),
            Metric::SearchBatch => run(&mut |range| {
                positions[range].chunks(BATCH).for_each(|batch| backend.search_batch(batch, black_box(&mut found)));
                0
            }),
            _ => decline("this metric is not timed"),
        }
    }

    /// Each newcomer has a new name, so that its points land in places that the cache has not just seen.
    fn inserts(&self, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        let cluster = self.cluster(0);
        in_batches(fixture, iterations, |Built { spec, backend, .. }, turns| {
            let spares: Vec<Node> = turns.map(|turn| cluster.node(spec.nodes + turn as u32 % 65_536)).collect();
            let mut handed_over = spares.clone();
            let mut outcome = Ok(());
            let time = timed(|| outcome = handed_over.drain(..).try_for_each(|node| backend.insert(node).map(drop)));
            outcome?;
            spares.iter().rev().try_for_each(|node| backend.remove(node.name())).map(|()| time)
        })
    }

    fn shared_lookup(&self, case: &Case, built: &Built) -> Outcome<Duration> {
        let sharing = Sharing {
            nodes: &built.nodes,
            spare: self.cluster(0).node(built.spec.nodes),
            config: &built.spec.config,
            keys: self.keys_for(case),
            locked: case.condition == Condition::Sharing(crate::results::Sharing::Rwlock),
            window: RACE,
        };
        Ok(Duration::from_secs_f64((built.spec.backend.share)(&sharing)? / 1e9))
    }

    fn hashes(&self, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        const STARTS: usize = 4096;
        let hash: Hash = case.hash.as_deref().unwrap_or("").parse()?;
        let length = case.condition.key_length().unwrap_or(16) as usize;
        let text: Vec<u8> = self.random_keys.iter().flatten().copied().take(STARTS + length).collect();
        let starts = text.len().saturating_sub(length).max(1);
        Ok(cycle(&mut fixture.cursor, starts, iterations, |range| {
            let keys = text[range.start..].windows(length.max(1)).take(range.len());
            keys.fold(0, |sum, key| sum ^ hash.hash(key) as usize)
        }))
    }

    /// Hashes the labels of one node after another, and stores nothing.
    fn label_hashes(&self, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        let scheme = Scheme::new(&self.config(&<Ring>::info(), case)?)?;
        if scheme.places_whole() {
            return decline("this layout places the points of all its nodes at once");
        }
        let count = case.nodes.unwrap_or(1);
        let totals = Totals { nodes: count.into(), weight: count.into() };
        let nodes = self.cluster(0).nodes(count.min(100));
        Ok(cycle(&mut fixture.cursor, nodes.len(), iterations, |range| {
            let mut sum = 0;
            nodes[range].iter().for_each(|node| scheme.node_points(node, totals, |position| sum ^= position));
            sum as usize
        }))
    }

    fn random_reads(&self, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
        let Fixture { table, positions, cursor, .. } = fixture;
        if table.is_empty() {
            let config = self.config(&<Ring>::info(), case)?;
            let nodes = self.cluster(0).nodes(case.nodes.unwrap_or(1));
            let (ring, bytes) = heap_of(|| Ring::with_config(&nodes, &config));
            let (_, Some(bytes)) = (ring?, bytes) else { return decline(NO_ALLOCATOR) };
            let mut random = SplitMix(self.setup.seed);
            *table = (0..bytes / 4 + 1).map(|_| random.draw() as u32).collect();
            *positions = self.keys_for(case).iter().map(|key| Hash::default().hash(key)).collect();
        }
        Ok(cycle(cursor, positions.len(), iterations, |range| {
            chain(&positions[range], |position| table[scale(position, table.len())] as usize)
        }))
    }
}

/// Changes a few nodes at a time, so that the cluster stays within a sixteenth of its size.
fn in_batches(
    fixture: &mut Fixture,
    iterations: u64,
    mut change: impl FnMut(&mut Built, Range<usize>) -> Result<Duration, Error>,
) -> Outcome<Duration> {
    let mut total = Duration::ZERO;
    let mut left = iterations as usize;
    fixture.is_changed = true;
    while left > 0 {
        let first = fixture.cursor;
        let built = fixture.built()?;
        let count = (built.nodes.len() / 16).clamp(1, 16).min(left);
        total += change(built, first..first + count)?;
        fixture.cursor += count;
        left -= count;
    }
    Ok(total)
}

/// Members leave in turn, and not just the newest, whose points would still be in the cache.
fn removals(fixture: &mut Fixture, iterations: u64) -> Outcome<Duration> {
    in_batches(fixture, iterations, |Built { nodes, backend, spec, .. }, turns| {
        let leaving: Vec<Node> = if spec.has(Feature::RemoveAny) {
            // A prime above any node count steps through all of them, and not in list order.
            turns.map(|turn| nodes[(turn as u64 * 1_000_003 % nodes.len() as u64) as usize].clone()).collect()
        } else {
            nodes.iter().rev().take(turns.len()).cloned().collect()
        };
        let mut outcome = Ok(());
        let time = timed(|| outcome = leaving.iter().try_for_each(|node| backend.remove(node.name())));
        outcome?;
        leaving.into_iter().rev().try_for_each(|node| backend.insert(node).map(drop)).map(|()| time)
    })
}

fn build(built: &Built) -> Outcome<Duration> {
    let mut outcome = None;
    let time = timed(|| outcome = Some(built.spec.build(&built.nodes)));
    outcome.transpose().map(|_| time)
}
