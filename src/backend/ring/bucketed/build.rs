//! Filling buckets from points in any order, with no sort of the whole.

use rustc_hash::FxHashMap;

use super::buckets::{AHEAD, Buckets};
use super::geometry::{Geometry, LAST_POINT, lane_of};
use super::lines::Lines;
use crate::backend::ring::line::{LANES, Line};
use crate::backend::ring::point::{Point, Word};
use crate::backend::ring::ties::Ties;

/// Sorts `count` points and some equal pads, by sending each lane to its rank, with no branch. Gives `None` if two
/// points have the same offset.
#[inline(always)]
fn sorted(Line(lanes): Line, count: usize, owner_mask: u32) -> Option<Line> {
    let mut ranks = [0u32; LANES];
    for other in lanes.map(|lane| lane | owner_mask as i32) {
        ranks = std::array::from_fn(|i| ranks[i] + u32::from(other < lanes[i]));
    }
    // Distinct offsets take each rank below `count` once, so their ranks have the greatest sum there can be.
    let greatest = count * count.saturating_sub(1) / 2 + count * (LANES - count);
    (ranks.iter().sum::<u32>() as usize == greatest).then(|| {
        let mut line = Line([lanes[LANES - 1]; LANES]);
        lanes.into_iter().zip(ranks).for_each(|(lane, rank)| line.0[rank as usize % LANES] = lane);
        line
    })
}

impl<P: Word> Buckets<P> {
    pub fn from_points(points: Vec<Point<P>>, ties: &mut Ties) -> Self {
        let geometry = Geometry::new::<P>(points.len(), ties.highest_owner());
        let mut buckets = Self {
            geometry,
            lines: Lines::filled(geometry.blank(), geometry.count),
            whole: vec![[P::default(); LANES]; if geometry.is_exact() { 0 } else { geometry.count }],
            overflow: FxHashMap::default(),
            len: 0,
        };
        let mut left_over = if geometry.is_exact() { buckets.distribute(&points) } else { points };
        // In rising order, points join the end of an overflow, and none has to move.
        left_over.sort_unstable_by_key(|point| point.position);
        for (i, &Point { position, owner }) in left_over.iter().enumerate() {
            left_over.get(i + AHEAD).inspect(|later| buckets.prefetch(later.position));
            buckets.change(position, |holder| Some(holder.map_or(owner, |held| ties.contest(position, held, owner))));
        }
        buckets.overflow.values_mut().for_each(Vec::shrink_to_fit);
        buckets.fill_pads();
        buckets
    }

    /// Drops points into blank buckets as they come, and then sorts each bucket. Returns those that tie or overflow.
    fn distribute(&mut self, points: &[Point<P>]) -> Vec<Point<P>> {
        let geometry = self.geometry;
        let mut counts = vec![0u8; geometry.count];
        let mut left_over = Vec::new();
        for &point in points {
            let (bucket, offset) = geometry.locate(point.position);
            let lane = usize::from(counts[bucket]);
            if lane > LAST_POINT || offset == geometry.pad_offset() {
                left_over.push(point);
            } else {
                self.lines[bucket].0[lane] = lane_of(offset, point.owner);
                counts[bucket] += 1;
            }
        }
        for (bucket, count) in counts.into_iter().map(usize::from).enumerate() {
            if let Some(line) = sorted(self.lines[bucket], count, geometry.owner_mask) {
                self.lines[bucket] = line;
                self.len += count;
            } else {
                left_over.extend((0..count).filter_map(|lane| self.point(bucket, lane)));
                self.lines[bucket] = geometry.blank();
            }
        }
        left_over
    }

    fn fill_pads(&mut self) {
        let mut overflowing: Vec<usize> = self.overflow.keys().copied().collect();
        overflowing.sort_unstable();
        let mut next = (0..self.lines.len()).find_map(|bucket| self.first_owner(bucket));
        for bucket in (0..self.lines.len()).rev() {
            if overflowing.pop_if(|last| *last == bucket).is_none() {
                self.pad(bucket, next);
            }
            next = self.first_owner(bucket);
        }
    }
}
