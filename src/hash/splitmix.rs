//! SplitMix64, for the algorithms that stretch one hash into many.

pub(crate) const MULTIPLIERS: [u64; 2] = [0xBF58_476D_1CE4_E5B9, 0x94D0_49BB_1331_11EB];

/// Scrambles 64 bits, one to one.
#[inline]
pub(crate) fn mix(value: u64) -> u64 {
    mix_last(mix_middle(mix_first(value)))
}

/// The first step of [`mix`]. It distributes over exclusive or.
#[inline(always)]
pub(crate) fn mix_first(value: u64) -> u64 {
    value ^ (value >> 30)
}

#[inline(always)]
pub(crate) fn mix_middle(value: u64) -> u64 {
    let value = value.wrapping_mul(MULTIPLIERS[0]);
    (value ^ (value >> 27)).wrapping_mul(MULTIPLIERS[1])
}

/// The last step of [`mix`]. It leaves the top 31 bits as they are.
#[inline(always)]
pub(crate) fn mix_last(value: u64) -> u64 {
    value ^ (value >> 31)
}

/// Maps a uniform 64-bit value onto `0..bound` with a multiplication, which is cheaper than a remainder.
#[inline]
pub(crate) fn scale(value: u64, bound: usize) -> usize {
    ((u128::from(value) * bound as u128) >> 64) as usize
}

/// The generator, whose state starts as its seed.
pub(crate) struct SplitMix(pub(crate) u64);

impl SplitMix {
    #[inline]
    pub(crate) fn draw(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        mix(self.0)
    }
}
