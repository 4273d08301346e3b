//! A value and its range.

use serde::{Deserialize, Serialize};

/// A value and its range: a 95% interval for a time, and the spread over clusters for anything else.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredFigure")]
pub struct Figure {
    pub value: f64,
    pub low: f64,
    pub high: f64,
}

#[derive(Deserialize)]
struct StoredFigure {
    value: f64,
    low: Option<f64>,
    high: Option<f64>,
}

impl From<StoredFigure> for Figure {
    fn from(StoredFigure { value, low, high }: StoredFigure) -> Self {
        Self { value, low: low.unwrap_or(value), high: high.unwrap_or(value) }
    }
}

impl Figure {
    pub fn exactly(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// The ratio, with the widest range that the two allow.
    pub fn over(self, other: Self) -> Self {
        let ratio = |a: f64, b: f64| if a == b { 1.0 } else { a / b };
        Self {
            value: ratio(self.value, other.value),
            low: ratio(self.low, other.high),
            high: ratio(self.high, other.low),
        }
    }

    /// Half the range's width, as a fraction of the value.
    pub fn margin(self) -> f64 {
        if self.low < self.high { (self.high - self.low) / 2.0 / self.value } else { 0.0 }
    }

    /// The value, without the digits that its range does not support.
    pub fn show(self, style: impl Fn(f64) -> String) -> String {
        let half_width = ((self.high - self.low) / 2.0).min(self.value);
        if !half_width.is_normal() {
            return style(self.value);
        }
        let step = 10f64.powf(half_width.log10().floor());
        crate::support::text::tidy(&style((self.value / step).round() * step))
    }

    /// Applies a rising function.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { value: function(self.value), low: function(self.low), high: function(self.high) }
    }

    pub(super) fn is_sound(self) -> bool {
        0.0 <= self.low && self.low <= self.high && (0.0..1e30).contains(&self.value) && self.high < 1e30
    }
}
