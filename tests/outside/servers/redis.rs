use super::{Client, Keys, Server, eventually, free_ports, routes};
use crate::common::{Desk, lines};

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
    for (key, node) in files.into_iter().flat_map(|options| routes(&desk, options, Keys::Text)) {
        let request = format!("*2\r\n$6\r\nEXISTS\r\n${}\r\n{key}\r\n", key.len());
        let reply =
            eventually(|| Some(clients[0].ask(&request, |_| true)).filter(|reply| !reply.starts_with("-CLUSTERDOWN")));
        let owner = if reply == ":0" { names.lines().next() } else { reply.rsplit(' ').next() };
        assert_eq!(owner, Some(node.as_str()), "key {key}");
    }
}
