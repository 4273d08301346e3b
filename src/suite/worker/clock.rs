//! Reading the clock.

use std::collections::BTreeSet;
use std::hint::black_box;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::results::statistics::median;

pub const COUNTED_FUNCTION: &str = "*ringbench_counted_work*";
pub const DUMP_FUNCTION: &str = "*ringbench_dump_counts*";

/// Callgrind counts instructions only inside this function.
#[inline(never)]
fn ringbench_counted_work(work: &mut dyn FnMut()) {
    black_box(work)();
    black_box(1);
}

/// Callgrind writes out its counts on entering this function.
#[inline(never)]
pub fn ringbench_dump_counts() {
    black_box(DUMP_FUNCTION);
}

fn elapsed(work: &mut dyn FnMut()) -> Duration {
    let start = Instant::now();
    ringbench_counted_work(work);
    start.elapsed()
}

/// How long `work` takes, less the cost of reading the clock, which rivals that of the cheapest inserts.
pub fn timed(mut work: impl FnMut()) -> Duration {
    static READING: LazyLock<Duration> = LazyLock::new(|| {
        let mut readings: [Duration; 101] = std::array::from_fn(|_| elapsed(&mut || ()));
        *readings.select_nth_unstable(50).1
    });
    let reading = *READING;
    elapsed(&mut work).saturating_sub(reading).max(Duration::from_nanos(1))
}

/// The clock's smallest step, in nanoseconds: the median gap between the distinct lengths that short spins seem to have.
pub fn resolution() -> f64 {
    let spin = |count: u32| elapsed(&mut || (0..count % 200).for_each(|step| _ = black_box(step))).as_nanos() as u64;
    let lengths: Vec<u64> = (0..1000).map(spin).collect::<BTreeSet<u64>>().into_iter().take(20).collect();
    // Converting ticks to nanoseconds rounds either way, which splits one step into neighbours that differ by 1.
    let steps: Vec<f64> =
        lengths.windows(3).map(|three| (three[1] - three[0]).max(three[2] - three[1]) as f64).collect();
    median(&steps).max(1.0)
}
