//! The `ringbench` command, from outside.

mod cases;
mod choose;
mod cluster;
#[path = "../common/mod.rs"]
mod common;
mod comparing;
mod conventions;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod revisions;
mod run;
mod snapshots;
mod stored;
