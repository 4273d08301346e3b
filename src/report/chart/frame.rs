//! The axes and grid that most plots are drawn in, and the legend under them.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Span};
use super::look::{GRID, INK, Look, MUTED};
use super::pen::{Drawn, LINE, MARGIN, Pen, Point, WIDTH, fitted, stroke, text_width, zoomed};

/// Room under a plot for its ticks and its axis title.
pub const AXIS_HEIGHT: f64 = 34.0;

/// From a legend's marker to its text, and from the text to the next marker.
const KEY_WIDTH: f64 = 14.0;
const KEY_GAP: f64 = 12.0;

/// A plot's place in the picture. The ticks lie outside these edges.
pub struct Frame {
    pub x: Span,
    pub y: Span,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Frame {
    /// The left edge that leaves room for the ticks of `y`.
    pub fn left_of(axis: &Axis, y: &Span) -> f64 {
        y.ticks.iter().map(|&tick| text_width(&axis.label(tick))).fold(0.0, f64::max) + 2.0 * MARGIN
    }

    /// A value beyond an axis is drawn at its end.
    pub fn pixel(&self, x: f64, y: f64) -> Point {
        (
            self.left + self.x.share(x) * (self.right - self.left),
            self.bottom - self.y.share(y) * (self.bottom - self.top),
        )
    }

    /// The height of a value, which may lie above the frame.
    pub fn height_of(&self, y: f64) -> f64 {
        self.bottom - self.y.reach(y) * (self.bottom - self.top)
    }

    /// Without a `y` axis, the rows are the caller's to name.
    pub fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, x: &Axis, y: Option<&Axis>) -> Drawn<B> {
        let below = f64::from(pen.area.dim_in_pixel().1) - f64::from(zoomed(self.bottom + AXIS_HEIGHT));
        let mut chart = ChartBuilder::on(pen.area)
            .margin_top(zoomed(self.top))
            .margin_bottom(below.max(0.0) as u32)
            .margin_right(zoomed(WIDTH - self.right))
            .x_label_area_size(zoomed(AXIS_HEIGHT))
            .y_label_area_size(zoomed(self.left))
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let x_label = |&tick: &f64| x.label(tick);
        let y_label = |&tick: &f64| y.map(|axis| axis.label(tick)).unwrap_or_default();
        chart
            .configure_mesh()
            .bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(GRID, 1.0))
            .set_all_tick_mark_size(zoomed(3.0))
            .label_style(pen.style(MUTED))
            .x_desc(&x.title)
            .x_label_formatter(&x_label)
            .y_label_formatter(&y_label)
            .draw()
    }

    /// A dashed line across the plot at `x`, named above it.
    pub fn guide<B: DrawingBackend>(&self, pen: &Pen<B>, label: &str, x: f64) -> Drawn<B> {
        let (across, _) = self.pixel(x, self.y.range.start);
        pen.dashes(&[(across, self.top), (across, self.bottom)], INK)?;
        let half_width = text_width(label) / 2.0 + MARGIN;
        let centre = across.max(half_width).min(WIDTH - half_width);
        pen.text(label, (centre, self.top - LINE / 2.0 - 2.0), HPos::Center, &pen.style(MUTED))
    }
}

/// Names and their markers, in as many lines as they need.
#[derive(Debug, Clone, Default)]
pub struct Legend(pub Vec<(String, Look)>);

impl Legend {
    /// Each entry's text, and its place from the top left corner.
    fn layout(&self) -> Vec<(String, Point)> {
        let mut next = (MARGIN, 0.0);
        let mut places = Vec::new();
        for (name, _) in &self.0 {
            let name = fitted(name, WIDTH - 2.0 * MARGIN - KEY_WIDTH);
            let width = KEY_WIDTH + text_width(&name);
            if next.0 + width > WIDTH - MARGIN {
                next = (MARGIN, next.1 + LINE + 2.0);
            }
            places.push((name, next));
            next.0 += width + KEY_GAP;
        }
        places
    }

    pub fn height(&self) -> f64 {
        self.layout().last().map_or(0.0, |(_, (_, down))| down + LINE + MARGIN)
    }

    pub fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64) -> Drawn<B> {
        for ((name, (left, down)), (_, look)) in self.layout().into_iter().zip(&self.0) {
            let middle = top + down + LINE / 2.0;
            if look.marker.is_none() {
                pen.line([(left, middle), (left + 10.0, middle)], stroke(look.colour, 6.0))?;
            }
            pen.marker(*look, (left + 5.0, middle))?;
            pen.text(&name, (left + KEY_WIDTH, middle), HPos::Left, &pen.style(INK))?;
        }
        Ok(())
    }
}
