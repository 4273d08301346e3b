//! Names and weights, checked as they are collected, whatever the file's format.

use std::collections::hash_map::Entry;
use std::fmt::Display;

use rustc_hash::FxHashMap;

use super::routing::Wanted;
use crate::support::failure::{Failure, Fallible, refuse};
use crate::support::text;
use crate::{Node, NodeSet};

#[derive(Default)]
pub struct Rows {
    pub file: String,
    pub nodes: Vec<Node>,
    /// Each node's address, if the system names its servers apart from their addresses.
    pub addresses: Vec<String>,
    /// The pool that was read, if the file has named ones.
    pub pool: Option<String>,
    /// What was assumed or left out, for the user to check.
    pub notes: Vec<String>,
    first_lines: FxHashMap<String, usize>,
}

/// A number as a spreadsheet may write it, with a decimal point or comma.
pub fn parse_number(field: &str) -> Option<f64> {
    let plain = field.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,eE".contains(&byte));
    field.replace(',', ".").parse().ok().filter(|_| plain)
}

/// Whether a figure such as `1,000` may be a thousand as well as one.
fn may_have_thousands(field: &str) -> bool {
    field.split_once([',', '.']).is_some_and(|(whole, rest)| rest.len() == 3 && (1..=3).contains(&whole.len()))
}

impl Rows {
    pub fn new(file: String) -> Self {
        Self { file, ..Self::default() }
    }

    pub fn error(&self, line: usize, cause: impl Display) -> Failure {
        Failure::Input(format!("{}:{line}: {cause}", self.file))
    }

    pub fn note(&mut self, line: usize, note: impl Display) {
        self.notes.push(format!("{}:{line}: {note}", self.file));
    }

    pub fn too_many(&self, line: usize) -> Failure {
        self.error(line, format_args!("there are more nodes than the limit of {}", NodeSet::MAX_NODES))
    }

    /// An empty weight is 1.
    pub fn add(&mut self, line: usize, name: &str, weight: &str) -> Fallible {
        if self.nodes.len() == NodeSet::MAX_NODES {
            return Err(self.too_many(line));
        }
        let shown = || text::clipped(name, 80);
        let fault = if name.is_empty() {
            Some("the name is empty".into())
        } else if name.contains('\u{FFFD}') {
            Some(format!("name {:?} is not UTF-8, perhaps a legacy code page; save the file as UTF-8", shown()))
        } else if name.contains(|c: char| c.is_control() || matches!(c, '\u{200B}' | '\u{FEFF}')) {
            Some(format!("name {:?} holds an invisible character; remove it", shown()))
        } else {
            None
        };
        if let Some(fault) = fault {
            return Err(self.error(line, fault));
        }
        let weight = Self::weight(weight).map_err(|fault| {
            self.error(line, format_args!("weight {:?} of {:?} {fault}", text::clipped(weight, 40), shown()))
        })?;
        match self.first_lines.entry(name.to_owned()) {
            Entry::Vacant(entry) => _ = entry.insert(line),
            Entry::Occupied(first) => {
                let first = *first.get();
                let fault = format!("duplicate name {:?}, first on line {first}; list it once, with a weight", shown());
                return Err(self.error(line, fault));
            }
        }
        self.nodes.push(Node::weighted(name, weight));
        Ok(())
    }

    /// Gives the latest node its address, and what its system hashes in place of its name.
    pub fn describe_last(&mut self, address: &str, label: &str) {
        let node = self.nodes.pop();
        self.nodes.extend(node.map(|node| node.with_label(label)));
        self.addresses.push(address.into());
    }

    /// The pool that was asked for, or else the only one. `kind` is the system's word for a pool.
    pub fn choose<'a, T>(
        &mut self,
        kind: &str,
        pools: &'a [T],
        name: impl Fn(&T) -> &str,
        wanted: Wanted,
    ) -> Fallible<&'a T> {
        let names = text::list(&pools.iter().map(|pool| format!("{:?}", name(pool))).collect::<Vec<_>>(), 20);
        let matching: Vec<&T> =
            pools.iter().filter(|pool| wanted.pool.is_none_or(|wanted| name(pool) == wanted)).collect();
        let file = &self.file;
        let chosen = match (&matching[..], wanted.pool) {
            ([only], _) => *only,
            _ if pools.is_empty() => refuse!("{file} has no {kind} with servers; name the file that has it"),
            ([], Some(wanted)) => refuse!("{file} has no {kind} {wanted:?}; it has {names}"),
            (_, Some(wanted)) => refuse!("{file} has several {kind}s called {wanted:?}; copy one to its own file"),
            (_, None) if kind == "upstream" => {
                refuse!("{file} has upstreams {names}; choose one with --upstream or --pool")
            }
            (_, None) => refuse!("{file} has {kind}s {names}; choose one with --pool"),
        };
        self.pool = Some(name(chosen).into());
        Ok(chosen)
    }

    pub fn weight(field: &str) -> Result<u32, &'static str> {
        match parse_number(field) {
            _ if field.is_empty() => Ok(1),
            None => Err("is not a whole number; write a name and then a weight, such as \"cache-4:11211 10\""),
            Some(0.0) => Err("is zero, which systems treat differently; use 1 or more, or leave the node out"),
            Some(..0.0) => Err("is negative; use a whole number of 1 or more"),
            Some(weight) if weight > f64::from(u32::MAX) => Err("is above the limit of 4294967295"),
            Some(weight) if weight.fract() != 0.0 => Err("is not a whole number; scale all the weights up"),
            Some(_) if may_have_thousands(field) => Err("may have decimals or thousands; write it with digits alone"),
            Some(weight) => Ok(weight as u32),
        }
    }
}
