//! A clock for tests, which ticks as coarsely as a test likes and moves only when it is told to.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use crate::hash::splitmix::{SplitMix, scale};

struct Simulation {
    origin: Instant,
    tick: f64,
    /// The true time, in nanoseconds.
    time: f64,
    jitter: SplitMix,
}

thread_local!(static SIMULATION: RefCell<Option<Simulation>> = const { RefCell::new(None) });

/// From now on, this thread's clock ticks every `tick` nanoseconds.
pub fn start(tick: f64) {
    SIMULATION.set(Some(Simulation { origin: Instant::now(), tick, time: 0.0, jitter: SplitMix(1) }));
}

pub fn spend(nanoseconds: f64) {
    SIMULATION.with_borrow_mut(|simulation| simulation.iter_mut().for_each(|it| it.time += nanoseconds));
}

/// A reading takes 20 to 30 ns, as real ones do.
pub(super) fn now() -> Instant {
    SIMULATION.with_borrow_mut(|simulation| {
        let Some(Simulation { origin, tick, time, jitter }) = simulation else { return Instant::now() };
        *time += 20.0 + scale(jitter.draw(), 1000) as f64 / 100.0;
        *origin + Duration::from_nanos(((*time / *tick).floor() * *tick) as u64)
    })
}
