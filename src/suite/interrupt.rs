//! Ctrl-C. The first asks a run to stop and keep what it has, and the second ends the program.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::support::failure::{Failure, Fallible};

static IS_REQUESTED: AtomicBool = AtomicBool::new(false);

/// What shells report for a program that Ctrl-C ended.
pub const EXIT_STATUS: u8 = 130;

pub fn listen() {
    // A user's program may have a handler of its own, which then stays in charge.
    let _ = ctrlc::set_handler(|| {
        if IS_REQUESTED.swap(true, Ordering::Relaxed) {
            std::process::exit(EXIT_STATUS.into());
        }
    });
}

pub fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::Relaxed)
}

pub fn check() -> Fallible {
    if is_requested() {
        Err(Failure::Interrupted("interrupted, with too little measured to report".into()))
    } else {
        Ok(())
    }
}

/// A terminal interrupts the worker too, and its death may show before our own handler has run.
pub fn wait_for_own_turn() {
    let deadline = Instant::now() + Duration::from_secs(2);
    while !is_requested() && Instant::now() < deadline {
        std::thread::sleep(Duration::from_millis(5));
    }
}
