//! XXH3 for keys of 17 to 64 bytes, with no branch on the length.
//!
//! XXH3 mixes one pair of 16-byte blocks up to 32 bytes, and two pairs up to 64. Real keys vary in length, so the test
//! between those is often mispredicted. Mixing the second pair always, and masking it off, is faster.

use std::hint::select_unpredictable;

/// The first 64 bytes of XXH3's default secret, as little-endian words.
const SECRET: [[u64; 2]; 4] = [
    [0xBE4B_A423_396C_FEB8, 0x1CAD_21F7_2C81_017C],
    [0xDB97_9083_E96D_D4DE, 0x1F67_B3B7_A4A4_4072],
    [0x78E5_C0CC_4EE6_79CB, 0x2172_FFCC_7DD0_5A82],
    [0x8E24_43F7_7446_08B8, 0x4C26_3A81_E690_35E0],
];

/// The longest input that is hashed without a call.
const MAX_INLINE: usize = 64;

#[inline(always)]
pub(super) fn hash(bytes: &[u8]) -> u64 {
    match bytes.len() {
        ..=16 => xxhash_rust::xxh3::xxh3_64(bytes),
        17..=MAX_INLINE => medium(bytes),
        _ => long(bytes),
    }
}

#[inline(never)]
fn long(bytes: &[u8]) -> u64 {
    xxhash_rust::xxh3::xxh3_64(bytes)
}

#[inline(always)]
fn medium(bytes: &[u8]) -> u64 {
    // The caller has just tested the length, so the compiler drops this.
    assert!(bytes.len() > 16);
    let last = bytes.len() - 16;
    let mix = |start: usize, secret: [u64; 2]| {
        // SAFETY: every start below is from 0 to `last`, so the 16 bytes from it are within the slice.
        let [low, high] = unsafe { bytes.as_ptr().add(start).cast::<[u64; 2]>().read_unaligned() }.map(u64::from_le);
        let product = u128::from(low ^ secret[0]) * u128::from(high ^ secret[1]);
        product as u64 ^ (product >> 64) as u64
    };
    let has_inner_pair = last > 16;
    let inset = select_unpredictable(has_inner_pair, 16, 0);
    let inner = mix(inset, SECRET[2]).wrapping_add(mix(last - inset, SECRET[3]));
    let outer = mix(0, SECRET[0]).wrapping_add(mix(last, SECRET[1]));
    let start = (bytes.len() as u64).wrapping_mul(0x9E37_79B1_85EB_CA87);
    let sum = start.wrapping_add(outer).wrapping_add(select_unpredictable(has_inner_pair, inner, 0));
    let sum = (sum ^ sum >> 37).wrapping_mul(0x1656_6791_9E37_79F9);
    sum ^ sum >> 32
}

#[test]
fn every_length_agrees_with_xxhash_rust() {
    let mut random = super::splitmix::SplitMix(1);
    for len in (0..=100).cycle().take(10_000) {
        let bytes: Vec<u8> = (0..len).map(|_| random.draw() as u8).collect();
        assert_eq!(hash(&bytes), xxhash_rust::xxh3::xxh3_64(&bytes), "{bytes:?}");
    }
}
