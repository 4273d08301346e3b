use ringbench::{Backend, BoundedMap, Error, Layout, Node, Ring, RingMap};

use crate::{cluster, keys, layout};

#[test]
fn a_map_gives_the_value_of_the_rings_node_on_every_layout_through_changes() {
    for &chosen in Layout::ALL {
        let entries = cluster(6).into_iter().map(|node| (node.clone(), node.name().to_owned()));
        let mut map = RingMap::with_config(entries, &layout(chosen)).unwrap();
        let mut nodes = cluster(6);
        assert_eq!(map.remove(nodes[1].name()).unwrap(), nodes.remove(1).name());
        for name in ["10.9.0.1:80", "10.9.0.2:80"] {
            map.insert(name, name.to_owned()).unwrap();
            nodes.push(Node::new(name));
        }
        let ring = Ring::with_config(&nodes, &layout(chosen)).unwrap();
        for key in keys(300) {
            assert_eq!(map.get(&key).unwrap(), ring.route(key.as_bytes()).unwrap().name(), "{chosen}");
            assert_eq!(map.copies(&key, 2).unwrap()[0], map.get(key.as_bytes()).unwrap());
        }
        assert!(map.iter().map(|(node, _)| node).eq(&nodes));
    }
}

#[test]
fn a_refused_change_keeps_the_values() {
    let mut map = RingMap::new([(("a", 2), 1)]).unwrap();
    assert_eq!(map.insert("a", 2), Err(Error::DuplicateNode("a".into())));
    assert_eq!(map.remove("b"), Err(Error::UnknownNode("b".into())));
    *map.get_mut("key").unwrap() += 10;
    assert_eq!((map.remove("a"), map.get("key")), (Ok(11), None));
}

#[test]
fn a_lease_on_a_node_that_left_does_not_unload_the_node_that_took_its_id() {
    let mut pool = BoundedMap::new(RingMap::new([("a", ())]).unwrap(), 1.0).unwrap();
    let stale = pool.assign("key").unwrap().0;
    pool.remove("a").unwrap();
    pool.insert("b", ()).unwrap();
    pool.insert("c", ()).unwrap();
    let leases: Vec<_> = (0..10).map(|_| pool.assign("key").unwrap().0).collect();
    pool.release(stale);
    assert_eq!([pool.load("b"), pool.load("c")], [5, 5]);
    leases.into_iter().for_each(|lease| pool.release(lease));
    assert_eq!([pool.load("b"), pool.load("c")], [0, 0]);
}

#[test]
fn many_copies_are_distinct_and_start_as_few_do() {
    let map = RingMap::new((0..200).map(|number| (number.to_string(), number))).unwrap();
    let mut many = map.copies("key", 200).unwrap();
    assert_eq!(many[..32], map.copies("key", 32).unwrap());
    many.sort();
    assert!(many.into_iter().copied().eq(0..200));
}
