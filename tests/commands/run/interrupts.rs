//! Ctrl-C, which a terminal sends to the program and its worker alike.

#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::CommandExt;
use std::process::Stdio;

use crate::common::{Desk, Outcome, RINGBENCH, TINY};

/// Interrupts a run once it has said `cue`. `sign` is `-` to reach its worker too.
fn interrupted(desk: &Desk, options: &str, cue: &str, sign: &str) -> Outcome {
    let mut command = desk.command(RINGBENCH, &format!("run {options} --rounds 1000 --out out --save-baseline kept"));
    let mut run = command.process_group(0).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(run.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains(cue)));
    desk.shell(&format!("kill -s INT -- {sign}{}", run.id())).exits(0);
    let err = lines.collect::<Vec<_>>().join("\n");
    Outcome { status: run.wait().unwrap().code(), out: String::new(), err }
}

#[test]
fn after_three_rounds_an_interrupt_leaves_a_report_that_says_so_and_no_baseline() {
    for sign in ["-", ""] {
        let desk = Desk::new();
        desk.ok(&format!("run {TINY} --out first --save-baseline kept"));
        let baseline = desk.read("reports/baselines/kept.json");
        interrupted(&desk, TINY, "round 4 of", sign).exits(130).says("no baseline was saved");
        let results = desk.json("out/results.json");
        let rounds = results["settings"]["rounds"].as_u64().unwrap() as usize;
        assert!((3..1000).contains(&rounds) && results["settings"]["cut_short"] == true);
        let timed: Vec<_> =
            results["measurements"].as_array().unwrap().iter().filter(|row| row["unit"] == "ns").collect();
        assert!(timed.len() >= 3 && timed.iter().all(|row| row["samples"].as_array().unwrap().len() == rounds));
        assert_eq!(results["faults"], serde_json::json!([]));
        assert!(desk.read("out/index.html").contains("cut short"));
        assert!(desk.read("reports/baselines/kept.json") == baseline);
    }
}

#[test]
fn an_earlier_interrupt_writes_nothing() {
    let desk = Desk::new();
    interrupted(&desk, "--preset default", "checking answers", "-").exits(130).says("too little measured");
    assert!(!desk.path("out/index.html").exists() && !desk.path("reports/baselines/kept.json").exists());
}
