//! Files that are often mistaken for node lists. Read as lists, their other text would become nodes.

use std::net::Ipv6Addr;

use super::document::{Document, Line};
use super::fields::is_blank;
use super::rows::Rows;
use crate::support::failure::Fallible;

fn is_json(first: &str) -> bool {
    let is_address = first.starts_with('[') && first.contains(':') && !first.contains('"');
    first.starts_with(['[', '{']) && first.ends_with(['[', '{', '}', ']']) && !is_address
}

fn is_heading(code: &str) -> bool {
    let inside = code.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    inside.is_some_and(|inside| {
        !inside.contains('"') && inside.split('%').next().is_some_and(|address| address.parse::<Ipv6Addr>().is_err())
    })
}

/// Capital titles between spaces, with no column that a node list would have beside the name.
fn is_aligned_header(code: &str) -> bool {
    let titles: Vec<&str> = code.split_whitespace().collect();
    let is_title = |word: &&str| word.chars().all(|c| c.is_ascii_uppercase() || "-()".contains(c));
    let is_ours = titles.iter().any(|title| ["WEIGHT", "PORT"].contains(title));
    titles.len() > 2 && titles.contains(&"NAME") && titles.iter().all(is_title) && !code.contains('\t') && !is_ours
}

fn opens_yaml_block(line: &Line, next: &Line) -> bool {
    let indent = |line: &Line| line.text.len() - line.text.trim_start_matches(is_blank).len();
    line.code().ends_with(':')
        && !line.code().ends_with("::")
        && (indent(next) > indent(line) || next.code().starts_with("- "))
}

/// Envoy's YAML or JSON, whether a whole bootstrap file, one cluster or a dump.
pub fn refuse_envoy(document: &Document, rows: &Rows) -> Fallible {
    const KEYS: [&str; 6] = [
        "static_resources",
        "dynamic_resources",
        "lb_policy",
        "load_assignment",
        "lb_endpoints",
        "ring_hash_lb_config",
    ];
    let has_key = |code: &str, key: &str| {
        code.split_once(key).is_some_and(|(_, rest)| rest.trim_start_matches('"').trim_start().starts_with(':'))
    };
    let is_envoys = |line: &&Line| {
        let code = line.code();
        code.contains("type.googleapis.com/envoy.") || code.contains('_') && KEYS.iter().any(|key| has_key(code, key))
    };
    match document.content().find(is_envoys) {
        Some(line) => Err(rows.error(
            line.number,
            "this is Envoy's configuration, which is not read; list one cluster's endpoints in their order, as \"ip:port weight\" \
             on each line, and add --layout envoy for RING_HASH or --layout envoy-maglev for MAGLEV",
        )),
        None => Ok(()),
    }
}

pub fn refuse_known_kinds(document: &Document, rows: &Rows) -> Fallible {
    let nexts = document.content().skip(1).map(Some).chain([None]);
    for (place, (line, next)) in document.content().zip(nexts).enumerate() {
        let code = line.code();
        let cause = if is_heading(code) {
            "this is a section heading, as in an INI file or an Ansible inventory; list the hosts of one group, one a line"
        } else if place == 0 && is_json(code) {
            "this looks like JSON; write one node a line"
        } else if place == 0 && ["<?xml", "<!DOCTYPE", "<!doctype", "<html"].iter().any(|start| code.starts_with(start))
        {
            "this looks like XML or HTML; write one node a line"
        } else if place == 0 && is_aligned_header(code) {
            "these columns look like the output of kubectl; write one host:port a line, exactly as your client has it"
        } else if next.is_some_and(|next| opens_yaml_block(line, next)) {
            "this looks like YAML, but not like nutcracker.yml; write one node a line"
        } else {
            continue;
        };
        return Err(rows.error(line.number, cause));
    }
    Ok(())
}
