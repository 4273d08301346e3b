//! nginx's plain `hash`, where an upstream has more entries than live names.

use crate::backend::{Arcs, Info};
use crate::hash::twemproxy::crc32;
use crate::input::NginxEntry;
use crate::{Backend, Config, Error, Node, NodeId, NodeSet};

/// The key hash has 15 bits.
const POSITIONS: u64 = 1 << 15;

/// A server that is down keeps its entries. A key that meets one is hashed again with a counter in front, and that
/// hash is added to the last. So its node does not follow from one position, and there are no arcs.
pub struct NginxTable {
    nodes: NodeSet,
    /// The end of each server's entries, and its node if it is up.
    ends: Vec<(u64, Option<NodeId>)>,
}

impl NginxTable {
    pub fn new(nodes: &[Node], entries: &[NginxEntry]) -> Result<Self, Error> {
        let mut end = 0;
        let mut ends = Vec::new();
        for entry in entries {
            end += u64::from(entry.weight);
            ends.push((end, entry.owner.filter(|_| !entry.is_down)));
        }
        Ok(Self { nodes: NodeSet::new(nodes)?, ends })
    }
}

impl Backend for NginxTable {
    fn info() -> Info {
        Info::new("nginx-table", "nginx's plain hash, with servers that are down", &[])
    }

    fn build(nodes: &[Node], _: &Config) -> Result<Self, Error> {
        let entry = |(node, index): (&Node, u32)| NginxEntry {
            owner: Some(NodeId::from_index(index)),
            weight: node.weight(),
            is_down: false,
        };
        Self::new(nodes, &nodes.iter().zip(0..).map(entry).collect::<Vec<_>>())
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    fn position(&self, key: &[u8]) -> u64 {
        crc32(key).into()
    }

    fn search(&self, position: u64) -> Option<NodeId> {
        let entry = position % self.ends.last()?.0;
        self.ends[self.ends.partition_point(|&(end, _)| end <= entry)].1
    }

    /// After its last try nginx serves the key round-robin. Here it gets the first node.
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        let mut sum = self.position(key);
        for next_try in 1..=NginxEntry::TRIES {
            if let Some(owner) = self.search(sum) {
                return Some(owner);
            }
            sum += self.position(&[itoa::Buffer::new().format(next_try).as_bytes(), key].concat());
        }
        self.ends.iter().find_map(|&(_, owner)| owner)
    }

    fn arcs(&self) -> Option<Arcs> {
        let ends: Option<_> = (0..POSITIONS).map(|position| Some((position, self.search(position)?))).collect();
        Arcs::new(ends?).ok()
    }
}
