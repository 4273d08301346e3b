//! Every store against a naive model, on positions chosen to collide and cluster.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::bucketed::Resizing;
use super::line::Kernel;
use super::point::{Point, Word};
use super::point_set::{Leaver, PointSet};
use super::store::*;
use super::ties::{Claims, TieOrder, Ties};
use crate::hash::splitmix::SplitMix;
use crate::layout::TieRule;
use crate::{Node, NodeId, NodeSet};

/// A node to toggle, and the positions it gets if it joins.
type Step = (u8, Vec<u64>);

/// Positions as fractions of the circle, in 64 bits; narrow tables take the top half.
fn position() -> impl Strategy<Value = u64> {
    prop_oneof![
        4 => any::<u64>(),
        1 => prop::sample::select(vec![0, 1, 1 << 32, u64::MAX, u64::MAX - 1, u64::MAX - (1 << 32)]),
        1 => (0..64u64).prop_map(|i| i << 58),
        1 => (1..64u64).prop_map(|i| (i << 58) - 1),
        1 => (0..200u64).prop_map(|i| (1 << 63) + (i << 32)),
        1 => (0..50u64).prop_map(|i| (1 << 62) + i),
    ]
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let clustered = (0..2000u64).prop_map(|i| (3 << 62) + (i << 32));
    let list = |positions| prop::collection::vec((0..24u8, positions), 0..40);
    prop_oneof![
        3 => list(prop::collection::vec(position(), 0..60).boxed()),
        1 => list(prop::collection::vec(position(), 1..3).boxed()),
        1 => list(prop::collection::vec(clustered, 0..30).boxed()),
    ]
}

fn follow_the_model<T: PointSet>(steps: &[Step], rule: TieRule, rebuilds: bool) {
    let word = |position: &u64| T::Word::cut(position >> (64 - T::Word::BITS));
    let mut nodes = NodeSet::default();
    let mut claims = Claims::default();
    let mut model: Vec<Point<T::Word>> = Vec::new();
    let mut table = T::build(Vec::new(), &mut Ties::new(&mut claims, rule, &nodes));
    // Ids from just below 256 outgrow a byte midway, so the small-ring table is tried with and without.
    let idle = if steps.len().is_multiple_of(2) { 0 } else { 250 };
    (0..idle).for_each(|i| _ = nodes.insert(Node::new(format!("idle-{i}"))).unwrap());
    for (number, (node, positions)) in steps.iter().enumerate() {
        let mut positions: Vec<T::Word> = positions.iter().map(word).collect();
        if let Ok((owner, _)) = nodes.remove(&node.to_string()) {
            positions = model.extract_if(.., |point| point.owner == owner).map(|point| point.position).collect();
            let leaver = Leaver { id: owner, points: positions.len(), positions: &|| positions.clone() };
            table.remove(leaver, &mut Ties::new(&mut claims, rule, &nodes));
        } else {
            let owner = nodes.insert(Node::new(node.to_string())).unwrap();
            model.extend(positions.iter().map(|&position| Point { position, owner }));
            table.insert(positions.clone(), owner, &mut Ties::new(&mut claims, rule, &nodes));
        }
        if rebuilds && number % 13 == 12 {
            claims.clear();
            table = T::build(model.clone(), &mut Ties::new(&mut claims, rule, &nodes));
        }
        positions.extend(model.iter().step_by(7).map(|point| point.position));
        let near = positions.iter().flat_map(|&at| [u64::MAX, 0, 1].map(|step| step.wrapping_add(at.into())));
        let probes: Vec<u64> = near.chain([0, u64::MAX]).chain((0..16).map(|i| word(&(i << 60)).into())).collect();
        compare(&table, &model, &probes, &claims, TieOrder::new(rule, &nodes));
    }
}

fn compare<T: PointSet>(table: &T, model: &[Point<T::Word>], probes: &[u64], claims: &Claims, order: TieOrder) {
    let mut sorted = model.to_vec();
    sorted.sort_by(|a, b| a.position.cmp(&b.position).then_with(|| order.compare(a.owner, b.owner)));
    sorted.dedup();
    let mut batch = vec![None; probes.len()];
    table.search_batch(probes, 0, &mut batch, order);
    for (&probe, batched) in probes.iter().zip(batch) {
        let probe = T::Word::cut(probe);
        let from_probe = &sorted[sorted.partition_point(|point| point.position < probe)..];
        let expected = from_probe.first().or(sorted.first()).copied();
        assert_eq!(table.next(probe, order), expected);
        assert_eq!(table.search(probe, order), expected.map(|point| point.owner));
        assert_eq!(batched, expected.map(|point| point.owner));
        let losers: Vec<_> =
            from_probe.iter().take_while(|point| point.position == probe).skip(1).map(|p| p.owner).collect();
        assert_eq!(table.claimants(probe, claims, order).get(1..).unwrap_or(&[]), losers);
    }
}

fn check<S: Store>(cases: u32) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let rules = prop::sample::select(vec![TieRule::SmallestName, TieRule::FirstListed, TieRule::LastListed]);
    let outcome = TestRunner::new(config).run(&(steps(), rules), |(steps, rule)| {
        follow_the_model::<S::Points<u32>>(&steps, rule, true);
        follow_the_model::<S::Points<u64>>(&steps, rule, true);
        Ok(())
    });
    outcome.unwrap();
}

macro_rules! model_tests {
    ($($name:ident: $store:ty, $cases:literal;)+) => {$(
        #[test]
        fn $name() {
            check::<$store>($cases);
        }
    )+};
}

model_tests! {
    linear_agrees_with_the_model: Linear, 40;
    sorted_scan_agrees_with_the_model: SortedScan, 40;
    linked_list_agrees_with_the_model: LinkedList, 40;
    sorted_vec_agrees_with_the_model: SortedVec, 40;
    map_and_keys_agrees_with_the_model: MapAndKeys, 40;
    btree_agrees_with_the_model: BTree, 40;
    btree_slab_agrees_with_the_model: BTreeSlab, 40;
    eytzinger_agrees_with_the_model: Eytzinger, 40;
    s_tree_agrees_with_the_model: STree, 60;
    prefix_index_agrees_with_the_model: PrefixIndex, 60;
    bucketed_agrees_with_the_model: Bucketed, 500;
}

#[test]
fn a_loser_with_a_far_higher_id_inherits_after_a_rebuild() {
    let fillers = (1..23).map(|node| (node, (0..20).map(|i| u64::from(node) << 58 | i << 50).collect()));
    let gone = (1..23).map(|node| (node, Vec::new()));
    let steps: Vec<Step> = [(0, vec![7 << 32])]
        .into_iter()
        .chain(fillers)
        .chain([(23, vec![7 << 32])])
        .chain(gone)
        .chain([(0, vec![])])
        .collect();
    follow_the_model::<Resizing<u32>>(&[&steps[..], &[(1, vec![1])]].concat(), TieRule::FirstListed, false);
}

#[test]
fn every_vector_kernel_and_the_portable_one_agree_with_binary_search() {
    let nodes = NodeSet::new(&(0..500).map(|i| Node::new(i.to_string())).collect::<Vec<_>>()).unwrap();
    let mut random = SplitMix(3);
    let mut claims = Claims::default();
    let points: Vec<_> =
        (0..200_000).map(|i| Point { position: random.draw() as u32, owner: NodeId::from_index(i % 500) }).collect();
    let mut ties = Ties::new(&mut claims, TieRule::SmallestName, &nodes);
    let table = Resizing::build(points.clone(), &mut ties);
    let sorted = ties.settle(points);
    let probes: Vec<u64> =
        sorted.iter().flat_map(|point| [0, 1].map(|step| u64::from(point.position) + step)).collect();
    let owner = |&probe: &u64| sorted[sorted.partition_point(|p| u64::from(p.position) < probe) % sorted.len()].owner;
    let expected: Vec<_> = probes.iter().map(owner).map(Some).collect();
    assert!(Kernel::available().count() >= 2);
    for kernel in Kernel::available() {
        let mut found = vec![None; probes.len()];
        table.search_batch_with(kernel, &probes, 0, &mut found);
        assert!(found == expected, "{kernel:?}");
    }
}

/// Enough points that a rebuild spans many changes, and that an array removes a node by its labels.
#[test]
fn large_rings_agree_with_the_model_while_they_grow_and_shrink() {
    fn churn<T: PointSet>(spread: fn(u64) -> u64) {
        let mut random = SplitMix(9);
        let mut nodes = NodeSet::default();
        let mut claims = Claims::default();
        let mut model: Vec<Point<T::Word>> = Vec::new();
        let mut table = T::build(Vec::new(), &mut Ties::new(&mut claims, TieRule::LastListed, &nodes));
        for step in 0..1500u64 {
            let mut positions: Vec<T::Word> = Vec::new();
            if nodes.is_empty() || random.draw() % 10 < if step < 750 { 9 } else { 1 } {
                let owner = nodes.insert(Node::new(step.to_string())).unwrap();
                let count = if step % 5 == 0 { 2 } else { 30 };
                positions.extend((0..count).map(|_| T::Word::cut(spread(random.draw()) >> (64 - T::Word::BITS))));
                model.extend(positions.iter().map(|&position| Point { position, owner }));
                table.insert(positions.clone(), owner, &mut Ties::new(&mut claims, TieRule::LastListed, &nodes));
            } else {
                let id = model[random.draw() as usize % model.len()].owner;
                nodes.remove(&String::from(nodes.name(id))).unwrap();
                positions.extend(model.extract_if(.., |point| point.owner == id).map(|point| point.position));
                let leaver = Leaver { id, points: positions.len(), positions: &|| positions.clone() };
                table.remove(leaver, &mut Ties::new(&mut claims, TieRule::LastListed, &nodes));
            }
            if step % 25 == 0 {
                let near = model.iter().flat_map(|point| [0, 1].map(|step| point.position.into().wrapping_add(step)));
                let probes: Vec<u64> = near.collect();
                compare(&table, &model, &probes, &claims, TieOrder::new(TieRule::LastListed, &nodes));
            }
        }
    }
    let uniform = |draw: u64| draw;
    let clustered = |draw: u64| draw & 0xFF00_007F_0000_0003;
    for spread in [uniform, clustered] {
        churn::<Resizing<u32>>(spread);
        churn::<Resizing<u64>>(spread);
        churn::<<PrefixIndex as super::point_set::Kind>::Points<u32>>(spread);
        churn::<<STree as super::point_set::Kind>::Points<u64>>(spread);
    }
}

/// Some stores fetch ahead, or gain a level, only when the ring outgrows the near caches.
#[test]
fn rings_beyond_the_near_caches_agree_with_the_model() {
    fn check_large<S: Store>() {
        let nodes = NodeSet::new(&(0..500).map(|i| Node::new(i.to_string())).collect::<Vec<_>>()).unwrap();
        let mut random = SplitMix(4);
        let mut claims = Claims::default();
        let model: Vec<_> = (0..100_000)
            .map(|i| Point { position: random.draw() as u32, owner: NodeId::from_index(i % 500) })
            .collect();
        let table = S::Points::<u32>::build(model.clone(), &mut Ties::new(&mut claims, TieRule::SmallestName, &nodes));
        let probes: Vec<u64> =
            model.iter().flat_map(|point| [0, 1].map(|step| u64::from(point.position) + step)).collect();
        compare(&table, &model, &probes, &claims, TieOrder::new(TieRule::SmallestName, &nodes));
    }
    check_large::<Bucketed>();
    check_large::<Eytzinger>();
    check_large::<PrefixIndex>();
    check_large::<STree>();
}
