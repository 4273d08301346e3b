//! Keys that are held in memory, to be timed.

use std::collections::HashSet;
use std::io::Write;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::key_kind::KeyKind;
use super::seeded_cluster::SeededCluster;
use crate::input::LineReader;
use crate::support::failure::{Failure, Fallible, refuse, warn};
use crate::support::text;

/// Keys packed end to end, so that streaming through them takes little of the cache.
#[derive(Debug, Clone)]
pub struct Keys {
    bytes: Vec<u8>,
    /// One more than there are keys.
    bounds: Vec<u32>,
}

/// With fewer distinct keys, branch predictors and caches learn them.
const ENOUGH_KEYS: usize = 65_536;
const MOST_KEYS: usize = 1 << 20;
const MOST_BYTES: usize = 128 << 20;

impl Keys {
    fn new() -> Self {
        Self { bytes: Vec::new(), bounds: vec![0] }
    }

    fn push(&mut self, key: &[u8]) {
        self.bytes.extend_from_slice(key);
        self.bounds.push(self.bytes.len() as u32);
    }

    pub fn generated(kind: KeyKind, seed: u64, count: u32) -> Self {
        let mut keys = Self::new();
        SeededCluster::new(seed, 0).each_key(kind, count, |key| keys.push(key));
        keys
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    #[inline]
    pub fn range(&self, range: std::ops::Range<usize>) -> impl Iterator<Item = &[u8]> {
        self.bounds[range.start..=range.end].windows(2).map(|pair| &self.bytes[pair[0] as usize..pair[1] as usize])
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        self.range(0..self.len())
    }

    /// Reads the user's keys.
    pub fn read(path: &Path) -> Fallible<Self> {
        let mut reader = LineReader::open(path)?;
        let mut keys = Self::new();
        let mut is_full = false;
        let mut more = true;
        while more && !is_full {
            more = reader.next_chunk(|key| {
                is_full |= keys.len() == MOST_KEYS || keys.bytes.len() + key.len() > MOST_BYTES;
                if !is_full {
                    keys.push(key);
                }
                Ok(())
            })?;
        }
        let name = reader.path().display();
        let distinct = keys.iter().collect::<HashSet<_>>().len();
        if distinct == 0 {
            refuse!("{name} has no keys; write one a line");
        } else if is_full {
            warn(format_args!("only the first {} of {name} are used", text::counted(keys.len(), "key")));
        }
        if distinct < ENOUGH_KEYS {
            let distinct = text::counted(distinct, "distinct key");
            warn(format_args!("{name} has {distinct}; with under 65,536, caches flatter the slower backends"));
        }
        Ok(keys)
    }

    pub fn checksum(&self) -> String {
        format!("{:016x}", xxh3_64(&self.encode()))
    }

    /// Each key after its length, as four little-endian bytes.
    fn encode(&self) -> Vec<u8> {
        let mut encoded = Vec::with_capacity(self.bytes.len() + 4 * self.len());
        self.iter().for_each(|key| encoded.extend((key.len() as u32).to_le_bytes().iter().chain(key)));
        encoded
    }

    /// Leaves the keys where a worker can load them. The user's file may be a pipe, or change during the run.
    pub fn save(&self, path: &Path) -> Fallible {
        let written = std::fs::File::create(path).and_then(|mut file| file.write_all(&self.encode()));
        written.map_err(|error| Failure::writing(path, error))
    }

    pub fn load(path: &Path) -> Option<Self> {
        let encoded = std::fs::read(path).ok()?;
        let mut keys = Self::new();
        let mut rest = &encoded[..];
        while let Some((length, after)) = rest.split_first_chunk() {
            let (key, after) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            keys.push(key);
            rest = after;
        }
        (keys.len() > 0).then_some(keys)
    }

    /// The same keys, repeated if they are too few to fill a timed loop.
    pub fn padded(&self) -> Self {
        let mut padded = self.clone();
        while padded.len() < 4096 && padded.bytes.len() < 1 << 20 {
            self.iter().for_each(|key| padded.push(key));
        }
        padded
    }
}
