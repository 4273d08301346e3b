//! A line chart, with each line named at its end.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Span};
use super::frame::{AXIS_HEIGHT, Frame};
use super::geometry::{below, crossings, spread};
use super::look::{INK, Look, MUTED};
use super::pen::{Drawn, LINE, MARGIN, Pen, Point, WIDTH, fitted, stroke, text_width, zoomed, zoomed_point};
use crate::results::Figure;

/// More lines than this cannot be told apart.
pub const MOST_LINES: usize = 7;

pub(super) const HEIGHT: f64 = 262.0;
const WIDEST_LABEL: f64 = 0.34 * WIDTH;

/// From the end of the plot to a label's text. The marker stands in between.
const LABEL_INDENT: f64 = 22.0;

/// A line that may run off the top stretches the axis only to this many times the highest of the others.
const MOST_STRETCH: f64 = 2.0;

#[derive(Debug, Clone)]
pub struct Series {
    /// The line is drawn in the first look. Others are those of lines that coincide with it.
    names: Vec<(String, Look)>,
    pub points: Vec<(f64, Figure)>,
    /// Whether its one value holds all along the axis.
    is_level: bool,
    /// The places at which to ring its point.
    pub ringed: Vec<f64>,
    /// Whether it leaves the plot rather than squeeze the other lines. Its label then gives its last value.
    pub may_run_off: bool,
}

impl Series {
    pub fn new(label: impl Into<String>, look: Look, points: impl IntoIterator<Item = (f64, Figure)>) -> Self {
        Self {
            names: vec![(label.into(), look)],
            points: points.into_iter().collect(),
            is_level: false,
            ringed: Vec::new(),
            may_run_off: false,
        }
    }

    pub fn level(label: impl Into<String>, look: Look, value: f64) -> Self {
        Self { is_level: true, ..Self::new(label, look, [(1.0, Figure::exactly(value))]) }
    }

    fn look(&self) -> Look {
        self.names[0].1
    }

    /// In pixels. It goes above the frame where the line does.
    fn path(&self, frame: &Frame) -> Vec<Point> {
        if self.is_level {
            let height = frame.height_of(self.points[0].1.value);
            return vec![(frame.left, height), (frame.right, height)];
        }
        self.points.iter().map(|&(x, y)| (frame.pixel(x, y.value).0, frame.height_of(y.value))).collect()
    }

    fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, frame: &Frame, stretches: &[Vec<Point>]) -> Drawn<B> {
        let look = self.look();
        for stretch in stretches {
            if look.dashed {
                pen.dashes(stretch, look.colour)?;
            } else {
                pen.path(stretch, stroke(look.colour, 1.75))?;
            }
        }
        for &(x, figure) in self.points.iter().filter(|(_, y)| !self.is_level && y.value <= frame.y.range.end) {
            if look.marker.is_some() && figure.low < figure.high {
                pen.line([frame.pixel(x, figure.low), frame.pixel(x, figure.high)], stroke(look.colour, 1.0))?;
            }
            pen.marker(look, frame.pixel(x, figure.value))?;
            if self.ringed.contains(&x) {
                ring(pen, frame.pixel(x, figure.value), 7.0)?;
            }
        }
        Ok(())
    }
}

#[derive(Debug, Clone)]
pub struct Lines {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub marks_crossings: bool,
}

impl Lines {
    pub fn new(x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self { x, y, series, marks_crossings: false }
    }

    /// Drops what the axes cannot show, and joins lines that coincide. `None` if only guides are left.
    pub(super) fn settled(mut self) -> Option<Self> {
        let mut distinct: Vec<Series> = Vec::new();
        for mut series in std::mem::take(&mut self.series) {
            series.points.retain(|(x, y)| self.x.can_show(*x) && self.y.can_show(y.value));
            match distinct.iter_mut().find(|other| other.points == series.points && other.is_level == series.is_level) {
                Some(other) => other.names.extend(series.names),
                None => distinct.extend((!series.points.is_empty()).then_some(series)),
            }
        }
        distinct.iter().any(|series| !series.is_level).then_some(Self { series: distinct, ..self })
    }

    fn y_span(&self) -> Span {
        let values = |may_run_off: bool| {
            let series = self.series.iter().filter(move |series| series.may_run_off == may_run_off);
            series.flat_map(|series| &series.points).map(|(_, y)| y.value)
        };
        let ceiling = values(false).reduce(f64::max).map_or(f64::INFINITY, |highest| highest * MOST_STRETCH);
        self.y.fit(values(false).chain(values(true).map(|value| value.min(ceiling))), 7)
    }

    /// Each line's names. One that ends above the plot is followed by its last value.
    fn labels(&self, series: &Series, y: &Span) -> Vec<(String, Look)> {
        let beyond = series.points.last().map(|(_, last)| last).filter(|last| last.value > y.range.end);
        let value = beyond.map(|last| format!(" ↑{}", last.show(self.y.style))).unwrap_or_default();
        let label = |(name, look): &(String, Look)| (fitted(name, WIDEST_LABEL - text_width(&value)) + &value, *look);
        series.names.iter().map(label).collect()
    }

    pub(super) fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64, height: f64) -> Drawn<B> {
        let sloping = self.series.iter().filter(|series| !series.is_level);
        let y = self.y_span();
        let labels: Vec<Vec<(String, Look)>> = self.series.iter().map(|series| self.labels(series, &y)).collect();
        let label_width = labels.iter().flatten().map(|(label, _)| text_width(label)).fold(0.0, f64::max);
        let frame = Frame {
            x: self.x.fit(sloping.flat_map(|series| &series.points).map(|(x, _)| *x), 5),
            left: Frame::left_of(&self.y, &y),
            y,
            right: WIDTH - LABEL_INDENT - label_width - MARGIN,
            top,
            bottom: top + height - MARGIN - AXIS_HEIGHT,
        };
        frame.draw(pen, &self.x, Some(&self.y))?;
        let mut solid: Vec<Vec<Point>> = Vec::new();
        let mut ends: Vec<(Point, &(String, Look))> = Vec::new();
        for (series, names) in self.series.iter().zip(&labels) {
            let path = series.path(&frame);
            let stretches = below(&path, frame.top);
            series.draw(pen, &frame, &stretches)?;
            let (across, height) = path[path.len() - 1];
            ends.extend(names.iter().map(|name| ((across, height.max(frame.top)), name)));
            if !series.look().dashed {
                solid.extend(stretches);
            }
        }
        if self.marks_crossings {
            let solid: Vec<&[Point]> = solid.iter().map(Vec::as_slice).collect();
            crossings(&solid).into_iter().try_for_each(|point| ring(pen, point, 5.0))?;
        }
        name_lines(pen, &frame, ends)
    }
}

/// `ends` has the point at which each name's line ends.
fn name_lines<B: DrawingBackend>(pen: &Pen<B>, frame: &Frame, mut ends: Vec<(Point, &(String, Look))>) -> Drawn<B> {
    ends.sort_by(|(a, _), (b, _)| a.1.total_cmp(&b.1));
    let mut heights: Vec<f64> = ends.iter().map(|(end, _)| end.1).collect();
    spread(&mut heights, frame.top + LINE / 2.0, frame.bottom);
    let left = frame.right + LABEL_INDENT;
    for ((end, (name, look)), height) in ends.into_iter().zip(heights) {
        pen.path(&[end, (frame.right, end.1), (left - 8.0, height)], stroke(look.colour, 0.5))?;
        pen.marker(*look, (left - 8.0, height))?;
        let colour = if look.dashed { MUTED } else { INK };
        pen.text(name, (left, height), HPos::Left, &pen.style(colour))?;
    }
    Ok(())
}

fn ring<B: DrawingBackend>(pen: &Pen<B>, centre: Point, radius: f64) -> Drawn<B> {
    pen.area.draw(&Circle::new(zoomed_point(centre), zoomed(radius), stroke(INK, 1.0)))
}
