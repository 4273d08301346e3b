//! Answers that must agree with each other, and `moves` between two clients.

use crate::common::{Desk, column, lines};

fn hosts(count: u32) -> String {
    lines((1..=count).map(|host| format!("10.0.{}.{}:11211", host / 250, host % 250)))
}

/// The share of keys whose routes differ between two `route` commands.
fn differing(desk: &Desk, options: [&str; 2]) -> f64 {
    desk.write("keys", lines((0..20_000).map(|user| format!("{user}:user:{}", user * 7919))));
    let [old, new] = options.map(|options| desk.ok(&format!("route {options} --keys keys")).out);
    old.lines().zip(new.lines()).filter(|(old, new)| old != new).count() as f64 / 20_000.0
}

#[test]
fn moved_if_rebuilt_is_what_two_runs_of_route_show() {
    let without_first = |list: String| list.split_once('\n').unwrap().1.to_owned();
    for (backend, old, new) in [
        ("maglev", hosts(655), hosts(656)),
        ("memento", hosts(20), without_first(hosts(20))),
        ("dx", hosts(20), without_first(hosts(20))),
    ] {
        let desk = Desk::new();
        desk.write("old", old);
        desk.write("new", new);
        let routed = differing(&desk, [&format!("old --backend {backend}"), &format!("new --backend {backend}")]);
        let outcome = desk.ok(&format!("moves old new --backend {backend} --keys keys --json"));
        assert!(outcome.err.contains("warning"), "{backend}");
        let answer = outcome.json();
        assert_eq!(answer["moved_if_rebuilt"], routed, "{backend}");
        assert!(answer["moved"].as_f64().unwrap() < 0.1 && routed > 0.5, "{backend}");
    }
}

#[test]
fn a_ring_moves_the_same_keys_either_way_and_gets_no_warning() {
    let desk = Desk::with_nodes(&hosts(5));
    desk.write("new", hosts(6));
    let answer = desk.ok("moves nodes.txt new --json").json();
    assert_eq!((&answer["moved"], &answer["warnings"]), (&answer["moved_if_rebuilt"], &serde_json::json!([])));
}

#[test]
fn the_peak_is_the_largest_share_over_due() {
    let desk = Desk::with_nodes("a:11211 1\nb:11211 100\n");
    let answer = desk.ok("balance nodes.txt --layout ketama --json --max-peak 1.02").json();
    let field = |name: &str| column(&answer["nodes"], name).into_iter().map(|value| value.as_f64().unwrap());
    let largest = field("share").zip(field("due")).map(|(share, due)| share / due).fold(0.0, f64::max);
    assert!((answer["peak"].as_f64().unwrap() - largest).abs() < 1e-12);
    desk.run("balance nodes.txt --layout ketama --max-peak 1.005").exits(1);
}

#[test]
fn the_robust_count_meets_the_target_on_nearly_all_other_lists_of_that_size() {
    let desk = Desk::with_nodes(&hosts(8));
    let robust = desk.ok("advise nodes.txt --peak 1.15 --json").json()["robust_replicas"].as_u64().unwrap();
    let meeting = |replicas: u64| {
        let meets = |list: &u32| {
            desk.write("other", lines((0..8).map(|node| format!("list-{list}-node-{node}"))));
            desk.run(&format!("balance other --replicas {replicas} --max-peak 1.15")).status == Some(0)
        };
        (0..100).filter(meets).count()
    };
    assert!(meeting(robust) >= 90 && meeting(robust / 2) < 85);
    assert!(desk.ok("advise nodes.txt --peak 1.15").out.lines().next().unwrap().contains(&robust.to_string()));
}

#[test]
fn the_largest_weight_replicas_and_limit_together_are_refused() {
    let desk = Desk::with_nodes(&lines((0..3).map(|node| format!("n{node} {}", u32::MAX))));
    for command in ["balance nodes.txt", "advise nodes.txt", "moves nodes.txt nodes.txt"] {
        desk.refuses(&format!("{command} --replicas {} --max-points {}", u32::MAX, u64::MAX), "points");
    }
}

#[test]
fn two_clients_are_compared_with_the_cause_of_their_difference() {
    let desk = Desk::with_nodes(&hosts(7));
    for (old, new, cause) in [("ketama", "spymemcached", "port 11211"), ("ketama", "twemproxy", "key hash differs")] {
        let routed = differing(&desk, [&format!("nodes.txt --layout {old}"), &format!("nodes.txt --layout {new}")]);
        let command = format!("moves nodes.txt --layout {old} --new-layout {new} --json");
        let answer = desk.ok(&command).says(cause).json();
        assert!((answer["moved"].as_f64().unwrap() - routed).abs() < 0.02, "{new}");
        assert_eq!(answer["basis"], if new == "twemproxy" { "keys" } else { "exact" });
    }
    desk.write("many", hosts(25));
    desk.ok("moves many --layout ketama --new-layout spymemcached").says("digest count differs");
}

#[test]
fn files_of_two_systems_are_compared_each_by_its_own_rules() {
    let desk = Desk::new();
    desk.write("nginx.conf", "upstream u { hash $uri consistent; server 10.0.0.1:80; server 10.0.0.2:80; }");
    desk.write("nutcracker.yml", "pool:\n  servers:\n   - 10.0.0.1:80:1\n   - 10.0.0.2:80:1\n");
    let routed = differing(&desk, ["nginx.conf", "nutcracker.yml"]);
    assert_eq!(desk.ok("moves nginx.conf nutcracker.yml --keys keys --json").json()["moved"], routed);
    assert!(routed > 0.3);
}
