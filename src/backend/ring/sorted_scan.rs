//! Sorted arrays, scanned from the start.

use super::point::Word;
use super::point_set::Kind;
use super::sorted_vec::{Rank, Sorted};
use super::vectors::widest;
use crate::backend::Family;

/// A sorted array, scanned from the start to the first hit.
///
/// Search takes O(*n*), reading half the points on average; updates are those of [`SortedVec`](super::store::SortedVec).
/// It can keep up with binary search only over a few dozen points.
#[derive(Debug, Clone, Copy)]
pub struct SortedScan;

impl Kind for SortedScan {
    const NAME: &'static str = "sorted-scan";
    const ABOUT: &'static str = "ring: sorted array, scan to the first hit";
    const FAMILY: Family = Family::ScannedRing;
    const AGES: bool = false;
    type Points<P: Word> = Sorted<P, Self>;
}

const BLOCK: usize = 32;

impl Rank for SortedScan {
    #[inline]
    fn rank<P: Word>(sorted: &[P], position: P) -> usize {
        // Choosing instructions would cost more than comparing so few points.
        if sorted.len() < BLOCK {
            return count_below(sorted, position);
        }
        widest(
            #[inline(always)]
            || scan(sorted, position),
        )
    }
}

#[inline(always)]
fn count_below<P: Word>(block: &[P], position: P) -> usize {
    block.iter().map(|&at| u32::from(at < position)).sum::<u32>() as usize
}

/// Compares every point, a block at a time so that the compiler can vectorise. Looking only at the end of each block
/// would be faster, but would be a skip search and no longer a scan.
#[inline(always)]
fn scan<P: Word>(sorted: &[P], position: P) -> usize {
    let (blocks, rest) = sorted.as_chunks::<BLOCK>();
    let mut rank = 0;
    for block in blocks {
        if block.iter().fold(false, |hit, &at| hit | (at >= position)) {
            return rank + count_below(block, position);
        }
        rank += BLOCK;
    }
    rank + count_below(rest, position)
}
