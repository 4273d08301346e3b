use super::state::Worker;
use super::*;
use crate::results::{Condition, KeyKind, Setting};
use crate::suite::protocol::Timing;
use crate::suite::tests::grid;
use crate::workload::SeededCluster;

fn worker() -> Worker {
    Worker::new(built_in(), Setup { budget: None, ..grid(&Preset::DEFAULT).setup(None) }).unwrap()
}

fn ring(metric: Metric, nodes: u32, replicas: u32) -> Case {
    Case {
        backend: Some("bucketed".into()),
        nodes: Some(nodes),
        setting: Setting::Replicas(replicas),
        ..Case::new(metric)
    }
}

/// Two releases can gate each other only while these stay as they are.
#[test]
fn the_workload_and_the_routing_checksum_are_pinned() {
    let cluster = SeededCluster::new(1, 0);
    let mut keys = Vec::new();
    cluster.each_key(KeyKind::Random, 1, |key| keys.push(String::from_utf8_lossy(key).into_owned()));
    let checksum = routing::checksum(
        &worker().spec(&Case { nodes: None, setting: Setting::Default, ..ring(Metric::Lookup, 0, 0) }).unwrap(),
    )
    .unwrap();
    assert_eq!(
        format!(
            "{} {} {:?} {}",
            cluster.node(0).name(),
            keys[0],
            cluster.shuffled(4),
            checksum.split_once(" nodes-1=").unwrap().0
        ),
        "10.190.135.52:11211 5a5691f27acc523d [1, 2, 0, 3] fresh=b6c1393bc3d11de5 inserted=5bbfc492a75675ea \
         removed=f4efd06c1041e017 weighted=e416bb6c8445a36c"
    );
}

#[test]
fn studies_agree_with_theory() {
    let mut worker = worker();
    let mut near = |case: Case, expected: f64| {
        let found = worker.study(&case).unwrap().value;
        assert!((found / expected - 1.0).abs() < 0.05, "{}: {found}", case.id());
    };
    near(ring(Metric::BalanceCv, 100, 160), 0.0787);
    near(ring(Metric::MovedOnInsert, 10, 160), 1.0 / 11.0);
    near(ring(Metric::FailureShare, 100, 1), 1.0);
    near(Case { condition: Condition::Weight(8), ..ring(Metric::WeightedShare, 100, 160) }, 1.0);
    near(
        Case {
            condition: Condition::LoadBound { percent: 125 },
            keys: Some(KeyKind::Random),
            ..ring(Metric::HotPeak, 100, 160)
        },
        1.25,
    );
    let modulo = Case {
        backend: Some("modulo".into()),
        setting: Setting::Default,
        keys: Some(KeyKind::Random),
        ..ring(Metric::MovedOnInsert, 100, 0)
    };
    near(modulo, 100.0 / 101.0);
}

#[test]
fn a_growth_is_timed_step_by_step_unless_it_is_told_to_sample() {
    let timing = |nodes: u32, samples_steps: Option<bool>| -> Timing {
        let entry = Entry { samples_steps, ..Entry::new(&ring(Metric::GrowWorst, nodes, 10), false) };
        worker().take_turns(&[entry], Preset::SMOKE.pace).remove(0).unwrap()
    };
    assert_eq!([1, 3, 100].map(|nodes| timing(nodes, Some(false)).samples.len()), [1, 1, 50]);
    let sampled = timing(100, Some(true));
    assert_eq!((sampled.samples.len(), sampled.weights.iter().sum::<f64>()), (8, 50.0));
}

#[test]
fn protocol_1_requests_get_protocol_1_replies() {
    let mut worker = None;
    let mut ask = |request: Value| json!(answer(serde_json::from_value(request).unwrap(), &built_in(), &mut worker));
    ask(json!({"request": "setup", "seed": 1, "keys": 4096, "key_file": null, "effort": 1, "max_points": 2000,
        "budget": null, "offset": 0.0, "pinned": false}));
    let sample = |nodes: u32| json!({"request": "sample", "case": ring(Metric::Search, nodes, 160), "iterations": 9});
    assert!(ask(sample(10))["Ok"]["timed"].is_number());
    assert_eq!(ask(sample(20)), json!({"Err": {"skipped": "3200 points are more than the limit of 2000"}}));
}
