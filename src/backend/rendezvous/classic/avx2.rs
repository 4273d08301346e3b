//! The search for a class's highest draw, eight nodes at a time.

use std::arch::x86_64::*;
use std::mem::transmute;

use crate::hash::splitmix::MULTIPLIERS;

const STEP: usize = 8;

/// With fewer nodes, the scalar loop is as quick.
pub(super) const FEWEST_NODES: usize = 2 * STEP;

/// Which of a step's nodes each lane holds.
const NODE_IN_LANE: [u32; STEP] = [0, 4, 1, 5, 2, 6, 3, 7];

/// The index of the highest draw, or `None` in the rare case that the top 31 bits do not settle it.
///
/// The last step of the mix leaves those bits as they are, so it is skipped. There must be at least eight seeds.
#[target_feature(enable = "avx2")]
pub(super) fn highest(seeds: &[u64], key: u64) -> Option<usize> {
    let key = _mm256_set1_epi64x(key as i64);
    let mut best = _mm256_setzero_si256();
    let mut second = _mm256_setzero_si256();
    let mut best_index = _mm256_setzero_si256();
    let mut enter = |draws: __m256i, indices: __m256i| {
        second = _mm256_max_epu32(second, _mm256_min_epu32(best, draws));
        best = _mm256_max_epu32(best, draws);
        best_index = _mm256_blendv_epi8(best_index, indices, _mm256_cmpeq_epi32(best, draws));
    };
    let mut indices = vector(NODE_IN_LANE);
    let (steps, rest) = seeds.as_chunks::<STEP>();
    for step in steps {
        enter(top_halves(step, key), indices);
        indices = _mm256_add_epi32(indices, _mm256_set1_epi32(STEP as i32));
    }
    if !rest.is_empty() {
        // The last step overlaps the one before, and the nodes that have been seen draw zero.
        let seen = (STEP - rest.len()) as i32;
        let is_seen = _mm256_cmpgt_epi32(_mm256_set1_epi32(seen), vector(NODE_IN_LANE));
        let draws = _mm256_andnot_si256(is_seen, top_halves(seeds.last_chunk()?, key));
        enter(draws, _mm256_sub_epi32(indices, _mm256_set1_epi32(seen)));
    }
    let floor = _mm256_andnot_si256(_mm256_set1_epi32(1), spread_highest(best));
    let reaching = |draws: __m256i| {
        let reaches = _mm256_cmpeq_epi32(_mm256_max_epu32(draws, floor), draws);
        _mm256_movemask_ps(_mm256_castsi256_ps(reaches)) as u32
    };
    let leaders = reaching(best);
    if !leaders.is_power_of_two() || reaching(second) != 0 {
        return None;
    }
    // SAFETY: both types are 32 bytes of plain integers.
    let best_index = unsafe { transmute::<__m256i, [u32; STEP]>(best_index) };
    Some(best_index[leaders.trailing_zeros() as usize] as usize)
}

#[inline]
fn vector(lanes: [u32; STEP]) -> __m256i {
    // SAFETY: both types are 32 bytes of plain integers.
    unsafe { transmute::<[u32; STEP], __m256i>(lanes) }
}

/// The top 32 bits of each node's value after the middle of the mix.
#[inline]
#[target_feature(enable = "avx2")]
fn top_halves(seeds: &[u64; STEP], key: __m256i) -> __m256i {
    // SAFETY: both types are 64 bytes of plain integers.
    let [first, last] = unsafe { transmute::<[u64; STEP], [__m256i; 2]>(*seeds) };
    let mixed = |seeds: __m256i| {
        let value = multiply(_mm256_xor_si256(seeds, key), MULTIPLIERS[0]);
        multiply(_mm256_xor_si256(value, _mm256_srli_epi64::<27>(value)), MULTIPLIERS[1])
    };
    _mm256_blend_epi32::<0b1010_1010>(_mm256_srli_epi64::<32>(mixed(first)), mixed(last))
}

/// AVX2 multiplies only 32-bit halves.
#[inline]
#[target_feature(enable = "avx2")]
fn multiply(values: __m256i, factor: u64) -> __m256i {
    let low = _mm256_set1_epi64x(factor as i64);
    let high = _mm256_set1_epi64x((factor >> 32) as i64);
    let across =
        _mm256_add_epi64(_mm256_mul_epu32(values, high), _mm256_mul_epu32(_mm256_srli_epi64::<32>(values), low));
    _mm256_add_epi64(_mm256_mul_epu32(values, low), _mm256_slli_epi64::<32>(across))
}

/// The highest lane, in every lane.
#[inline]
#[target_feature(enable = "avx2")]
fn spread_highest(eight: __m256i) -> __m256i {
    let four = _mm256_max_epu32(eight, _mm256_permute2x128_si256::<1>(eight, eight));
    let two = _mm256_max_epu32(four, _mm256_shuffle_epi32::<0b01_00_11_10>(four));
    _mm256_max_epu32(two, _mm256_shuffle_epi32::<0b10_11_00_01>(two))
}
