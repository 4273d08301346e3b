//! Keys in, nodes out, in constant memory.

use std::io::Write;

use serde_json::json;

use super::caveats;
use super::keys::KeyCheck;
use super::routed::Cluster;
use crate::input::LineReader;
use crate::support::failure::{Fallible, warn};
use crate::{Backend, NodeId};

pub struct Router<'a> {
    pub cluster: &'a Cluster,
    pub backend: &'a dyn Backend,
    /// `None` is a plain lookup, which every backend has.
    pub copies: Option<usize>,
    pub json: bool,
}

impl Router<'_> {
    /// Writes a line for each key, and flushes whenever the input pauses. `routed` sees those with a fixed route.
    pub fn stream(&self, keys: &mut LineReader, output: &mut impl Write, mut routed: impl FnMut(&[u8])) -> Fallible {
        let nodes = self.backend.nodes();
        let name = |id: NodeId| nodes.name(id);
        let mut lines = Vec::new();
        let mut found = Vec::new();
        let mut check = KeyCheck::new(&[&self.cluster.key], keys);
        self.copies.and_then(|_| caveats::of_copies(self.cluster.config.layout)).into_iter().for_each(warn);
        let mut more = true;
        while more {
            let read = keys.next_chunk(|key| {
                if check.has_route(key)? {
                    routed(key);
                }
                let only = match self.copies {
                    Some(count) => self.backend.copies(key, count, &mut found).map(|()| None)?,
                    None => self.backend.lookup(key),
                };
                let ids = if self.copies.is_some() { &found[..] } else { only.as_slice() };
                if self.json {
                    write_json(&mut lines, key, &ids.iter().map(|&id| name(id)).collect::<Vec<_>>());
                } else {
                    lines.extend_from_slice(key);
                    for &id in ids {
                        lines.push(b'\t');
                        lines.extend_from_slice(name(id).as_bytes());
                    }
                }
                lines.push(b'\n');
                // Long names or many copies would otherwise multiply a chunk's size.
                if lines.len() > 1 << 20 {
                    output.write_all(&std::mem::take(&mut lines))?;
                }
                Ok(())
            });
            output.write_all(&lines).and_then(|()| output.flush())?;
            lines.clear();
            more = read?;
        }
        check.warnings("the node shown is only one that such a key may get").into_iter().for_each(warn);
        Ok(())
    }
}

fn write_json(line: &mut Vec<u8>, key: &[u8], names: &[&str]) {
    let mut object = json!({"key": String::from_utf8_lossy(key), "node": names.first(), "nodes": names});
    if str::from_utf8(key).is_err() {
        object["key_hex"] = key.iter().map(|byte| format!("{byte:02x}")).collect::<String>().into();
    }
    line.extend_from_slice(object.to_string().as_bytes());
}
