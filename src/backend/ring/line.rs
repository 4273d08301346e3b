//! Sixteen numbers in one cache line, and the ways to compare them all at once.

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
        #[cfg(not(target_arch = "x86_64"))]
        self.rank_portable(key)
    }

    #[inline(always)]
    fn rank_portable(&self, key: i32) -> usize {
        self.0.iter().map(|&lane| u32::from(lane < key)).sum::<u32>() as usize
    }
}

/// A loop to be compiled once for each kernel.
pub(super) trait Job {
    type Output;

    fn run(self, rank: impl Fn(&Line, i32) -> usize + Copy) -> Self::Output;
}

/// A set of instructions that this processor is known to have.
#[derive(Debug, Clone, Copy)]
pub(super) struct Kernel(Instructions);

#[derive(Debug, Clone, Copy)]
enum Instructions {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Baseline,
    Portable,
}

impl Kernel {
    /// Fastest first.
    #[inline]
    pub fn available() -> impl Iterator<Item = Self> {
        let kernels = [
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, x86::has_bit_tricks() && is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2, x86::has_bit_tricks() && is_x86_feature_detected!("avx2")),
            (Instructions::Baseline, true),
            (Instructions::Portable, true),
        ];
        kernels.into_iter().filter_map(|(instructions, present)| present.then_some(Self(instructions)))
    }

    #[inline]
    pub fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(Instructions::Portable))
    }

    #[inline(always)]
    pub fn run<J: Job>(self, job: J) -> J::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: `available` makes this kernel only after detecting every feature that the function enables.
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
    pub fn has_bit_tricks() -> bool {
        is_x86_feature_detected!("popcnt") && is_x86_feature_detected!("bmi1") && is_x86_feature_detected!("bmi2")
    }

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
