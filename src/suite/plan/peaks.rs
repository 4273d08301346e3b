//! The settings with which each backend should meet the target peaks, so that they can be compared at equal balance.
//!
//! They come from theory, so that a plan needs no measuring. The run then measures the peak that each one gives.

use crate::analysis::theory::ring_peak;
use crate::backend::Feature;
use crate::results::{BackendRecord, Setting};

/// A measured peak is a median over a few clusters, so a setting aims at this share of the target's excess over 1.
const AIM: f64 = 0.94;

/// Round counts, ten to a decade.
fn round_counts() -> impl Iterator<Item = u32> {
    const STEPS: [u32; 10] = [100, 125, 160, 200, 250, 320, 400, 500, 640, 800];
    [10, 12, 16, 20, 25, 32, 40, 50, 64, 80]
        .into_iter()
        .chain((0..4).flat_map(|power| STEPS.map(|step| step * 10u32.pow(power))))
}

/// The random points or slots that each node needs.
fn count_per_node(nodes: u32, peak: f64) -> Option<u32> {
    round_counts().find(|&count| ring_peak(nodes as usize, count) <= 1.0 + AIM * (peak - 1.0))
}

fn prime_from(least: u32) -> Option<u32> {
    let is_prime = |&number: &u32| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    (least.max(2)..=u32::MAX).find(is_prime)
}

pub(super) fn setting_for(backend: &BackendRecord, nodes: u32, peak: f64) -> Option<Setting> {
    let excess = peak - 1.0;
    if backend.has(Feature::Replicas) {
        count_per_node(nodes, peak).map(Setting::Replicas)
    } else if backend.has(Feature::TableSize) && backend.has(Feature::Monotone) {
        count_per_node(nodes, peak)?.checked_mul(nodes).map(Setting::TableSize)
    } else if backend.has(Feature::TableSize) {
        // Nodes take slots in turn, so the busiest has at most one more than its due.
        prime_from((f64::from(nodes) / excess).ceil() as u32).map(Setting::TableSize)
    } else if backend.has(Feature::Probes) {
        // With k probes, the peak is k / (k - 1) on all but the smallest clusters.
        Some(Setting::Probes(1 + (1.0 / (AIM * excess)).ceil() as u32))
    } else {
        None
    }
}
