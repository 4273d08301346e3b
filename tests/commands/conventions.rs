//! The options that people and tools pass to any criterion benchmark.

use crate::common::{Desk, column};

const CASE: &str = "lookup/btree/default/xxh3/nodes=10/replicas=160";

fn samples(desk: &Desk, options: &str) -> Vec<usize> {
    desk.ok(&format!("run {CASE} --exact --noplot --out out {options}"));
    let rows = desk.json("out/results.json")["measurements"].take();
    assert_eq!(column(&rows, "id"), [CASE]);
    rows[0]["samples"].as_array().unwrap().iter().map(|round| round.as_array().unwrap().len()).collect()
}

#[test]
fn quick_and_sample_size_set_how_much_is_sampled() {
    let desk = Desk::new();
    assert_eq!(samples(&desk, "--quick --color never").len(), 3);
    assert!(desk.path("out/index.html").exists() && !desk.path("out/charts").exists());
    let rounds = samples(&desk, "--rounds 4 --sample-size 40 --measurement-time 0.1 --warm-up-time 0.01");
    assert!(rounds.len() == 4 && rounds.iter().all(|&count| count >= 40), "{rounds:?}");
}

#[test]
fn test_runs_each_case_once_and_writes_nothing() {
    let desk = Desk::new();
    assert_eq!(desk.ok(&format!("run {CASE} --exact --test")).out, format!("Testing {CASE}\nSuccess\n\n"));
    assert!(!desk.path("reports").exists());
}

#[test]
fn the_bencher_format_is_what_github_action_benchmark_reads() {
    let printed = Desk::new().ok(&format!("run {CASE} --exact --quick --output-format bencher")).out;
    let words: Vec<&str> = printed.split_whitespace().collect();
    let ["test", CASE, "...", "bench:", value, "ns/iter", "(+/-", deviation] = words[..] else { panic!("{printed}") };
    assert!(value.parse::<f64>().unwrap() > 0.0 && deviation.trim_end_matches(')').parse::<f64>().is_ok());
}

#[test]
fn an_option_with_no_meaning_here_says_what_to_use() {
    let desk = Desk::new();
    desk.refuses("run --noise-threshold 0.02", "compare --time-threshold");
    desk.refuses("run --confidence-level 0.99", "--rounds");
    desk.refuses("run --load-baseline main", "ringbench compare");
}
