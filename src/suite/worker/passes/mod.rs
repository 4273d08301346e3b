//! One timed pass of each metric. Set-up, undoing and dropping stay off the clock.

pub mod busy;
pub mod changes;
pub mod floors;
pub mod reads;

use super::fixture::Fixture;
use super::state::Worker;
use crate::results::Case;
use crate::suite::stop::Outcome;

/// Gives the nanoseconds that this many iterations take.
pub(super) type Pass = fn(&Worker, &Case, &mut Fixture, u64) -> Outcome<f64>;
