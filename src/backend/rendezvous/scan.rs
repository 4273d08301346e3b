//! The loops over all nodes.
//!
//! They work on 16-bit ranks, where higher is better. At equal weights a rank is the coarse draw. With weights it is
//! the complement of [`shortest_wait`](super::score::shortest_wait), counted in ticks and rounded down.

use super::lanes::{LANES, Lanes, Peak, Row};
use super::roster::{GROUP, Roster};

/// The highest rank that a scan found.
#[derive(Clone, Copy)]
pub(super) struct Top {
    pub rank: u16,
    /// Whether just one lane has it. That lane may be padding.
    pub is_alone: bool,
    /// That lane's place. It means nothing unless `is_alone`.
    pub place: usize,
}

/// Every node's rank for one position, worked out a row at a time.
#[derive(Clone, Copy)]
pub(super) struct Ranks<'a, L, const WEIGHTED: bool> {
    seeds: &'a [[Row; 3]],
    scales: &'a [Row],
    words: [L; 3],
}

const LANE_NUMBERS: Row = Row([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);

/// Added by each row that has a lane's highest rank, above the eight bits that hold the place.
const ONE_HOLDER: u16 = 1 << 8;

impl<'a, L: Lanes, const WEIGHTED: bool> Ranks<'a, L, WEIGHTED> {
    #[inline(always)]
    pub fn new(roster: &'a Roster, position: u64) -> Self {
        let scales = if WEIGHTED { &roster.scales[..roster.seeds.len()] } else { &[] };
        Self { seeds: &roster.seeds, scales, words: L::splat_words(position) }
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
    pub fn top(&self, ceiling: u16) -> Top {
        // This wraps the ranks from the ceiling up round to the bottom.
        let shift = L::splat(ceiling.wrapping_neg());
        let top = match self.seeds.len() {
            0 => Top { rank: 0, is_alone: false, place: 0 },
            1 => self.top_of_few::<1>(shift),
            2 => self.top_of_few::<2>(shift),
            3 => self.top_of_few::<3>(shift),
            4 => self.top_of_few::<4>(shift),
            5 => self.top_of_few::<5>(shift),
            6 => self.top_of_few::<6>(shift),
            7 => self.top_of_few::<7>(shift),
            8 => self.top_of_few::<8>(shift),
            _ => self.top_of_many(shift),
        };
        Top { rank: top.rank.wrapping_add(ceiling), ..top }
    }

    #[inline(always)]
    fn top_of_few<const N: usize>(&self, shift: L) -> Top {
        let rows = self.rows::<N>(0, shift);
        let best = highest(rows);
        locate(rows, best, best.peak())
    }

    /// Finds the group that has the highest rank, and then works that group out again.
    #[inline(always)]
    fn top_of_many(&self, shift: L) -> Top {
        let mut best = L::splat(0);
        let mut second = L::splat(0);
        let mut best_group = L::splat(0);
        let mut this_group = L::splat(0);
        for group in 0..self.seeds.len() / GROUP {
            let ranks = highest(self.rows::<GROUP>(group * GROUP, shift));
            second = second.max(best.min(ranks));
            best = best.max(ranks);
            best_group = best_group.max(best.equal(ranks).and(this_group));
            this_group = this_group.add(L::splat(1));
        }
        let peak = best.peak();
        let first = GROUP * usize::from(best_group.store().0[peak.lane % LANES]);
        let top = locate(self.rows::<GROUP>(first, shift), best, peak);
        let is_in_one_group = second.equal(L::splat(peak.value)).mask() == 0;
        Top { is_alone: top.is_alone & is_in_one_group, place: first * LANES + top.place, ..top }
    }

    /// How many lanes have at least this rank, padding included.
    #[inline(always)]
    pub fn count_from(&self, floor: u16) -> usize {
        let floor = L::splat(floor);
        // Each lane counts down from zero, and there are fewer than 65,536 rows.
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

/// Each lane's highest rank. Pairing the rows off makes a shorter chain than taking them in turn.
#[inline(always)]
fn highest<L: Lanes, const N: usize>(mut rows: [L; N]) -> L {
    for step in [1, 2, 4] {
        for row in 0..N {
            if row % (2 * step) == 0 && row + step < N {
                rows[row] = rows[row].max(rows[row + step]);
            }
        }
    }
    rows[0]
}

/// The place within `rows` of the peak of `best`. Every lane finds its own row, so as not to wait for the peak.
#[inline(always)]
fn locate<L: Lanes, const N: usize>(rows: [L; N], best: L, peak: Peak) -> Top {
    let is_in_one_lane = best.equal(L::splat(peak.value)).mask().is_power_of_two();
    if N == 1 {
        return Top { rank: peak.value, is_alone: is_in_one_lane, place: peak.lane };
    }
    let mut tally = L::load(&LANE_NUMBERS);
    for (row, ranks) in rows.iter().enumerate() {
        tally = tally.add(ranks.equal(best).and(L::splat(ONE_HOLDER + (row * LANES) as u16)));
    }
    let tally = tally.store().0[peak.lane % LANES];
    Top { rank: peak.value, is_alone: is_in_one_lane & (tally < 2 * ONE_HOLDER), place: usize::from(tally as u8) }
}
