//! The worker's side of the protocol. Only a worker ever runs a backend.

mod clock;
mod cold;
mod fixture;
mod growth;
mod machine;
mod passes;
mod registration;
mod rival;
mod routine;
mod routing;
mod sharing;
mod spec;
mod state;
mod study;
#[cfg(test)]
mod tests;
mod turns;

use std::io::{self, BufRead, Write};
use std::time::Instant;

use fixture::{Cursor, Fixture};
pub use registration::{Registration, built_in};
use routine::Routine;
pub use routing::routing_cases;
use serde_json::{Value, json};
use state::{Worker, guarded};

use super::Preset;
use super::criterion_groups::{self, Subject};
use super::protocol::{Entry, Hello, MARKER, Pace, Request, Sample, Setup, VERSION};
use super::stop::{Outcome, decline};
use crate::results::{Case, Figure, Metric, RUSTC, Setting};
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

fn start(backends: &[Registration], setup: Setup) -> Outcome<(Worker, Hello)> {
    let pinned = setup.pinned && machine::cores::pin(setup.prefers_fast_core);
    let worker = Worker::new(backends.to_vec(), setup)?;
    let hello = Hello {
        release: env!("CARGO_PKG_VERSION").into(),
        rustc: RUSTC.into(),
        debug_build: cfg!(debug_assertions),
        backends: backends.iter().map(|backend| backend.info.into()).collect(),
        counted_function: clock::COUNTED_FUNCTION.into(),
        dump_function: clock::DUMP_FUNCTION.into(),
        pinned: Some(pinned),
        clock_resolution: Some(worker.clock.tick),
        layouts: Layout::ALL.iter().map(Layout::to_string).collect(),
        hashes: Hash::ALL.iter().map(Hash::to_string).collect(),
        metrics: Metric::ALL.iter().map(Metric::to_string).collect(),
        finds_fast_core: true,
        cache_bytes: worker.cache_bytes,
        evicted_bytes: machine::caches::bytes_to_evict(worker.cache_bytes).ok(),
    };
    Ok((worker, hello))
}

fn answer(request: Request, backends: &[Registration], worker: &mut Option<Worker>) -> Outcome<Value> {
    Ok(match (request, worker) {
        (Request::Setup(setup), worker) => {
            let (started, hello) = start(backends, setup)?;
            *worker = Some(started);
            json!(hello)
        }
        (_, None) => return decline("the worker was not set up"),
        (Request::Verify { case }, Some(worker)) => {
            let spec = worker.spec(&Case { hash: None, setting: Setting::Default, ..case })?;
            json!((spec.backend.contract)(&spec.config)?)
        }
        (Request::Study { case }, Some(worker)) => json!(study(worker, &case)?),
        (Request::TakeTurns { entries, pace }, Some(worker)) => json!(worker.take_turns(&entries, pace)),
        (Request::Criterion { case, benchmark, effort, baseline }, Some(worker)) => {
            let Some(home) = &worker.setup.criterion_home else { return decline("criterion has nowhere to write") };
            let spec = worker.spec(&case)?;
            let keys = worker.keys_for(&case);
            let subject = Subject { cluster: worker.cluster(0), nodes: spec.nodes, config: spec.config, keys };
            json!(criterion_groups::estimate(&benchmark, &subject, effort, home, baseline)?)
        }
        (Request::Time { case, window }, Some(worker)) => {
            let pace = Pace { turns: 10, pass: window / 10.0, warm_up: window / 30.0, ..Preset::DEFAULT.pace };
            let timing = worker.take_turns(&[Entry::new(&case, false)], pace).remove(0)?;
            json!(timing.samples)
        }
        (Request::Sample { case, iterations }, Some(worker)) => json!(sample(worker, &case, iterations)?),
        (Request::Count { case, iterations }, Some(worker)) => {
            // The same keys and nodes, whatever was counted before. A growth starts afresh, and needs no warm-up.
            worker.with_fixture(&case, |worker, fixture| {
                fixture.cursor = Cursor(0);
                run(worker, &case, fixture, u64::from(case.metric != Metric::Grow))
            })?;
            clock::ringbench_dump_counts();
            let counted = sample(worker, &case, iterations);
            clock::ringbench_dump_counts();
            json!(counted?)
        }
        (Request::Checksum { case }, Some(worker)) => json!(routing::checksum(&worker.spec(&case)?)?),
    })
}

fn study(worker: &mut Worker, case: &Case) -> Outcome<Figure> {
    match Routine::of(case.metric) {
        Routine::Study(study) => worker.study(case, study),
        Routine::Pass(_) | Routine::Cold | Routine::Growth => decline("this metric is timed"),
    }
}

/// The nanoseconds that so many iterations take, away from any turns.
fn run(worker: &Worker, case: &Case, fixture: &mut Fixture, iterations: u64) -> Outcome<f64> {
    match Routine::of(case.metric) {
        Routine::Pass(pass) => pass(worker, case, fixture, iterations),
        // Only `--test` asks for these, to see that the lookups work.
        Routine::Cold => passes::reads::chained_lookups(worker, case, fixture, iterations),
        Routine::Growth => (0..iterations).map(|_| worker.mean_step_of_growth(&fixture.built()?.spec)).sum(),
        Routine::Study(_) => decline("this metric is not timed"),
    }
}

fn sample(worker: &mut Worker, case: &Case, iterations: u64) -> Outcome<Sample> {
    worker.with_fixture(case, |worker, fixture| {
        run(worker, case, fixture, 0)?;
        let start = Instant::now();
        let timed = run(worker, case, fixture, iterations)?.max(1.0);
        Ok(Sample { timed, wall: start.elapsed().as_nanos() as f64 })
    })
}
