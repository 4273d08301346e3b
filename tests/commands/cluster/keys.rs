//! What a proxy's file makes of the user's keys, and which release it is for.

use super::{haproxy, number};
use crate::common::{Desk, column, lines};

#[test]
fn keys_that_the_file_cuts_to_the_same_part_go_to_one_server() {
    let desk = Desk::with_nodes(&haproxy("balance uri depth 1", ""));
    desk.write("keys", lines((0..1000).map(|image| format!("/img/{image}.png"))));
    desk.ok("balance nodes.txt --max-peak 1.5")
        .says("real keys may be far less even")
        .says("a key is a request target");
    assert_eq!(desk.run("balance nodes.txt --keys keys --max-peak 1.5 --json").exits(1).json()["peak"], 8.0);
    desk.write("whole", haproxy("balance uri whole", ""));
    assert!(!desk.ok("balance whole").err.contains("less even"));
    desk.refuses("moves nodes.txt whole", "give --keys");
    let moves = desk.ok("moves nodes.txt whole --keys keys --json").says("different parts of a request").json();
    assert!(number(&moves["moved"]) > 0.8 && moves["warnings"].as_array().unwrap().len() == 1);
    desk.write("header", haproxy("balance hash req.fhdr(x-key)", ""));
    desk.ok("moves whole header --keys keys").says("the two files name different keys");
}

#[test]
fn a_key_without_a_fixed_route_is_not_counted_on_a_server() {
    let desk = Desk::with_nodes(&haproxy("balance hdr(x-key)", ""));
    desk.write("keys", "a\n\n,b\nc\n");
    assert_eq!(desk.ok("balance nodes.txt --keys keys --json").says("no fixed route for 2 keys").json()["keys"], 2);
    assert_eq!(desk.ok("route nodes.txt --keys keys").says("no fixed route for 2 keys").out.lines().count(), 4);
    desk.write("keys", "\n");
    desk.refuses("balance nodes.txt --keys keys", "no key in keys has a fixed route");
}

#[test]
fn a_key_that_is_not_what_the_file_hashes_is_pointed_out() {
    let desk = Desk::with_nodes(&haproxy("balance source", ""));
    desk.write("keys", "10.1.2.3\nuser_7\n");
    desk.refuses("balance nodes.txt --keys keys", "keys:2: \"user_7\" is not an IP address");
    desk.write("nginx.conf", "upstream u { hash user_$arg_u consistent; server a:1; server b:1; }");
    desk.ok("route nginx.conf --keys keys")
        .says("the whole of \"user_$arg_u\"")
        .says("missing from the start of 1 key");
}

#[test]
fn each_of_haproxys_rings_names_the_other() {
    let desk = Desk::with_nodes(&haproxy("balance uri whole", ""));
    desk.ok("balance nodes.txt").says("use --layout haproxy-3.0");
    assert!(
        !desk.ok("balance nodes.txt --layout haproxy-3.0").says("use --layout haproxy for").err.contains("override")
    );
    let upgrade = desk.ok("moves nodes.txt --new-layout haproxy-3.0 --json").json();
    assert!(upgrade["basis"] == "exact" && number(&upgrade["moved"]) > 0.7);
    desk.write("by-address", haproxy("balance uri whole", "hash-key addr"));
    let upgrade = desk.ok("moves by-address --new-layout haproxy-3.0 --json").json();
    assert!(upgrade["moved"] == 0.0 && upgrade["warnings"][0].is_null());
}

#[test]
fn a_plain_table_moves_most_keys_unless_nginx_marks_the_server_down() {
    let upstream =
        |last: &str| format!("upstream u {{ hash $k; server 10.0.0.1; server 10.0.0.2; server 10.0.0.3; {last} }}");
    let desk = Desk::with_nodes(&upstream("server 10.0.0.4;"));
    desk.write("deleted", upstream(""));
    desk.write("down", upstream("server 10.0.0.4 down;"));
    desk.write("keys", lines(0..2000));
    let deleted = desk.ok("moves nodes.txt deleted --json").says("not consistent").json();
    assert!(deleted["basis"] == "exact" && (number(&deleted["moved"]) - 0.75).abs() < 0.001);
    desk.ok("balance down").says("depends on their length");
    let down = desk.ok("moves nodes.txt down --keys keys --json").json();
    assert!(column(&down["flows"], "from").iter().all(|from| from == "10.0.0.4") && number(&down["moved"]) > 0.2);
}
