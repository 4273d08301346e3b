//! What the stages of a run share, and the stages that take no turns.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

use super::standing::Standing;
use crate::results::{Case, Estimate, Figure, Measurement, Skip};
use crate::suite::criterion_groups::Benchmark;
use crate::suite::progress::Progress;
use crate::suite::protocol::{Request, Setup};
use crate::suite::remote::{Remote, own_program};
use crate::suite::stop::{Outcome, Stop};
use crate::suite::{Grid, figures, groups};
use crate::support::failure::Fallible;

/// A study is not timed, so two can run at once. More would need more memory than a small machine has.
const STUDY_WORKERS: usize = 2;

/// Rough costs, for the time remaining.
pub(super) const CRITERION_COST: u64 = 70;
pub(super) const STUDY_COST: u64 = 3;

pub(super) fn cost(case: &Case) -> u64 {
    1 + case.points() / 100_000
}

pub(super) type Row<'a> = (&'a Case, Outcome<Measurement>);

pub(super) struct Run<'a> {
    pub grid: &'a Grid,
    pub setup: Setup,
    pub standing: Standing,
    pub progress: Progress,
    pub started: Instant,
}

impl Run<'_> {
    pub fn worker(&self, setup: Setup) -> Fallible<Remote> {
        Remote::new(Vec::new(), &own_program()?, setup, self.grid.timeout())
    }

    /// Runs the contract once for each backend and layout. A backend that cannot finish it is faulty.
    pub fn verify(&self, cases: &[&Case]) -> Fallible {
        let mut worker = self.worker(self.setup.clone())?;
        let mut seen = HashSet::new();
        for &case in cases.iter().filter(|case| case.backend.is_some() && seen.insert((&case.backend, &case.layout))) {
            self.progress.step("checking answers", 0);
            let outcome = self.standing.ask::<()>(&mut worker, case, &Request::Verify { case: case.clone() })?;
            if let Err(stop @ (Stop::TimedOut(_) | Stop::OutOfMemory)) = outcome {
                self.standing.note(case, &Stop::Faulty(stop.to_string()));
            }
        }
        Ok(())
    }

    pub fn study<'c>(&self, cases: &[&'c Case]) -> Fallible<Vec<Row<'c>>> {
        let queue = Mutex::new(groups::split_by(cases.iter().copied(), |case| case.structure()).into_iter());
        let next = || queue.lock().ok()?.next();
        let lane = || -> Fallible<Vec<Row<'c>>> {
            let mut worker = self.worker(self.setup.clone())?;
            let mut rows = Vec::new();
            for case in std::iter::from_fn(next).flatten() {
                self.progress.step("memory, balance and movement", STUDY_COST * cost(case));
                let figure = self.standing.ask::<Figure>(&mut worker, case, &Request::Study { case: case.clone() })?;
                rows.push((case, figure.map(|figure| Measurement::new(case.clone(), figure))));
            }
            Ok(rows)
        };
        let lanes = std::thread::available_parallelism().map_or(1, usize::from).min(STUDY_WORKERS);
        std::thread::scope(|scope| {
            let lanes: Vec<_> = (0..lanes).map(|_| scope.spawn(lane)).collect();
            let mut rows = Vec::new();
            for lane in lanes {
                rows.extend(lane.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?);
            }
            Ok(rows)
        })
    }

    /// Criterion's estimates, and the reason for each that is missing.
    pub fn estimate(&self, benchmarks: Vec<(&Case, Benchmark)>, home: &Path) -> Fallible<(Vec<Estimate>, Vec<Skip>)> {
        let setup = Setup { pinned: true, criterion_home: Some(home.into()), ..self.setup.clone() };
        let mut worker = self.worker(setup)?;
        let (mut estimates, mut skips) = (Vec::new(), Vec::new());
        for (case, benchmark) in benchmarks {
            self.progress.step("criterion's groups", CRITERION_COST);
            let id = format!("criterion/{}", benchmark.id());
            let (effort, baseline) = (self.grid.criterion_effort(), self.grid.choices.criterion_baseline.clone());
            let request = Request::Criterion { case: case.clone(), benchmark, effort, baseline };
            // A failure of criterion's own is not the backend's, whose faults will show in the rounds.
            match worker.ask::<Figure>(&request)? {
                Ok(figure) => estimates.push(Estimate { id: case.id(), figure: figures::stored(figure) }),
                Err(stop) => skips.push(Skip { id, reason: stop.to_string() }),
            }
        }
        Ok((estimates, skips))
    }
}
