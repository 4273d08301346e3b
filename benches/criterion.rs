//! The four core backends as plain criterion groups, for cargo-criterion and Bencher's criterion adapter.
//!
//! Run it with `cargo bench --bench criterion`. A plain `cargo bench` runs the same code, and reports its figures.

fn main() -> std::process::ExitCode {
    ringbench::Suite::criterion_main()
}
