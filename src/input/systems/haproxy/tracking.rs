//! Servers that take their state from others, with `track [POOL/]SERVER`.

use std::collections::HashMap;

use super::pool::{Pool, Server};
use super::syntax::Section;
use crate::input::rows::Rows;
use crate::support::failure::Fallible;

/// A chain of tracking that is longer than this is taken for a loop.
const LONGEST_CHAIN: usize = 100;

/// Reads each tracked pool once.
pub struct Tracking<'a> {
    sections: &'a [Section],
    pools: HashMap<&'a str, HashMap<&'a str, Server<'a>>>,
}

impl<'a> Tracking<'a> {
    pub fn new(sections: &'a [Section]) -> Self {
        Self { sections, pools: HashMap::new() }
    }

    fn find(&mut self, pool: &'a str, name: &str, rows: &Rows) -> Fallible<Option<&Server<'a>>> {
        if !self.pools.contains_key(pool) {
            let place = self.sections.iter().position(|section| section.name() == pool && section.is_pool());
            let found = place.map(|place| Pool::read(self.sections, place, rows)).transpose()?.unwrap_or_default();
            self.pools.insert(pool, found.servers.into_iter().map(|server| (server.name, server)).collect());
        }
        Ok(self.pools[pool].get(name))
    }

    /// The disabled server that this one tracks, directly or through others.
    pub fn disabled_leader(
        &mut self,
        mut pool: &'a str,
        server: &Server<'a>,
        rows: &mut Rows,
    ) -> Fallible<Option<&'a str>> {
        let mut tracked = server.options.tracks;
        for _ in 0..LONGEST_CHAIN {
            let Some(target) = tracked else { return Ok(None) };
            let name;
            (pool, name) = target.split_once('/').unwrap_or((pool, target));
            match self.find(pool, name, rows)? {
                Some(leader) if leader.options.is_disabled => return Ok(Some(target)),
                Some(leader) => tracked = leader.options.tracks,
                None => {
                    let note =
                        format!("{target} is not in this file, so {}, which tracks it, is taken to be up", server.name);
                    rows.note(server.line, note);
                    return Ok(None);
                }
            }
        }
        Err(rows.error(server.line, "servers track each other in a loop, which HAProxy rejects"))
    }
}
