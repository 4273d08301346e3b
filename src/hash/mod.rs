//! Hashes: bytes to a position.

pub(crate) mod crc32;
pub(crate) mod haproxy;
mod java;
pub(crate) mod splitmix;
pub(crate) mod twemproxy;
mod xxh3;

use std::hash::Hasher;

use md5::{Digest, Md5};

use crate::names::named_enum;

named_enum! {
    /// A function from bytes to a position. All are unseeded, and give the same value on every platform.
    ///
    /// ```
    /// use ringbench::Hash;
    ///
    /// assert_eq!("crc32".parse::<Hash>()?.hash(b"abc"), 891_568_578);
    /// # Ok::<(), ringbench::Error>(())
    /// ```
    #[derive(Default)]
    pub enum Hash as "hash" {
        /// The CRC-32 of zlib and Ethernet.
        Crc32 = "crc32",
        /// The first eight bytes of the MD5 digest, little-endian. The low half is what ketama uses.
        Md5 = "md5",
        /// 64-bit FNV-1a.
        Fnv1a = "fnv1a",
        /// 32-bit FNV-1a over UTF-16 with a final mix, cut to 31 bits, as in widely copied Java rings.
        FnvMixed = "fnv-mixed",
        /// Java's `String.hashCode`, read as unsigned.
        JavaHashCode = "java-hashcode",
        /// The first half of 128-bit MurmurHash3 for x64.
        Murmur3 = "murmur3",
        /// XXH64.
        Xxh64 = "xxh64",
        /// 64-bit XXH3.
        #[default]
        Xxh3 = "xxh3",
    }
}

impl Hash {
    /// Hashes `bytes` to a value below 2 to the power of [`bits`](Self::bits).
    #[inline(always)]
    pub fn hash(self, bytes: &[u8]) -> u64 {
        // A call would be a large part of the two fastest hashes; inlining the others would only bloat each lookup.
        match self {
            Self::Xxh3 => xxh3::hash(bytes),
            Self::Crc32 => crc32::hash(bytes).into(),
            _ => self.function()(bytes),
        }
    }

    /// Each hash is a function of its own, so that a cheap one does not save the registers that a dear one needs.
    #[inline(always)]
    fn function(self) -> fn(&[u8]) -> u64 {
        match self {
            Self::Crc32 => |bytes| crc32::hash(bytes).into(),
            Self::Md5 => |bytes| md5(bytes) as u64,
            Self::Fnv1a => |bytes| {
                let mut hasher = fnv::FnvHasher::default();
                hasher.write(bytes);
                hasher.finish()
            },
            Self::FnvMixed => |bytes| java::fnv_mixed(bytes).into(),
            Self::JavaHashCode => |bytes| java::hash_code(bytes).into(),
            Self::Murmur3 => |bytes| mur3::murmurhash3_x64_128(bytes, 0).0,
            Self::Xxh64 => |bytes| xxhash_rust::xxh64::xxh64(bytes, 0),
            Self::Xxh3 => xxh3::hash,
        }
    }

    /// How many low bits of the value the hash fills.
    pub const fn bits(self) -> u32 {
        match self {
            Self::FnvMixed => 31,
            Self::Crc32 | Self::JavaHashCode => 32,
            Self::Md5 | Self::Fnv1a | Self::Murmur3 | Self::Xxh64 | Self::Xxh3 => 64,
        }
    }
}

/// The MD5 digest, with its first byte lowest.
pub(crate) fn md5(bytes: &[u8]) -> u128 {
    u128::from_le_bytes(Md5::digest(bytes).into())
}

/// A key's hash tag: what lies between the first opener and the next closer, or the whole key if nothing does.
#[inline]
pub(crate) fn tagged(key: &[u8], [opener, closer]: [u8; 2]) -> &[u8] {
    let tag = key.contains(&opener).then(|| {
        let after = &key[key.iter().position(|&byte| byte == opener)? + 1..];
        Some(&after[..after.iter().position(|&byte| byte == closer)?])
    });
    tag.flatten().filter(|tag| !tag.is_empty()).unwrap_or(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hashes_give_their_check_values() {
        let both = |hash: &dyn Fn(&[u8]) -> u64| (hash(b"abc"), hash("é🙂".as_bytes()));
        assert_eq!(both(&|b| Hash::Md5.hash(b) & 0xFFFF_FFFF), (2555380112, 4090211987));
        assert_eq!(both(&|b| Hash::Crc32.hash(b)), (891568578, 2291468907));
        assert_eq!(both(&|b| Hash::FnvMixed.hash(b)), (34757373, 416643841));
        assert_eq!(both(&|b| Hash::JavaHashCode.hash(b)), (96354, 1996878));
        assert_eq!(both(&|b| Hash::Xxh64.hash(b)), (4952883123889572249, 13002266995350778225));
        assert_eq!(both(&|b| Hash::Murmur3.hash(b)), (13012657714217449575, 8135210764813574592));
        assert_eq!(Hash::Fnv1a.hash(b"a"), 0xAF63_DC4C_8601_EC8C);
        assert_eq!(Hash::Xxh3.hash(b""), 0x2D06_8005_38D3_94C2);
    }

    #[test]
    fn java_hashes_read_invalid_utf8_as_the_replacement_character() {
        assert_eq!(Hash::JavaHashCode.hash(b"a\xFFb"), Hash::JavaHashCode.hash("a\u{FFFD}b".as_bytes()));
    }

    #[test]
    fn a_misspelt_name_gets_the_nearest() {
        assert_eq!(
            "mumur".parse::<Hash>().unwrap_err().to_string(),
            r#"unknown hash "mumur"; did you mean "murmur3"?"#
        );
    }
}
