//! A chart with its heading, as an SVG or a PNG file.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use serde::Serialize;

use super::bars::Bars;
use super::lines::{self, Lines};
use super::look::{INK, MUTED, PAPER};
use super::palette;
use super::pen::{FAMILY, FontMetrics, LINE, MARGIN, Pen, TEXT, WIDTH, ZOOM, fitted, wrapped};
use super::ring::{self, RingPicture};
use crate::support::failure::{Failure, Fallible};
use crate::support::text;

const TITLE_SIZE: f64 = 13.0;
const TITLE_HEIGHT: f64 = 26.0;

/// How much wider bold text is than plain text of its size.
const BOLD_WIDENING: f64 = 1.15;

#[derive(Debug, Clone, Serialize)]
pub struct Heading {
    /// The name of its files.
    pub name: String,
    pub title: String,
    pub note: String,
}

impl Heading {
    pub fn new(name: impl Into<String>, title: impl AsRef<str>, note: impl AsRef<str>) -> Self {
        Self { name: name.into(), title: text::printable(title.as_ref()), note: text::printable(note.as_ref()) }
    }
}

#[derive(Debug, Clone)]
enum Plot {
    Lines(Lines),
    Bars(Bars),
    Ring(RingPicture),
}

/// A page's template sees only the heading.
#[derive(Debug, Clone, Serialize)]
pub struct Chart {
    #[serde(flatten)]
    pub heading: Heading,
    #[serde(skip)]
    plot: Plot,
}

impl Chart {
    /// `None` if there is nothing to show.
    pub fn lines(heading: Heading, lines: Lines) -> Option<Self> {
        lines.settled().map(|lines| Self { heading, plot: Plot::Lines(lines) })
    }

    /// `None` if there is nothing to show.
    pub fn bars(heading: Heading, bars: Bars) -> Option<Self> {
        (!bars.is_empty()).then_some(Self { heading, plot: Plot::Bars(bars) })
    }

    pub fn ring(heading: Heading, ring: RingPicture) -> Self {
        Self { heading, plot: Plot::Ring(ring) }
    }

    fn note_lines(&self) -> Vec<String> {
        wrapped(&self.heading.note, WIDTH - 2.0 * MARGIN)
    }

    fn plot_top(&self) -> f64 {
        TITLE_HEIGHT + self.note_lines().len() as f64 * LINE + MARGIN
    }

    /// In multiples of `ZOOM`, so that the picture shrinks evenly.
    fn size(&self) -> (u32, u32) {
        let plot_height = match &self.plot {
            Plot::Lines(_) => lines::HEIGHT,
            Plot::Bars(bars) => bars.height(),
            Plot::Ring(_) => ring::HEIGHT,
        };
        ((WIDTH * ZOOM) as u32, ((self.plot_top() + plot_height).ceil() * ZOOM) as u32)
    }

    fn paint<B: DrawingBackend>(&self, area: &DrawingArea<B, Shift>, metrics: FontMetrics) -> Fallible {
        let pen = Pen { area, metrics };
        let paint = || {
            area.fill(&PAPER)?;
            let title = fitted(&self.heading.title, (WIDTH - 2.0 * MARGIN) * TEXT / TITLE_SIZE / BOLD_WIDENING);
            pen.text(&title, (MARGIN, 14.0), HPos::Left, &metrics.font(TITLE_SIZE, FontStyle::Bold).color(&INK))?;
            for (index, line) in self.note_lines().iter().enumerate() {
                pen.text(line, (MARGIN, TITLE_HEIGHT + (index as f64 + 0.5) * LINE), HPos::Left, &pen.style(MUTED))?;
            }
            match &self.plot {
                Plot::Lines(lines) => lines.draw(&pen, self.plot_top())?,
                Plot::Bars(bars) => bars.draw(&pen, self.plot_top())?,
                Plot::Ring(ring) => ring.draw(&pen, self.plot_top())?,
            }
            area.present()
        };
        paint().map_err(|error| Failure::other(&format!("draw the chart {}", self.heading.name), error))
    }

    pub fn svg(&self) -> Fallible<String> {
        let (width, height) = self.size();
        let mut svg = String::new();
        self.paint(&SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area(), FontMetrics::SVG)?;
        // What every element repeats is said once, on the root, which halves the file.
        let family = format!(r#" font-family="{FAMILY}""#);
        let repeats =
            [&family, r#" opacity="1""#, r#" stroke="none""#, r#" text-anchor="start""#, r#" fill="none""#, "\n"];
        let body = repeats.iter().fold(svg, |svg, repeat| svg.replace(repeat, ""));
        let body = body.split_once('>').map_or("", |(_, body)| body);
        let shown_height = height / ZOOM as u32;
        Ok(format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{shown_height}" viewBox="0 0 {width} {height}" fill="none"{family}>{body}"#
        ))
    }

    pub fn png(&self) -> Fallible<Vec<u8>> {
        let (width, height) = self.size();
        let mut pixels = vec![0; width as usize * height as usize * 3];
        self.paint(&BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area(), FontMetrics::BITMAP)?;
        palette::halved_png(&pixels, width as usize).map_err(|error| Failure::other("encode a PNG", error))
    }
}
