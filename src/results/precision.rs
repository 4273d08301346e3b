//! How far a run's times can be trusted.

use super::statistics::median;
use super::{Measurement, Results};

/// A run whose typical self-check is further from 1 than this is too noisy to rank.
const MOST_ERROR: f64 = 0.05;

/// So is one whose typical ratio has a wider interval than this, each way.
const MOST_MARGIN: f64 = 0.12;

/// Both are fractions.
#[derive(Debug, Clone, Copy)]
pub struct Noise {
    /// The median distance of a self-check from 1.
    pub error: f64,
    /// The median half-width of a ratio's interval.
    pub margin: f64,
}

impl Noise {
    pub fn is_too_high(self) -> bool {
        self.error > MOST_ERROR || self.margin > MOST_MARGIN
    }
}

impl std::fmt::Display for Noise {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "two copies of {} typically differ by {:.1}%, and a typical ratio is known to within {:.1}%",
            super::roles::REFERENCE,
            self.error * 100.0,
            self.margin * 100.0
        )
    }
}

impl Results {
    /// `None` if the run has no self-check.
    pub fn noise(&self) -> Option<Noise> {
        let checks = &self.precision.as_ref()?.self_checks;
        let errors: Vec<f64> = checks.iter().filter_map(|row| Some(row.relative()?.value.ln().abs())).collect();
        let ratios = self.measurements.iter().chain(checks).filter_map(Measurement::relative);
        let margins: Vec<f64> = ratios.map(|ratio| ratio.margin()).filter(|&margin| margin > 0.0).collect();
        (!errors.is_empty()).then(|| Noise { error: median(&errors).exp() - 1.0, margin: median(&margins) })
    }
}
