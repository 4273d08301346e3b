use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use super::{Client, Keys, Server, free_ports, routes};
use crate::common::{Desk, lines};

/// A Redis server that answers every `GET` with its own name.
fn answer_with_name(listener: TcpListener, name: String) {
    for stream in listener.incoming().flatten() {
        let requests = BufReader::new(&stream).lines().map_while(Result::ok).filter(|line| line == "*2");
        requests.for_each(|_| _ = (&stream).write_all(format!("+{name}\r\n").as_bytes()));
    }
}

#[test]
#[ignore = "needs nutcracker, and IPv6 on loopback"]
fn routes_match_a_live_twemproxy_reading_the_same_file() {
    let desk = Desk::new();
    let server = |weight: u32| {
        let host = if weight == 2 { "::1" } else { "127.0.0.1" };
        let listener = TcpListener::bind((host, 0)).unwrap();
        let address = format!("{host}:{}", listener.local_addr().unwrap().port());
        let alias = (weight > 2).then(|| format!("heavy-{weight}"));
        let line = format!("   - {address}:{weight} {}", alias.as_deref().unwrap_or(""));
        std::thread::spawn(move || answer_with_name(listener, alias.unwrap_or(address)));
        line
    };
    let pools = [
        ("plain", ""),
        ("tagged", "hash: murmur\n  hash_tag: \"{}\""),
        ("modula", "hash: jenkins\n  distribution: modula"),
    ];
    let ports = free_ports(10_000, pools.len() + 1);
    let pool = |((name, settings), port): (&(&str, &str), &u16)| {
        let servers = lines([1, 1, 2, 3, 5].map(server));
        format!("{name}:\n  listen: 127.0.0.1:{port}\n  redis: true\n  {settings}\n  servers:\n{servers}")
    };
    desk.write("nutcracker.yml", lines(pools.iter().zip(&ports).map(pool)));
    let options = format!("-c nutcracker.yml -o log -a 127.0.0.1 -s {}", ports[pools.len()]);
    let _nutcracker = Server::start(&mut desk.command("nutcracker", &options));
    for ((name, _), &port) in pools.iter().zip(&ports) {
        let mut client = Client::connect(port);
        for (key, node) in routes(&desk, &format!("nutcracker.yml --pool {name}"), Keys::Text) {
            let request = format!("*2\r\n$3\r\nGET\r\n${}\r\n{key}\r\n", key.len());
            assert_eq!(client.ask(&request, |_| true), format!("+{node}"), "pool {name}, key {key}");
        }
    }
}
