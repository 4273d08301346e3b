//! From one backend on one cluster to the cases that vary its keys, weights, hash or layout.

use super::case_of::case_of;
use super::scope::On;
use crate::backend::Feature;
use crate::results::{BackendRecord, Case, Condition, KeyKind, Metric, RemovalOrder, Sharing, Size};
use crate::suite::Grid;
use crate::workload::WEIGHTS;
use crate::{Hash, Layout};

/// Bounds on load, as percentages of the mean.
const LOAD_BOUNDS: [u32; 5] = [105, 110, 125, 150, 200];

const COUNTED: [Option<KeyKind>; 2] = [Some(KeyKind::Random), Some(KeyKind::Sequential)];

/// `None` stands for exact figures.
fn arcs_or_counts(backend: &BackendRecord, metric: Metric) -> Option<KeyKind> {
    // Only a ring's copies follow its arcs.
    let has_arcs = backend.has(Feature::Arcs) && (metric != Metric::CopiesPeak || backend.has(Feature::Layouts));
    (metric.is_routing() && !has_arcs).then_some(KeyKind::Random)
}

/// A built-in backend gives its exact shares, and a count checks them. A published crate can only be counted.
fn shares(backend: &BackendRecord, case: &Case) -> Vec<Option<KeyKind>> {
    if backend.has(Feature::Arcs) {
        return vec![None];
    }
    let exact = (!backend.is_published_crate()).then_some(None);
    let is_counted = case.metric == Metric::BalanceCv || !backend.is_built_in();
    exact.into_iter().chain(is_counted.then_some(Some(KeyKind::Random))).collect()
}

/// `case` is the backend's plain one, with the line's metric.
pub(super) fn cases(grid: &Grid, on: On, backend: &BackendRecord, case: Case) -> Vec<Case> {
    let (choices, metric) = (&grid.choices, case.metric);
    let mixed = metric.reads_keys().then_some(KeyKind::Mixed);
    let best = arcs_or_counts(backend, metric);
    let own_keys = (choices.has_key_file && metric.is_routing()).then_some(Some(KeyKind::File));
    let with_keys = |case: &Case, kinds: &[Option<KeyKind>]| -> Vec<Case> {
        kinds.iter().copied().chain(own_keys).map(|keys| Case { keys, ..case.clone() }).collect()
    };
    let under = |condition: Condition, keys: Option<KeyKind>| Case { condition, keys, ..case.clone() };
    let removals = |orders: &[RemovalOrder]| {
        let shares = |&order: &RemovalOrder| {
            grid.preset.removals.iter().map(move |&percent| Condition::Removal { order, percent })
        };
        orders.iter().flat_map(shares).map(|condition| under(condition, best)).collect()
    };
    let hashes = if choices.hashes.is_empty() { Hash::ALL } else { &choices.hashes };
    let nodes = case.nodes.unwrap_or(1);
    let on_layout = |layout: Layout| {
        let size = Size { nodes, replicas: layout.default_replicas() };
        Case { keys: mixed, ..case_of(backend, size, layout, Hash::default()).with_metric(metric) }
    };
    // Other layouts have replica counts and hashes of their own, so options that choose those leave them out.
    let is_free = choices.layout == Layout::Default && choices.hashes.is_empty() && choices.replicas.is_empty();
    match on {
        On::Plain => vec![case],
        On::MixedKeys => vec![under(Condition::Plain, mixed)],
        On::WeightedNodes if backend.has(Feature::Weights) && choices.layout.takes_weights() => {
            vec![under(Condition::Weighted, mixed)]
        }
        On::Shares => with_keys(&case, &shares(backend, &case)),
        On::ArcsOrCounts => with_keys(&case, &[best]),
        On::Counts => with_keys(&case, &COUNTED),
        On::RandomKeys => vec![under(Condition::Plain, Some(KeyKind::Random))],
        On::EachWeight => {
            WEIGHTS.into_iter().take(nodes as usize).map(|weight| under(Condition::Weight(weight), best)).collect()
        }
        On::EachLoadBound => {
            LOAD_BOUNDS.map(|percent| under(Condition::LoadBound { percent }, Some(KeyKind::Random))).into()
        }
        On::Removals => removals(RemovalOrder::ALL),
        On::NewestLeaving => removals(&[RemovalOrder::LastIn]),
        On::EachSharing => Sharing::ALL.iter().map(|&sharing| under(Condition::Sharing(sharing), None)).collect(),
        On::EachHash if choices.layout.takes_hash() && choices.backends.is_empty() => {
            let kinds = if metric.is_routing() { [&[None], &COUNTED[..]].concat() } else { vec![mixed] };
            let with_hash = |hash: &Hash| with_keys(&Case { hash: Some(hash.to_string()), ..case.clone() }, &kinds);
            hashes.iter().flat_map(with_hash).collect()
        }
        On::RealSystems if is_free && choices.nodes.is_empty() => Layout::REAL_SYSTEMS.map(on_layout).into(),
        On::CratesLayouts if is_free => {
            grid.backends.iter().filter_map(|each| each.layout.as_ref()?.parse().ok()).map(on_layout).collect()
        }
        On::FiveAddresses if is_free && choices.nodes.is_empty() => {
            let size = Size { nodes: 5, replicas: 1 };
            vec![case_of(backend, size, Layout::JavaHashCode, Hash::default()).with_metric(metric)]
        }
        On::StoreFloor => vec![Case { backend: None, ..case }],
        On::Floor => vec![Case { keys: mixed, ..Case::new(metric) }],
        On::KeyLengths => {
            let lengths = |hash: &Hash| {
                let case = Case { hash: Some(hash.to_string()), ..Case::new(metric) };
                let lengths = grid.preset.key_lengths.iter();
                lengths.map(move |&length| Case { condition: Condition::KeyLength(length), ..case.clone() })
            };
            hashes.iter().flat_map(lengths).collect()
        }
        On::WeightedNodes | On::EachHash | On::RealSystems | On::CratesLayouts | On::FiveAddresses => Vec::new(),
    }
}
