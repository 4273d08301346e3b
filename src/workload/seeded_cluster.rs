//! The nodes and keys that a seed gives.

use std::net::Ipv4Addr;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use super::key_kind::KeyKind;
use super::mixed;
use crate::Node;
use crate::hash::splitmix::{SplitMix, mix, scale};

pub const WEIGHTS: [u32; 4] = [1, 2, 4, 8];

/// A cluster of consecutive addresses, as real ones often are. That is what shows up a weak hash.
#[derive(Debug, Clone, Copy)]
pub struct SeededCluster {
    seed: u64,
}

impl SeededCluster {
    /// Cluster 0 is the one that is timed.
    pub fn new(seed: u64, number: u64) -> Self {
        Self { seed: mix(mix(seed).wrapping_add(number + 1)) }
    }

    /// A source of other random choices about the same cluster.
    pub fn client(self, number: u64) -> Self {
        Self::new(self.seed, number)
    }

    pub fn node(self, index: u32) -> Node {
        let first = (10 << 24) + scale(self.seed, 14 << 20) as u32;
        Node::new(format!("{}:11211", Ipv4Addr::from(first + index)))
    }

    pub fn nodes(self, count: u32) -> Vec<Node> {
        (0..count).map(|index| self.node(index)).collect()
    }

    /// The same nodes, with each of [`WEIGHTS`] in turn.
    pub fn weighted_nodes(self, count: u32) -> Vec<Node> {
        let weigh = |(node, &weight): (Node, &u32)| Node::weighted(node.name(), weight);
        self.nodes(count).into_iter().zip(WEIGHTS.iter().cycle()).map(weigh).collect()
    }

    /// A node that joins `size` others. Each turn has a new name, so that its points land where the cache has not been.
    pub fn newcomer(self, size: u32, turn: usize) -> Node {
        self.node(size + turn as u32 % 65_536)
    }

    pub fn random(self) -> Xoshiro256PlusPlus {
        Xoshiro256PlusPlus::seed_from_u64(self.seed)
    }

    /// The numbers below `count`, in an order that no upgrade of `rand` will change.
    pub fn shuffled(self, count: u32) -> Vec<u32> {
        let mut order: Vec<u32> = (0..count).collect();
        order.sort_by_cached_key(|&index| mix(self.seed ^ mix(index.into())));
        order
    }

    /// Visits `count` keys: `user:1` and on, mixed ones, or 16 random hexadecimal digits.
    pub fn each_key(self, kind: KeyKind, count: u32, mut visit: impl FnMut(&[u8])) {
        let mut random = self.random();
        let mut shapes = SplitMix(self.seed);
        let mut key = b"user:".to_vec();
        let mut digits = itoa::Buffer::new();
        for number in 1..=count {
            match kind {
                KeyKind::Sequential => {
                    key.truncate(5);
                    key.extend_from_slice(digits.format(number).as_bytes());
                    visit(&key);
                }
                KeyKind::Mixed => {
                    mixed::write_key(&mut shapes, &mut key);
                    visit(&key);
                }
                KeyKind::Random | KeyKind::File => {
                    let bits = random.next_u64();
                    visit(&std::array::from_fn::<u8, 16, _>(|i| b"0123456789abcdef"[(bits >> (4 * i)) as usize % 16]));
                }
            }
        }
    }
}
