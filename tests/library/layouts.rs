use std::fs;
use std::path::Path;

use ringbench::analysis::{Balance, MoveTally};
use ringbench::backend;
use ringbench::{Backend, Config, Error, Hash, Layout, Node, Ring};

use crate::{cluster, layout, named, routes, stores};

fn ring(nodes: &[Node], chosen: Layout) -> Ring {
    Ring::build(nodes, &layout(chosen)).unwrap()
}

#[test]
fn every_store_gives_every_recorded_route() {
    let mut checked = 0;
    for &chosen in Layout::ALL {
        for case in fs::read_dir(Path::new("tests/vectors").join(chosen.name())).into_iter().flatten() {
            let case = case.unwrap().path();
            let read = |file| fs::read_to_string(case.join(file));
            let node = |line: &str| match line.split_once(' ') {
                Some((name, weight)) => Node::weighted(name, weight.parse().unwrap()),
                None => Node::new(line),
            };
            let nodes: Vec<Node> = read("nodes.txt").unwrap().lines().map(node).collect();
            let mut config = layout(chosen);
            config.replicas = read("replicas").ok().map(|text| text.trim().parse().unwrap());
            for store in stores() {
                let ring = backend::build(store, &nodes, &config).unwrap();
                for (key, node) in read("routes.tsv").unwrap().lines().map(|row| row.split_once('\t').unwrap()) {
                    assert_eq!(ring.route(key.as_bytes()).unwrap().name(), node, "{case:?} {store} {key}");
                    checked += 1;
                }
            }
        }
    }
    assert_eq!(checked, 28 * 200 * stores().len());
}

#[test]
fn serialx_moves_the_published_key_counts() {
    let nodes: Vec<Node> = (241..=245).map(|octet| Node::new(format!("192.168.0.{octet}:11212"))).collect();
    let rings: Vec<Ring> = (0..=5).map(|size| ring(&nodes[..size], Layout::Serialx)).collect();
    let mut moved = [0; 4];
    for i in 0..10_000_000 {
        let position = rings[5].position(format!("10.10.10.10_{i}").as_bytes());
        for (count, (before, after)) in moved.iter_mut().zip([(5, 4), (5, 2), (3, 2), (4, 3)]) {
            *count += u64::from(rings[before].search(position) != rings[after].search(position));
        }
    }
    assert_eq!(moved, [1839416, 5737265, 3072919, 2491462]);
}

#[test]
fn java_hashcode_gives_one_of_five_neighbours_97_percent() {
    let nodes: Vec<Node> = (0..5).map(|i| Node::new(format!("192.168.0.{i}:1111"))).collect();
    let balance = Balance::exact(&ring(&nodes, Layout::JavaHashCode)).unwrap();
    assert_eq!(balance.nodes[0].share, 4180450692.0 / 2f64.powi(32));
    assert_eq!(format!("{:.4}", balance.nodes[0].share * 100.0), "97.3337");
}

#[test]
fn a_31_bit_ring_is_measured_over_31_bits() {
    let ring = ring(&cluster(8), Layout::JavaFnv);
    let exact = Balance::exact(&ring).unwrap();
    let counted = Balance::counted(&ring, crate::keys(200_000)).unwrap();
    assert!(exact.nodes.iter().zip(&counted.nodes).all(|(a, b)| (a.share - b.share).abs() < 0.01));
}

#[test]
fn removing_a_collided_node_uncovers_the_other() {
    for names in [
        ["10.0.2.53:11211", "10.0.2.161:11211", "10.0.0.1:11211"],
        ["10.0.2.161:11211", "10.0.2.53:11211", "10.0.0.1:11211"],
    ] {
        for (store, leaver) in stores().into_iter().flat_map(|store| [(store, 0), (store, 1)]) {
            let mut ring = backend::build(store, &named(&names), &layout(Layout::Spymemcached)).unwrap();
            assert_eq!(ring.route(b"key-62").unwrap().name(), names[1]);
            assert_eq!(ring.search(3152960057), ring.nodes().id(names[1]));
            assert_eq!(ring.arcs().unwrap().collisions(), 1);
            ring.remove(names[leaver]).unwrap();
            let fresh = backend::build(store, &ring.nodes().to_vec(), &layout(Layout::Spymemcached)).unwrap();
            assert_eq!(ring.search(3152960057), ring.nodes().id(names[1 - leaver]));
            assert_eq!(routes(&*ring, 2000), routes(&*fresh, 2000));
        }
    }
}

#[test]
fn each_layout_settles_a_tie_by_its_own_rule() {
    // The names are longer under ketama, which drops port 11211, so these stems give the same colliding labels.
    let short = "10.0.2.53:11211:11211";
    let long = "10.0.2.161:11211:11211";
    let winner = |chosen, names: [&str; 2]| {
        let ring = ring(&named(&names), chosen);
        ring.nodes().get(ring.search(3152960057).unwrap()).unwrap().name().to_owned()
    };
    assert_eq!([winner(Layout::Ketama, [short, long]), winner(Layout::Ketama, [long, short])], [short, long]);
    assert_eq!([winner(Layout::Twemproxy, [short, long]), winner(Layout::Twemproxy, [long, short])], [short, short]);
    assert_eq!([winner(Layout::JavaHashCode, ["Aa", "BB"]), winner(Layout::JavaHashCode, ["BB", "Aa"])], ["BB", "Aa"]);
}

#[test]
fn a_unix_socket_has_port_0_in_libmemcacheds_labels() {
    // Each key's place in the list, as libmemcached 1.1.4 gave it.
    for (chosen, recorded) in [
        (Layout::Ketama, "0022202220202120022202201112121001210002"),
        (Layout::KetamaPlain, "0002200211101210001000210100010021020011"),
    ] {
        for first in ["/run/a.sock", "/run/a.sock:0", "/run/a.sock:11211"] {
            let ring = ring(&named(&[first, "/run/b.sock", "c"]), chosen);
            let place = |key| ring.lookup(format!("k{key}").as_bytes()).unwrap().index().to_string();
            assert_eq!((0..40).map(place).collect::<String>(), recorded, "{chosen}, {first}");
        }
    }
}

#[test]
fn nginxs_plain_table_is_as_uneven_as_its_15_bits_make_it() {
    // 32,768 hashes go once round a table of 20,000 entries, and then as far as its 12,768th.
    let nodes = [Node::weighted("a", 10_000), Node::weighted("b", 10_000)];
    assert_eq!(Balance::exact(&ring(&nodes, Layout::NginxPlain)).unwrap().nodes[0].share, 20_000.0 / 32_768.0);
}

#[test]
fn ketama_loses_a_digest_at_the_known_node_counts() {
    let short = |&size: &usize| {
        let ring = ring(&cluster(size), Layout::Ketama);
        ring.arcs().unwrap().points(ring.nodes().iter().next().unwrap().0) == 156
    };
    assert_eq!((1..=110).filter(short).collect::<Vec<_>>(), [25, 47, 50, 55, 61, 71, 94, 100, 107, 109, 110]);
}

#[test]
fn growing_through_a_39_digest_count_equals_a_fresh_build() {
    let nodes = cluster(26);
    let mut grown = ring(&nodes[..24], Layout::Ketama);
    for size in [25, 26] {
        grown.insert(nodes[size - 1].clone()).unwrap();
        assert_eq!(routes(&grown, 5000), routes(&ring(&nodes[..size], Layout::Ketama), 5000));
    }
    let (old, new) = (ring(&nodes[..24], Layout::Ketama), ring(&nodes[..25], Layout::Ketama));
    let mut tally = MoveTally::new(&old, &new);
    crate::keys(5000).for_each(|key| _ = tally.add(key.as_bytes()));
    assert!(tally.movement().unwrap().needless > 0.01);
}

#[test]
fn the_go_layouts_raise_replicas_to_100_as_their_program_does() {
    let build = |replicas| {
        Ring::<backend::store::Bucketed>::build(&cluster(3), &layout(Layout::GoXxhash).with_replicas(replicas))
    };
    assert_eq!(build(3).unwrap().arcs(), build(100).unwrap().arcs());
}

#[test]
fn an_option_that_cannot_be_honoured_is_refused() {
    let refused = |name, nodes: &[Node], config: Config| {
        matches!(backend::build(name, nodes, &config), Err(Error::Unsupported(_)))
    };
    let heavy = [Node::weighted("a", 2)];
    assert!(refused("bucketed", &cluster(2), layout(Layout::Nginx).with_replicas(100)));
    assert!(refused("bucketed", &cluster(2), layout(Layout::Ketama).with_hash(Hash::Xxh3)));
    assert!(refused("bucketed", &heavy, layout(Layout::Groupcache)));
    assert!(refused("jump", &cluster(2), layout(Layout::Nginx)));
    assert!(refused("jump", &cluster(2), Config::new().with_replicas(10)));
    assert!(refused("slots", &cluster(2), Config::new().with_hash(Hash::Crc32)));
    assert!(refused("slots", &heavy, Config::new()));
    assert!(ring(&cluster(2), Layout::Spymemcached).insert(heavy[0].clone()).is_err());
}
