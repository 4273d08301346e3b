//! Work that no backend can avoid.

use std::hint::black_box;

use crate::hash::splitmix::{SplitMix, scale};
use crate::layout::{Scheme, Totals};
use crate::results::Case;
use crate::suite::stop::{Outcome, decline};
use crate::suite::worker::fixture::{Fixture, NO_ALLOCATOR};
use crate::suite::worker::registration::chain;
use crate::suite::worker::state::Worker;
use crate::support::allocator::heap_of;
use crate::{Backend, Hash, Ring};

pub fn empty_loop(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    let keys = worker.keys_for(case);
    Ok(fixture.cursor.cycle(worker.clock, keys.len(), iterations, |range| {
        keys.range(range).fold(0, |sum, key| sum ^ black_box(key.first().copied().unwrap_or(0)) as usize)
    }))
}

pub fn hashes(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    const STARTS: usize = 4096;
    let hash: Hash = case.hash.as_deref().unwrap_or("").parse()?;
    let length = case.condition.key_length().unwrap_or(16) as usize;
    let text: Vec<u8> = worker.random_keys.iter().flatten().copied().take(STARTS + length).collect();
    let starts = text.len().saturating_sub(length).max(1);
    Ok(fixture.cursor.cycle(worker.clock, starts, iterations, |range| {
        let keys = text[range.start..].windows(length.max(1)).take(range.len());
        keys.fold(0, |sum, key| sum ^ hash.hash(key) as usize)
    }))
}

/// Hashes the labels of one node after another, and stores nothing.
pub fn label_hashes(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    let scheme = Scheme::new(&worker.config(&<Ring>::info(), case)?)?;
    if scheme.places_whole() {
        return decline("this layout places the points of all its nodes at once");
    }
    let count = case.nodes.unwrap_or(1);
    let totals = Totals { nodes: count.into(), weight: count.into() };
    let nodes = worker.cluster(0).nodes(count.min(100));
    Ok(fixture.cursor.cycle(worker.clock, nodes.len(), iterations, |range| {
        let mut sum = 0;
        nodes[range].iter().for_each(|node| scheme.node_points(node, totals, |position| sum ^= position));
        sum as usize
    }))
}

pub fn random_reads(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    let Fixture { table, positions, cursor, .. } = fixture;
    if table.is_empty() {
        let config = worker.config(&<Ring>::info(), case)?;
        let nodes = worker.cluster(0).nodes(case.nodes.unwrap_or(1));
        let (ring, bytes) = heap_of(|| Ring::with_config(&nodes, &config));
        ring?;
        let Some(bytes) = bytes else { return decline(NO_ALLOCATOR) };
        let mut random = SplitMix(worker.setup.seed);
        *table = (0..bytes / 4 + 1).map(|_| random.draw() as u32).collect();
        *positions = worker.keys_for(case).iter().map(|key| Hash::default().hash(key)).collect();
    }
    Ok(cursor.cycle(worker.clock, positions.len(), iterations, |range| {
        chain(&positions[range], |position| table[scale(position, table.len())] as usize)
    }))
}
