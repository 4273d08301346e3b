//! Layouts: nodes to points.

mod abilities;
mod config;
mod haproxy;
mod key_hash;
mod names;
mod rules;
mod scheme;
mod systems;
mod whole;

pub use config::Config;
pub use names::Layout;
#[cfg(feature = "suite")]
pub(crate) use rules::Stem;
pub(crate) use rules::{TieRule, Totals, host_and_port};
pub(crate) use scheme::Scheme;
