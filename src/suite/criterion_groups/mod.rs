//! The core backends as ordinary criterion groups.
//!
//! Criterion times one backend after another, so its figures include the machine's drift, and ranks come from paired
//! samples. But it has its own loops and statistics, so it checks the suite's.

mod home;
mod loops;
mod names;
mod standalone;

use std::path::Path;
use std::time::Duration;

use criterion::Criterion;
pub use home::home;
pub use loops::Subject;
pub use names::Benchmark;
use serde::{Deserialize, Serialize};
pub use standalone::main;

use crate::results::Figure;
use crate::suite::stop::{Outcome, Stop};

/// How long criterion takes over each benchmark. Times are in seconds.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Effort {
    pub samples: usize,
    pub warm_up: f64,
    pub measurement: f64,
}

impl Effort {
    fn criterion(self) -> Criterion {
        Criterion::default()
            .sample_size(self.samples)
            .warm_up_time(Duration::from_secs_f64(self.warm_up))
            .measurement_time(Duration::from_secs_f64(self.measurement))
    }
}

/// The parts of criterion's `estimates.json` that are needed here.
#[derive(Deserialize)]
struct Estimates {
    mean: Statistic,
    slope: Option<Statistic>,
}

#[derive(Deserialize)]
struct Statistic {
    point_estimate: f64,
    confidence_interval: Interval,
}

#[derive(Deserialize)]
struct Interval {
    lower_bound: f64,
    upper_bound: f64,
}

/// Runs one benchmark, and gives the figure that criterion prints as its time. `CRITERION_HOME` must be `home`.
pub fn estimate(
    benchmark: &Benchmark,
    subject: &Subject,
    effort: Effort,
    home: &Path,
    baseline: Option<String>,
) -> Outcome<Figure> {
    let path = home.join(benchmark.id()).join("new/estimates.json");
    // Criterion only logs a failure to write, so an earlier run's file must not be left to pass for this one's.
    let _ = std::fs::remove_file(&path);
    let criterion = effort.criterion().without_plots().nresamples(10_000);
    let mut criterion = criterion.save_baseline(baseline.unwrap_or("base".into()));
    loops::run(&mut criterion.benchmark_group(&benchmark.group), benchmark, subject)?;

    let unreadable = |why: String| Stop::Declined(format!("criterion's {} cannot be read: {why}", path.display()));
    let text = std::fs::read_to_string(&path).map_err(|error| unreadable(error.to_string()))?;
    let estimates: Estimates = serde_json::from_str(&text).map_err(|error| unreadable(error.to_string()))?;
    let Statistic { point_estimate, confidence_interval: interval } = estimates.slope.unwrap_or(estimates.mean);
    Ok(Figure { value: point_estimate, low: interval.lower_bound, high: interval.upper_bound })
}
