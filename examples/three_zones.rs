//! Three copies of each key, in three different zones: `cargo run --example three_zones`
//!
//! It takes the key's candidates in order, and passes over those whose zone has a copy already. With just three zones,
//! each holds every key, so the nodes of a smaller zone each hold more.

use ringbench::backend::Rendezvous;
use ringbench::{Config, Error, NodeMap};

const COPIES: usize = 3;

type Zones = NodeMap<&'static str, Rendezvous>;

fn cluster() -> Result<Zones, Error> {
    let zones = ["east", "north", "west"];
    let nodes = zones.into_iter().flat_map(|zone| (1..=4).map(move |number| (format!("{zone}-{number}"), zone)));
    NodeMap::build(nodes, &Config::new())
}

/// The names of the nodes that hold a key, or `None` if there are too few zones.
fn holders<'a>(cluster: &'a Zones, key: &str) -> Option<Vec<&'a str>> {
    let mut zones = Vec::new();
    let mut names = Vec::new();
    for (node, zone) in cluster.candidates(key) {
        if zones.contains(&zone) {
            continue;
        }
        zones.push(zone);
        names.push(node.name());
        if names.len() == COPIES {
            return Some(names);
        }
    }
    None
}

fn main() -> Result<(), Error> {
    let cluster = cluster()?;
    for key in ["photo:1", "photo:2", "photo:3"] {
        match holders(&cluster, key) {
            Some(names) => println!("{key} is on {}", names.join(", ")),
            None => println!("{key} needs {COPIES} zones, and there are fewer"),
        }
    }
    Ok(())
}

#[test]
fn each_zone_has_one_copy_and_a_lost_node_moves_only_its_own() {
    let whole = cluster().unwrap();
    let mut damaged = whole.clone();
    damaged.remove("north-2").unwrap();
    for key in (0..500).map(|photo| format!("photo:{photo}")) {
        let before = holders(&whole, &key).unwrap();
        let mut zones: Vec<&str> = before.iter().map(|name| *whole.by_name(name).unwrap()).collect();
        zones.sort_unstable();
        assert_eq!(zones, ["east", "north", "west"]);
        let after = holders(&damaged, &key).unwrap();
        assert!(before.iter().all(|name| *name == "north-2" || after.contains(name)));
    }
}

#[test]
fn two_zones_cannot_hold_three_copies() {
    let cluster = NodeMap::build([("a", "east"), ("b", "east"), ("c", "west")], &Config::new()).unwrap();
    assert_eq!(holders(&cluster, "photo:1"), None);
}
