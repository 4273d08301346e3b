//! A client for a cache that is spread over several servers, and what it loses when one of them fails.
//!
//! Each node of the ring owns its connection. Keys go where libmemcached's weighted ketama would send them, so this
//! client can share its servers with programs that use that library. The connections here are maps in memory.

use std::collections::HashMap;

use ringbench::{Config, Error, Layout, RingMap};

#[derive(Default)]
struct Connection {
    stored: HashMap<String, String>,
}

struct Client {
    servers: RingMap<Connection>,
}

impl Client {
    fn new(addresses: &[&str]) -> Result<Self, Error> {
        let servers = addresses.iter().map(|&address| (address, Connection::default()));
        Ok(Self { servers: RingMap::with_config(servers, &Config::new().with_layout(Layout::Ketama))? })
    }

    fn set(&mut self, key: &str, value: &str) {
        if let Some(connection) = self.servers.get_mut(key) {
            connection.stored.insert(key.into(), value.into());
        }
    }

    fn get(&self, key: &str) -> Option<&String> {
        self.servers.get(key)?.stored.get(key)
    }
}

/// How many keys the failed server held, and how many can no longer be found.
fn lose_a_server(key_count: usize) -> Result<(usize, usize), Error> {
    let mut client = Client::new(&["10.0.0.1:11211", "10.0.0.2:11211", "10.0.0.3:11211", "10.0.0.4:11211"])?;
    let keys: Vec<String> = (0..key_count).map(|user| format!("user:{user}")).collect();
    keys.iter().for_each(|key| client.set(key, "profile"));

    let failed = client.servers.remove("10.0.0.2:11211")?;
    let misses = keys.iter().filter(|key| client.get(key).is_none()).count();
    Ok((failed.stored.len(), misses))
}

fn main() -> Result<(), Error> {
    let (held, misses) = lose_a_server(10_000)?;
    println!("The failed server held {held} of 10000 keys, and {misses} now miss.");
    Ok(())
}

#[test]
fn only_the_failed_servers_keys_miss() {
    let (held, misses) = lose_a_server(1000).unwrap();
    assert!(misses == held && (150..350).contains(&held), "{held} {misses}");
}
