//! A grid of cells, each coloured by its winner. A corner in another colour shows a tie.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::frame::AXIS_HEIGHT;
use super::look::{Colour, GRID, Look, MUTED, ON_COLOUR, PAPER};
use super::pen::{Drawn, LINE, MARGIN, Pen, Point, WIDTH, text_width};

const CELL_HEIGHT: f64 = 21.0;
const GAP: f64 = 1.5;
const CORNER: f64 = 14.0;

/// The winner first, and then those that it ties with. It is empty if there is no winner.
pub type Tie = Vec<Look>;

#[derive(Debug, Clone)]
pub struct Map {
    pub x_title: String,
    pub columns: Vec<String>,
    /// From the top down, each with its label and a cell for each column.
    pub rows: Vec<(String, Vec<Tie>)>,
}

impl Map {
    pub(super) fn height(&self) -> f64 {
        self.rows.len() as f64 * CELL_HEIGHT + AXIS_HEIGHT + MARGIN
    }

    pub(super) fn draw<B: DrawingBackend>(&self, pen: &Pen<B>, top: f64) -> Drawn<B> {
        let left = self.rows.iter().map(|(label, _)| text_width(label)).fold(0.0, f64::max) + 2.0 * MARGIN;
        let width = (WIDTH - MARGIN - left) / self.columns.len() as f64;
        for (row, (label, cells)) in self.rows.iter().enumerate() {
            let upper = top + row as f64 * CELL_HEIGHT;
            pen.text(label, (left - MARGIN, upper + CELL_HEIGHT / 2.0), HPos::Right, &pen.style(MUTED))?;
            for (column, tie) in cells.iter().enumerate() {
                let start = left + column as f64 * width;
                cell(pen, tie, (start, upper), (start + width - GAP, upper + CELL_HEIGHT - GAP))?;
            }
        }
        let bottom = top + self.rows.len() as f64 * CELL_HEIGHT;
        let widest = self.columns.iter().map(|label| text_width(label)).fold(0.0, f64::max);
        let every = (widest / width).ceil().max(1.0) as usize;
        for (column, label) in self.columns.iter().enumerate().step_by(every) {
            let centre = (left + (column as f64 + 0.5) * width).min(WIDTH - text_width(label) / 2.0);
            pen.text(label, (centre, bottom + 0.6 * LINE), HPos::Center, &pen.style(MUTED))?;
        }
        pen.text(&self.x_title, ((left + WIDTH) / 2.0, bottom + 1.8 * LINE), HPos::Center, &pen.style(MUTED))
    }
}

/// The winner's marker is repeated in the cell, for readers who cannot tell its colour.
fn cell<B: DrawingBackend>(pen: &Pen<B>, tie: &Tie, (left, top): Point, (right, bottom): Point) -> Drawn<B> {
    let centre = ((left + right) / 2.0, (top + bottom) / 2.0);
    let Some((winner, tied)) = tie.split_first() else {
        pen.rectangle((left, top), (right, bottom), GRID)?;
        return pen.text("–", centre, HPos::Center, &pen.style(MUTED));
    };
    pen.rectangle((left, top), (right, bottom), winner.colour)?;
    let side = CORNER.min((right - left) / 2.0);
    let corners = [((right, bottom), (-1.0, -1.0)), ((left, top), (1.0, 1.0)), ((left, bottom), (1.0, -1.0))];
    for (look, ((x, y), (across, down))) in tied.iter().zip(corners) {
        let corner =
            |side: f64, colour: Colour| pen.polygon(&[(x, y), (x + across * side, y), (x, y + down * side)], colour);
        corner(side + GAP, PAPER)?;
        corner(side, look.colour)?;
    }
    pen.marker(Look { colour: ON_COLOUR, ..*winner }, centre)
}
