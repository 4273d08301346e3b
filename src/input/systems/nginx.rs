//! The servers of an `upstream` block in an nginx configuration.

use std::collections::HashMap;

use super::nginx_syntax::{Directive, Upstream, upstreams};
use crate::input::document::Document;
use crate::input::rows::{Routing, Rows, Wanted};
use crate::layout::{Scheme, Totals};
use crate::support::failure::{Fallible, refuse};
use crate::support::text;
use crate::{Config, Layout, Node};

/// How many points nginx looks at for a live server, before it falls back on round-robin.
const TRIES: usize = 21;

/// The share of keys without a fixed route is worked out only for rings of up to this much weight.
const MOST_WEIGHT: u64 = 100_000;

pub fn recognises(document: &Document, _: Wanted) -> bool {
    let nexts = document.content().skip(1).map(Some).chain([None]);
    document.content().zip(nexts).any(|(line, next)| {
        let code = line.code();
        let opens = code.contains('{') || next.is_some_and(|next| next.code().starts_with('{'));
        let mut words = code.split(|c: char| c.is_whitespace() || "{};".contains(c)).filter(|word| !word.is_empty());
        let is_server = code.strip_prefix("server").is_some_and(|rest| rest.starts_with([' ', '\t']));
        is_server && code.ends_with(';') || opens && words.any(|word| ["upstream", "http", "server"].contains(&word))
    })
}

/// All the entries of one name. Points belong to the name, so it has its largest weight, and is live if any entry is.
struct Server<'a> {
    line: usize,
    name: &'a str,
    weight: u32,
    /// `down` or `backup`.
    idle: Option<&'a str>,
}

fn server<'a>(line: usize, name: &'a str, parameters: &[&'a str], rows: &Rows) -> Fallible<Server<'a>> {
    let mut server = Server { line, name, weight: 1, idle: None };
    for &parameter in parameters {
        match parameter.split_once('=') {
            Some(("weight", value)) if !value.is_empty() => {
                server.weight = Rows::weight(value)
                    .map_err(|fault| rows.error(line, format_args!("weight {value:?} of {name:?} {fault}")))?;
            }
            Some(("max_fails" | "fail_timeout" | "max_conns" | "slow_start" | "route" | "sid", _)) => {}
            None if matches!(parameter, "down" | "backup") => server.idle = Some(parameter),
            _ => {
                return Err(rows.error(
                    line,
                    format_args!("cannot tell how {parameter:?} affects routing; remove it, or add a missing \";\""),
                ));
            }
        }
    }
    Ok(server)
}

/// The servers, and the balancing method if there is one. Of several methods, the last holds.
fn contents<'a>(upstream: &'a Upstream, rows: &mut Rows) -> Fallible<(Vec<Server<'a>>, Option<&'a Directive>)> {
    let mut servers: Vec<Server> = Vec::new();
    let mut places = HashMap::new();
    let mut method = None;
    for directive @ Directive { line, words, .. } in &upstream.directives {
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let fault = match words[..] {
            ["server", name, ref parameters @ ..] => {
                let entry = server(*line, name, parameters, rows)?;
                let place = *places.entry(name).or_insert(servers.len());
                if let Some(earlier) = servers.get_mut(place) {
                    rows.note(
                        *line,
                        format_args!(
                            "server {name} is listed twice; nginx gives it the larger weight, and not the sum"
                        ),
                    );
                    earlier.weight = earlier.weight.max(entry.weight);
                    earlier.idle = earlier.idle.and(entry.idle);
                } else {
                    servers.push(entry);
                }
                continue;
            }
            ["hash", _]
            | ["hash", _, "consistent"]
            | ["ip_hash" | "least_conn"]
            | ["random" | "least_time" | "fair", ..] => {
                if method.replace(directive).is_some() {
                    rows.note(*line, "this balancing method replaces an earlier one");
                }
                continue;
            }
            ["zone", _] | ["zone", _, _] | ["ntlm"] | [] => continue,
            [name, _] if name.starts_with("keepalive") => continue,
            [_, ref rest @ ..] if rest.contains(&"server") => "a \";\" is missing".into(),
            [
                "resolver" | "resolver_timeout" | "queue" | "check" | "check_http_send" | "check_http_expect_alive",
                ..,
            ] => continue,
            ["include", ..] => "include is not followed; paste the servers in".into(),
            ["consistent_hash", ..] => {
                "consistent_hash is a third-party module with a ring of its own, which is not covered".into()
            }
            [name @ ("upsync" | "upsync_dump_path" | "state"), ..] => {
                format!("{name} fetches the servers while nginx runs; list the live ones in its place")
            }
            [name, ..] => format!("cannot tell how {name:?} affects routing; remove it, or add a missing \";\""),
        };
        return Err(rows.error(*line, fault));
    }
    Ok((servers, method))
}

/// The share of keys that meet only `down` servers in all their tries.
fn share_without_route(servers: &[Server]) -> Option<f64> {
    let scheme = Scheme::new(&Config::new().with_layout(Layout::Nginx)).ok()?;
    let totals =
        Totals { nodes: servers.len() as u64, weight: servers.iter().map(|server| u64::from(server.weight)).sum() };
    if totals.weight > MOST_WEIGHT || servers.iter().all(|server| server.idle != Some("down")) {
        return None;
    }
    let mut points = Vec::new();
    for server in servers.iter().filter(|server| server.idle != Some("backup")) {
        scheme.node_points(&Node::weighted(server.name, server.weight), totals, |position| {
            points.push((position as u32, server.idle.is_some()))
        });
    }
    points.sort_unstable();
    let point = |place: usize| points[place % points.len()];
    let lost = (1..=points.len()).filter(|&first| (first..first + TRIES).all(|place| point(place).1));
    Some(lost.map(|first| f64::from(point(first).0.wrapping_sub(point(first - 1).0))).sum::<f64>() / 2f64.powi(32))
}

/// The layout that the method implies. Without a method, a layout that the user names is taken as a question.
fn layout_of(
    upstream: &Upstream,
    method: Option<&Directive>,
    wanted: Wanted,
    rows: &mut Rows,
) -> Fallible<Option<Layout>> {
    let round_robin = "this upstream has no \"hash ... consistent\", so nginx does not route it by a ring";
    match method {
        Some(Directive { words, .. }) if words.len() == 3 && words[0] == "hash" => return Ok(Some(Layout::Nginx)),
        Some(Directive { line, words, .. }) => {
            return Err(rows.error(
                *line,
                format_args!(
                    "the method in force is {:?}, and only \"hash KEY consistent\" is a ring",
                    words.join(" ")
                ),
            ));
        }
        None if upstream.name.is_empty() && wanted.layout.is_some() => {}
        None if upstream.name.is_empty() => {
            rows.note(upstream.line, "these are nginx's servers alone; add --layout nginx to route as nginx does")
        }
        None if wanted.layout.is_some() => rows.note(upstream.line, round_robin),
        None => {
            return Err(rows.error(
                upstream.line,
                format_args!("{round_robin} but by round-robin; --layout nginx shows what the ring would do"),
            ));
        }
    }
    Ok(None)
}

pub fn read(document: &Document, wanted: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    let all = upstreams(document, rows)?;
    if all.is_empty() {
        refuse!("{} has no upstream block; name the file that has it", rows.file);
    }
    let upstream = rows.choose("upstream", &all, |upstream| &upstream.name, wanted)?;
    let (servers, method) = contents(upstream, rows)?;
    let layout = layout_of(upstream, method, wanted, rows)?;
    for Server { line, name, weight, idle } in &servers {
        // nginx steps over a down server's points, which comes to the same as having none.
        match idle {
            Some(state) => rows.note(*line, format_args!("server {name} is marked {state}, so it gets no keys")),
            None => rows.add(*line, name, &weight.to_string())?,
        }
    }
    if let Some(share) = share_without_route(&servers).filter(|&share| share > 0.0 && rows.nodes.len() > 1) {
        let share = text::percent(share);
        rows.note(upstream.line, format_args!("so many servers are down that {share} of keys have no fixed route, and are served round-robin; delete those servers"));
    }
    Ok(Routing { layout, ..Routing::default() })
}
