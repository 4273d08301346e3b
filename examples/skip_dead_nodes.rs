//! Routing round nodes that are down, without changing the map: `cargo run --example skip_dead_nodes`
//!
//! Health is a flag in each node's value, so a health check needs no lock and no new map. A key on a dead node goes
//! where it would go if that node were removed, and comes back when the node does. No other key moves.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ringbench::{Error, RingMap};

struct Server {
    address: &'static str,
    is_up: AtomicBool,
}

const SERVERS: [(&str, &str); 4] =
    [("a", "10.0.0.1:11211"), ("b", "10.0.0.2:11211"), ("c", "10.0.0.3:11211"), ("d", "10.0.0.4:11211")];

fn servers() -> Result<RingMap<Server>, Error> {
    RingMap::new(SERVERS.map(|(name, address)| (name, Server { address, is_up: AtomicBool::new(true) })))
}

/// `None` if every server is down.
fn live_address(servers: &RingMap<Server>, key: &str) -> Option<&'static str> {
    let (_, server) = servers.candidates(key).find(|(_, server)| server.is_up.load(Relaxed))?;
    Some(server.address)
}

fn mark_down(servers: &RingMap<Server>, name: &str) {
    if let Some(server) = servers.by_name(name) {
        server.is_up.store(false, Relaxed);
    }
}

fn main() -> Result<(), Error> {
    let servers = servers()?;
    for (name, _) in SERVERS {
        mark_down(&servers, name);
        let address = live_address(&servers, "user:42").unwrap_or("no server");
        println!("Once {name} is down, user:42 goes to {address}.");
    }
    Ok(())
}

#[test]
fn a_key_goes_where_it_would_if_the_dead_nodes_were_removed() {
    let flagged = servers().unwrap();
    let mut shrunk = servers().unwrap();
    for (name, _) in SERVERS {
        mark_down(&flagged, name);
        shrunk.remove(name).unwrap();
        for key in (0..500).map(|user| format!("user:{user}")) {
            assert_eq!(live_address(&flagged, &key), shrunk.get(&key).map(|server| server.address));
        }
    }
}
