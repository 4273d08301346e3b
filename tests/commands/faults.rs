//! Kills, full disks, closed pipes, rival runs and the stated limits.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::common::{Desk, RINGBENCH, TINY, lines};

fn with_report() -> (Desk, [String; 2]) {
    let desk = Desk::new();
    desk.ok(&format!("run {TINY} --out out"));
    let before = report(&desk);
    (desk, before)
}

fn report(desk: &Desk) -> [String; 2] {
    ["out/index.html", "out/results.json"].map(|file| desk.read(file))
}

#[test]
fn a_kill_in_mid_run_leaves_the_last_report_whole() {
    let (desk, before) = with_report();
    let mut run =
        desk.command(RINGBENCH, "run --out out").env("TMPDIR", desk.path("")).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(run.stderr.take().unwrap()).lines();
    assert!(progress.any(|line| line.unwrap().contains("checking answers")));
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(report(&desk) == before);
}

/// A limit on file size fails a write part-way, as a full disk does.
#[test]
fn a_failed_write_leaves_the_last_report_whole() {
    let (desk, before) = with_report();
    desk.sample("results-1.json", "large.json");
    desk.shell("trap '' XFSZ; ulimit -f 200; $0 report large.json --out out").exits(3).says("cannot write");
    assert!(report(&desk) == before && !desk.path("out/.ringbench-staging").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_full_disk_is_a_failure() {
    Desk::with_nodes("a\n").shell("echo key | $0 route nodes.txt >/dev/full").exits(3).says("No space left");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::with_nodes("a\nb\n");
    desk.write("keys", lines(0..200_000));
    for command in ["route nodes.txt --keys keys", "run --preset full --list"] {
        assert_eq!(desk.shell(&format!("($0 {command}; echo $? >&2) | head -n 1")).err, "0\n");
    }
}

#[test]
fn two_runs_into_one_directory_leave_one_whole_report() {
    let desk = Desk::new();
    desk.shell(&format!("$0 run {TINY} --seed 1 --out out & $0 run {TINY} --seed 2 --out out && wait $!")).exits(0);
    desk.ok("report out/results.json --out again");
    for file in ["index.html", "results.csv", "charts/overview-lookup-by-nodes.svg"] {
        assert!(desk.read(&format!("out/{file}")) == desk.read(&format!("again/{file}")), "{file}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn each_limit_is_refused_within_a_small_memory_cap() {
    let desk = Desk::with_nodes("a\nb\n");
    desk.write("many", lines(0..=1_000_000));
    desk.write("heavy", "a 1000000\n");
    let refuses = |line: &str, limit: &str| _ = desk.shell(&format!("ulimit -v 500000; {line}")).exits(2).says(limit);
    refuses("$0 balance many", "limit of 1000000");
    refuses("$0 run --nodes 1000001", "1000000");
    refuses("$0 balance heavy", "--max-points");
    refuses("$0 balance nodes.txt --replicas 4000000000", "--max-points");
    refuses("$0 route nodes.txt </dev/zero", "1 MiB");
    refuses("$0 balance /dev/zero", "1 MiB");
    desk.refuses("balance nodes.txt --max-points 319", "320");
    desk.ok("balance nodes.txt --max-points 320");
}
