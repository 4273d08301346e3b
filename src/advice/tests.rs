use super::*;
use crate::results::tests::{case, lookups};
use crate::results::{BackendRecord, Case, Condition, Fault, Figure, KeyKind, Measurement, Metric, Results, Setting};

/// A backend's figures at one size and setting.
#[derive(Clone, Copy)]
pub struct Row {
    pub backend: &'static str,
    pub nodes: u32,
    pub setting: Setting,
    pub peak: f64,
    pub lookup: f64,
    pub change: f64,
    pub memory: f64,
}

pub fn even(backend: &'static str, lookup: f64) -> Row {
    Row { backend, nodes: 100, setting: Setting::Default, peak: 1.0, lookup, change: 100.0, memory: 1e4 }
}

pub fn ring(backend: &'static str, replicas: u32, peak: f64, lookup: f64) -> Row {
    Row { setting: Setting::Replicas(replicas), peak, memory: f64::from(replicas) * 800.0, ..even(backend, lookup) }
}

pub fn add(results: &mut Results, metric: Metric, row: Row, value: f64) {
    let case = Case { nodes: Some(row.nodes), setting: row.setting, ..case(metric, row.backend) };
    results.measurements.push(Measurement::new(case, Figure::exactly(value)));
}

pub fn run(rows: &[Row]) -> Results {
    let mut results = lookups(&rows.iter().map(|row| (row.backend, [1.0; 3])).collect::<Vec<_>>());
    results.measurements.clear();
    for &row in rows {
        add(&mut results, Metric::LookupBusy, row, row.lookup);
        add(&mut results, Metric::ChangeInPlace, row, row.change);
        add(&mut results, Metric::MemoryAged, row, row.memory);
        add(&mut results, Metric::BalancePeak, row, row.peak);
    }
    results
}

fn ask<T>(results: &Results, question: &Question, read: impl Fn(&Advice) -> T) -> T {
    read(&Catalog::new(results).shelf(question.nodes).unwrap().advise(question))
}

fn order(results: &Results, question: &Question) -> Vec<String> {
    ask(results, question, |advice| advice.ranked.iter().map(|pick| pick.offer.label.clone()).collect())
}

fn objection(results: &Results, question: &Question, backend: &str) -> (Standing, String) {
    let find = |advice: &Advice| advice.ruled_out().into_iter().find(|(name, _)| *name == backend).unwrap().1;
    let objection = ask(results, question, find);
    (objection.standing, objection.reason)
}

fn needing(needs: &[Need]) -> Question {
    Question { needs: needs.iter().copied().collect(), ..Question::default() }
}

#[test]
fn guarantees_come_before_speed() {
    let results = run(&[
        even("modulo", 1.0),
        even("jump", 2.0),
        even("memento", 3.0),
        even("multi-probe", 4.0),
        even("rendezvous", 5.0),
    ]);
    let winner = |needs: &[Need]| order(&results, &needing(needs))[0].clone();
    assert_eq!(winner(&[]), "modulo");
    assert_eq!(winner(&[Need::LittleMovement]), "jump");
    assert_eq!(winner(&[Need::LittleMovement, Need::RemoveAny]), "memento");
    assert_eq!(winner(&Need::USUAL), "multi-probe");
    assert_eq!([winner(&[Need::Weights]), winner(&[Need::Copies])], ["rendezvous"; 2]);
    let (standing, reason) = objection(&results, &Question::default(), "jump");
    assert_eq!(standing, Standing::DoesNotQualify);
    assert_eq!(reason, "only its newest node can leave; clients that list the nodes in another order may disagree");
}

#[test]
fn the_target_picks_the_smallest_setting_that_meets_it() {
    let results = run(&[ring("btree", 1, 4.9, 9.0), ring("btree", 800, 1.09, 30.0), ring("btree", 3000, 1.05, 29.0)]);
    let at = |peak: f64| Question { peak, ..Question::default() };
    assert_eq!(order(&results, &at(1.10)), ["btree with 800 replicas"]);
    assert_eq!(order(&results, &at(1.05)), ["btree with 3,000 replicas"]);
    let (standing, reason) = objection(&results, &at(1.01), "btree");
    assert_eq!(standing, Standing::NotMeasured);
    assert_eq!(reason, "it was not timed beyond 3,000 replicas, where its peak is 1.05×");
}

#[test]
fn a_default_setting_takes_its_place_among_the_chosen_ones() {
    let probes = |setting: Setting, peak: f64| Row { setting, peak, ..even("multi-probe", 50.0) };
    let results =
        run(&[probes(Setting::Probes(5), 1.24), probes(Setting::Default, 1.06), probes(Setting::Probes(40), 1.03)]);
    let labels = [1.25, 1.10, 1.05].map(|peak| order(&results, &Question { peak, ..Question::default() }).concat());
    assert_eq!(labels, ["multi-probe with 5 probes", "multi-probe", "multi-probe with 40 probes"]);
}

#[test]
fn a_backend_with_no_setting_fails_a_target_that_it_misses() {
    let results = run(&[Row { peak: 1.3, ..even("rendezvous", 5.0) }]);
    assert_eq!(objection(&results, &Question::default(), "rendezvous").0, Standing::DoesNotQualify);
    assert_eq!(ask(&results, &Question::default(), |advice| advice.sentences()), ["No backend is known to qualify."]);
}

#[test]
fn cost_is_one_change_and_the_lookups_before_the_next() {
    let tree = Row { change: 1e4, ..ring("btree", 800, 1.09, 200.0) };
    let results = run(&[tree, Row { change: 1e6, ..ring("sorted-vec", 800, 1.09, 100.0) }]);
    let winner = |lookups_per_change: f64| {
        let question = Question { lookups_per_change, ..Question::default() };
        ask(&results, &question, |advice| advice.winner().map(|pick| (pick.offer.backend.clone(), pick.cost)).unwrap())
    };
    assert_eq!([winner(100.0), winner(1e6)], [("btree".into(), 3e4), ("sorted-vec".into(), 1.01e8)]);
}

#[test]
fn the_least_memory_wins_within_a_tenth_of_the_lowest_cost() {
    let with_small = |lookup: f64| run(&[ring("bucketed", 800, 1.09, 100.0), even("rendezvous", lookup)]);
    assert_eq!(order(&with_small(109.0), &Question::default()), ["rendezvous", "bucketed with 800 replicas"]);
    assert_eq!(order(&with_small(111.0), &Question::default()), ["bucketed with 800 replicas", "rendezvous"]);
    let sentences = ask(&with_small(109.0), &Question::default(), |advice| advice.sentences());
    assert_eq!(sentences[2], "It ties on cost with bucketed with 800 replicas, and the least memory wins a tie.");
}

#[test]
fn movement_is_judged_by_needless_moves_and_not_by_the_newcomers_luck() {
    let (maglev, lucky) = (even("maglev", 5.0), ring("btree", 800, 1.09, 50.0));
    let with_needless = |share: Option<f64>| {
        let mut results = run(&[maglev, lucky]);
        add(&mut results, Metric::MovedOnInsert, lucky, 0.02);
        share.into_iter().for_each(|share| add(&mut results, Metric::MovedNeedlessly, maglev, share));
        results
    };
    let question = Question::default();
    assert_eq!(order(&with_needless(Some(0.002)), &question), ["maglev with 65,537 slots", "btree with 800 replicas"]);
    assert_eq!(
        objection(&with_needless(Some(0.006)), &question, "maglev").1,
        "a change moves 1.61× the keys that it must"
    );
    assert_eq!(objection(&with_needless(None), &question, "maglev").0, Standing::NotMeasured);
}

#[test]
fn a_backend_without_figures_at_a_size_is_not_measured_unless_it_fails_anyway() {
    let elsewhere = |backend: &'static str| Row { nodes: 10, ..even(backend, 5.0) };
    let mut results = run(&[ring("btree", 800, 1.09, 50.0), elsewhere("rendezvous"), elsewhere("jump")]);
    let question = Question::default();
    assert_eq!(objection(&results, &question, "rendezvous").0, Standing::NotMeasured);
    assert_eq!(objection(&results, &question, "jump").0, Standing::DoesNotQualify);
    let sentences = ask(&results, &question, |advice| advice.sentences());
    assert_eq!(sentences.last().unwrap(), "The run lacks figures for 1 backend that might qualify.");
    results.faults.push(Fault { backend: "rendezvous".into(), reason: "it crashed".into() });
    assert_eq!(objection(&results, &question, "rendezvous"), (Standing::DoesNotQualify, "it crashed".into()));
}

#[test]
fn no_loss_is_cut_from_the_list() {
    let winner = Row { peak: 1.08, change: 9e3, memory: 2e4, ..even("multi-probe", 50.0) };
    let results = run(&[winner, even("rendezvous", 200.0), Row { change: 1e9, ..ring("btree", 800, 1.09, 20.0) }]);
    let expected = [
        "weights",
        "copies",
        "balance (1.08×, against 1.00× for rendezvous)",
        "lookup time (50.0 ns, against 20.0 ns for btree)",
        "change time (9.00 µs, against 100 ns for rendezvous)",
        "memory (20.0 kB, against 10.0 kB for rendezvous)",
    ];
    let (losses, sentences) = ask(&results, &Question::default(), |advice| (advice.losses(), advice.sentences()));
    assert_eq!(losses, expected);
    assert!(expected.iter().all(|loss| sentences[3].contains(loss)), "{sentences:?}");
}

#[test]
fn a_users_own_backend_takes_part_and_has_no_code() {
    let mut results = run(&[even("mine", 1.0), even("rendezvous", 5.0)]);
    let like_rendezvous = results.backends[0].clone();
    results.backends.push(BackendRecord { name: "mine".into(), ..like_rendezvous });
    let has_code = |advice: &Advice| advice.ranked.iter().map(|pick| pick.offer.code.is_some()).collect::<Vec<_>>();
    assert_eq!(order(&results, &Question::default()), ["mine", "rendezvous"]);
    assert_eq!(ask(&results, &Question::default(), has_code), [false, true]);
}

#[test]
fn an_older_runs_metrics_stand_in_and_its_counted_peak_is_not_believed() {
    let mut results = lookups(&[("rendezvous", [5.0; 3])]);
    add(&mut results, Metric::Grow, even("rendezvous", 0.0), 80.0);
    for (metric, value) in [(Metric::BalancePeak, 1.06), (Metric::BalanceCv, 0.0194)] {
        let counted = Case { keys: Some(KeyKind::Random), ..case(metric, "rendezvous") };
        results.measurements.push(Measurement::new(counted, Figure::exactly(value)));
    }
    let peak = ask(&results, &Question { peak: 1.05, ..Question::default() }, |advice| advice.ranked[0].peak.clone());
    assert_eq!(peak.shown, "under 1.03×");
    let notes = Catalog::new(&results).notes(Lookups::Busy, Changes::InPlace);
    assert_eq!(notes[0], "This run has no lookup-busy, so lookup stands in.");
    assert_eq!(
        objection(&results, &Question { peak: 1.01, ..Question::default() }, "rendezvous").0,
        Standing::NotMeasured
    );
}

#[test]
fn paired_samples_rank_rivals_where_their_own_medians_mislead() {
    let mut results = run(&[ring("sorted-vec", 160, 1.0, 100.0), ring("btree", 160, 1.0, 80.0)]);
    for row in results.measurements.iter_mut().filter(|row| row.case.metric == Metric::LookupBusy) {
        let factor = if row.case.backend() == "btree" { 1.5 } else { 1.0 };
        row.samples = Some(vec![vec![90.0 * factor], vec![110.0 * factor]]);
        row.group = Some("turns".into());
    }
    let lookups =
        ask(&results, &Question::default(), |advice| [0, 1].map(|place| advice.ranked[place].lookup.value.round()));
    assert_eq!(lookups, [100.0, 150.0]);
}

#[test]
fn a_reader_who_needs_weights_is_told_what_they_cost() {
    let mut results = run(&[even("rendezvous", 50.0)]);
    let weighted = Case { condition: Condition::Weighted, ..case(Metric::LookupBusy, "rendezvous") };
    results.measurements.push(Measurement::new(weighted, Figure::exactly(150.0)));
    let words = |needs: &[Need]| ask(&results, &needing(needs), |advice| advice.sentences().concat());
    assert!(words(&[Need::Weights]).contains("took 3.00× as long amid other work at 100 nodes"));
    assert!(!words(&[]).contains("weights"));
}

#[test]
fn a_table_is_advised_with_its_build_time() {
    let table = Row { setting: Setting::TableSize(80_000), ..even("rendezvous-table", 30.0) };
    let mut results = run(&[table]);
    add(&mut results, Metric::Build, table, 2e6);
    let words = ask(&results, &Question::default(), |advice| advice.sentences().join(" "));
    assert!(words.contains("It takes 2.00 ms to build. Another table size moves nearly every key"), "{words}");
}

#[test]
fn a_size_between_two_is_answered_from_the_larger() {
    let results = run(&[Row { nodes: 10, ..even("jump", 1.0) }, even("jump", 1.0)]);
    let catalog = Catalog::new(&results);
    assert_eq!(
        [3, 10, 11, 101].map(|nodes| catalog.shelf(nodes).map(|shelf| shelf.nodes)),
        [Some(10), Some(10), Some(100), None]
    );
}

#[test]
fn advice_with_weights_says_what_they_cost_amid_other_work_and_that_a_table_must_grow() {
    let table = Row { setting: Setting::TableSize(80_000), ..even("rendezvous-table", 40.0) };
    let mut results = run(&[table]);
    let weighted = Case { condition: Condition::Weighted, ..results.measurements[0].case.clone() };
    results.measurements.push(Measurement::new(weighted, Figure::exactly(70.0)));
    let text = ask(&results, &needing(&[Need::Weights]), |advice| advice.sentences().join(" "));
    assert!(text.contains("took 1.75× as long amid other work at 100 nodes. To keep this peak, multiply"), "{text}");
}
