//! Keeping a worker on one fast core.

use std::path::Path;

use core_affinity::CoreId;

use super::facts;

/// Whether a list such as `0-7,12` has this core.
fn lists(list: &str, core: usize) -> bool {
    list.split(',').any(|range| {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        matches!((first.parse(), last.parse()), (Ok(first), Ok(last)) if (first..=last).contains(&core))
    })
}

/// The last of the fastest cores, since the first core takes most of the interrupts.
fn fastest(allowed: &[usize], devices: &Path) -> Option<usize> {
    if !devices.exists() {
        // Windows does not say which cores are fast, but numbers them first. Two numbers may be one core's threads.
        return allowed.iter().copied().take(3).next_back();
    }
    // Hybrid Intel chips list their performance cores, and Arm chips rate each core.
    let performance_cores = facts::read(devices, "cpu_core/cpus");
    let rank = |&core: &usize| {
        let rating = |file: &str| facts::read(devices, &format!("system/cpu/cpu{core}/{file}"))?.parse::<u64>().ok();
        let is_performance_core = performance_cores.as_ref().is_some_and(|list| lists(list, core));
        (is_performance_core, rating("cpu_capacity"), rating("cpufreq/cpuinfo_max_freq"))
    };
    allowed.iter().copied().max_by_key(rank)
}

/// Keeps this thread on one core, and returns whether that worked. It never does on Apple silicon.
pub fn pin(prefers_fast_core: bool) -> bool {
    let allowed: Vec<usize> = core_affinity::get_core_ids().into_iter().flatten().map(|core| core.id).collect();
    let core = if prefers_fast_core { fastest(&allowed, Path::new(facts::DEVICES)) } else { allowed.last().copied() };
    core.is_some_and(|id| core_affinity::set_for_current(CoreId { id }))
}

#[test]
fn an_efficiency_core_is_chosen_only_if_no_other_is_allowed() {
    let all: Vec<usize> = (0..16).collect();
    let intel = facts::simulated(&[("cpu_core/cpus", "0-5,7"), ("cpu_atom/cpus", "6,8-15")]);
    assert_eq!([fastest(&all, intel.path()), fastest(&[8, 9], intel.path())], [Some(7), Some(9)]);
    let arm = facts::simulated(&[("system/cpu/cpu0/cpu_capacity", "1024"), ("system/cpu/cpu1/cpu_capacity", "446")]);
    assert_eq!(fastest(&[0, 1], arm.path()), Some(0));
    let alike = facts::simulated(&[]);
    assert_eq!(fastest(&all, alike.path()), Some(15));
    assert_eq!(fastest(&all, &alike.path().join("as on Windows")), Some(2));
}
