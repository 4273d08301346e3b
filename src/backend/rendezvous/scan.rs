//! The loops over all nodes.
//!
//! They work on 16-bit ranks, where higher is better. At equal weights a rank is the coarse draw. With weights it is
//! the complement of a time that the node's wait must exceed: since -ln u is above 1 - u, that is the complement of its
//! coarse draw, over its weight.

use super::lanes::{LANES, Lanes, Row};
use super::roster::{GROUP, Roster};
use super::score::words;

/// The highest rank that a scan found.
#[derive(Clone, Copy)]
pub(super) struct Top<L> {
    pub rank: u16,
    /// A place that has it, which may be padding.
    pub place: usize,
    /// Each lane's highest rank, shifted down by the ceiling.
    best: L,
    /// Likewise the second highest. In lanes other than that of `place`, it may be too low.
    second: L,
    ceiling: u16,
}

impl<L: Lanes> Top<L> {
    /// Whether no other place has a rank from `floor` up to the ceiling.
    #[inline(always)]
    pub fn is_alone_from(&self, floor: u16) -> bool {
        let floor = L::splat(floor.wrapping_sub(self.ceiling));
        self.best.at_least(floor).mask().is_power_of_two() && self.second.at_least(floor).mask() == 0
    }
}

/// Every node's rank for one position, worked out a row at a time. There must be a node, and fewer than 65,536 rows.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'a, L, const WEIGHTED: bool> {
    seeds: &'a [[Row; 3]],
    scales: &'a [Row],
    words: [L; 3],
}

const LANE_NUMBERS: Row = Row([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

impl<'a, L: Lanes, const WEIGHTED: bool> Ranks<'a, L, WEIGHTED> {
    #[inline(always)]
    pub fn new(roster: &'a Roster, position: u64) -> Self {
        let [x, y, z] = words(position);
        let scales = if WEIGHTED { &roster.scales[..roster.seeds.len()] } else { &[] };
        Self { seeds: &roster.seeds, scales, words: [L::splat(x), L::splat(y), L::splat(z)] }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> L {
        let [a, b, c] = &self.seeds[row];
        let [x, y, z] = self.words;
        let coarse = L::load(a).mul_low(x).xor(L::load(b).mul_low(y)).xor(L::load(c).mul_low(z));
        if WEIGHTED { coarse.not().mul_high(L::load(&self.scales[row])).not() } else { coarse }
    }

    #[inline(always)]
    pub fn at(&self, place: usize) -> u16 {
        self.row(place / LANES).store().0[place % LANES]
    }

    /// `N` rows from `first` on, each with `shift` added.
    #[inline(always)]
    fn rows<const N: usize>(&self, first: usize, shift: L) -> [L; N] {
        let scales = if WEIGHTED { &self.scales[first..][..N] } else { &[] };
        let part = Self { seeds: &self.seeds[first..][..N], scales, words: self.words };
        let mut rows = [shift; N];
        for (row, ranks) in rows.iter_mut().enumerate() {
            *ranks = part.row(row).add(shift);
        }
        rows
    }

    /// The highest rank below `ceiling`, where 0 stands for no ceiling. If there is none, the highest of all.
    #[inline(always)]
    pub fn top(&self, ceiling: u16) -> Top<L> {
        // This wraps the ranks from the ceiling up round to the bottom.
        let shift = L::splat(ceiling.wrapping_neg());
        let top = if L::IS_IN_REGISTERS {
            match self.seeds.len() {
                1 => self.top_of_few::<1>(shift),
                2 => self.top_of_few::<2>(shift),
                3 => self.top_of_few::<3>(shift),
                4 => self.top_of_few::<4>(shift),
                5 => self.top_of_few::<5>(shift),
                6 => self.top_of_few::<6>(shift),
                7 => self.top_of_few::<7>(shift),
                8 => self.top_of_few::<8>(shift),
                12 => self.top_of_few::<12>(shift),
                _ => self.top_of_many::<GROUP>(shift),
            }
        } else {
            self.top_of_many::<1>(shift)
        };
        Top { rank: top.rank.wrapping_add(ceiling), ceiling, ..top }
    }

    #[inline(always)]
    fn top_of_few<const N: usize>(&self, shift: L) -> Top<L> {
        let rows = self.rows::<N>(0, shift);
        let best = highest(rows);
        let peak = best.peak();
        let place = if N == 1 { peak.lane } else { locate(rows, best, peak.lane) };
        Top { rank: peak.value, place, best, second: second_highest(rows), ceiling: 0 }
    }

    /// Finds the group of `N` rows that has the highest rank, and then works that group out again.
    #[inline(always)]
    fn top_of_many<const N: usize>(&self, shift: L) -> Top<L> {
        let mut best = L::splat(0);
        let mut second = L::splat(0);
        let mut best_start = L::splat(0);
        let mut this_start = L::splat(0);
        let mut start = 0;
        while start + N <= self.seeds.len() {
            let ranks = highest(self.rows::<N>(start, shift));
            second = second.max(best.min(ranks));
            best = best.max(ranks);
            best_start = best_start.max(best.equal(ranks).and(this_start));
            this_start = this_start.add(L::splat(N as u16));
            start += N;
        }
        let peak = best.peak();
        let start = usize::from(best_start.store().0[peak.lane % LANES]);
        let rows = self.rows::<N>(start, shift);
        let place = start * LANES + locate(rows, best, peak.lane);
        Top { rank: peak.value, place, best, second: second.max(second_highest(rows)), ceiling: 0 }
    }

    /// How many lanes have at least this rank, padding included.
    #[inline(always)]
    pub fn count_from(&self, floor: u16) -> usize {
        let floor = L::splat(floor);
        // Each lane counts down from zero.
        let mut negated = L::splat(0);
        for row in 0..self.seeds.len() {
            negated = negated.add(self.row(row).at_least(floor));
        }
        negated.store().0.iter().map(|count| u32::from(count.wrapping_neg())).sum::<u32>() as usize
    }

    /// Visits each place that has at least the rank `floor`, padding included. `visit` returns the floor from then on.
    #[inline(always)]
    pub fn visit_from(&self, mut floor: u16, mut visit: impl FnMut(usize) -> u16) {
        for row in 0..self.seeds.len() {
            let mut mask = self.row(row).at_least(L::splat(floor)).mask();
            while mask != 0 {
                floor = visit(row * LANES + L::first_lane(mask));
                mask &= mask - 1;
            }
        }
    }
}

#[inline(always)]
fn highest<L: Lanes, const N: usize>(rows: [L; N]) -> L {
    let mut best = rows[0];
    for &ranks in &rows[1..] {
        best = best.max(ranks);
    }
    best
}

#[inline(always)]
fn second_highest<L: Lanes, const N: usize>(rows: [L; N]) -> L {
    let mut best = rows[0];
    let mut second = L::splat(0);
    for &ranks in &rows[1..] {
        second = second.max(best.min(ranks));
        best = best.max(ranks);
    }
    second
}

/// The place within `rows` where `lane` has its `best`. Every lane finds its own, so as not to wait for the choice of
/// lane.
#[inline(always)]
fn locate<L: Lanes, const N: usize>(rows: [L; N], best: L, lane: usize) -> usize {
    let mut starts = [L::splat(0); N];
    for row in 1..N {
        starts[row] = rows[row].equal(best).and(L::splat((row * LANES) as u16));
    }
    usize::from(highest(starts).add(L::load(&LANE_NUMBERS)).store().0[lane % LANES])
}
