//! Resizing without a long pause.
//!
//! Each change to the ring copies some of the old buckets, in order, into new ones. Searches use the old buckets
//! throughout, so they do not slow down. Positions that change after they were copied are noted, and are set right
//! once the copy is complete. Then the new buckets take over.

use rustc_hash::FxHashMap;

use super::buckets::Buckets;
use super::geometry::{Geometry, LAST_POINT, lane_of};
use super::lines::Lines;
use crate::NodeId;
use crate::backend::ring::line::{LANES, Line};
use crate::backend::ring::point::{Point, Word};

/// Old buckets to copy for each point that changes. A rebuild then ends before the ring has changed by another 5%.
const BUCKETS_PER_POINT: usize = 3;

/// Noted positions to set right for each point that changes. It must be above 1, or the notes would never run out.
const REPAIRS_PER_POINT: usize = 4;

/// Even the smallest change does the work of this many points, so that small rings are rebuilt in one step.
const LEAST_POINTS: usize = 32;

#[derive(Clone)]
pub(super) struct Rebuild<P> {
    writer: Writer<P>,
    /// How many of the old buckets have been copied.
    copied: usize,
    /// The positions that changed after they were copied.
    stale: Vec<P>,
}

impl<P: Word> Rebuild<P> {
    pub fn new(points: usize, highest_owner: u32) -> Self {
        Self { writer: Writer::new(Geometry::new::<P>(points, highest_owner)), copied: 0, stale: Vec::new() }
    }

    pub fn fits(&self, owner: NodeId) -> bool {
        self.writer.buckets.geometry.fits(owner)
    }

    /// Does the work that is due after `old` changed at these positions. Returns the new buckets once they are ready.
    pub fn advance(&mut self, old: &Buckets<P>, changed: &[P]) -> Option<Buckets<P>> {
        self.stale.extend(changed.iter().filter(|&&position| old.geometry.locate(position).0 < self.copied));
        let effort = changed.len().max(LEAST_POINTS);
        if self.copied < old.lines.len() {
            let end = old.lines.len().min(self.copied + BUCKETS_PER_POINT * effort);
            (self.copied..end).for_each(|bucket| old.each_point(bucket, |point| self.writer.push(point)));
            self.copied = end;
            if end < old.lines.len() {
                return None;
            }
            self.writer.finish();
        }
        let new = &mut self.writer.buckets;
        let repairs = self.stale.split_off(self.stale.len().saturating_sub(REPAIRS_PER_POINT * effort));
        if new.len <= repairs.len() {
            // The repairs might empty the new buckets on the way, which they cannot recover from.
            let mut writer = Writer::new(new.geometry);
            old.points(0).into_iter().for_each(|point| writer.push(point));
            writer.finish();
            return Some(writer.buckets);
        }
        repairs.iter().for_each(|&position| old.prefetch(position));
        new.change_each(&repairs, |position, _| {
            old.next_point(position).filter(|point| point.position == position).map(|point| point.owner)
        });
        self.stale.is_empty().then(|| Buckets {
            lines: std::mem::replace(&mut new.lines, Lines::with_room(0)),
            whole: std::mem::take(&mut new.whole),
            overflow: std::mem::take(&mut new.overflow),
            ..*new
        })
    }
}

/// Fills buckets from points in rising order. Memory is touched only as it is reached, so page faults are spread too.
#[derive(Clone)]
struct Writer<P> {
    /// It has too few lines to be searched until [`finish`](Self::finish).
    buckets: Buckets<P>,
    /// The bucket being filled.
    line: Line,
    whole: [P; LANES],
    filled: usize,
    overflow: Vec<Point<P>>,
    first_owner: Option<NodeId>,
}

impl<P: Word> Writer<P> {
    fn new(geometry: Geometry) -> Self {
        let buckets = Buckets {
            geometry,
            lines: Lines::with_room(geometry.count),
            whole: Vec::with_capacity(if geometry.is_exact() { 0 } else { geometry.count }),
            overflow: FxHashMap::default(),
            len: 0,
        };
        let whole = [P::default(); LANES];
        Self { buckets, line: geometry.blank(), whole, filled: 0, overflow: Vec::new(), first_owner: None }
    }

    #[inline(always)]
    fn push(&mut self, point: Point<P>) {
        let geometry = self.buckets.geometry;
        let (bucket, offset) = geometry.locate(point.position);
        self.close_before(bucket, Some(point.owner));
        if self.filled > LAST_POINT || offset == geometry.pad_offset() {
            self.overflow.push(point);
        } else {
            self.line.0[self.filled] = lane_of(offset, point.owner);
            self.whole[self.filled] = point.position;
            self.filled += 1;
        }
        self.first_owner.get_or_insert(point.owner);
        self.buckets.len += 1;
    }

    /// Writes out every bucket before this one. `next` is the owner of the point that follows them.
    #[inline(always)]
    fn close_before(&mut self, bucket: usize, next: Option<NodeId>) {
        let Buckets { geometry, lines, whole, overflow, .. } = &mut self.buckets;
        while lines.len() < bucket {
            if self.overflow.is_empty() {
                lines.push(geometry.padded(self.line, next));
            } else {
                overflow.insert(lines.len(), std::mem::take(&mut self.overflow));
                lines.push(self.line);
            }
            if !geometry.is_exact() {
                whole.push(self.whole);
            }
            self.line = geometry.blank();
            self.filled = 0;
        }
    }

    fn finish(&mut self) {
        self.close_before(self.buckets.geometry.count, self.first_owner);
    }
}
