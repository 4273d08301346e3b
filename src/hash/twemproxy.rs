//! twemproxy's key hashes. Most differ from the published functions whose names they carry.
//!
//! Where the C code reads a `char`, bytes are signed here, as they are on x86-64.

use crc::{CRC_16_XMODEM, Crc};

#[inline(always)]
fn signed(byte: u8) -> u32 {
    byte as i8 as u32
}

/// Up to four bytes, as a little-endian number.
fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte))
}

/// Jenkins's one-at-a-time hash, which libmemcached has too.
pub(crate) fn one_at_a_time(bytes: &[u8]) -> u32 {
    let hash = bytes.iter().fold(0u32, |hash, &byte| {
        let hash = hash.wrapping_add(signed(byte)).wrapping_mul(1025);
        hash ^ hash >> 6
    });
    let hash = hash.wrapping_mul(9);
    (hash ^ hash >> 11).wrapping_mul(32_769)
}

/// CRC-16/XMODEM, in a register that is never cut to 16 bits.
pub(crate) fn crc16(bytes: &[u8]) -> u32 {
    static XMODEM: Crc<u16> = Crc::<u16>::new(&CRC_16_XMODEM);
    bytes.iter().fold(0, |register, &byte| register << 8 ^ u32::from(XMODEM.checksum(&[(register >> 8) as u8 ^ byte])))
}

/// Bits 16 to 30 of CRC-32.
pub(crate) fn crc32(bytes: &[u8]) -> u32 {
    super::crc32::hash(bytes) >> 16 & 0x7FFF
}

/// The start and multiplier of FNV. The 64-bit constants are cut to 32 bits.
const FNV_64: (u32, u32) = (0x8422_2325, 0x1B3);
const FNV_32: (u32, u32) = (0x811C_9DC5, 0x0100_0193);

#[inline(always)]
fn fnv1(bytes: &[u8], (start, prime): (u32, u32)) -> u32 {
    bytes.iter().fold(start, |hash, &byte| hash.wrapping_mul(prime) ^ signed(byte))
}

#[inline(always)]
fn fnv1a(bytes: &[u8], (start, prime): (u32, u32)) -> u32 {
    bytes.iter().fold(start, |hash, &byte| (hash ^ signed(byte)).wrapping_mul(prime))
}

pub(crate) fn fnv1_64(bytes: &[u8]) -> u32 {
    fnv1(bytes, FNV_64)
}

pub(crate) fn fnv1a_64(bytes: &[u8]) -> u32 {
    fnv1a(bytes, FNV_64)
}

pub(crate) fn fnv1_32(bytes: &[u8]) -> u32 {
    fnv1(bytes, FNV_32)
}

pub(crate) fn fnv1a_32(bytes: &[u8]) -> u32 {
    fnv1a(bytes, FNV_32)
}

/// Hsieh's SuperFastHash, starting from 0 and not from the length.
pub(crate) fn hsieh(bytes: &[u8]) -> u32 {
    let fold_left = |hash: u32, bits: u32| hash ^ hash << bits;
    let add_right = |hash: u32, bits: u32| hash.wrapping_add(hash >> bits);
    let hash = bytes.chunks(4).fold(0u32, |hash, group| {
        let hash = hash.wrapping_add(little_endian(&group[..group.len().min(2)]));
        match *group {
            [_] => add_right(fold_left(hash, 10), 1),
            [_, _] => add_right(fold_left(hash, 11), 17),
            [_, _, third] => add_right(fold_left(hash, 16) ^ signed(third) << 18, 11),
            _ => add_right(fold_left(hash, 16) ^ little_endian(&group[2..]) << 11, 11),
        }
    });
    [(3, 5), (4, 17), (25, 6)].into_iter().fold(hash, |hash, (left, right)| add_right(fold_left(hash, left), right))
}

/// 32-bit MurmurHash2, seeded by the length.
pub(crate) fn murmur(bytes: &[u8]) -> u32 {
    const M: u32 = 0x5BD1_E995;
    let len = bytes.len() as u32;
    let hash = bytes.chunks(4).fold(0xDEAD_BEEF_u32.wrapping_mul(len) ^ len, |hash, group| {
        if group.len() < 4 {
            return (hash ^ little_endian(group)).wrapping_mul(M);
        }
        let word = little_endian(group).wrapping_mul(M);
        hash.wrapping_mul(M) ^ (word ^ word >> 24).wrapping_mul(M)
    });
    let hash = (hash ^ hash >> 13).wrapping_mul(M);
    hash ^ hash >> 15
}

/// Jenkins's lookup3, with the initial value 13. The empty key gives 0.
pub(crate) fn jenkins(bytes: &[u8]) -> u32 {
    if bytes.is_empty() {
        return 0;
    }
    let mut state = [0xDEAD_BEEF_u32.wrapping_add(bytes.len() as u32).wrapping_add(13); 3];
    for (number, block) in bytes.chunks(12).enumerate() {
        // Mixing comes between blocks, and each step moves on to the next of the three words.
        for (step, bits) in [4, 6, 8, 16, 19, 4].into_iter().enumerate().filter(|_| number > 0) {
            let [x, z, y] = [step % 3, (step + 1) % 3, (step + 2) % 3];
            state[x] = state[x].wrapping_sub(state[y]) ^ state[y].rotate_left(bits);
            state[y] = state[y].wrapping_add(state[z]);
        }
        for (word, group) in state.iter_mut().zip(block.chunks(4)) {
            *word = word.wrapping_add(little_endian(group));
        }
    }
    for (step, bits) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let [x, y] = [(step + 2) % 3, (step + 1) % 3];
        state[x] = (state[x] ^ state[y]).wrapping_sub(state[y].rotate_left(bits));
    }
    state[2]
}

#[test]
fn hashes_give_their_check_values() {
    let values = |hash: fn(&[u8]) -> u32| ["", "abc", "é🙂", "€"].map(|text| hash(text.as_bytes()));
    assert_eq!(values(one_at_a_time), [0, 3977453403, 2454606170, 1783791021]);
    assert_eq!(values(crc16), [0, 2088017366, 1782393396, 3720857549]);
    assert_eq!(values(crc32), [0, 13604, 2197, 1010]);
    assert_eq!(values(fnv1_64)[1..], [1806675403, 3530986439, 2487353715]);
    assert_eq!(values(fnv1a_64)[1..], [88168267, 2100788015, 845634923]);
    assert_eq!(values(fnv1_32)[1..], [1134309195, 1889079911, 3516160179]);
    assert_eq!(values(fnv1a_32)[1..], [440920331, 2303845391, 814493227]);
    assert_eq!(values(hsieh), [0, 3843582778, 2565407541, 3317549316]);
    assert_eq!(values(murmur), [0, 2064434216, 1404264545, 2111200136]);
    assert_eq!(values(jenkins), [0, 2403423744, 212899683, 2961124634]);
}
