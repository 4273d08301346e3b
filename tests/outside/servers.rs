//! Fresh random keys against live nginx, Redis Cluster, twemproxy and HAProxy, all on loopback.

use std::hash::{BuildHasher, RandomState};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::common::{Desk, lines};

struct Server(Child);

impl Server {
    fn start(command: &mut Command) -> Self {
        Self(command.stdout(Stdio::null()).spawn().unwrap_or_else(|error| panic!("{command:?}: {error}")))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

/// Ports below the range that the system hands out, so that no other connection takes one before its server starts.
fn free_ports(from: u16, count: usize) -> Vec<u16> {
    let start = from + (std::process::id() % 400) as u16 * 10;
    (start..from + 5000).filter(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok()).take(count).collect()
}

fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        match attempt() {
            Some(value) => return value,
            None => assert!(start.elapsed() < Duration::from_secs(60), "the server did not come up"),
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    fn connect(port: u16) -> Self {
        Self(BufReader::new(eventually(|| TcpStream::connect(("127.0.0.1", port)).ok())))
    }

    /// Sends a request, and returns the first line of the reply that `is_answer`.
    fn ask(&mut self, request: &str, is_answer: impl Fn(&str) -> bool) -> String {
        self.0.get_mut().write_all(request.as_bytes()).unwrap();
        self.0.by_ref().lines().map(Result::unwrap).find(|line| is_answer(line)).unwrap()
    }
}

/// Each key with the node that ringbench gives it.
fn routes(desk: &Desk, options: &str) -> Vec<(String, String)> {
    let random = RandomState::new();
    let key = |i: usize| match (i % 4, random.hash_one(i)) {
        (0, bits) => format!("{{{}}}:{i}", bits % 1000),
        (1, bits) => format!("é🙂{{}}{bits:x}"),
        (_, bits) => format!("{bits:x}").repeat(1 + i % 7),
    };
    desk.write("keys", lines((0..2000).map(key)));
    let routes = desk.ok(&format!("route {options} --keys keys")).out;
    assert_eq!(routes.lines().count(), 2000);
    routes.lines().map(|line| line.split_once('\t').unwrap()).map(|(key, node)| (key.into(), node.into())).collect()
}

#[test]
#[ignore = "needs nginx"]
fn routes_match_a_live_nginx_reading_the_same_file() {
    let desk = Desk::new();
    let ports = free_ports(20_000, 7);
    let (&front, backs) = ports.split_first().unwrap();
    let extras = ["", "weight=3", "", "down", "weight=2 max_fails=0", ""];
    let servers = lines(backs.iter().zip(extras).map(|(port, extra)| format!("server 127.0.0.1:{port} {extra};")));
    let listens = lines(backs.iter().map(|port| format!("listen 127.0.0.1:{port};")));
    let temporary =
        lines(["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|kind| format!("{kind}_temp_path {kind};")));
    desk.write(
        "nginx.conf",
        format!(
            "daemon off; master_process off; pid nginx.pid; events {{}}\nhttp {{ access_log off; keepalive_requests 9999;\n{temporary}\
             upstream pool {{ hash $http_x_key consistent;\n{servers}}}\n\
             server {{ listen 127.0.0.1:{front}; location / {{ proxy_pass http://pool; }} }}\n\
             server {{ {listens} return 200 \"127.0.0.1:$server_port\\n\"; }} }}\n"
        ),
    );
    let _nginx = Server::start(desk.command("nginx", "-e stderr -c nginx.conf -p").arg(desk.path("")));
    let mut client = Client::connect(front);
    let routes = routes(&desk, "nginx.conf");
    for (key, node) in routes {
        let request = format!("GET / HTTP/1.1\r\nHost: localhost\r\nX-Key: {key}\r\n\r\n");
        assert_eq!(client.ask(&request, |line| line.starts_with("127.") || line.starts_with('<')), node, "key {key}");
    }
}

#[test]
#[ignore = "needs redis-server"]
fn routes_match_a_live_redis_cluster() {
    let desk = Desk::new();
    let ports = free_ports(25_000, 10);
    let (masters, buses) = ports.split_at(5);
    let start = |(port, bus): (&u16, &u16)| {
        let options = format!(
            "--bind 127.0.0.1 --port {port} --cluster-port {bus} --cluster-enabled yes --cluster-config-file {port}.conf"
        );
        Server::start(desk.command("redis-server", &options).args(["--save", ""]))
    };
    let _servers: Vec<Server> = masters.iter().zip(buses).map(start).collect();
    let mut clients: Vec<Client> = masters.iter().map(|&port| Client::connect(port)).collect();
    let names = lines(masters.iter().map(|port| format!("127.0.0.1:{port}")));
    desk.run_program("redis-cli", &format!("--cluster create {names} --cluster-yes")).exits(0);
    desk.write("nodes.txt", &names);
    let from_its_own_file = format!("{}.conf", masters[0]);
    let files = ["nodes.txt --backend slots", &from_its_own_file];
    for (key, node) in files.into_iter().flat_map(|options| routes(&desk, options)) {
        let request = format!("*2\r\n$6\r\nEXISTS\r\n${}\r\n{key}\r\n", key.len());
        let reply =
            eventually(|| Some(clients[0].ask(&request, |_| true)).filter(|reply| !reply.starts_with("-CLUSTERDOWN")));
        let owner = if reply == ":0" { names.lines().next() } else { reply.rsplit(' ').next() };
        assert_eq!(owner, Some(node.as_str()), "key {key}");
    }
}

#[test]
#[ignore = "needs haproxy"]
fn routes_match_a_live_haproxy_reading_the_same_file() {
    let desk = Desk::new();
    let ports = free_ports(15_000, 7);
    let (front, backs) = ports.split_first().unwrap();
    let extras = ["", "weight 3", "id 40", "disabled", "weight 2", "backup"];
    let servers =
        lines(backs.iter().zip(extras).map(|(port, extra)| format!("  server s{port} 127.0.0.1:{port} {extra}")));
    let body = "content-type text/plain string ok";
    let answer = |port: &u16| {
        format!("frontend f{port}\n  bind 127.0.0.1:{port}\n  http-request return status 200 {body} hdr x-node s{port}")
    };
    desk.write(
        "haproxy.cfg",
        format!(
            "global\n  maxconn 100\ndefaults\n  mode http\n  timeout connect 30s\n  timeout client 30s\n  timeout server 30s\n\
             listen pool\n  bind 127.0.0.1:{front}\n  balance hdr(x-key)\n  hash-type consistent\n{servers}{}",
            lines(backs.iter().map(answer))
        ),
    );
    let _haproxy = Server::start(&mut desk.command("haproxy", "-db -f haproxy.cfg"));
    let mut client = Client::connect(*front);
    for (key, node) in routes(&desk, "haproxy.cfg") {
        let request = format!("GET / HTTP/1.1\r\nHost: localhost\r\nX-Key: {key}\r\n\r\n");
        assert_eq!(client.ask(&request, |line| line.starts_with("x-node")), format!("x-node: {node}"), "key {key}");
    }
}

/// A Redis server that answers every `GET` with its own name.
fn answer_with_name(listener: TcpListener, name: String) {
    for stream in listener.incoming().flatten() {
        let requests = BufReader::new(&stream).lines().map_while(Result::ok).filter(|line| line == "*2");
        requests.for_each(|_| _ = (&stream).write_all(format!("+{name}\r\n").as_bytes()));
    }
}

#[test]
#[ignore = "needs nutcracker"]
fn routes_match_a_live_twemproxy_reading_the_same_file() {
    let desk = Desk::new();
    let server = |weight: u32| {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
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
        for (key, node) in routes(&desk, &format!("nutcracker.yml --pool {name}")) {
            let request = format!("*2\r\n$3\r\nGET\r\n${}\r\n{key}\r\n", key.len());
            assert_eq!(client.ask(&request, |_| true), format!("+{node}"), "pool {name}, key {key}");
        }
    }
}
