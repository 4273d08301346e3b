//! Counting the sorted positions that lie below a given one, by halving.

use std::hint::select_unpredictable;

use super::point::Word;
use super::prefetch::prefetch;

/// Fetching ahead costs up to a fifth of the throughput while the array is cached. Above this many bytes it shortens
/// the latency of a search, most of all between other work.
const MOST_BYTES_WITHOUT_PREFETCH: usize = 8 << 10;

/// How many searches of a batch run in step.
const ABREAST: usize = 16;

#[inline(always)]
pub(super) fn rank<P: Word>(sorted: &[P], position: P) -> usize {
    if size_of_val(sorted) <= MOST_BYTES_WITHOUT_PREFETCH {
        sorted.partition_point(|&at| at < position)
    } else {
        rank_fetching_ahead(sorted, position)
    }
}

/// The search has no branch to predict, so the processor does not guess the next read. This asks for both.
#[inline(always)]
fn rank_fetching_ahead<P: Word>(sorted: &[P], position: P) -> usize {
    // The rank is one of the `span` numbers from `low`.
    let mut low = 0;
    let mut span = sorted.len() + 1;
    while span > 1 {
        let half = span / 2;
        span -= half;
        let next_if_below = sorted.as_ptr().wrapping_add(low + span / 2).wrapping_sub(1);
        prefetch(next_if_below);
        prefetch(next_if_below.wrapping_add(half));
        // SAFETY: `half` is at least 1, and `low + half` is one of the possible ranks, so it is at most the length.
        let middle = unsafe { *sorted.get_unchecked(low + half - 1) };
        low = select_unpredictable(middle < position, low + half, low);
    }
    low
}

/// Gives `emit` the index and the rank of each of `wanted`, in order. The searches run in step, so their reads overlap.
#[inline]
pub(super) fn rank_each<P: Word, T: Copy>(
    sorted: &[P],
    wanted: &[T],
    position_of: impl Fn(T) -> P,
    mut emit: impl FnMut(usize, usize),
) {
    let (groups, rest) = wanted.as_chunks::<ABREAST>();
    for (group, start) in groups.iter().zip((0..).step_by(ABREAST)) {
        let positions = group.map(&position_of);
        let mut lows = [0; ABREAST];
        let mut span = sorted.len() + 1;
        while span > 1 {
            let half = span / 2;
            for (low, &position) in lows.iter_mut().zip(&positions) {
                *low = select_unpredictable(sorted[*low + half - 1] < position, *low + half, *low);
            }
            span -= half;
        }
        lows.into_iter().zip(start..).for_each(|(low, i)| emit(i, low));
    }
    for (&item, i) in rest.iter().zip(wanted.len() - rest.len()..) {
        emit(i, rank(sorted, position_of(item)));
    }
}

pub(super) fn ranks<P: Word>(sorted: &[P], positions: &[P]) -> Vec<usize> {
    let mut ranks = Vec::with_capacity(positions.len());
    rank_each(sorted, positions, |position| position, |_, rank| ranks.push(rank));
    ranks
}

#[test]
fn fetching_ahead_finds_every_rank_at_every_length() {
    for len in 0..70 {
        let odd: Vec<u32> = (0..len).map(|i| 2 * i + 1).collect();
        for position in 0..=2 * len {
            assert_eq!(rank_fetching_ahead(&odd, position), position as usize / 2, "{position} among {len}");
        }
    }
}
