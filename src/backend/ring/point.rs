//! A point on the circle. These items are `pub` only so that the sealed `Store` trait can name them.

use crate::NodeId;

/// A position of 32 or 64 bits, so that narrow rings do not pay for wide ones.
pub trait Word: Copy + Ord + Default + std::hash::Hash + std::fmt::Debug + Into<u64> + Send + Sync + 'static {
    const BITS: u32;
    const MAX: Self;

    /// The low bits of `position`.
    fn cut(position: u64) -> Self;

    /// The top 32 bits.
    #[inline(always)]
    fn top(self) -> u32 {
        (self.into() >> (Self::BITS - 32)) as u32
    }

    /// The clockwise distance from `other` to `self`.
    fn minus(self, other: Self) -> Self;
}

macro_rules! word {
    ($($type:ty),+) => {$(
        impl Word for $type {
            const BITS: u32 = <$type>::BITS;
            const MAX: Self = <$type>::MAX;

            #[inline(always)]
            fn cut(position: u64) -> Self {
                position as $type
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
        }
    )+};
}
word!(u32, u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Point<P> {
    pub position: P,
    pub owner: NodeId,
}
