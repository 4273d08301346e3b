//! One test of a claim.

use std::ops::RangeInclusive;

use crate::results::{Figure, Measurement};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Holds,
    /// The effect is there, and larger than the claim says.
    Understates,
    Fails,
    /// The intervals allow either answer.
    Open,
}

impl From<bool> for Outcome {
    fn from(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }
}

impl Outcome {
    /// For a claim that a figure lies in a range.
    pub fn within(figure: Figure, claimed: RangeInclusive<f64>) -> Self {
        if figure.low > *claimed.end() {
            Self::Understates
        } else if figure.high < *claimed.start() {
            Self::Fails
        } else if claimed.contains(&figure.low) && claimed.contains(&figure.high) {
            Self::Holds
        } else {
            Self::Open
        }
    }
}

pub struct Check {
    pub outcome: Outcome,
    pub evidence: String,
}

/// For a claim that `a` is lower than `b`.
pub fn is_lower(a: &Measurement, b: &Measurement) -> Outcome {
    if a.beats(b) || b.beats(a) { a.beats(b).into() } else { Outcome::Open }
}
