//! The size of the last-level cache, and how much must be read to empty it.

use std::path::Path;
use std::process::Command;

use super::facts;
use crate::suite::stop::{Outcome, decline};
use crate::support::text;

/// Enough for a cache of up to 32 MiB, and what is read where the system does not give the size.
const LEAST_EVICTED: u64 = 64 << 20;
const MOST_EVICTED: u64 = 1 << 30;

/// Each core may have another cache, so this is the largest of all.
fn on_linux(devices: &Path) -> Option<u64> {
    let size = |core: usize, index: usize| {
        let size = facts::read(devices, &format!("system/cpu/cpu{core}/cache/index{index}/size"))?;
        size.strip_suffix('K')?.parse::<u64>().ok().map(|kibibytes| kibibytes << 10)
    };
    (0..).map_while(|core| (0..).map_while(|index| size(core, index)).max()).max()
}

fn on_macos() -> Option<u64> {
    let size = |name: &str| {
        let output = Command::new("sysctl").args(["-n", name]).output().ok()?;
        String::from_utf8(output.stdout).ok()?.trim().parse().ok()
    };
    ["hw.l3cachesize", "hw.perflevel0.l2cachesize", "hw.l2cachesize"].into_iter().filter_map(size).max()
}

#[cfg(target_arch = "x86_64")]
fn from_the_processor() -> Option<u64> {
    let caches = raw_cpuid::CpuId::new().get_cache_parameters()?;
    let size = |cache: raw_cpuid::CacheParameter| {
        cache.associativity() * cache.physical_line_partitions() * cache.coherency_line_size() * cache.sets()
    };
    caches.map(|cache| size(cache) as u64).max()
}

#[cfg(not(target_arch = "x86_64"))]
fn from_the_processor() -> Option<u64> {
    None
}

pub fn last_level_bytes() -> Option<u64> {
    if cfg!(target_os = "macos") { on_macos() } else { on_linux(Path::new(facts::DEVICES)).or_else(from_the_processor) }
}

/// Twice the cache, since a cache does not always drop its oldest line.
pub fn bytes_to_evict(cache: Option<u64>) -> Outcome<u64> {
    match cache.unwrap_or(0) {
        cache if 2 * cache <= MOST_EVICTED => Ok(LEAST_EVICTED.max(2 * cache)),
        cache => decline(format!("a cache of {} is too large to empty", text::bytes(cache as f64))),
    }
}

#[test]
fn the_bytes_that_are_read_follow_the_largest_cache() {
    let stacked = facts::simulated(&[
        ("system/cpu/cpu0/cache/index0/size", "32K"),
        ("system/cpu/cpu0/cache/index1/size", "98304K"),
        ("system/cpu/cpu1/cache/index0/size", "32768K"),
    ]);
    assert_eq!(bytes_to_evict(on_linux(stacked.path())), Ok(192 << 20));
    assert_eq!([None, Some(8 << 20)].map(bytes_to_evict), [Ok(64 << 20), Ok(64 << 20)]);
    assert_eq!(bytes_to_evict(Some(768 << 20)), decline("a cache of 805 MB is too large to empty"));
}
