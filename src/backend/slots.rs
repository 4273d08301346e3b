//! Redis Cluster's hash slots.

use std::cmp::Reverse;

use crc::{CRC_16_XMODEM, Crc, Table};
use rustc_hash::FxHashMap;

use super::{Arcs, Family, Feature, Info};
use crate::layout::host_and_port;
use crate::node::check_count;
use crate::{Backend, Config, Error, Node, NodeId, NodeSet};

pub(crate) const SLOTS: usize = 16_384;

static CRC16: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_XMODEM);

/// Redis Cluster's 16,384 slots. A key's position is its slot, as `CLUSTER KEYSLOT` gives it, hash tags included.
///
/// A build splits the slots as `redis-cli --cluster create` does, and a change moves the fewest slots that leave the
/// nodes even. A lookup takes O(1) and a change O(16,384). It takes no weights, and at most one node a slot. Which
/// slots a real cluster moves is up to its operator, so after a resize only the counts need agree.
///
/// ```
/// use ringbench::{Backend, Config, Node, backend::Slots};
///
/// let slots = Slots::build(&[Node::new("a"), Node::new("b")], &Config::new())?;
/// assert_eq!(slots.position(b"{user:1}:cart"), slots.position(b"user:1"));
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Slots {
    nodes: NodeSet,
    owners: Vec<Option<NodeId>>,
}

/// The crate takes 16 bytes at a step, but any others one at a time. Leading zeros do not change this CRC, so the odd
/// bytes go first, padded to a whole block.
#[inline]
fn crc16(bytes: &[u8]) -> u16 {
    let odd = bytes.len() % 16;
    let padding = 8 * (16 - odd) as u32;
    let head = match (bytes.first_chunk(), bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&block), _, _) => u128::from_le_bytes(block).unbounded_shl(padding),
        (None, Some(&first), Some(&last)) => {
            u128::from(u64::from_le_bytes(first)) << padding | u128::from(u64::from_le_bytes(last)) << 64
        }
        _ => return CRC16.checksum(bytes),
    };
    let mut digest = CRC16.digest();
    digest.update(&head.to_le_bytes());
    digest.update(&bytes[odd..]);
    digest.finalize()
}

/// Whether a key may have a hash tag. Most have none, and whole blocks are compared at once.
#[inline]
fn has_opener(key: &[u8]) -> bool {
    let in_block = |block: &[u8; 16]| block.iter().fold(false, |hit, &byte| hit | (byte == b'{'));
    match key.last_chunk() {
        Some(last) => in_block(last) || key.as_chunks().0.iter().any(in_block),
        None => key.contains(&b'{'),
    }
}

/// redis-cli takes the first node of every host, then the second of every host, and so on.
fn interleaved_by_host(nodes: &[Node]) -> Vec<NodeId> {
    // For each host: its place among the hosts, and how many of its nodes have been seen.
    let mut hosts: FxHashMap<&str, (usize, usize)> = FxHashMap::default();
    let mut order = Vec::with_capacity(nodes.len());
    for (node, index) in nodes.iter().zip(0..) {
        let next_place = hosts.len();
        let (place, seen) = hosts.entry(host_and_port(node.name()).0).or_insert((next_place, 0));
        order.push((*seen, *place, NodeId::from_index(index)));
        *seen += 1;
    }
    order.sort_unstable();
    order.into_iter().map(|(.., id)| id).collect()
}

/// The running total is in `f32` because redis-cli's is, and its rounding decides the boundaries.
fn initial_split(nodes: &[Node]) -> Vec<Option<NodeId>> {
    let masters = nodes.len();
    let mut owners = Vec::with_capacity(SLOTS);
    let step = SLOTS as f32 / masters as f32;
    let mut total = 0.0;
    for (master, id) in interleaved_by_host(nodes).into_iter().enumerate() {
        total += step;
        let room = SLOTS - (masters - 1 - master);
        let end = if master + 1 == masters { SLOTS } else { (total - 1.0).round() as usize + 1 };
        owners.resize(end.clamp(owners.len() + 1, room), Some(id));
    }
    owners.resize(SLOTS, None);
    owners
}

impl Slots {
    /// The slots as a running cluster has them: one owner for each, numbered by its place in `nodes`.
    #[cfg(feature = "suite")]
    pub(crate) fn with_owners(nodes: &[Node], owners: &[NodeId]) -> Result<Self, Error> {
        Ok(Self { nodes: NodeSet::new(nodes)?, owners: owners.iter().copied().map(Some).collect() })
    }

    fn release(&mut self, leaving: &[NodeId]) {
        self.owners.iter_mut().for_each(|owner| _ = owner.take_if(|id| leaving.binary_search(id).is_ok()));
    }

    /// Evens the nodes out. The odd slots stay with those that have most, so that the fewest move.
    fn rebalance(&mut self) {
        let mut surplus = vec![0isize; self.nodes.index_bound()];
        self.owners.iter().flatten().for_each(|owner| surplus[owner.index()] += 1);
        let mut ids: Vec<NodeId> = self.nodes.iter().map(|(id, _)| id).collect();
        ids.sort_by_key(|id| Reverse(surplus[id.index()]));
        let mut takers = Vec::new();
        for (rank, &id) in ids.iter().enumerate() {
            surplus[id.index()] -= (SLOTS / ids.len() + usize::from(rank < SLOTS % ids.len())) as isize;
            takers.extend(std::iter::repeat_n(id, (-surplus[id.index()]).max(0) as usize));
        }
        for owner in &mut self.owners {
            match owner.map(|id| &mut surplus[id.index()]) {
                Some(..=0) => continue,
                Some(surplus) => *surplus -= 1,
                None => {}
            }
            *owner = takers.pop();
        }
    }
}

impl Backend for Slots {
    fn info() -> Info {
        use Feature::{Consistent, Monotone, RemoveAny, Resize, Search};
        let features = &[Search, Feature::Arcs, Resize, RemoveAny, Consistent, Monotone];
        Info::new("slots", "Redis Cluster's 16,384 slots, on CRC-16", features)
            .with_family(Family::TableOrScore)
            .never_aged()
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        check_count(nodes.len(), SLOTS)?;
        Ok(Self { nodes: NodeSet::new(nodes)?, owners: initial_split(nodes) })
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn position(&self, key: &[u8]) -> u64 {
        let hashed = if has_opener(key) { crate::hash::tagged(key, *b"{}") } else { key };
        u64::from(crc16(hashed)) % SLOTS as u64
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        self.owners[position as usize % SLOTS]
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        check_count(self.nodes.len() + 1, SLOTS)?;
        self.nodes.insert(node).inspect(|_| self.rebalance())
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let (id, _) = self.nodes.remove(name)?;
        self.release(&[id]);
        self.rebalance();
        Ok(())
    }

    /// Rebalances once for the whole change, so that no slot moves twice.
    fn update(&mut self, nodes: &[Node]) -> Result<(), Error> {
        let wanted = Self::build(nodes, &Config::new())?.nodes;
        let before = self.nodes.to_vec();
        let gone = before.iter().filter(|node| !wanted.holds(node));
        let mut leaving = gone.map(|node| Ok(self.nodes.remove(node.name())?.0)).collect::<Result<Vec<_>, Error>>()?;
        leaving.sort_unstable();
        self.release(&leaving);
        for node in nodes {
            if !self.nodes.holds(node) {
                self.nodes.insert(node.clone())?;
            }
        }
        if !leaving.is_empty() || nodes.len() != before.len() {
            self.rebalance();
        }
        Ok(())
    }

    fn arcs(&self) -> Option<Arcs> {
        Arcs::new(self.owners.iter().zip(0..).filter_map(|(&owner, slot)| Some((slot, owner?))).collect()).ok()
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

#[test]
fn the_short_cuts_agree_with_the_plain_way_at_every_length() {
    let mut random = crate::hash::splitmix::SplitMix(1);
    for len in (0..=100).cycle().take(10_000) {
        let bytes: Vec<u8> = (0..len).map(|_| random.draw() as u8).collect();
        assert_eq!(crc16(&bytes), CRC16.checksum(&bytes), "{bytes:?}");
        assert_eq!(has_opener(&bytes), bytes.contains(&b'{'), "{bytes:?}");
    }
}
