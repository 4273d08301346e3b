//! The worker's side of the protocol. Only a worker ever runs a backend.

mod clock;
mod cold;
mod fixture;
mod growth;
mod passes;
mod registration;
mod routing;
mod sharing;
mod state;
mod study;
#[cfg(test)]
mod tests;
mod turns;

use std::io::{self, BufRead, Write};
use std::time::Instant;

pub use registration::{Registration, built_in};
pub use routing::routing_cases;
use serde_json::{Value, json};
use state::{Worker, guarded};
pub use study::WEIGHTS;

use super::Preset;
use super::protocol::{Entry, Hello, MARKER, Pace, Request, Sample, Setup, VERSION};
use super::stop::{Outcome, decline};
use crate::results::{Case, Metric, RUSTC};
use crate::support::failure::{Fallible, refuse};
use crate::{Hash, Layout};

/// Answers requests until the driver closes standard input.
pub fn serve(backends: &[Registration], version: &str) -> Fallible {
    if version != VERSION.to_string() {
        refuse!("this release speaks worker protocol {VERSION}, not {version}; run the gate from this program");
    }
    let mut worker = None;
    for line in io::stdin().lock().lines() {
        let reply = match serde_json::from_str(&line?) {
            Ok(request) => guarded(|| answer(request, backends, &mut worker)),
            Err(_) => decline(format!("release {} does not know this case", env!("CARGO_PKG_VERSION"))),
        };
        let mut output = io::stdout().lock();
        output.write_all(format!("\n{MARKER}{}\n", json!(reply)).as_bytes())?;
        output.flush()?;
    }
    Ok(())
}

/// Keeps this thread on the last core that it may use. Returns whether that worked.
fn pin() -> bool {
    core_affinity::get_core_ids().and_then(|mut cores| cores.pop()).is_some_and(core_affinity::set_for_current)
}

fn hello(backends: &[Registration], setup: &Setup) -> Hello {
    Hello {
        release: env!("CARGO_PKG_VERSION").into(),
        rustc: RUSTC.into(),
        debug_build: cfg!(debug_assertions),
        backends: backends.iter().map(|backend| backend.info.into()).collect(),
        counted_function: clock::COUNTED_FUNCTION.into(),
        dump_function: clock::DUMP_FUNCTION.into(),
        pinned: Some(setup.pinned && pin()),
        clock_resolution: Some(clock::resolution()),
        layouts: Layout::ALL.iter().map(Layout::to_string).collect(),
        hashes: Hash::ALL.iter().map(Hash::to_string).collect(),
        metrics: Metric::ALL.iter().map(Metric::to_string).collect(),
    }
}

fn answer(request: Request, backends: &[Registration], worker: &mut Option<Worker>) -> Outcome<Value> {
    Ok(match (request, worker) {
        (Request::Setup(setup), worker) => {
            let hello = hello(backends, &setup);
            *worker = Some(Worker::new(backends.to_vec(), setup)?);
            json!(hello)
        }
        (_, None) => return decline("the worker was not set up"),
        (Request::Verify { case }, Some(worker)) => {
            let spec = worker.spec(&Case { hash: None, setting: crate::results::Setting::Default, ..case })?;
            json!((spec.backend.contract)(&spec.config)?)
        }
        (Request::Study { case }, Some(worker)) => json!(worker.study(&case)?),
        (Request::TakeTurns { entries, pace }, Some(worker)) => json!(worker.take_turns(&entries, pace)),
        (Request::Time { case, window }, Some(worker)) => {
            let pace = Pace { pass: window / 10.0, warm_up: window / 30.0, ..Preset::DEFAULT.pace };
            let timing = worker.take_turns(&[Entry::new(&case, false)], pace).remove(0)?;
            json!(timing.samples)
        }
        (Request::Sample { case, iterations }, Some(worker)) => json!(sample(worker, &case, iterations)?),
        (Request::Count { case, iterations }, Some(worker)) => {
            // The same keys and nodes, whatever was counted before.
            worker.with_fixture(&case, |worker, fixture| {
                fixture.cursor = 0;
                worker.pass(&case, fixture, u64::from(case.metric != Metric::Grow))
            })?;
            clock::ringbench_dump_counts();
            let counted = sample(worker, &case, iterations);
            clock::ringbench_dump_counts();
            json!(counted?)
        }
        (Request::Checksum { case }, Some(worker)) => json!(routing::checksum(&worker.spec(&case)?)?),
    })
}

fn sample(worker: &mut Worker, case: &Case, iterations: u64) -> Outcome<Sample> {
    worker.with_fixture(case, |worker, fixture| {
        worker.pass(case, fixture, 0)?;
        let start = Instant::now();
        let timed = worker.pass(case, fixture, iterations)?;
        Ok(Sample { timed: timed.as_nanos() as f64, wall: start.elapsed().as_nanos() as f64 })
    })
}
