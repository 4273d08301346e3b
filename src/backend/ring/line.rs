//! Sixteen numbers in one cache line, and the ways to compare them all at once.

use crate::backend::instructions::Instructions;

pub(super) const LANES: usize = 16;

/// The lanes below any key that is searched for come first. They are signed, because SSE2 compares only those.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Line(pub [i32; LANES]);

impl Line {
    /// How many lanes are below `key`. It uses only the target's baseline, so it can be inlined anywhere.
    #[inline(always)]
    pub fn rank(&self, key: i32) -> usize {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: SSE2 is part of x86-64.
        return unsafe { x86::rank_sse2(self, key) };
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        // SAFETY: the target has NEON.
        return unsafe { rank_neon(self, key) };
        #[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon"))))]
        self.rank_portable(key)
    }

    #[inline(always)]
    fn rank_portable(&self, key: i32) -> usize {
        self.0.iter().map(|&lane| u32::from(lane < key)).sum::<u32>() as usize
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[inline]
#[target_feature(enable = "neon")]
fn rank_neon(line: &Line, key: i32) -> usize {
    use std::arch::aarch64::{int32x4_t, vaddq_u32, vaddvq_u32, vcltq_s32, vdupq_n_s32};

    // SAFETY: both types are 64 bytes of plain integers.
    let [a, b, c, d] = unsafe { std::mem::transmute::<Line, [int32x4_t; 4]>(*line) };
    let key = vdupq_n_s32(key);
    let low = vaddq_u32(vcltq_s32(a, key), vcltq_s32(b, key));
    let high = vaddq_u32(vcltq_s32(c, key), vcltq_s32(d, key));
    // Each lane that is below the key has added -1.
    vaddvq_u32(vaddq_u32(low, high)).wrapping_neg() as usize
}

/// A loop to be compiled once for each kernel.
pub(super) trait Job {
    type Output;

    fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) -> Self::Output;
}

/// A set of instructions that this processor is known to have.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kernel(Instructions);

impl Kernel {
    /// Fastest first.
    #[cfg(test)]
    pub fn available() -> impl Iterator<Item = Self> {
        Instructions::available().map(Self)
    }

    #[inline]
    pub fn fastest() -> Self {
        Self(Instructions::fastest())
    }

    #[inline(always)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: this kernel is made only after detecting every feature that the function enables.
            Instructions::Avx512 => unsafe { x86::run_avx512(job) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Instructions::Avx2 => unsafe { x86::run_avx2(job) },
            Instructions::Baseline => job.run(Line::rank),
            Instructions::Portable => job.run(Line::rank_portable),
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::{Job, Line};

    #[inline]
    #[target_feature(enable = "sse2")]
    pub fn rank_sse2(line: &Line, key: i32) -> usize {
        // SAFETY: both types are 64 bytes of plain integers.
        let [a, b, c, d] = unsafe { transmute::<Line, [__m128i; 4]>(*line) };
        let key = _mm_set1_epi32(key);
        let low = _mm_packs_epi32(_mm_cmpgt_epi32(key, a), _mm_cmpgt_epi32(key, b));
        let high = _mm_packs_epi32(_mm_cmpgt_epi32(key, c), _mm_cmpgt_epi32(key, d));
        // The lanes below come first, so their bits are a run from the bottom.
        (_mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32).trailing_ones() as usize
    }

    #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
    pub fn run_avx2<J: Job>(job: J) -> J::Output {
        job.run(|line, key| {
            // SAFETY: both types are 64 bytes of plain integers.
            let [a, b] = unsafe { transmute::<Line, [__m256i; 2]>(*line) };
            let key = _mm256_set1_epi32(key);
            let below = _mm256_packs_epi32(_mm256_cmpgt_epi32(key, a), _mm256_cmpgt_epi32(key, b));
            // Packing leaves two mask bits for each lane.
            _mm256_movemask_epi8(below).count_ones() as usize / 2
        })
    }

    #[target_feature(enable = "avx512f,popcnt,bmi1,bmi2")]
    pub fn run_avx512<J: Job>(job: J) -> J::Output {
        job.run(|line, key| {
            // SAFETY: both types are 64 bytes of plain integers.
            let lanes = unsafe { transmute::<Line, __m512i>(*line) };
            _mm512_cmpgt_epi32_mask(_mm512_set1_epi32(key), lanes).count_ones() as usize
        })
    }
}

#[test]
fn every_kernel_ranks_a_key_at_each_place_in_a_line() {
    struct Rank(Line, i32);

    impl Job for Rank {
        type Output = usize;

        fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) -> usize {
            rank(&self.0, self.1)
        }
    }

    let line = Line(std::array::from_fn(|lane| (lane as i32 - 8) << 28));
    for kernel in Kernel::available() {
        for (lane, &key) in line.0.iter().enumerate() {
            assert_eq!(kernel.run(Rank(line, key)), lane, "{kernel:?}");
            assert_eq!(kernel.run(Rank(line, key + 1)), lane + 1, "{kernel:?}");
        }
    }
}
