//! Which backend to use. One rule serves the terminal, the page and `report.md`: guarantees, then balance, then cost.
//!
//! A [`Catalog`] turns a run into offers, each a backend at one size and setting. The rule in `rule.rs` picks among
//! them, and `words.rs` says why. The page's `advice.js` repeats those two files, and a browser test holds it to them.

mod catalog;
mod code;
mod needs;
mod offer;
mod question;
mod rule;
mod sources;
#[cfg(test)]
pub mod tests;
mod words;

pub use catalog::Catalog;
pub use needs::{Need, Standing};
pub use offer::{Offer, Quantity};
pub use question::{Changes, Lookups, PEAKS, Question, RATES};
pub use rule::{Advice, Pick, TIE};
pub use sources::Source;
pub use words::PEAK_LOSS;
