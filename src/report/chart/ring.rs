//! A picture of a ring: position 0 at the top, going clockwise.

use std::f64::consts::TAU;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::look::{Colour, INK, Look};
use super::pen::{Drawn, LINE, MARGIN, Pen, WIDTH, fitted, zoomed_point};
use crate::NodeId;
use crate::backend::Arcs;

/// Each sliver, about a pixel wide, takes the colour of the owner of its middle.
const SLIVERS: u32 = 720;
const OUTER: f64 = 120.0;
const INNER: f64 = 78.0;

pub(super) const HEIGHT: f64 = 2.0 * OUTER + MARGIN;

#[derive(Debug, Clone)]
pub struct RingPicture {
    slivers: Vec<(u32, Colour)>,
    legend: Vec<(String, Colour)>,
}

impl RingPicture {
    pub fn new(arcs: &Arcs, colour: impl Fn(NodeId) -> Colour, legend: Vec<(String, Colour)>) -> Self {
        let middle = |sliver: u32| (u128::from(arcs.last()) + 1) * u128::from(2 * sliver + 1) / u128::from(2 * SLIVERS);
        let slivers = (0..SLIVERS).filter_map(|sliver| Some((sliver, colour(arcs.owner(middle(sliver) as u64)?))));
        Self { slivers: slivers.collect(), legend }
    }

    pub(super) fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64) -> Drawn<B> {
        let (x, y) = (MARGIN + OUTER, top + OUTER);
        for run in self.slivers.chunk_by(|a, b| a.1 == b.1) {
            let (first, colour) = run[0];
            let end = run[run.len() - 1].0 + 1;
            let angles = || (first..end).step_by(8).chain([end]).map(|edge| f64::from(edge) / f64::from(SLIVERS) * TAU);
            let edge = |radius: f64| -> Vec<_> {
                angles().map(|angle| zoomed_point((x + radius * angle.sin(), y - radius * angle.cos()))).collect()
            };
            let outline: Vec<_> = edge(OUTER).into_iter().chain(edge(INNER).into_iter().rev()).collect();
            pen.area.draw(&Polygon::new(outline, colour.filled()))?;
        }
        let left = x + OUTER + 28.0;
        for (index, (label, colour)) in self.legend.iter().enumerate() {
            let height = y + (index as f64 - (self.legend.len() - 1) as f64 / 2.0) * (LINE + 4.0);
            pen.marker(Look { colour: *colour, ..Look::nth(1) }, (left - 9.0, height))?;
            pen.text(&fitted(label, WIDTH - MARGIN - left), (left, height), HPos::Left, &pen.style(INK))?;
        }
        Ok(())
    }
}
