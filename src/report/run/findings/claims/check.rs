//! One test of a claim.

use crate::results::Measurement;

pub struct Check {
    /// `None` if the intervals leave it open.
    pub holds: Option<bool>,
    pub evidence: String,
}

/// Whether `a` is lower than `b`, unless they are tied.
pub fn is_lower(a: &Measurement, b: &Measurement) -> Option<bool> {
    (a.beats(b) || b.beats(a)).then(|| a.beats(b))
}
