use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ringbench::backend;
use ringbench::{Backend, Config, Error, Hash, Layout, Node, Ring};

use crate::{cluster, keys, layout, named, routes, stores};

/// Names that collide under Java's hash, or under CRC-32 with a counter in front.
const NAMES: [&str; 10] = ["AaAa", "AaBB", "BBAa", "BBBB", "0.0.0.1", "10.0.0.1", "a:11211", "a", "节点-1", "b:80"];

fn configs() -> Vec<Config> {
    let colliding = Config::new().with_hash(Hash::JavaHashCode).with_replicas(12);
    Layout::ALL.iter().map(|&each| layout(each)).chain([colliding, Config::new().with_replicas(1)]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_ring_after_churn_equals_a_fresh_one(
        store in prop::sample::select(stores()),
        config in prop::sample::select(configs()),
        steps in prop::collection::vec((prop::sample::select(&NAMES[..]), 1..4u32), 1..25),
    ) {
        let mut ring = backend::build(store, &[], &config).unwrap();
        let mut copies = Vec::new();
        let mut fresh_copies = Vec::new();
        for (name, weight) in steps {
            if ring.remove(name).is_err() {
                ring.insert(Node::weighted(name, if config.layout.takes_weights() { weight } else { 1 })).unwrap();
            }
            let fresh = backend::build("sorted-vec", &ring.nodes().to_vec(), &config).unwrap();
            let name_of = |ring: &dyn Backend, id| ring.nodes().get(id).unwrap().name().to_owned();
            for arc in fresh.arcs().iter().flat_map(|arcs| arcs.iter().collect::<Vec<_>>()).step_by(3) {
                for position in [arc.first, arc.last] {
                    prop_assert_eq!(name_of(&*ring, ring.search(position).unwrap()), name_of(&*fresh, arc.owner));
                }
            }
            ring.copies(b"key", ring.nodes().len(), &mut copies).unwrap();
            fresh.copies(b"key", ring.nodes().len(), &mut fresh_copies).unwrap();
            prop_assert!(copies.iter().map(|&id| name_of(&*ring, id)).eq(fresh_copies.iter().map(|&id| name_of(&*fresh, id))));
        }
    }

    #[test]
    fn the_default_layout_ignores_the_order_of_the_list(names in Just(NAMES).prop_shuffle(), hash in prop::sample::select(Hash::ALL)) {
        let build = |names: &[&str]| backend::build("bucketed", &named(names), &Config::new().with_hash(hash)).unwrap();
        let shuffled = build(&names);
        let listed = build(&NAMES);
        for arc in listed.arcs().unwrap().iter() {
            prop_assert_eq!(shuffled.nodes().get(shuffled.search(arc.last).unwrap()), listed.nodes().get(arc.owner));
        }
    }
}

#[test]
fn each_copy_is_where_the_key_goes_when_those_before_it_leave() {
    for name in ["bucketed", "linear", "rendezvous"] {
        for key in keys(30) {
            let mut backend = backend::build(name, &cluster(5), &Config::new()).unwrap();
            let mut copies = Vec::new();
            backend.copies(key.as_bytes(), 5, &mut copies).unwrap();
            for id in copies {
                assert_eq!(backend.lookup(key.as_bytes()), Some(id));
                let leaver = backend.nodes().get(id).unwrap().clone();
                backend.remove(leaver.name()).unwrap();
            }
        }
    }
}

#[test]
fn copies_reach_nodes_that_own_no_point() {
    let light = [Node::weighted("a", 1024), Node::weighted("b", 1024), Node::weighted("c", 5)];
    for (nodes, chosen) in [(&light[..], Layout::Ketama), (&named(&["Aa", "BB", "C#"]), Layout::JavaHashCode)] {
        let (ring, mut copies): (Ring, _) = (Ring::build(nodes, &layout(chosen)).unwrap(), Vec::new());
        ring.copies(b"key", 3, &mut copies).unwrap();
        copies.sort();
        assert!(copies.into_iter().eq(ring.nodes().iter().map(|(id, _)| id)));
        assert!(matches!(ring.copies(b"key", 4, &mut Vec::new()), Err(Error::TooManyCopies { .. })));
    }
}

#[test]
fn a_large_ring_grown_and_shrunk_node_by_node_equals_a_fresh_one() {
    for config in [Config::new(), Config::new().with_replicas(2), Config::new().with_hash(Hash::JavaHashCode)] {
        let nodes = cluster(600);
        let mut ring: Ring = Ring::build(&[], &config).unwrap();
        nodes.iter().for_each(|node| _ = ring.insert(node.clone()).unwrap());
        nodes.iter().step_by(2).for_each(|node| ring.remove(node.name()).unwrap());
        assert!(
            ring.arcs()
                .unwrap()
                .iter()
                .all(|arc| [arc.first, arc.last].map(|at| ring.search(at)) == [Some(arc.owner); 2])
        );
    }
}

#[test]
fn too_many_points_are_refused_and_leave_the_ring_as_it_was() {
    assert!(matches!(Ring::new(&[Node::weighted("a", u32::MAX)]), Err(Error::TooManyPoints { .. })));
    let mut ring: Ring = Ring::build(&cluster(2), &Config::new().with_max_points(400)).unwrap();
    let before = ring.clone();
    assert!(matches!(ring.insert(Node::new("third")), Err(Error::TooManyPoints { points: 480, limit: 400, .. })));
    assert_eq!(routes(&ring, 500), routes(&before, 500));
}

#[test]
fn zeros_and_empty_names_are_refused() {
    assert!(matches!(Ring::new(&[Node::weighted("a", 0)]), Err(Error::Invalid(_))));
    assert!(matches!(Ring::new(&[Node::new("")]), Err(Error::Invalid(_))));
    assert!(matches!(backend::build("btree", &[], &Config::new().with_replicas(0)), Err(Error::Invalid(_))));
}
