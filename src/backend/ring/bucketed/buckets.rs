//! Reading the buckets.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::geometry::Geometry;
use super::inline_kernel::InlineKernel;
use super::lines::Lines;
use crate::NodeId;
use crate::backend::ring::line::{LANES, Line};
use crate::backend::ring::point::{Point, Word};
use crate::backend::ring::prefetch::prefetch;

/// How many positions ahead to fetch: enough to cover a read from main memory.
pub(super) const AHEAD: usize = 32;

#[derive(Clone)]
pub(super) struct Buckets<P> {
    pub geometry: Geometry,
    /// As many as the geometry's count, once the buckets are complete.
    pub lines: Lines,
    /// The whole position of each lane, or nothing if lanes are exact.
    pub whole: Vec<[P; LANES]>,
    /// By bucket, the points that come after those in its lanes, in order. None of these lists is empty.
    pub overflow: FxHashMap<usize, Vec<Point<P>>>,
    pub len: usize,
}

/// Where a position is, or would go.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub bucket: usize,
    pub offset: i32,
    pub lane: usize,
    pub is_taken: bool,
}

impl<P: Word> Buckets<P> {
    /// The point in a lane, unless it is a pad.
    #[inline(always)]
    pub fn point(&self, bucket: usize, lane: usize) -> Option<Point<P>> {
        let value = self.lines[bucket].0[lane];
        let owner = self.geometry.owner(value).filter(|_| value < self.geometry.pad_offset())?;
        let position = self.whole.get(bucket).map_or_else(|| self.geometry.position(bucket, value), |all| all[lane]);
        Some(Point { position, owner })
    }

    #[inline(always)]
    pub fn overflows(&self, bucket: usize) -> bool {
        self.lines[bucket].0[LANES - 1] == self.geometry.pad_offset()
    }

    /// A bucket's overflow, from `position` on.
    #[inline]
    fn overflow_from(&self, bucket: usize, position: P) -> &[Point<P>] {
        let points = self.overflow.get(&bucket).map_or(&[][..], Vec::as_slice);
        // Clusters are tight, so most positions in a crowded bucket are past all of them.
        if points.last().is_none_or(|last| last.position < position) {
            return &[];
        }
        &points[points.partition_point(|point| point.position < position)..]
    }

    /// Visits a bucket's points in order.
    #[inline(always)]
    pub fn each_point(&self, bucket: usize, mut visit: impl FnMut(Point<P>)) {
        (0..LANES).map_while(|lane| self.point(bucket, lane)).for_each(&mut visit);
        if self.overflows(bucket) {
            self.overflow.get(&bucket).into_iter().flatten().copied().for_each(visit);
        }
    }

    /// Every point in order, with room for `room` more.
    pub fn points(&self, room: usize) -> Vec<Point<P>> {
        let mut points = Vec::with_capacity(self.len + room);
        (0..self.lines.len()).for_each(|bucket| self.each_point(bucket, |point| points.push(point)));
        points
    }

    pub fn after(&self, bucket: usize) -> usize {
        if bucket + 1 == self.lines.len() { 0 } else { bucket + 1 }
    }

    /// The owner of the first point in or after a bucket.
    #[inline]
    pub fn first_owner(&self, bucket: usize) -> Option<NodeId> {
        self.geometry.owner(self.lines[bucket].0[0]).or_else(|| Some(self.overflow.get(&bucket)?[0].owner))
    }

    #[inline(always)]
    pub fn find(&self, position: P) -> Spot {
        let (bucket, offset) = self.geometry.locate(position);
        let line = &self.lines[bucket];
        let matches =
            |lane: usize| self.geometry.offset(line.0[lane]) == offset && offset != self.geometry.pad_offset();
        let mut lane = line.rank(offset);
        let Some(whole) = self.whole.get(bucket) else { return Spot { bucket, offset, lane, is_taken: matches(lane) } };
        while matches(lane) && whole[lane] < position {
            lane += 1;
        }
        Spot { bucket, offset, lane, is_taken: matches(lane) && whole[lane] == position }
    }

    #[inline]
    pub fn next_point(&self, mut position: P) -> Option<Point<P>> {
        if self.len == 0 {
            return None;
        }
        let Spot { mut bucket, mut lane, .. } = self.find(position);
        loop {
            if let Some(point) = self.point(bucket, lane) {
                return Some(point);
            }
            if self.overflows(bucket)
                && let Some(&point) = self.overflow_from(bucket, position).first()
            {
                return Some(point);
            }
            // From here on, any point will do.
            position = P::default();
            bucket = self.after(bucket);
            lane = 0;
        }
    }

    /// Visits each point clockwise from `position`, once round.
    #[inline]
    pub fn lap<B>(&self, mut position: P, mut visit: impl FnMut(Point<P>) -> ControlFlow<B>) -> ControlFlow<B> {
        let Spot { mut bucket, mut lane, .. } = self.find(position);
        let mut left = self.len;
        while left > 0 {
            if let Some(point) = self.point(bucket, lane) {
                visit(point)?;
                left -= 1;
                lane += 1;
                continue;
            }
            if self.overflows(bucket) {
                for &point in self.overflow_from(bucket, position).iter().take(left) {
                    visit(point)?;
                    left -= 1;
                }
            }
            // From here on, any point will do.
            position = P::default();
            bucket = self.after(bucket);
            lane = 0;
        }
        ControlFlow::Continue(())
    }

    #[inline(never)]
    #[cold]
    fn search_overflow(&self, position: P) -> Option<NodeId> {
        let (bucket, _) = self.geometry.locate(position);
        match self.overflow_from(bucket, position).first() {
            Some(point) => Some(point.owner),
            None => self.first_owner(self.after(bucket)),
        }
    }

    #[inline(never)]
    #[cold]
    fn search_whole_positions(&self, position: P) -> Option<NodeId> {
        let spot = self.find(position);
        self.geometry.owner(self.lines[spot.bucket].0[spot.lane]).or_else(|| self.search_overflow(position))
    }

    /// A position's bucket, and its offset there.
    ///
    /// # Safety
    /// There must be as many lines as the geometry's count. Buckets that are still being built have fewer.
    #[inline(always)]
    unsafe fn line_for(&self, position: P) -> (&Line, i32) {
        let (bucket, offset) = self.geometry.locate(position);
        debug_assert_eq!(self.lines.len(), self.geometry.count);
        // SAFETY: a 32-bit number times the bucket count, shifted right by 32, is below the count.
        (unsafe { self.lines.get_unchecked(bucket) }, offset)
    }

    #[inline(always)]
    fn owner_in(&self, lane: i32, position: P) -> Option<NodeId> {
        match self.geometry.owner(lane) {
            None => self.search_overflow(position),
            owner => owner,
        }
    }

    /// Only for buckets whose lanes are exact.
    ///
    /// # Safety
    /// The buckets must be complete: as many lines as the geometry's count, each ending in a pad.
    #[inline(always)]
    pub unsafe fn search_exact(&self, position: P, kernel: InlineKernel) -> Option<NodeId> {
        // SAFETY: the caller promises all the lines.
        let (line, offset) = unsafe { self.line_for(position) };
        // SAFETY: the last lane is a pad, which no offset is above.
        self.owner_in(unsafe { kernel.lane_at_least(line, offset) }, position)
    }

    /// # Safety
    /// There must be as many lines as the geometry's count.
    #[inline(always)]
    pub unsafe fn search_by(&self, position: P, rank: impl Fn(&Line, i32) -> usize) -> Option<NodeId> {
        // SAFETY: the caller promises all the lines.
        let (line, offset) = unsafe { self.line_for(position) };
        // The last lane is a pad, which no offset is above, so the remainder changes nothing but saves a bounds check.
        let lane = line.0[rank(line, offset) % LANES];
        if ((lane ^ offset) as u32) < self.geometry.ambiguous_below {
            return self.search_whole_positions(position);
        }
        self.owner_in(lane, position)
    }

    #[inline(always)]
    pub fn prefetch(&self, position: P) {
        prefetch(self.lines.as_ptr().wrapping_add(self.geometry.locate(position).0));
    }
}
