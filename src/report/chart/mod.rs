//! Charts, drawn by plotters as both SVG and PNG.

mod axis;
mod bars;
mod lines;
mod look;
mod palette;
mod pen;
mod picture;
mod ring;

pub use axis::Axis;
pub use bars::{Bar, Bars};
pub use lines::{Lines, MOST_LINES, Series};
pub use look::{COLOURS, Colour, Look};
pub use picture::{Chart, Heading};
pub use ring::RingPicture;
