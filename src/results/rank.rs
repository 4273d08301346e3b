//! Setting rivals against each other, without claiming more than the samples show.

use super::statistics::paired_ratio;
use super::{Figure, Measurement};

/// Two copies of one store can differ by a few per cent for a whole run, so a smaller lead is no win.
const MARGIN: f64 = 0.03;

/// Whether a ratio that may be as high as this is a win.
pub fn is_a_win(highest_ratio: f64) -> bool {
    highest_ratio * (1.0 + MARGIN) <= 1.0
}

impl Measurement {
    /// This figure over another. Rivals that took turns are compared sample by sample, which cancels the machine's
    /// drift. Any others get the widest range that their two intervals allow.
    pub fn over(&self, other: &Self) -> Figure {
        match (&self.samples, &other.samples) {
            (Some(ours), Some(theirs)) if self.took_turns_with(other) && ours.len().min(theirs.len()) > 1 => {
                paired_ratio(ours, theirs)
            }
            _ => self.figure.over(other.figure),
        }
    }

    fn took_turns_with(&self, other: &Self) -> bool {
        self.group.is_some() && self.group == other.group && self.case.metric.phase() == other.case.metric.phase()
    }

    /// Whether it is lower by [`MARGIN`] or more, beyond doubt. Two figures of which neither beats the other are tied.
    pub fn beats(&self, other: &Self) -> bool {
        is_a_win(self.over(other).high)
    }
}
