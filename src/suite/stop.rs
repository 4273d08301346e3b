//! Why a case has no figure.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::backend::contract::Violation;
use crate::support::text;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[serde(from = "Wire", into = "Wire")]
pub enum Stop {
    /// The backend or the program does not offer the case, or returned an error.
    #[error("{0}")]
    Declined(String),
    #[error("{work} would overrun the time budget of {}", text::tidy(&text::time(.seconds * 1e9)))]
    OverBudget { work: String, seconds: f64 },
    #[error("it gave no answer within {} s", .0.as_secs())]
    TimedOut(Duration),
    #[error("the worker ran out of memory, or was killed")]
    OutOfMemory,
    /// The backend answered wrongly, panicked or crashed, so none of its figures can be trusted.
    #[error("{0}")]
    Faulty(String),
}

pub type Outcome<T> = Result<T, Stop>;

/// All that protocol 1 can say. Time-outs and kills are seen by the driver itself, so they never cross the wire.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Wire {
    Skipped(String),
    Wrong(String),
}

impl From<Stop> for Wire {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Faulty(reason) => Self::Wrong(reason),
            skip => Self::Skipped(skip.to_string()),
        }
    }
}

impl From<Wire> for Stop {
    fn from(wire: Wire) -> Self {
        match wire {
            Wire::Skipped(reason) => Self::Declined(reason),
            Wire::Wrong(reason) => Self::Faulty(reason),
        }
    }
}

pub(super) fn decline<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Stop::Declined(reason.into()))
}

impl From<crate::Error> for Stop {
    fn from(error: crate::Error) -> Self {
        Self::Declined(error.to_string())
    }
}

impl From<Violation> for Stop {
    fn from(violation: Violation) -> Self {
        Self::Faulty(format!("it answered wrongly: {violation}"))
    }
}
