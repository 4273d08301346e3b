//! Horizontal bars, each with its name on the left and its value on the right.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::look::{Colour, GRID, INK, MUTED};
use super::pen::{Drawn, LINE, MARGIN, Pen, WIDTH, fitted, stroke, text_width, unzoomed, zoomed};
use crate::results::Figure;

const ROW_HEIGHT: f64 = 18.0;
const AXIS_HEIGHT: f64 = 34.0;
const WIDEST_LABEL: f64 = 0.42 * WIDTH;
const WIDEST_VALUE: f64 = 0.3 * WIDTH;

#[derive(Debug, Clone)]
pub struct Bar {
    pub label: String,
    pub colour: Colour,
    pub figure: Figure,
    /// What to print in place of the value.
    pub text: Option<String>,
}

impl Bar {
    pub fn new(label: impl Into<String>, colour: Colour, figure: Figure) -> Self {
        Self { label: label.into(), colour, figure, text: None }
    }

    #[must_use]
    pub fn with_text(self, text: String) -> Self {
        Self { text: Some(text), ..self }
    }
}

#[derive(Debug, Clone)]
pub struct Bars {
    axis: Axis,
    bars: Vec<Bar>,
    /// A named value to draw a line at. On a logarithmic axis, which has no 0, the bars start there.
    guide: Option<(String, f64)>,
}

impl Bars {
    pub fn new(axis: Axis, bars: impl IntoIterator<Item = Bar>) -> Self {
        Self { bars: bars.into_iter().filter(|bar| axis.can_show(bar.figure.value)).collect(), axis, guide: None }
    }

    #[must_use]
    pub fn with_guide(self, label: impl Into<String>, value: f64) -> Self {
        Self { guide: Some((label.into(), value)), ..self }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bars.is_empty()
    }

    pub(super) fn height(&self) -> f64 {
        LINE + self.bars.len() as f64 * ROW_HEIGHT + AXIS_HEIGHT + MARGIN
    }

    pub(super) fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64) -> Drawn<B> {
        let value_of = |bar: &Bar| bar.text.clone().unwrap_or_else(|| (self.axis.style)(bar.figure.value));
        let labels: Vec<String> = self.bars.iter().map(|bar| fitted(&bar.label, WIDEST_LABEL)).collect();
        let values: Vec<String> = self.bars.iter().map(|bar| fitted(&value_of(bar), WIDEST_VALUE)).collect();
        let widest = |texts: &[String]| texts.iter().map(|text| text_width(text)).fold(0.0, f64::max) + 2.0 * MARGIN;
        let guide = self.guide.as_ref().map(|(_, value)| *value);
        let span = self.axis.fit(self.bars.iter().map(|bar| bar.figure.value).chain(guide), 4);
        let start = guide.filter(|_| self.axis.is_logarithmic()).unwrap_or(span.range.start);
        let rows = self.bars.len() as f64;
        let mut chart = ChartBuilder::on(pen.area)
            .margin_top(zoomed(top + LINE))
            .margin_bottom(zoomed(MARGIN))
            .margin_left(zoomed(widest(&labels)))
            .margin_right(zoomed(widest(&values)))
            .x_label_area_size(zoomed(AXIS_HEIGHT))
            .build_cartesian_2d(span, 0.0..rows)?;
        chart
            .configure_mesh()
            .disable_y_mesh()
            .bold_line_style(stroke(GRID, 1.0))
            .axis_style(stroke(GRID, 1.0))
            .set_all_tick_mark_size(zoomed(3.0))
            .label_style(pen.style(MUTED))
            .x_desc(&self.axis.title)
            .x_label_formatter(&|&x| self.axis.label(x))
            .draw()?;
        for (index, bar) in self.bars.iter().enumerate() {
            let middle = rows - index as f64 - 0.5;
            let corners = [(start, middle + 0.32), (bar.figure.value, middle - 0.32)];
            chart.draw_series([Rectangle::new(corners, bar.colour.filled())])?;
            if bar.figure.low < bar.figure.high {
                let range = [(bar.figure.low, middle), (bar.figure.high, middle)];
                chart.draw_series([PathElement::new(range, stroke(INK, 1.0))])?;
            }
            let (left, height) = unzoomed(chart.backend_coord(&(0.0, middle)));
            pen.text(&labels[index], (left - MARGIN, height), HPos::Right, &pen.style(INK))?;
            pen.text(&values[index], (WIDTH - MARGIN, height), HPos::Right, &pen.style(INK))?;
        }
        if let Some((label, value)) = &self.guide {
            let ends = [(*value, 0.0), (*value, rows)];
            chart.draw_series(DashedLineSeries::new(ends, zoomed(4.0), zoomed(3.0), stroke(INK, 1.0)))?;
            let half_width = text_width(label) / 2.0 + MARGIN;
            let centre = unzoomed(chart.backend_coord(&ends[1])).0.max(half_width).min(WIDTH - half_width);
            pen.text(label, (centre, top + LINE / 2.0 - 2.0), HPos::Center, &pen.style(MUTED))?;
        }
        Ok(())
    }
}
