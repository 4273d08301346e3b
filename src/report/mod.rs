//! Results and answers as pages with charts. Every sentence on a page is worked out from the figures.

mod chart;
mod cluster;
mod history;
mod page;
mod run;
mod site;
#[cfg(test)]
mod tests;

pub use cluster::{of_advice, of_balance, of_moves};
pub use history::of_history;
pub use run::{of_run, summary};
pub use site::Site;
