//! Many searches at once, with their cache misses overlapped.

use super::Resizing;
use super::buckets::AHEAD;
use crate::NodeId;
use crate::backend::ring::line::{Job, Line};
use crate::backend::ring::point::Word;

/// Up to this many buckets (256 KiB) stay in a near cache, where fetching ahead is only more work.
const CACHED_BUCKETS: usize = 4096;

pub(super) struct Batch<'a, P> {
    pub ring: &'a Resizing<P>,
    pub positions: &'a [u64],
    pub shift: u32,
    pub found: &'a mut [Option<NodeId>],
}

impl<P: Word> Job for Batch<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) {
        let Self { ring, positions, shift, found } = self;
        let buckets = &ring.buckets;
        let word = |position: u64| P::cut(position << shift);
        let ahead = if buckets.lines.len() > CACHED_BUCKETS { positions.get(AHEAD..).unwrap_or(&[]) } else { &[] };
        let (early, late) = found.split_at_mut(ahead.len());
        if !ahead.is_empty() {
            positions[..AHEAD].iter().for_each(|&position| buckets.prefetch(word(position)));
        }
        for ((&position, &later), found) in positions.iter().zip(ahead).zip(early) {
            buckets.prefetch(word(later));
            // SAFETY: a ring's buckets in use are complete.
            *found = unsafe { buckets.search_by(word(position), rank) };
        }
        for (&position, found) in positions[ahead.len()..].iter().zip(late) {
            // SAFETY: a ring's buckets in use are complete.
            *found = unsafe { buckets.search_by(word(position), rank) };
        }
    }
}
