//! For a small ring, a byte for each short stretch of the circle. Most stretches hold no point, so they have one
//! owner, and a search that lands there compares nothing.

use super::buckets::Buckets;
use crate::NodeId;
use crate::backend::ring::point::Word;

/// Above this, the bytes would crowd the nearest caches and outweigh the buckets for little gain.
const MOST_POINTS: usize = 4096;

/// At least this many stretches to a point, so that one search in 16 at most goes on to the buckets.
const STRETCHES_PER_POINT: usize = 16;

/// The smallest rings get more, since a missed branch costs as much as their whole binary search.
const LEAST_STRETCHES: usize = 1024;

/// Marks a stretch that holds a point. Any other holds its packed owner.
const DIVIDED: u8 = 0;

/// Empty unless the ring is small. Otherwise its length is a power of two.
#[derive(Clone)]
pub(super) struct DirectTable(Vec<u8>);

fn byte(owner: Option<NodeId>) -> u8 {
    owner.map_or(DIVIDED, |owner| owner.packed() as u8)
}

impl DirectTable {
    pub fn new<P: Word>(buckets: &Buckets<P>, highest_owner: u32) -> Self {
        if !(1..=MOST_POINTS).contains(&buckets.len) || highest_owner > u8::MAX.into() {
            return Self(Vec::new());
        }
        let points = buckets.points(0);
        let stretches = (STRETCHES_PER_POINT * points.len()).next_power_of_two().max(LEAST_STRETCHES);
        let mut table = Self(vec![byte(Some(points[0].owner)); stretches]);
        let mut unwritten = 0;
        for point in points {
            let stretch = table.stretch(point.position);
            table.0[unwritten.min(stretch)..stretch].fill(byte(Some(point.owner)));
            table.0[stretch] = DIVIDED;
            unwritten = stretch + 1;
        }
        table
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn fits(&self, owner: NodeId) -> bool {
        self.is_empty() || owner.packed() <= u8::MAX.into()
    }

    #[inline(always)]
    fn stretch(&self, position: impl Word) -> usize {
        ((u64::from(position.top()) * self.0.len() as u64) >> 32) as usize
    }

    fn start_of<P: Word>(&self, stretch: usize) -> P {
        P::cut((stretch as u64) << (P::BITS - self.0.len().ilog2()))
    }

    /// The owner of a position, if its whole stretch has only one.
    #[inline(always)]
    pub fn owner(&self, position: impl Word) -> Option<NodeId> {
        if self.is_empty() {
            return None;
        }
        // SAFETY: a 32-bit number times the length, shifted right by 32, is below the length.
        NodeId::unpack(unsafe { *self.0.get_unchecked(self.stretch(position)) }.into())
    }

    /// Brings the table up to date after points came to, or left, these positions.
    pub fn mend<P: Word>(&mut self, buckets: &Buckets<P>, positions: &[P]) {
        if self.is_empty() {
            return;
        }
        for &position in positions {
            let stretch = self.stretch(position);
            let next = buckets.next_point(self.start_of(stretch));
            let sole_owner = next.filter(|next| self.stretch(next.position) != stretch).map(|next| next.owner);
            self.0[stretch] = byte(sole_owner);
            self.fill_before(stretch, next.map(|next| next.owner));
        }
    }

    /// Gives `owner` the stretches before this one, back to the nearest that holds a point.
    fn fill_before(&mut self, stretch: usize, owner: Option<NodeId>) {
        let (before, after) = self.0.split_at_mut(stretch);
        for side in [before, after] {
            let divided = side.iter().rposition(|&byte| byte == DIVIDED);
            side[divided.map_or(0, |at| at + 1)..].fill(byte(owner));
            if divided.is_some() {
                return;
            }
        }
    }
}
