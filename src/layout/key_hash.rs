//! How each layout hashes keys.

use crate::Hash;
use crate::hash::{crc32, haproxy, twemproxy};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeyHash {
    Plain(Hash),
    Md5BigEndian,
    Own(&'static OwnHash),
}

/// A 32-bit hash that belongs to one system.
#[derive(Debug)]
pub(crate) struct OwnHash {
    /// Unique among all hashes.
    name: &'static str,
    function: fn(&[u8]) -> u32,
    largest: u32,
}

impl PartialEq for OwnHash {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for OwnHash {}

impl KeyHash {
    #[inline(always)]
    pub fn hash(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Plain(hash) => hash.hash(bytes),
            _ => self.hash_out_of_line(bytes),
        }
    }

    #[inline(never)]
    fn hash_out_of_line(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Plain(hash) => hash.hash(bytes),
            Self::Md5BigEndian => Hash::Md5.hash(bytes).swap_bytes(),
            Self::Own(own) => (own.function)(bytes).into(),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Plain(hash) => hash.name(),
            Self::Md5BigEndian => Hash::Md5.name(),
            Self::Own(own) => own.name,
        }
    }

    /// The largest value that it can give.
    pub fn largest(self) -> u64 {
        match self {
            Self::Plain(hash) => u64::MAX >> (64 - hash.bits()),
            Self::Md5BigEndian => u64::MAX,
            Self::Own(own) => own.largest.into(),
        }
    }
}

macro_rules! own {
    ($name:literal, $function:expr) => {
        KeyHash::Own(&OwnHash { name: $name, function: $function, largest: u32::MAX })
    };
}

/// The hashes that a system offers, by the names in its configuration file. Its default is first.
pub(super) type Menu = &'static [(&'static str, KeyHash)];

pub(super) const ONE_AT_A_TIME: KeyHash = own!("one_at_a_time", twemproxy::one_at_a_time);

pub(super) const TWEMPROXY: Menu = &[
    ("fnv1a_64", own!("twemproxy-fnv", twemproxy::fnv1a_64)),
    ("one_at_a_time", ONE_AT_A_TIME),
    ("md5", KeyHash::Plain(Hash::Md5)),
    ("crc16", own!("crc16", twemproxy::crc16)),
    ("crc32", KeyHash::Own(&OwnHash { name: "twemproxy-crc32", function: twemproxy::crc32, largest: 0x7FFF })),
    ("crc32a", KeyHash::Plain(Hash::Crc32)),
    ("fnv1_64", own!("fnv1_64", twemproxy::fnv1_64)),
    ("fnv1_32", own!("fnv1_32", twemproxy::fnv1_32)),
    ("fnv1a_32", own!("fnv1a_32", twemproxy::fnv1a_32)),
    ("hsieh", own!("hsieh", twemproxy::hsieh)),
    ("murmur", own!("murmur", twemproxy::murmur)),
    ("jenkins", own!("jenkins", twemproxy::jenkins)),
];

/// The same bits of CRC-32 as twemproxy takes.
pub(super) const NGINX_PLAIN: KeyHash =
    KeyHash::Own(&OwnHash { name: "nginx-crc32", function: twemproxy::crc32, largest: 0x7FFF });

const HAPROXY_HASHES: [(&str, KeyHash); 10] = [
    ("sdbm-avalanche", own!("sdbm-avalanche", |key| haproxy::avalanche(haproxy::sdbm(key)))),
    ("djb2-avalanche", own!("djb2-avalanche", |key| haproxy::avalanche(haproxy::djb2(key)))),
    ("wt6-avalanche", own!("wt6-avalanche", |key| haproxy::avalanche(haproxy::wt6(key)))),
    ("crc32-avalanche", own!("crc32-avalanche", |key| haproxy::avalanche(crc32::hash(key)))),
    ("source-avalanche", own!("source-avalanche", |key| haproxy::avalanche(haproxy::source(key)))),
    ("sdbm", own!("sdbm", haproxy::sdbm)),
    ("djb2", own!("djb2", haproxy::djb2)),
    ("wt6", own!("wt6", haproxy::wt6)),
    ("crc32", KeyHash::Plain(Hash::Crc32)),
    ("source", own!("source", haproxy::source)),
];

pub(super) const HAPROXY: Menu = &HAPROXY_HASHES;

/// The table's default has no avalanche, so the second half comes first.
pub(super) const HAPROXY_MAP: Menu = &{
    let mut hashes = HAPROXY_HASHES;
    let mut place = 0;
    while place < hashes.len() {
        hashes[place] = HAPROXY_HASHES[(place + hashes.len() / 2) % hashes.len()];
        place += 1;
    }
    hashes
};
