//! CV with the noise of counting taken out, so that exact and counted figures can stand together.

use super::{Figure, KeyKind, Measurement, Results};
use crate::analysis::theory::counting_cv;
use crate::support::text;

#[derive(Debug, Clone, Copy)]
pub struct Evenness {
    pub cv: Figure,
    /// The least CV that the count could tell from none. It is 0 for an exact figure.
    pub resolution: f64,
}

impl Evenness {
    pub fn of_count(counted_cv: Figure, nodes: usize, keys: u64) -> Self {
        let noise = counting_cv(nodes, keys);
        // The noise's square is chi-squared, so it strays by sqrt(2 / freedom) of itself. This allows three times that.
        let resolution = noise * (3.0 * (2.0 / (nodes.max(2) - 1) as f64).sqrt()).sqrt();
        Self { cv: counted_cv.map(|cv| (cv * cv - noise * noise).max(0.0).sqrt()), resolution }
    }

    /// Whether the CV is too small for the count to tell from none.
    pub fn is_undetectable(self) -> bool {
        self.cv.value < self.resolution
    }

    /// For a chart: a CV that is undetectable is 0, with a range up to the least that could be detected.
    pub fn visible(self) -> Figure {
        match self.is_undetectable() {
            true => Figure { value: 0.0, low: 0.0, high: self.resolution },
            false => Figure::exactly(self.cv.value),
        }
    }
}

impl std::fmt::Display for Evenness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.is_undetectable() {
            write!(f, "under {:.1}%", (self.resolution * 1000.0).ceil() / 10.0)
        } else {
            f.write_str(&text::percent(self.cv.value))
        }
    }
}

impl Results {
    /// For a row that holds a CV, before or after removals.
    pub fn evenness_of(&self, Measurement { case, figure, .. }: &Measurement) -> Evenness {
        let nodes = (case.nodes.unwrap_or(1) - case.leaving()) as usize;
        match case.keys == Some(KeyKind::Random) && self.settings.keys > 0 {
            true => Evenness::of_count(*figure, nodes, self.settings.keys.into()),
            false => Evenness { cv: *figure, resolution: 0.0 },
        }
    }
}
