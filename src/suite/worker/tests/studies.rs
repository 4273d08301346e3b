use super::*;
use crate::analysis::theory::ring_peak;

fn other(backend: &str, metric: Metric, nodes: u32) -> Case {
    Case { backend: Some(backend.into()), nodes: Some(nodes), ..Case::new(metric) }
}

fn counted(case: Case) -> Case {
    Case { keys: Some(KeyKind::Random), ..case }
}

#[test]
fn studies_agree_with_theory() {
    let mut worker = worker();
    let mut near = |case: Case, expected: f64| {
        let found = study(&mut worker, &case).unwrap().value;
        assert!((found / expected - 1.0).abs() < 0.05, "{}: {found}", case.id());
    };
    near(ring(Metric::BalanceCv, 100, 160), 0.0787);
    near(ring(Metric::MovedOnInsert, 10, 160), 1.0 / 11.0);
    near(ring(Metric::FailureShare, 100, 1), 1.0);
    near(Case { condition: Condition::Weight(8), ..ring(Metric::WeightedShare, 100, 160) }, 1.0);
    near(counted(Case { condition: Condition::LoadBound { percent: 125 }, ..ring(Metric::HotPeak, 100, 160) }), 1.25);
    near(counted(other("modulo", Metric::MovedOnInsert, 100)), 100.0 / 101.0);
    // Three copies of each key load a ring as three times the replicas would.
    near(ring(Metric::CopiesPeak, 100, 40), ring_peak(100, 120));
}

#[test]
fn a_rings_peak_agrees_with_theory() {
    let mut worker = worker();
    for (nodes, replicas) in [(3, 160), (10, 10), (10, 160), (100, 1), (100, 40), (1_000, 10)] {
        let found = study(&mut worker, &ring(Metric::BalancePeak, nodes, replicas)).unwrap().value;
        let expected = ring_peak(nodes as usize, replicas);
        assert!(((found - 1.0) / (expected - 1.0) - 1.0).abs() < 0.08, "{nodes}×{replicas}: {found}, not {expected}");
    }
}

#[test]
fn an_even_backends_peak_is_1_however_many_nodes_it_has() {
    let mut worker = worker();
    let exact = study(&mut worker, &other("jump", Metric::BalancePeak, 10_000)).unwrap();
    assert!((exact.value - 1.0).abs() < 1e-9, "{exact:?}");
    let copies = study(&mut worker, &counted(other("rendezvous-simd", Metric::CopiesPeak, 100))).unwrap();
    assert!(copies.value == 1.0 && (1.01..1.06).contains(&copies.high), "{copies:?}");
}

#[test]
fn a_default_tables_peak_is_a_median_over_many_clusters() {
    let peak = study(&mut worker(), &other("rendezvous-table", Metric::BalancePeak, 100)).unwrap();
    let expected = ring_peak(100, crate::backend::RendezvousTable::DEFAULT_SIZE / 100);
    assert!((peak.value - expected).abs() < 0.004 && peak.high - peak.low > 0.015, "{peak:?}, not {expected}");
}
