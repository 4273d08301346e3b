//! Jump consistent hash.

use std::hint::select_unpredictable;
use std::ops::RangeInclusive;

use super::numbered::{Numbered, last_in_first_out};

/// Jump consistent hash: follows a key's pseudo-random jumps up the node numbers, and keeps the last in range.
///
/// From Lamping and Veach, "A Fast, Minimal Memory, Consistent Hash Algorithm" (2014). A lookup takes O(log *n*) and
/// no memory, and balance is as even as chance allows. It takes no weights, and only the last node can be removed.
#[derive(Debug, Clone)]
pub struct Jump(Numbered);

last_in_first_out!(
    Jump,
    "jump",
    "jump consistent hash, tuned beyond the paper's loop but with its answers; removes only its last node"
);

/// Node counts at which integer jumps are the faster. Their proof of equality needs the upper limit.
const INTEGER_COUNTS: RangeInclusive<u32> = 32..=1 << 20;

/// The paper's answer, by a faster way than the paper's loop.
#[inline]
pub(super) fn bucket(key: u64, count: u32) -> u32 {
    if INTEGER_COUNTS.contains(&count) { follow(key, count, in_integers) } else { follow(key, count, in_floats) }
}

/// `jump` takes a draw from 1 to 2³¹, a number and the count. It gives the next number, or the count if that is less.
#[inline(always)]
fn follow(mut state: u64, count: u32, jump: impl Fn(u32, u32, u32) -> u32) -> u32 {
    let mut jump = |from: u32| {
        state = state.wrapping_mul(2_862_933_555_777_941_757).wrapping_add(1);
        jump((state >> 33) as u32 + 1, from, count)
    };
    let mut bucket = 0;
    let mut next = 0;
    // When to stop cannot be predicted, so make as many jumps as most keys need, without asking.
    for _ in 0..u32::BITS - count.leading_zeros() {
        (bucket, next) = (select_unpredictable(next < count, next, bucket), jump(next));
    }
    while next < count {
        (bucket, next) = (next, jump(next));
    }
    bucket
}

#[inline(always)]
fn in_floats(draw: u32, from: u32, count: u32) -> u32 {
    // Dividing first, as the paper does, decides the rounding.
    let to = (1u64 << 31) as f64 / f64::from(draw) * (u64::from(from) + 1) as f64;
    let end = f64::from(count);
    // SAFETY: the value is from 0 to `count`, so it fits. A checked cast would lengthen the chain of dependent steps.
    unsafe { if to < end { to } else { end }.to_int_unchecked() }
}

/// Only an integer product waits for the last jump. The quotient keeps 31 bits of fraction, so the product falls short
/// of the paper's by under (`count` + 2) / 2³¹. Where that could change its whole part, floats decide.
#[inline(always)]
fn in_integers(draw: u32, from: u32, count: u32) -> u32 {
    // SAFETY: `draw` is at least 1, so the quotient is positive and at most 2⁶².
    let quotient: i64 = unsafe { ((1u64 << 62) as f64 / f64::from(draw)).to_int_unchecked() };
    let product = u128::from(quotient as u64) * u128::from((u64::from(from) + 1) << 33);
    let (whole, fraction) = ((product >> 64) as u64, product as u64);
    if fraction > !((u64::from(count) + 2) << 33) {
        return in_doubt(draw, from, count);
    }
    select_unpredictable(whole < count.into(), whole as u32, count)
}

#[cold]
fn in_doubt(draw: u32, from: u32, count: u32) -> u32 {
    in_floats(draw, from, count)
}

#[test]
fn matches_the_recorded_buckets() {
    super::numbered::assert_matches(include_str!("../../tests/vectors/jump.tsv"), bucket);
}

#[test]
fn integers_and_floats_agree_where_a_jump_lands_by_a_whole_number() {
    let count = *INTEGER_COUNTS.end();
    for from in (0..200).chain((200..count).step_by(9_973)).chain([count - 1, count]) {
        for target in (from + 1..from + 200).chain([count - 1, count, count + 1]).filter(|&target| target > from) {
            let onto = (((u64::from(from) + 1) << 31) / u64::from(target)) as u32;
            for draw in [1, onto - 1, onto, (onto + 1).min(1 << 31)] {
                assert_eq!(in_integers(draw, from, count), in_floats(draw, from, count), "{draw} from {from}");
            }
        }
    }
}
