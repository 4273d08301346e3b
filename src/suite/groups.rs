//! Sorting cases into groups that share a structure, or that take turns in one process.

use std::collections::HashMap;
use std::hash::Hash;

use super::Grid;
use super::plan::case_of;
use super::protocol::Entry;
use crate::backend::Feature;
use crate::backend::store::SortedVec;
use crate::results::{BackendRecord, Case, Phase, Size};
use crate::{Backend, Ring};

/// A group's structures are all in memory at once. One with more points than this in all is split.
const MOST_POINTS: u64 = 60_000_000;

/// Splits items by a key, keeping the order in which the keys first appear.
fn split_by<T, K: Hash + Eq>(items: impl IntoIterator<Item = T>, key: impl Fn(&T) -> K) -> Vec<Vec<T>> {
    let mut places = HashMap::new();
    let mut parts: Vec<Vec<T>> = Vec::new();
    for item in items {
        let place = *places.entry(key(&item)).or_insert(parts.len());
        parts.resize_with(parts.len().max(place + 1), Vec::new);
        parts[place].push(item);
    }
    parts
}

/// Puts the cases that share a structure in a row, so that it is built once. `start` is the fraction of the way
/// through the structures at which to begin.
pub fn by_structure<'a>(cases: impl IntoIterator<Item = &'a Case>, start: f64) -> Vec<&'a Case> {
    let mut parts = split_by(cases, |case| case.structure());
    let shift = (start.fract() * parts.len() as f64) as usize;
    parts.rotate_left(shift);
    parts.concat()
}

/// The rivals on one cluster.
#[derive(Debug)]
pub(super) struct Group<'a> {
    /// The cases that were asked for, each with the reference store's case on the same work, if it has one.
    pub cases: Vec<(&'a Case, Option<Case>)>,
    /// What the worker times: those cases, the reference store's, and its second copy's.
    pub entries: Vec<Entry>,
}

impl Group<'_> {
    /// Threads need more than one core.
    pub fn can_be_pinned(&self) -> bool {
        self.entries.iter().all(|entry| entry.case.metric.phase() != Some(Phase::Threads))
    }
}

/// The reference store doing a case's work. It takes the case's layout and hash where those were chosen.
fn reference_of(grid: &Grid, case: &Case, size: Size) -> Option<Case> {
    let backend = grid.backends.iter().find(|backend| backend.name == case.backend())?;
    let layout = case.layout.as_ref().filter(|_| backend.has(Feature::Layouts)).and_then(|name| name.parse().ok());
    let hash = case.hash.as_ref().filter(|_| backend.has(Feature::Hashes)).and_then(|name| name.parse().ok());
    let reference = BackendRecord::from(Ring::<SortedVec>::info());
    let own = case_of(&reference, size, layout.unwrap_or(grid.choices.layout), hash.unwrap_or(grid.hashes[0]));
    Some(Case { backend: own.backend, layout: own.layout, hash: own.hash, setting: own.setting, ..case.clone() })
}

fn group_of<'a>(grid: &Grid, cases: Vec<&'a Case>, size: Option<Size>) -> Group<'a> {
    let reference = |case: &Case| reference_of(grid, case, size.filter(|&size| grid.is_affordable(size))?);
    let cases: Vec<_> = cases.into_iter().map(|case| (case, reference(case))).collect();
    let references = || cases.iter().filter_map(|(_, reference)| reference.as_ref());
    let first = references().next().map(Case::structure);
    let copies = references().filter(|case| Some(case.structure()) == first);
    let timed = cases.iter().map(|&(case, _)| case).chain(references()).map(|case| Entry::new(case, false));
    let mut entries = Vec::new();
    for entry in timed.chain(copies.map(|case| Entry::new(case, true))) {
        if !entries.contains(&entry) {
            entries.push(entry);
        }
    }
    Group { cases, entries }
}

/// A backend that has no replicas joins the rings of the usual replica count.
pub(super) fn of_timed<'a>(grid: &Grid, cases: &[&'a Case]) -> Vec<Group<'a>> {
    let size =
        |case: &Case| Some(Size { nodes: case.nodes?, replicas: case.replicas().unwrap_or(grid.usual.replicas) });
    let work = |case: &&Case| (size(case), Some(case.condition).filter(|_| case.backend.is_some()).unwrap_or_default());
    let mut groups = Vec::new();
    for rivals in split_by(cases.iter().copied(), work) {
        let size = size(rivals[0]);
        let points = rivals.iter().map(|case| case.points()).max().unwrap_or(0);
        let structures = split_by(rivals, |case| case.structure());
        let most = (MOST_POINTS / points.max(1)).max(1) as usize;
        groups.extend(structures.chunks(most).map(|part| group_of(grid, part.concat(), size)));
    }
    groups
}
