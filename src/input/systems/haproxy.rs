//! A `backend` or `listen` section of `haproxy.cfg`, with the `defaults` that it inherits.

use std::collections::HashSet;

use super::haproxy_server::Options;
use crate::Layout;
use crate::input::document::{Document, Line};
use crate::input::rows::{Routing, Rows, Wanted};
use crate::support::failure::Fallible;

const PROXIES: [&str; 4] = ["defaults", "frontend", "backend", "listen"];
const OTHER_SECTIONS: &str = "global peers resolvers userlist mailers program http-errors ring cache fcgi-app \
    log-forward crt-store traces acme";

struct Directive {
    line: usize,
    words: Vec<String>,
}

struct Section {
    line: usize,
    kind: String,
    name: String,
    /// The places of the `defaults` sections that it starts from. `None` if it names one that does not exist.
    inherited: Option<Vec<usize>>,
    directives: Vec<Directive>,
}

struct Server<'a> {
    line: usize,
    name: &'a str,
    address: &'a str,
    options: Options,
}

#[derive(Default)]
struct Pool<'a> {
    balance: Option<&'a Directive>,
    hash_type: Option<&'a Directive>,
    balance_factor: Option<&'a Directive>,
    uses_all_backups: bool,
    servers: Vec<Server<'a>>,
}

pub fn recognises(document: &Document, _: Wanted) -> bool {
    let has = |wanted: fn(&[&str]) -> bool| {
        let plain = document.content().map(Line::code).filter(|code| !code.contains([';', '{']));
        plain.map(|code| code.split_whitespace().take(3).collect::<Vec<_>>()).any(|words| wanted(&words))
    };
    has(|words| matches!(words, ["global" | "defaults"] | ["backend" | "listen" | "frontend", _, ..]))
        && has(|words| {
            matches!(words, ["server" | "server-template", _, _] | ["balance" | "hash-type" | "bind", _, ..])
        })
        && !document.content().any(|line| line.code().split_whitespace().next() == Some("upstream"))
}

/// Splits at spaces and tabs outside quotes, up to a `#` outside quotes. A backslash escapes, except in single quotes.
fn words(text: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quote = None;
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match (quote, character) {
            (None | Some('"'), '\\') => word.get_or_insert_default().extend(characters.next()),
            (Some(open), _) if open == character => quote = None,
            (None, '"' | '\'') => {
                quote = Some(character);
                word.get_or_insert_default();
            }
            (None, '#') => break,
            (None, _) if character.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

fn sections(document: &Document) -> Vec<Section> {
    let mut sections: Vec<Section> = Vec::new();
    for line in document.content() {
        let words = words(line.trimmed());
        let Some(kind) = words.first().map(String::as_str) else { continue };
        if PROXIES.contains(&kind) || OTHER_SECTIONS.split(' ').any(|other| other == kind) {
            let from = words.iter().skip(1).skip_while(|word| *word != "from").nth(1);
            let parent =
                sections.iter().rposition(|each| each.kind == "defaults" && from.is_none_or(|name| each.name == *name));
            let inherited = match (from, parent.filter(|_| from.is_some() || kind != "defaults")) {
                (_, Some(parent)) => {
                    sections[parent].inherited.as_ref().map(|earlier| [earlier, &[parent][..]].concat())
                }
                (None, None) => Some(Vec::new()),
                (Some(_), None) => None,
            };
            let name = words.get(1).cloned().unwrap_or_default();
            sections.push(Section { line: line.number, kind: kind.into(), name, inherited, directives: Vec::new() });
        } else if let Some(section) = sections.last_mut() {
            section.directives.push(Directive { line: line.number, words });
        }
    }
    sections
}

impl Directive {
    fn words(&self) -> Vec<&str> {
        self.words.iter().map(String::as_str).collect()
    }
}

impl<'a> Pool<'a> {
    fn apply(&mut self, directive: &'a Directive, defaults: &mut Options) -> Result<(), String> {
        match directive.words()[..] {
            ["balance", ..] => self.balance = Some(directive),
            ["hash-type", ..] => self.hash_type = Some(directive),
            ["hash-balance-factor", factor] => self.balance_factor = Some(directive).filter(|_| factor != "0"),
            ["option", "allbackups"] => self.uses_all_backups = true,
            ["no" | "default", "option", "allbackups"] => self.uses_all_backups = false,
            ["default-server", ref options @ ..] => *defaults = Options { id: None, ..defaults.with(options)? },
            ["server", name, address, ref options @ ..] => {
                self.servers.push(Server { line: directive.line, name, address, options: defaults.with(options)? });
            }
            ["server", ..] => return Err("a server needs a name and an address".into()),
            ["server-template", ..] => {
                return Err(
                    "server-template is filled in while HAProxy runs; list the live servers in its place".into()
                );
            }
            [name @ ("cookie" | "stick" | "use-server" | "persist" | "dispatch"), ..]
            | ["option", name @ ("transparent" | "prefer-last-server")] => {
                return Err(format!(
                    "{name} chooses a server before the hash does, which is not covered; remove it to see the ring alone"
                ));
            }
            [".if" | ".elif" | ".else", ..] => {
                return Err("conditions are not evaluated; keep only the lines that hold".into());
            }
            _ => {}
        }
        Ok(())
    }

    /// The name of the key hash, if the pool has a ring. Otherwise the line at fault, and why.
    fn key_hash(&self, section: &Section) -> Result<&'static str, (usize, String)> {
        let line = |directive: Option<&Directive>| directive.map_or(section.line, |directive| directive.line);
        match self.balance.map(Directive::words).as_deref() {
            Some([_, "uri", ..] | [_, "hash" | "url_param", _, ..]) => {}
            Some([_, header, ..]) if header.starts_with("hdr(") => {}
            Some([_, method, ..]) if *method == "source" || method.starts_with("rdp-cookie") => {
                return Err((
                    line(self.balance),
                    format!("balance {method} is not covered; only uri, url_param, hdr and hash are"),
                ));
            }
            other => {
                let method = other.and_then(|words| words.get(1)).unwrap_or(&"roundrobin");
                return Err((
                    line(self.balance),
                    format!("balance {method} ignores the key; a ring needs uri, url_param, hdr or hash"),
                ));
            }
        }
        if self.balance_factor.is_some() {
            return Err((
                line(self.balance_factor),
                "hash-balance-factor moves keys by load, which is not covered; remove it to see the ring alone".into(),
            ));
        }
        let name = match self.hash_type.map(Directive::words).as_deref() {
            Some([_, "consistent"]) => "sdbm-avalanche".into(),
            Some([_, "consistent", function @ ..]) => function.join("-"),
            _ => {
                return Err((
                    line(self.hash_type),
                    "this pool's hash is map-based, which is no ring; it needs \"hash-type consistent\"".into(),
                ));
            }
        };
        let known = Layout::Haproxy.key_hashes().find(|known| *known == name);
        known.ok_or((
            line(self.hash_type),
            "the function must be sdbm, djb2, wt6 or crc32, with or without avalanche".into(),
        ))
    }

    /// A server without an id takes the next that is free. Every server counts, so deleting one renumbers the rest.
    fn ids(&self, rows: &Rows) -> Fallible<Vec<u32>> {
        let mut taken = HashSet::new();
        let mut names = HashSet::new();
        for server in &self.servers {
            if server.options.id.is_some_and(|id| !taken.insert(id)) || !names.insert(server.name) {
                return Err(rows.error(server.line, "an earlier server has this name or id, which HAProxy rejects"));
            }
        }
        let mut next = 1;
        let id = |server: &Server| {
            while server.options.id.is_none() && taken.contains(&next) {
                next += 1;
            }
            next += 1;
            server.options.id.unwrap_or(next - 1)
        };
        Ok(self.servers.iter().map(id).collect())
    }

    fn add_servers(&self, rows: &mut Rows) -> Fallible {
        let can_serve = |server: &Server| !server.options.is_disabled && server.options.weight > 0;
        let has_active = self.servers.iter().any(|server| can_serve(server) && !server.options.is_backup);
        for (server, id) in self.servers.iter().zip(self.ids(rows)?) {
            let is_needed =
                !server.options.is_backup || !has_active && (self.uses_all_backups || rows.nodes.is_empty());
            if can_serve(server) && is_needed {
                rows.add(server.line, server.name, &server.options.weight.to_string())?;
                rows.describe_last(server.address, &id.to_string());
            } else {
                rows.note(
                    server.line,
                    format_args!("server {} is disabled, a backup or of weight 0, so it gets no keys", server.name),
                );
            }
        }
        Ok(())
    }
}

pub fn read(document: &Document, wanted: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    let sections = sections(document);
    let is_pool = |section: &&Section| {
        let has_servers = section
            .directives
            .iter()
            .any(|directive| ["server", "server-template"].contains(&directive.words[0].as_str()));
        has_servers && ["backend", "listen"].contains(&section.kind.as_str())
    };
    let pools: Vec<&Section> = sections.iter().filter(is_pool).collect();
    let section = *rows.choose("backend", &pools, |section| &section.name, wanted)?;
    let inherited = section
        .inherited
        .as_ref()
        .ok_or_else(|| rows.error(section.line, "the defaults section named by \"from\" is not above this line"))?;
    let mut pool = Pool::default();
    let mut defaults = Options::DEFAULT;
    for directive in inherited.iter().flat_map(|&place| &sections[place].directives).chain(&section.directives) {
        pool.apply(directive, &mut defaults).map_err(|cause| rows.error(directive.line, cause))?;
    }
    let key_hash = pool.key_hash(section).map_err(|(line, cause)| rows.error(line, cause))?;
    pool.add_servers(rows)?;
    Ok(Routing { layout: Some(Layout::Haproxy), key_hash: Some(key_hash), ..Routing::default() })
}
