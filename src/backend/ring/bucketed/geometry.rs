//! How positions map to buckets, and how a lane is shared between an offset and an owner.

use crate::NodeId;
use crate::backend::ring::line::{LANES, Line};
use crate::backend::ring::point::Word;

/// Points to a bucket in a fresh table. At 9, one search in 300 needs the overflow; at 12, one in 30 would.
const LOAD: usize = 9;

/// The last lane that can hold a point. The one after it is always a pad, so every search finds a lane.
pub(super) const LAST_POINT: usize = LANES - 2;

#[derive(Clone, Copy)]
pub(super) struct Geometry {
    /// How many buckets there are: from 1 to 2^30.
    pub count: usize,
    /// The bits of a lane that hold the owner.
    pub owner_mask: u32,
    /// A lane that differs from an offset by less than this may stand for a smaller position. 0 if lanes are exact.
    pub ambiguous_below: u32,
}

impl Geometry {
    /// For this many points. It leaves room for the ids that may be handed out before the next rebuild.
    pub fn new<P: Word>(points: usize, highest_owner: u32) -> Self {
        let count = points.div_ceil(LOAD).clamp(1, 1 << 30);
        let owner_bits = (highest_owner + highest_owner / 3).ilog2() + 1;
        if P::BITS == 32 && owner_bits <= count.ilog2() {
            Self { count, owner_mask: (1 << count.ilog2()) - 1, ambiguous_below: 0 }
        } else {
            Self { count, owner_mask: (2 << owner_bits) - 1, ambiguous_below: 2 << owner_bits }
        }
    }

    /// Whether a lane alone gives a point's whole position.
    #[inline(always)]
    pub fn is_exact(self) -> bool {
        self.ambiguous_below == 0
    }

    pub fn fits(self, owner: NodeId) -> bool {
        owner.packed() <= self.owner_mask
    }

    /// Whether this many points are within about a quarter of what the buckets were made for.
    pub fn suits(self, points: usize) -> bool {
        let made_for = self.count * LOAD;
        ((self.count - 1) * (LOAD - 2)..=made_for + made_for / 4).contains(&points)
    }

    /// The bucket and the offset. An offset has its top bit flipped, so that it can be compared as a signed number.
    #[inline(always)]
    pub fn locate(self, position: impl Word) -> (usize, i32) {
        let product = u64::from(position.top()) * self.count as u64;
        ((product >> 32) as usize, (product as u32 & !self.owner_mask) as i32 ^ i32::MIN)
    }

    /// The smallest position that [`locate`](Self::locate) puts at or after this lane's offset.
    #[inline(always)]
    pub fn position<P: Word>(self, bucket: usize, lane: i32) -> P {
        let product = (bucket as u64) << 32 | u64::from((self.offset(lane) ^ i32::MIN) as u32);
        P::cut(product.div_ceil(self.count as u64) << (P::BITS - 32))
    }

    /// The offset of every pad. Every point's lane is below it.
    #[inline(always)]
    pub fn pad_offset(self) -> i32 {
        self.offset(i32::MAX)
    }

    #[inline(always)]
    pub fn offset(self, lane: i32) -> i32 {
        lane & !self.owner_mask as i32
    }

    #[inline(always)]
    pub fn owner(self, lane: i32) -> Option<NodeId> {
        NodeId::unpack(lane as u32 & self.owner_mask)
    }

    /// A bucket of pads that hold no owner.
    pub fn blank(self) -> Line {
        Line([self.pad_offset(); LANES])
    }

    /// The same points, with pads that hold `next`.
    #[inline(always)]
    pub fn padded(self, bucket: Line, next: Option<NodeId>) -> Line {
        let pad = self.pad_offset() | next.map_or(0, NodeId::packed) as i32;
        Line(bucket.0.map(|lane| if lane < self.pad_offset() { lane } else { pad }))
    }
}

#[inline(always)]
pub(super) fn lane_of(offset: i32, owner: NodeId) -> i32 {
    offset | owner.packed() as i32
}
