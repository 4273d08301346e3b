//! Layouts: nodes to points.

mod abilities;
mod config;
mod key_hash;
mod names;
mod rules;
mod scheme;
mod systems;
mod whole;

pub use config::Config;
pub use names::Layout;
pub(crate) use rules::{TieRule, Totals, host_and_port};
pub(crate) use scheme::Scheme;
