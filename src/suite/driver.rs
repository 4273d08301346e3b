//! A run: check every backend, work out the exact figures, then time every group of rivals in fresh processes.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use serde::de::DeserializeOwned;

use super::groups::{self, Group};
use super::progress::Progress;
use super::protocol::{Entry, Request, Sample, Timing};
use super::remote::{Remote, own_program};
use super::stop::{Outcome, Stop};
use super::{Grid, figures, plan};
use crate::results::{Case, Fault, Figure, Measurement, Precision, Results, Skip, roles};
use crate::support::failure::{Failure, Fallible};

/// What one group's entries gave, by entry: a timing for each process so far.
type Timings = Vec<Outcome<Vec<Timing>>>;

struct Run<'a> {
    grid: &'a Grid,
    worker: Remote,
    progress: Progress,
    rows: HashMap<&'a Case, Outcome<Measurement>>,
    faults: Vec<Fault>,
    /// By backend, the points of the smallest structure that it hung on. It is not tried on one as large again.
    hangs: HashMap<String, (u64, Stop)>,
}

/// A rough cost, for the time remaining.
fn cost(case: &Case) -> u64 {
    (if case.metric.is_timed() { 1 } else { 3 }) + case.points() / 100_000
}

impl<'a> Run<'a> {
    fn new(grid: &'a Grid, key_file: Option<PathBuf>, total_cost: u64) -> Fallible<Self> {
        Ok(Self {
            grid,
            worker: Remote::new(Vec::new(), &own_program()?, grid.setup(key_file), grid.timeout())?,
            progress: Progress::new(total_cost),
            rows: HashMap::new(),
            faults: Vec::new(),
            hangs: HashMap::new(),
        })
    }

    /// Stops a case whose backend has already failed.
    fn check_standing(&self, case: &Case) -> Outcome<()> {
        if let Some(fault) = self.faults.iter().find(|fault| fault.backend == case.backend()) {
            return Err(Stop::Faulty(fault.reason.clone()));
        }
        match self.hangs.get(case.backend()) {
            Some((points, stop)) if case.points() >= *points => Err(stop.clone()),
            _ => Ok(()),
        }
    }

    fn note_failure(&mut self, case: &Case, stop: &Stop) {
        let (Some(backend), Ok(())) = (case.backend.clone(), self.check_standing(case)) else { return };
        match stop {
            Stop::Faulty(reason) => self.faults.push(Fault { backend, reason: reason.clone() }),
            Stop::TimedOut(_) => _ = self.hangs.insert(backend, (case.points(), stop.clone())),
            Stop::Declined(_) | Stop::OverBudget { .. } | Stop::OutOfMemory => {}
        }
    }

    fn ask<T: DeserializeOwned>(&mut self, case: &Case, request: &Request) -> Fallible<Outcome<T>> {
        let outcome = match self.check_standing(case) {
            Ok(()) => self.worker.ask(request)?,
            Err(stop) => Err(stop),
        };
        Ok(outcome.inspect_err(|stop| self.note_failure(case, stop)))
    }

    /// Runs the contract once for each backend and layout. A backend that cannot finish it is faulty.
    fn verify(&mut self, cases: &[&Case]) -> Fallible {
        let mut seen = HashSet::new();
        for &case in cases.iter().filter(|case| case.backend.is_some() && seen.insert((&case.backend, &case.layout))) {
            self.progress.step("checking answers", 0);
            if let Err(stop @ (Stop::TimedOut(_) | Stop::OutOfMemory)) =
                self.ask::<()>(case, &Request::Verify { case: case.clone() })?
            {
                self.hangs.remove(case.backend());
                self.note_failure(case, &Stop::Faulty(stop.to_string()));
            }
        }
        Ok(())
    }

    fn study(&mut self, cases: &[&'a Case]) -> Fallible {
        for case in groups::by_structure(cases.iter().copied(), 0.0) {
            self.progress.step("memory, balance and movement", cost(case));
            let figure = self.ask::<Figure>(case, &Request::Study { case: case.clone() })?;
            self.rows.insert(case, figure.map(|figure| Measurement::new(case.clone(), figure)));
        }
        Ok(())
    }

    /// Adds one process's timings. If the worker dies, the entry it was on is stopped, and the others go again.
    fn time_group(&mut self, group: &Group, timings: &mut Timings) -> Fallible {
        loop {
            for (entry, timing) in group.entries.iter().zip(timings.iter_mut()).filter(|(_, timing)| timing.is_ok()) {
                self.check_standing(&entry.case).unwrap_or_else(|stop| *timing = Err(stop));
            }
            let live: Vec<usize> = (0..timings.len()).filter(|&place| timings[place].is_ok()).collect();
            let entry = |&place: &usize| {
                let first_round = timings[place].as_ref().ok().and_then(|rounds| rounds.first());
                Entry {
                    samples_steps: first_round.map(|first| !first.weights.is_empty()),
                    ..group.entries[place].clone()
                }
            };
            let request = Request::TakeTurns { entries: live.iter().map(entry).collect(), pace: self.grid.pace() };
            let outcomes: Vec<(usize, Outcome<Timing>)> = match self.worker.ask::<Vec<Outcome<Timing>>>(&request)? {
                Ok(outcomes) => live.into_iter().zip(outcomes).collect(),
                Err(stop) => {
                    let culprit = self.worker.current_entry().and_then(|current| live.get(current));
                    let &place = culprit.ok_or_else(|| Failure::other("time the backends", &stop))?;
                    self.note_failure(&group.entries[place].case, &stop);
                    timings[place] = Err(stop);
                    continue;
                }
            };
            for (place, outcome) in outcomes {
                match (outcome, &mut timings[place]) {
                    (Ok(timing), Ok(rounds)) => rounds.push(timing),
                    (Ok(_), Err(_)) => {}
                    (Err(stop), slot) => {
                        self.note_failure(&group.entries[place].case, &stop);
                        *slot = Err(stop);
                    }
                }
            }
            return Ok(());
        }
    }

    fn time(&mut self, cases: &[&'a Case]) -> Fallible<Precision> {
        let groups = groups::of_timed(self.grid, cases);
        let mut timings: Vec<Timings> = groups.iter().map(|group| vec![Ok(Vec::new()); group.entries.len()]).collect();
        let mut precision = Precision { pinned: true, ..Precision::default() };
        let rounds = self.grid.rounds();
        for (round, pinned) in (0..rounds).flat_map(|round| [(round, true), (round, false)]) {
            let offset = f64::from(round) / f64::from(rounds);
            let mut due: Vec<_> =
                groups.iter().zip(&mut timings).filter(|(group, _)| group.can_be_pinned() == pinned).collect();
            if due.is_empty() {
                continue;
            }
            self.worker.reset(|setup| {
                setup.offset = offset;
                setup.pinned = pinned;
                // The first round finds out what is affordable and checks the answers.
                setup.budget = setup.budget.filter(|_| round == 0);
            });
            let hello = self.worker.start()?;
            precision.pinned &= hello.pinned == Some(pinned);
            precision.clock_resolution = hello.clock_resolution.unwrap_or(0.0);
            let shift = (offset * due.len() as f64) as usize;
            due.rotate_left(shift);
            for (group, timings) in due {
                let stage = format!("timing round {} of {rounds}", round + 1);
                self.progress.step(&stage, group.cases.iter().map(|(case, _)| cost(case)).sum());
                self.time_group(group, timings)?;
            }
        }
        // Rows of different runs may be merged, and must not then pass for rivals that took turns.
        let names = RandomState::new();
        for (number, (group, timings)) in groups.iter().zip(&timings).enumerate() {
            self.record(group, timings, &format!("{:08x}", names.hash_one(number) as u32), &mut precision);
        }
        Ok(precision)
    }

    fn record(&mut self, group: &Group<'a>, timings: &Timings, name: &str, precision: &mut Precision) {
        let rounds_of = |case: &Case, is_copy: bool| {
            let place = group.entries.iter().position(|entry| *entry == Entry::new(case, is_copy))?;
            Some(timings[place].as_deref())
        };
        let mut checked = HashSet::new();
        for (case, reference) in &group.cases {
            let theirs = reference.as_ref().and_then(|reference| rounds_of(reference, false)?.ok());
            if let Some(own) = rounds_of(case, false) {
                self.rows
                    .insert(case, own.map(|own| figures::measurement(case, name, own, theirs)).map_err(Stop::clone));
            }
            if let Some(reference) = reference.as_ref().filter(|&reference| checked.insert(reference))
                && let Some(Ok(copy)) = rounds_of(reference, true)
            {
                let row = figures::measurement(reference, name, copy, theirs);
                precision.self_checks.push(Measurement { samples: None, ..row });
            }
        }
    }
}

/// The cases that their backends can offer, and the reason for each of the others.
fn supported<'a>(grid: &Grid, cases: &'a [Case]) -> (Vec<&'a Case>, Vec<(&'a Case, Stop)>) {
    let mut offered = Vec::new();
    let mut declined = Vec::new();
    for case in cases {
        let backend = grid.backends.iter().find(|backend| backend.name == case.backend());
        match backend.map_or(Ok(()), |backend| plan::check_support(backend, case)) {
            Ok(()) => offered.push(case),
            Err(stop) => declined.push((case, stop)),
        }
    }
    (offered, declined)
}

/// Fills `results` with a figure or a skip for every case.
pub fn measure(grid: &Grid, cases: &[Case], key_file: Option<PathBuf>, results: &mut Results) -> Fallible {
    let (offered, declined) = supported(grid, cases);
    let (timed, exact): (Vec<&Case>, Vec<&Case>) = offered.iter().partition(|case| case.metric.is_timed());
    let total = |cases: &[&Case]| cases.iter().map(|case| cost(case)).sum::<u64>();
    let mut run = Run::new(grid, key_file, total(&exact) + u64::from(grid.rounds()) * total(&timed))?;
    run.rows.extend(declined.into_iter().map(|(case, stop)| (case, Err(stop))));
    run.verify(&offered)?;
    run.study(&exact)?;
    results.precision = (!timed.is_empty()).then(|| run.time(&timed)).transpose()?;
    for case in cases {
        match run.rows.remove(case) {
            Some(Ok(row)) => results.measurements.push(row),
            Some(Err(stop)) => results.skipped.push(Skip { id: case.id(), reason: stop.to_string() }),
            None => return Err(Failure::other("finish the run", format!("{} was never measured", case.id()))),
        }
    }
    if run.faults.iter().any(|fault| fault.backend == roles::REFERENCE) {
        results.measurements.iter_mut().for_each(|row| row.set_relative(None));
    }
    results.faults = run.faults;
    results.withdraw_faulty();
    Ok(())
}

/// Checks the backends, and runs each timed case once, as criterion's `--test` does.
pub fn try_each(
    grid: &Grid,
    cases: &[Case],
    key_file: Option<PathBuf>,
    mut tell: impl FnMut(&Case, Outcome<()>) -> Fallible,
) -> Fallible {
    let (offered, _) = supported(grid, cases);
    let mut run = Run::new(grid, key_file, 0)?;
    run.verify(&offered)?;
    for case in groups::by_structure(offered, 0.0) {
        let outcome = match case.metric.is_timed() {
            true => run.ask::<Sample>(case, &Request::Sample { case: case.clone(), iterations: 1 })?.map(drop),
            false => run.ask::<Figure>(case, &Request::Study { case: case.clone() })?.map(drop),
        };
        tell(case, outcome)?;
    }
    Ok(())
}
