//! twemproxy's `nutcracker.yml`: a mapping from each pool's name to its settings.

use super::memcached::{Server, add_for_twemproxy};
use super::yaml::{self, Item, Member, Value};
use crate::input::document::Document;
use crate::input::routing::{Routing, Wanted};
use crate::input::rows::Rows;
use crate::support::failure::Fallible;
use crate::support::text;
use crate::{Layout, names};

/// The settings that change no route while every server is up.
const HARMLESS: &str = "listen timeout backlog client_connections redis redis_auth redis_db tcpkeepalive preconnect \
    server_connections auto_eject_hosts server_retry_timeout server_failure_limit";

pub fn recognises(document: &Document, _: Wanted) -> bool {
    let has = |setting: &str| {
        let key =
            |code: &str| code.split_once(':').is_some_and(|(key, _)| key.trim().trim_matches(['"', '\'']) == setting);
        document.content().any(|line| line.text.starts_with([' ', '\t']) && key(line.code()))
    };
    has("servers") && document.content().any(|line| line.code().ends_with(':'))
}

fn add_servers(items: &[Item], rows: &mut Rows) -> Fallible {
    let mut servers = Vec::new();
    for Item { line, value } in items {
        let entry = if let Value::Text(entry) = value { entry.as_str() } else { "" };
        let Some(server) = Server::parse_for_twemproxy(entry).filter(|_| !entry.starts_with('/')) else {
            let entry = text::clipped(entry, 80);
            return Err(rows.error(
                *line,
                format_args!("{entry:?} is not host:port:weight with an optional alias; Unix sockets are not covered"),
            ));
        };
        servers.push((*line, server));
    }
    add_for_twemproxy(&servers, rows)
}

/// Applies one setting, or says what is wrong with it.
fn apply(key: &str, value: &Value, routing: &mut Routing) -> Result<(), String> {
    match (key, value) {
        ("hash", Value::Text(name)) => {
            let hashes = || Layout::Twemproxy.key_hashes();
            routing.key_hash = Some(
                hashes().find(|hash| hash == name).ok_or_else(|| names::unknown("hash", name, hashes()).to_string())?,
            );
        }
        ("distribution", Value::Text(name)) => {
            routing.layout = Some(match name.as_str() {
                "ketama" => Layout::Twemproxy,
                "modula" => Layout::TwemproxyModula,
                "random" => {
                    return Err(
                        "distribution random ignores the key, so no key has a route; use ketama or modula".into()
                    );
                }
                _ => return Err(names::unknown("distribution", name, ["ketama", "modula", "random"]).to_string()),
            });
        }
        ("hash_tag", Value::Text(marks)) if marks.len() == 2 => routing.hash_tag = marks.as_bytes().try_into().ok(),
        ("hash_tag", _) => return Err("hash_tag must be two bytes in quotes, such as \"{}\"".into()),
        ("servers", _) => return Err("servers must be a list, with \"- host:port:weight\" on each line".into()),
        (_, Value::Text(_)) if HARMLESS.split(' ').any(|harmless| harmless == key) => {}
        _ => {
            return Err(format!(
                "cannot tell how {key:?} affects routing, since nutcracker 0.5.0 has no such setting; remove it"
            ));
        }
    }
    Ok(())
}

pub fn read(document: &Document, wanted: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    let pools = yaml::parse(&document.text(), rows)?;
    let pool = rows.choose("pool", &pools, |pool| &pool.key, wanted)?;
    let Value::Map(settings) = &pool.item.value else {
        return Err(rows.error(
            pool.line,
            format_args!("{:?} is not a pool with settings, so this is not nutcracker.yml", pool.key),
        ));
    };
    let mut routing = Routing {
        layout: Some(Layout::Twemproxy),
        key_hash: Layout::Twemproxy.key_hashes().next(),
        ..Routing::default()
    };
    for Member { line, key, item } in settings {
        match (key.as_str(), &item.value) {
            ("servers", Value::List(items)) => add_servers(items, rows)?,
            (key, value) => apply(key, value, &mut routing).map_err(|cause| rows.error(*line, cause))?,
        }
    }
    Ok(routing)
}
