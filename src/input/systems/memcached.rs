//! Servers as libmemcached and twemproxy write them: `host:port:weight`, one a line or between commas.

use std::collections::HashSet;

use crate::Layout;
use crate::input::document::{Document, Line};
use crate::input::rows::{Routing, Rows, Wanted};
use crate::support::failure::Fallible;
use crate::support::text;

pub struct Server<'a> {
    /// `host:port`
    pub address: &'a str,
    /// The weight after a second colon.
    pub weight: Option<&'a str>,
    /// What follows a space: an alias after such a weight, and otherwise a weight.
    pub word: Option<&'a str>,
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Server<'a> {
    pub fn parse(entry: &'a str) -> Option<Self> {
        let (first, word) = match entry.split_whitespace().collect::<Vec<_>>()[..] {
            [first] => (first, None),
            [first, word] => (first, Some(word)),
            _ => return None,
        };
        let host_end = if first.starts_with('[') { first.find("]:")? + 1 } else { first.find(':')? };
        let after_host = &first[host_end + 1..];
        let (port, weight) =
            after_host.split_once(':').map_or((after_host, None), |(port, weight)| (port, Some(weight)));
        let is_host = host_end > 0 && !first[..host_end].contains(['"', '\'', ',', ';']);
        let is_sound = is_host && is_number(port) && port.parse::<u16>().is_ok() && weight.is_none_or(is_number);
        is_sound.then_some(Self { address: &first[..host_end + 1 + port.len()], weight, word })
    }

    fn alias(&self) -> Option<&'a str> {
        self.weight.and(self.word)
    }
}

/// Adds servers as twemproxy takes them. It hashes the alias if there is one, and refuses two that hash alike.
pub fn add_for_twemproxy(servers: &[(usize, Server)], rows: &mut Rows) -> Fallible {
    let mut stems = HashSet::new();
    for (line, server) in servers {
        let Some(weight) = server.weight else {
            return Err(rows.error(*line, format_args!("twemproxy needs a weight; write {}:1", server.address)));
        };
        let stem = server.alias().unwrap_or(server.address.strip_suffix(":11211").unwrap_or(server.address));
        if !stems.insert(stem) {
            return Err(rows.error(
                *line,
                format_args!("two servers are called {stem:?}, which twemproxy rejects; give one an alias"),
            ));
        }
        rows.add(*line, server.alias().unwrap_or(server.address), weight)?;
        rows.describe_last(server.address, server.alias().unwrap_or(""));
    }
    Ok(())
}

/// A line's entries, and whether it is an item of a YAML list.
fn entries(line: &Line) -> (Vec<&str>, bool) {
    let Some(item) = line.code().strip_prefix("- ") else {
        return (line.code().split(',').map(str::trim).filter(|entry| !entry.is_empty()).collect(), false);
    };
    let item = item.trim();
    let unquoted = ['"', '\''].into_iter().find_map(|quote| item.strip_prefix(quote)?.strip_suffix(quote));
    (vec![unquoted.unwrap_or(item)], true)
}

/// It takes a line that a plain list would misread: one with a weight after a colon, or with several servers.
pub fn recognises(document: &Document, _: Wanted) -> bool {
    document.content().any(|line| {
        let servers: Option<Vec<Server>> = entries(line).0.into_iter().map(Server::parse).collect();
        servers.is_some_and(|servers| servers.len() > 1 || servers.iter().any(|server| server.weight.is_some()))
    })
}

pub fn read(document: &Document, wanted: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    let mut servers = Vec::new();
    let mut is_twemproxy = false;
    for line in document.content() {
        let (entries, is_item) = entries(line);
        for entry in entries {
            let unclear = || {
                rows.error(
                    line.number,
                    format_args!(
                        "{:?} is not host:port or host:port:weight, as the other servers are",
                        text::clipped(entry, 80)
                    ),
                )
            };
            let server = Server::parse(entry).ok_or_else(unclear)?;
            is_twemproxy |= is_item || server.alias().is_some();
            servers.push((line.number, server));
        }
    }
    let first_line = servers.first().map_or(1, |&(line, _)| line);
    if is_twemproxy {
        if wanted.layout.is_none() {
            rows.note(first_line, "these are twemproxy's servers alone, so its default settings are used; give nutcracker.yml for your own");
        }
        add_for_twemproxy(&servers, rows)?;
        return Ok(Routing { layout: Some(Layout::Twemproxy), ..Routing::default() });
    }
    servers
        .iter()
        .try_for_each(|(line, server)| rows.add(*line, server.address, server.weight.or(server.word).unwrap_or("")))?;
    if wanted.layout.is_none() {
        rows.note(first_line, "server strings do not say which client routes them; add --layout ketama, ketama-plain, spymemcached or twemproxy");
    }
    Ok(Routing::default())
}
