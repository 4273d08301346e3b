//! HAProxy's key hashes, and the mix that it calls avalanche.

/// Scrambles 32 bits, one to one.
pub(crate) fn avalanche(value: u32) -> u32 {
    let value = value.wrapping_mul(4097).wrapping_add(0x7ED5_5D16);
    let value = value ^ value >> 19 ^ 0xC761_C23C;
    let value = value.wrapping_mul(33).wrapping_add(0x1656_67B1);
    let value = value.wrapping_add(0xD3A2_646C) ^ value << 9;
    let value = value.wrapping_mul(9).wrapping_add(0xFD70_46C5);
    (value ^ value >> 16 ^ 0xB55A_4F09).wrapping_mul(3_221_225_473)
}

/// What `balance source` takes for a hash: the big-endian words of an address, joined by exclusive or.
pub(crate) fn source(bytes: &[u8]) -> u32 {
    bytes.as_chunks().0.iter().fold(0, |hash, &word| hash ^ u32::from_be_bytes(word))
}

pub(crate) fn sdbm(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |hash, &byte| hash.wrapping_mul(65_599).wrapping_add(byte.into()))
}

pub(crate) fn djb2(bytes: &[u8]) -> u32 {
    bytes.iter().fold(5381, |hash, &byte| hash.wrapping_mul(33).wrapping_add(byte.into()))
}

pub(crate) fn wt6(bytes: &[u8]) -> u32 {
    let mut words = [0xA53C_965A_u32, 0x5CA6_953A];
    let mut turns = [6, 18];
    for byte in bytes.iter().copied().map(u32::from) {
        words = [(!words[1].wrapping_add(byte)).rotate_left(turns[0]), (!(words[0] ^ byte)).rotate_left(turns[1])];
        let both = (words[0] >> 16 ^ words[1]) & 0xFFFF;
        turns = [both & 31, both >> 11];
    }
    words[0] ^ words[1]
}

#[test]
fn hashes_give_their_check_values() {
    let values = |hash: fn(&[u8]) -> u32| [hash(b"abc"), avalanche(hash(b"abc")), hash("é🙂".as_bytes())];
    assert_eq!(values(sdbm), [807794786, 659243622, 2820752638]);
    assert_eq!(values(djb2), [193485963, 2235766107, 3677714459]);
    assert_eq!(values(wt6), [2483038440, 266135527, 634265032]);
}
