//! How long one iteration takes, which says how many fill a sample. The suite and the gate both ask this.

use std::time::Duration;

/// One iteration that takes longer than this is not tried again, since no pause explains it.
const SURELY_SLOW: Duration = Duration::from_millis(60);
const MOST_ITERATIONS: u64 = 1 << 24;

/// Seconds for one iteration. `wall_time` runs so many, along with any undoing that they need. `aim` is the length of
/// the samples to come.
pub fn iteration_time<E>(aim: Duration, mut wall_time: impl FnMut(u64) -> Result<Duration, E>) -> Result<f64, E> {
    let enough = aim.min(Duration::from_millis(1)) / 4;
    let mut iterations = 1;
    loop {
        let mut took = wall_time(iterations)?;
        if iterations > 1 || took <= SURELY_SLOW {
            // The first call meets cold code, and a pause in any would pass for slowness.
            took = took.min(wall_time(iterations)?);
        }
        if took >= enough || iterations >= MOST_ITERATIONS {
            return Ok(took.as_secs_f64().max(1e-9) / iterations as f64);
        }
        iterations *= 4;
    }
}

#[test]
fn a_pause_does_not_pass_for_slowness() {
    for paused_call in 0..12 {
        let mut calls = 0..;
        let wall_time = |iterations: u64| -> Result<Duration, ()> {
            let pause = if calls.next() == Some(paused_call) { 20_000_000 } else { 0 };
            Ok(Duration::from_nanos(50 * iterations + pause))
        };
        let found = iteration_time(Duration::from_micros(500), wall_time).unwrap();
        assert!((found / 50e-9 - 1.0).abs() < 1e-9, "{paused_call}: {found}");
    }
}
