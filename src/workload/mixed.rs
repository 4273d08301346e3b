//! Keys of 8 to 64 bytes, shaped like real ones. An id keeps its meaning, so these never change.

use std::io::Write;

use crate::hash::splitmix::{SplitMix, scale};

const SEGMENTS: [&str; 8] = ["api", "v2", "static", "images", "products", "users", "search", "thumbnails"];
const EXTENSIONS: [&str; 4] = ["", ".json", ".jpg", ".html"];

/// Replaces `key` with a short id, a UUID or a URL path, each equally likely.
pub(super) fn write_key(random: &mut SplitMix, key: &mut Vec<u8>) {
    let mut below = |bound: usize| scale(random.draw(), bound);
    key.clear();
    // Writing to memory cannot fail.
    let _ = match below(3) {
        0 => {
            let digits = 3 + below(7) as u32;
            write!(key, "user:{}", 100 + below(10usize.pow(digits) - 100))
        }
        1 => {
            let [a, b, c, d, e, f] = [31, 16, 12, 12, 24, 24].map(|bits| below(1 << bits));
            write!(key, "{a:08x}-{b:04x}-4{c:03x}-a{d:03x}-{e:06x}{f:06x}")
        }
        _ => {
            for _ in 0..=below(5) {
                key.push(b'/');
                key.extend_from_slice(SEGMENTS[below(SEGMENTS.len())].as_bytes());
            }
            key.truncate(50);
            write!(key, "/{:08}{}", below(100_000_000), EXTENSIONS[below(EXTENSIONS.len())])
        }
    };
}

#[test]
fn mixed_keys_are_pinned_and_span_8_to_64_bytes() {
    let mut random = SplitMix(1);
    let mut key = Vec::new();
    let mut digest = xxhash_rust::xxh3::Xxh3::new();
    let mut lengths = std::collections::BTreeSet::new();
    for _ in 0..200_000 {
        write_key(&mut random, &mut key);
        lengths.insert(key.len());
        digest.update(&key);
    }
    assert!(lengths.into_iter().eq(8..=64));
    assert_eq!(digest.digest(), 3_842_712_442_353_962_465);
}
