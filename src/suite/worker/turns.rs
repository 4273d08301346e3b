//! Rivals taking turns in short passes, so that the machine's drift meets them all alike.
//!
//! A group goes through its phases in order: reads, cold lookups, changes and growth. Reads come first, so that they
//! are timed on structures that have never been changed.

use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

use super::fixture::Fixture;
use super::passes::cycle;
use super::state::Worker;
use crate::results::{Case, Metric, Phase};
use crate::suite::protocol::{Entry, Pace, Timing};
use crate::suite::stop::Outcome;

/// Criterion takes no fewer samples than this. A phase that has no time for so many takes its turns directly.
const CRITERION_LEAST: u32 = 10;
const LEAST_TURNS: u32 = 3;

/// Restoring a structure to the caches ends after four lookups for each of its cache lines, or after this long for
/// each line, which is about one read from main memory.
const TIME_PER_LINE: Duration = Duration::from_nanos(120);
const LONGEST_RESTORING: Duration = Duration::from_millis(25);

/// A pass of one iteration that takes longer than this is timed once in each process, and over a tenth of it, thrice.
const SLOW_PASS: Duration = Duration::from_millis(20);

/// One structure, and the entries that are timed on it.
pub(super) struct Rival<'a> {
    pub fixture: Fixture,
    /// Each with its place in the request.
    pub entries: Vec<(usize, &'a Entry)>,
}

impl<'a> Rival<'a> {
    /// Its entries of one phase that have not failed.
    pub fn due(&self, phase: Phase, timings: &[Outcome<Timing>]) -> Vec<(usize, &'a Entry)> {
        let is_due =
            |(place, entry): &(usize, &Entry)| entry.case.metric.phase() == Some(phase) && timings[*place].is_ok();
        self.entries.iter().copied().filter(is_due).collect()
    }
}

/// The order of `count` rivals in a turn. It starts elsewhere each time, and runs backwards every second time, so
/// that no rival always follows the same other.
pub(super) fn order(count: usize, turn: usize, offset: f64) -> impl Iterator<Item = usize> {
    let start = ((offset + turn as f64 * 0.618).fract() * count as f64) as usize;
    (0..count).map(move |step| (start + if turn.is_multiple_of(2) { step } else { count - step }) % count)
}

pub(super) fn add_sample(timing: &mut Outcome<Timing>, sample: Outcome<f64>) {
    match (sample, timing) {
        (Ok(sample), Ok(timing)) => timing.samples.push(sample),
        (Err(stop), timing) => *timing = Err(stop),
        (Ok(_), Err(_)) => {}
    }
}

/// How one entry is timed in each turn.
#[derive(Clone, Copy, Default)]
struct Calibration {
    untimed: u64,
    timed: u64,
    most_turns: usize,
}

/// Has criterion call `take_turn` for each of `samples` samples, after a turn to warm up.
fn sample_with_criterion(samples: u32, mut take_turn: impl FnMut() -> Duration) {
    let instant = Duration::from_nanos(1);
    let criterion = Criterion::default().without_plots().retain_baseline("none".into(), false).nresamples(1001);
    // With no time to fill, each sample is one iteration.
    let mut criterion = criterion.sample_size(samples as usize).warm_up_time(instant).measurement_time(instant);
    criterion.benchmark_group("rivals").sampling_mode(SamplingMode::Flat).bench_function("turn", |bencher| {
        bencher.iter_custom(|turns| (0..turns).map(|_| take_turn()).sum());
    });
}

impl Worker {
    /// One process's timing of each entry.
    pub fn take_turns(&self, entries: &[Entry], pace: Pace) -> Vec<Outcome<Timing>> {
        let mut timings = vec![Ok(Timing::default()); entries.len()];
        let mut rivals = self.build_rivals(entries, &mut timings);
        self.time_passes(Phase::Reads, &mut rivals, pace, &mut timings);
        self.time_cold_lookups(&mut rivals, pace, &mut timings);
        self.time_passes(Phase::Threads, &mut rivals, pace, &mut timings);
        self.time_passes(Phase::Changes, &mut rivals, pace, &mut timings);
        self.time_growths(rivals, pace, &mut timings);
        timings
    }

    /// Each process builds them in another order, which gives them other places in memory.
    fn build_rivals<'a>(&self, entries: &'a [Entry], timings: &mut [Outcome<Timing>]) -> Vec<Rival<'a>> {
        let mut shared: Vec<Vec<(usize, &Entry)>> = Vec::new();
        for (place, entry) in entries.iter().enumerate() {
            let is_alike =
                |other: &Entry| other.is_copy == entry.is_copy && other.case.structure() == entry.case.structure();
            match shared.iter_mut().find(|others| is_alike(others[0].1)) {
                Some(others) => others.push((place, entry)),
                None => shared.push(vec![(place, entry)]),
            }
        }
        let mut rivals = Vec::new();
        for entries in order(shared.len(), 0, self.setup.offset).map(|rival| shared[rival].clone()) {
            let (first, entry) = entries[0];
            match self.on_behalf_of(first, || self.build_fixture(&entry.case)) {
                Ok(fixture) => rivals.push(Rival { fixture, entries }),
                Err(stop) => entries.iter().for_each(|&(place, _)| timings[place] = Err(stop.clone())),
            }
        }
        rivals
    }

    /// Brings a structure back into the caches, which its rivals have had since its last turn.
    fn restore_caches(&self, case: &Case, fixture: &mut Fixture) -> Outcome<()> {
        let lines = fixture.built.as_ref().map_or(4 * fixture.table.len() as u64, |built| built.bytes) / 64;
        let deadline = Instant::now() + LONGEST_RESTORING.min(TIME_PER_LINE * lines.min(1 << 20) as u32);
        let keys = self.keys_for(case);
        let mut done = 0;
        while done < (4 * lines).min(keys.len() as u64) && Instant::now() < deadline {
            let count = (done / 2).clamp(1, 4096);
            match &fixture.built {
                Some(built) => {
                    cycle(&mut fixture.cursor, keys.len(), count, |range| built.backend.lookups(keys, range))
                }
                None => self.pass(case, fixture, count)?,
            };
            done += count;
        }
        Ok(())
    }

    /// Finds how many iterations fill a pass. Undoing counts towards that, though it is not timed.
    fn calibrate(&self, case: &Case, fixture: &mut Fixture, pace: Pace) -> Outcome<Calibration> {
        let is_slow_build =
            |built: &super::fixture::Built| case.metric == Metric::Build && built.build_time > SLOW_PASS;
        if fixture.built.as_ref().is_some_and(is_slow_build) {
            return Ok(Calibration { untimed: 0, timed: 1, most_turns: 1 });
        }
        self.pass(case, fixture, 0)?;
        let mut wall_time = |iterations: u64| {
            let start = Instant::now();
            self.pass(case, fixture, iterations).map(|_| start.elapsed())
        };
        let mut iterations = 1;
        let mut took = wall_time(iterations)?;
        if took > SLOW_PASS {
            return Ok(Calibration { untimed: 0, timed: 1, most_turns: 1 });
        }
        // The first call met cold code, and a pause in any would pass for slowness. So each count is tried twice.
        while {
            took = took.min(wall_time(iterations)?);
            took.as_secs_f64() < pace.pass.min(0.001) / 4.0
        } {
            iterations *= 4;
            took = wall_time(iterations)?;
        }
        let count = |seconds: f64| (seconds * iterations as f64 / took.as_secs_f64()).round() as u64;
        let is_slow = took > SLOW_PASS / 10 && count(pace.pass) <= 1;
        Ok(Calibration {
            untimed: count(pace.warm_up).max((!is_slow).into()),
            timed: count(pace.pass).max(1),
            most_turns: if is_slow { LEAST_TURNS as usize } else { usize::MAX },
        })
    }

    fn time_passes(&self, phase: Phase, rivals: &mut [Rival], pace: Pace, timings: &mut [Outcome<Timing>]) {
        let mut calibrations = vec![Calibration::default(); timings.len()];
        for rival in rivals.iter_mut() {
            for (place, entry) in rival.due(phase, timings) {
                let calibration = self.on_behalf_of(place, || {
                    self.restore_caches(&entry.case, &mut rival.fixture)?;
                    self.calibrate(&entry.case, &mut rival.fixture, pace)
                });
                calibration.map_or_else(|stop| timings[place] = Err(stop), |found| calibrations[place] = found);
            }
        }
        if calibrations.iter().all(|calibration| calibration.timed == 0) {
            return;
        }
        let mut turn = 0;
        let mut take_turn = || {
            let start = Instant::now();
            for rival in order(rivals.len(), turn, self.setup.offset) {
                let mut due = rivals[rival].due(phase, timings);
                due.retain(|&(place, _)| turn < calibrations[place].most_turns);
                let fixture = &mut rivals[rival].fixture;
                for (step, (place, entry)) in order(due.len(), turn, 0.0).map(|next| due[next]).enumerate() {
                    let Calibration { untimed, timed, .. } = calibrations[place];
                    let sample = self.on_behalf_of(place, || {
                        if step == 0 {
                            self.restore_caches(&entry.case, fixture)?;
                        }
                        self.pass(&entry.case, fixture, untimed)?;
                        Ok(self.pass(&entry.case, fixture, timed)?.as_nanos().max(1) as f64 / timed as f64)
                    });
                    add_sample(&mut timings[place], sample);
                }
            }
            turn += 1;
            start.elapsed()
        };
        // Slow entries drop out after the first turns, so the last of these says what each further turn costs.
        let turn_time = (0..LEAST_TURNS).map(|_| take_turn()).last().unwrap_or_default();
        let affordable = (pace.phase / turn_time.as_secs_f64()) as u32;
        if affordable.min(pace.turns) >= CRITERION_LEAST {
            sample_with_criterion(affordable.min(pace.turns), take_turn);
        } else {
            (LEAST_TURNS..affordable.min(pace.turns)).for_each(|_| _ = take_turn());
        }
    }
}

#[test]
fn every_turn_has_every_rival_once_and_the_first_place_goes_round() {
    let turns: Vec<Vec<usize>> = (0..10).map(|turn| order(5, turn, 0.3).collect()).collect();
    assert!(turns.iter().all(|turn| (0..5).all(|rival| turn.contains(&rival)) && turn.len() == 5));
    assert!((0..5).all(|rival| turns.iter().any(|turn| turn[0] == rival)));
    assert_eq!([&turns[0], &turns[1]], [&[1, 2, 3, 4, 0], &[4, 3, 2, 1, 0]]);
}
