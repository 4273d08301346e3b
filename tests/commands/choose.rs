//! `ringbench choose`, on a run of the first release.

use serde_json::{Value, json};

use crate::common::{Desk, column, lines};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.sample("results-1.json", "reports/latest/results.json");
    desk
}

fn ask(desk: &Desk, options: &str) -> Value {
    desk.ok(&format!("choose --json {options}")).json()
}

fn ruled_out<'a>(answer: &'a Value, backend: &str) -> &'a Value {
    answer["ruled_out"].as_array().unwrap().iter().find(|each| each["backend"] == backend).unwrap()
}

#[test]
fn the_answer_ranks_or_explains_every_backend_and_its_options_work_in_balance() {
    let desk = desk();
    let answer = ask(&desk, "--peak 1.25");
    assert_eq!((&answer["backend"], &answer["options"]), (&json!("bucketed"), &json!(["--replicas", "160"])));
    let [cost, lookup, change] = ["cost", "lookup", "change"].map(|field| answer[field].as_f64().unwrap());
    assert_eq!(cost, change + 1e6 * lookup);
    assert_eq!(column(&answer["runners_up"], "backend"), ["crate:hashring", "btree"]);
    assert_eq!(column(&answer["ruled_out"], "backend"), ["modulo", "jump"]);
    assert!(answer["notes"].to_string().contains("no lookup-busy, so lookup stands in"));

    desk.write("nodes.txt", lines((0..100).map(|node| format!("node-{node}"))));
    let options: Vec<&str> = answer["options"].as_array().unwrap().iter().flat_map(Value::as_str).collect();
    desk.ok(&format!("balance nodes.txt --backend bucketed {} --max-peak 1.35", options.join(" ")));

    let said = desk.ok("choose --peak 1.25").out;
    assert!(answer["advice"].as_array().unwrap().iter().all(|sentence| said.contains(sentence.as_str().unwrap())));
    assert!(said.contains("jump: only its newest node can leave") && said.contains("with_replicas(160)"), "{said}");
}

#[test]
fn each_option_changes_the_question() {
    let desk = desk();
    let winner = |options: &str| ask(&desk, &format!("--peak 1.25 {options}"))["backend"].clone();
    assert_eq!(winner("--without remove-any,agreement --lookups-per-change 1"), "jump");
    assert_eq!(winner("--without agreement --without little-movement"), "modulo");
    assert_eq!(winner("--backends btree,jump"), "btree");
    let answer = ask(&desk, "--peak 1.25 --need copies --nodes 50 --lookups batch --snapshots");
    assert_eq!(ruled_out(&answer, "crate:hashring")["reason"], "it gives no copies");
    assert_eq!((&answer["question"]["nodes"], &answer["measured_nodes"]), (&json!(50), &json!(100)));
    let notes = answer["notes"].to_string();
    assert!(
        ["next size up", "no lookup-batch", "no change-snapshot"].iter().all(|note| notes.contains(note)),
        "{notes}"
    );
}

#[test]
fn not_measured_is_not_the_same_as_not_qualifying() {
    let answer = ask(&desk(), "--peak 1.01");
    assert_eq!((&answer["backend"], &answer["options"], &answer["cost"]), (&Value::Null, &json!([]), &Value::Null));
    assert_eq!(ruled_out(&answer, "btree")["standing"], "not-measured");
    assert_eq!(ruled_out(&answer, "jump")["standing"], "does-not-qualify");
}

#[test]
fn every_choice_on_offer_has_one_line() {
    let desk = desk();
    let out = desk.ok("choose --all --nodes 100").out;
    let answers: Vec<Value> = out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let questions: std::collections::HashSet<String> =
        answers.iter().map(|each| each["question"].to_string()).collect();
    assert_eq!([answers.len(), questions.len()], [32 * 4 * 8 * 3 * 2; 2]);
    let one = ask(&desk, "--peak 1.25");
    assert_eq!(answers.iter().find(|each| each["question"] == one["question"]).unwrap()["backend"], one["backend"]);
}

#[test]
fn bad_questions_are_refused_with_the_way_out() {
    Desk::new().refuses("choose", "make a run with `cargo bench`");
    let desk = desk();
    for (options, message) in [
        ("missing.json", "cannot read missing.json"),
        ("--nodes 50000", "ringbench run --nodes 50000"),
        ("--nodes 0", "--nodes"),
        ("--peak 0.9", "1 or more"),
        ("--need wieghts", "weights"),
        ("--need copies --without copies", "in both"),
        ("--lookups-per-change -1", "such as 5000"),
        ("--lookups-per-change NaN", "such as 5000"),
        ("--lookups hot", "--lookups"),
        ("--backends btre", "btree"),
        ("--all --peak 1.2", "cannot be used with"),
    ] {
        desk.refuses(&format!("choose {options}"), message);
    }
    desk.ok("run --preset smoke --backends jump --nodes 10 --metrics memory --noplot --out narrow");
    desk.refuses("choose narrow/results.json", "timed no lookups");
}
