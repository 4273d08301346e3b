//! The formulas that measurements are checked against.

/// The CV of a ring of equal nodes with random points, as a root mean square over clusters.
///
/// ```
/// assert!((ringbench::analysis::theory::ring_cv(100, 160) - 0.0787).abs() < 1e-4);
/// ```
pub fn ring_cv(nodes: usize, replicas: u32) -> f64 {
    ((nodes as f64 - 1.0).max(0.0) / (nodes as f64 * f64::from(replicas) + 1.0)).sqrt()
}

/// The CV that counting this many random keys shows on perfectly even nodes. Its square adds to that of the true CV.
pub fn counting_cv(nodes: usize, keys: u64) -> f64 {
    ((nodes as f64 - 1.0).max(0.0) / keys as f64).sqrt()
}

/// The least share of keys that must move between two counts of equal nodes.
pub fn least_moved(before: usize, after: usize) -> f64 {
    before.abs_diff(after) as f64 / before.max(after).max(1) as f64
}

/// The chance that one given node is above the median of the peak. Shares add up to 1, so they are not independent:
/// the chances of two nodes add up to 1/2, and those of many to ln 2.
#[cfg(feature = "suite")]
fn chance_above_peak(nodes: f64) -> f64 {
    (0.5 + (std::f64::consts::LN_2 - 0.5) * (1.0 - (2.0 / nodes).sqrt())) / nodes
}

/// The peak of a ring of equal nodes with random points, as a median over clusters.
#[cfg(feature = "suite")]
pub(crate) fn ring_peak(nodes: usize, replicas: u32) -> f64 {
    use statrs::distribution::{ContinuousCDF, Gamma};
    let (nodes, replicas) = (nodes as f64, f64::from(replicas));
    if nodes < 2.0 {
        return 1.0;
    }
    // A node's share over its due is a sum of exponential arcs. This has the same mean and variance.
    let shape = (nodes * replicas + 1.0) / (nodes - 1.0);
    Gamma::new(shape, shape).map_or(f64::NAN, |share| share.inverse_cdf(1.0 - chance_above_peak(nodes)))
}

/// How many standard deviations the busiest of these nodes typically lies above the mean, if loads are normal.
#[cfg(feature = "suite")]
pub(crate) fn deviations_to_peak(nodes: usize) -> f64 {
    use statrs::distribution::{ContinuousCDF, Normal};
    Normal::standard().inverse_cdf(1.0 - chance_above_peak(nodes.max(2) as f64))
}
