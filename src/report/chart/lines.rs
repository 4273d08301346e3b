//! A line chart, with each line named at its end.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::look::{GRID, INK, Look, MUTED};
use super::pen::{Drawn, LINE, MARGIN, Pen, Point, WIDTH, fitted, stroke, text_width, unzoomed, zoomed, zoomed_point};
use crate::results::Figure;

/// More lines than this cannot be told apart.
pub const MOST_LINES: usize = 7;

pub(super) const HEIGHT: f64 = 270.0;
const AXIS_HEIGHT: f64 = 34.0;
const WIDEST_LABEL: f64 = 0.34 * WIDTH;

/// From the end of the plot to a label's text. The marker stands in between.
const LABEL_INDENT: f64 = 22.0;

#[derive(Debug, Clone)]
pub struct Series {
    /// The line is drawn in the first look. Others are those of lines that coincide with it.
    names: Vec<(String, Look)>,
    pub points: Vec<(f64, Figure)>,
    /// Whether its one value holds all along the axis.
    is_level: bool,
    /// The places at which to ring its point.
    pub ringed: Vec<f64>,
}

impl Series {
    pub fn new(label: impl Into<String>, look: Look, points: impl IntoIterator<Item = (f64, Figure)>) -> Self {
        Self {
            names: vec![(label.into(), look)],
            points: points.into_iter().collect(),
            is_level: false,
            ringed: Vec::new(),
        }
    }

    pub fn level(label: impl Into<String>, look: Look, value: f64) -> Self {
        Self { is_level: true, ..Self::new(label, look, [(1.0, Figure::exactly(value))]) }
    }

    fn look(&self) -> Look {
        self.names[0].1
    }
}

#[derive(Debug, Clone)]
pub struct Lines {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub marks_crossings: bool,
}

/// Where two segments cross, if they do so between their ends. Both run from left to right.
fn crossing([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Option<Point> {
    let height = |[from, to]: [Point; 2], x: f64| from.1 + (to.1 - from.1) * (x - from.0) / (to.0 - from.0);
    let gap = |x: f64| height([a, b], x) - height([c, d], x);
    let left = a.0.max(c.0);
    let right = b.0.min(d.0);
    (left < right && (gap(left) < 0.0) != (gap(right) < 0.0)).then(|| {
        let x = left + (right - left) * gap(left) / (gap(left) - gap(right));
        (x, height([a, b], x))
    })
}

fn crossings(paths: &[&[Point]]) -> Vec<Point> {
    let segments = |path: &[Point]| path.windows(2).map(|ends| [ends[0], ends[1]]).collect::<Vec<_>>();
    let mut found = Vec::new();
    for (index, path) in paths.iter().enumerate() {
        for other in paths[..index].iter().flat_map(|other| segments(other)) {
            found.extend(segments(path).into_iter().filter_map(|segment| crossing(segment, other)));
        }
    }
    found
}

/// Moves labels apart so that none overlaps, keeping them between `top` and `bottom` if there is room.
/// `heights` are where they would like to be, from the top down.
fn spread(heights: &mut [f64], top: f64, bottom: f64) {
    let mut limit = top;
    for height in heights.iter_mut() {
        *height = height.max(limit);
        limit = *height + LINE;
    }
    limit = bottom;
    for height in heights.iter_mut().rev() {
        *height = height.min(limit);
        limit = *height - LINE;
    }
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

    pub(super) fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64) -> Drawn<B> {
        let sloping = self.series.iter().filter(|series| !series.is_level);
        let x_span = self.x.fit(sloping.flat_map(|series| &series.points).map(|(x, _)| *x), 5);
        let y_span = self.y.fit(self.series.iter().flat_map(|series| &series.points).map(|(_, y)| y.value), 7);
        let tick_width = y_span.ticks.iter().map(|&tick| text_width(&self.y.label(tick))).fold(0.0, f64::max);
        let names = self.series.iter().flat_map(|series| &series.names);
        let label_width = names.map(|(name, _)| text_width(&fitted(name, WIDEST_LABEL))).fold(0.0, f64::max);
        let x_range = x_span.range.clone();
        let mut chart = ChartBuilder::on(pen.area)
            .margin(zoomed(MARGIN))
            .margin_top(zoomed(top))
            .margin_right(zoomed(LABEL_INDENT + label_width + MARGIN))
            .x_label_area_size(zoomed(AXIS_HEIGHT))
            .y_label_area_size(zoomed(tick_width + MARGIN))
            .build_cartesian_2d(x_span, y_span)?;
        chart
            .configure_mesh()
            .bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(GRID, 1.0))
            .set_all_tick_mark_size(zoomed(3.0))
            .label_style(pen.style(MUTED))
            .x_desc(&self.x.title)
            .x_label_formatter(&|&x| self.x.label(x))
            .y_label_formatter(&|&y| self.y.label(y))
            .draw()?;

        let mut paths: Vec<Vec<Point>> = Vec::new();
        for series in &self.series {
            let look = series.look();
            let mut values: Vec<(f64, f64)> = series.points.iter().map(|(x, y)| (*x, y.value)).collect();
            if series.is_level {
                values = vec![(x_range.start, values[0].1), (x_range.end, values[0].1)];
            }
            if look.dashed {
                chart.draw_series(DashedLineSeries::new(
                    values.clone(),
                    zoomed(5.0),
                    zoomed(3.0),
                    stroke(look.colour, 1.0),
                ))?;
            } else {
                chart.draw_series(LineSeries::new(values.clone(), stroke(look.colour, 1.75)))?;
            }
            let pixel = |x: f64, y: f64| unzoomed(chart.backend_coord(&(x, y)));
            for &(x, figure) in series.points.iter().filter(|_| !series.is_level) {
                if look.marker.is_some() && figure.low < figure.high {
                    pen.line([pixel(x, figure.low), pixel(x, figure.high)], stroke(look.colour, 1.0))?;
                }
                pen.marker(look, pixel(x, figure.value))?;
                if series.ringed.contains(&x) {
                    ring(pen, pixel(x, figure.value), 7.0)?;
                }
            }
            paths.push(values.iter().map(|&(x, y)| pixel(x, y)).collect());
        }
        if self.marks_crossings {
            let solid = paths.iter().zip(&self.series).filter(|(_, series)| !series.look().dashed);
            let solid: Vec<&[Point]> = solid.map(|(path, _)| &path[..]).collect();
            crossings(&solid).into_iter().try_for_each(|point| ring(pen, point, 5.0))?;
        }
        self.name_lines(pen, &paths, WIDTH - MARGIN - label_width, top)
    }

    fn name_lines<B: DrawingBackend>(&self, pen: &Pen<B>, paths: &[Vec<Point>], left: f64, top: f64) -> Drawn<B> {
        let mut labels: Vec<(Point, &(String, Look))> = Vec::new();
        for (series, path) in self.series.iter().zip(paths) {
            labels.extend(series.names.iter().map(|name| (path[path.len() - 1], name)));
        }
        labels.sort_by(|(a, _), (b, _)| a.1.total_cmp(&b.1));
        let mut heights: Vec<f64> = labels.iter().map(|(end, _)| end.1).collect();
        spread(&mut heights, top + LINE / 2.0, top + HEIGHT - MARGIN - AXIS_HEIGHT);
        for ((end, (name, look)), height) in labels.into_iter().zip(heights) {
            let plot_edge = left - LABEL_INDENT;
            pen.line([(plot_edge, end.1), (left - 8.0, height)], stroke(look.colour, 0.5))?;
            pen.marker(*look, (left - 8.0, height))?;
            let colour = if look.dashed { MUTED } else { INK };
            pen.text(&fitted(name, WIDEST_LABEL), (left, height), HPos::Left, &pen.style(colour))?;
        }
        Ok(())
    }
}

fn ring<B: DrawingBackend>(pen: &Pen<B>, centre: Point, radius: f64) -> Drawn<B> {
    pen.area.draw(&Circle::new(zoomed_point(centre), zoomed(radius), stroke(INK, 1.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_cross_where_they_change_places() {
        let rising = [(0.0, 0.0), (10.0, 10.0), (20.0, 20.0)];
        assert_eq!(crossings(&[&rising, &[(0.0, 15.0), (20.0, 15.0)], &[(0.0, 30.0), (20.0, 40.0)]]), [(15.0, 15.0)]);
    }

    #[test]
    fn labels_are_moved_apart_within_the_plot() {
        let mut heights = [0.0, 50.0, 99.0, 100.0];
        spread(&mut heights, 10.0, 100.0);
        assert_eq!(heights, [10.0, 50.0, 100.0 - LINE, 100.0]);
    }
}
