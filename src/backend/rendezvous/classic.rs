//! Rendezvous hashing in its usual form, with a 64-bit score.

use std::cmp::Ordering;

use xxhash_rust::xxh3::xxh3_64;

use super::shares::due_shares;
use crate::backend::interface::begin_copies;
use crate::backend::{Family, Feature, Info};
use crate::hash::splitmix::mix;
use crate::{Backend, Config, Error, Hash, Node, NodeId, NodeSet};

/// Rendezvous (highest random weight) hashing: every node draws a score for the key, and the highest wins.
///
/// From Thaler and Ravishankar, "Using Name-Based Mappings to Increase Hit Rates" (1998), with the logarithmic weights
/// of Schindelhauer and Schomaker, "Weighted Distributed Hash Tables" (2005). A lookup takes O(*n*), so it suits small
/// clusters. Balance is as even as chance allows, and a failed node's keys spread over all the others. Between nodes of
/// different weights, scores closer than the platform's `ln` is exact may be ranked differently elsewhere.
#[derive(Debug, Clone)]
pub struct Rendezvous {
    nodes: NodeSet,
    hash: Hash,
    /// By rising weight. Within a class the highest draw has the highest score, so a class costs one logarithm.
    classes: Vec<Class>,
}

/// The nodes of one weight, in no order.
#[derive(Debug, Clone)]
struct Class {
    weight: u32,
    seeds: Vec<u64>,
    ids: Vec<NodeId>,
}

#[derive(Clone, Copy)]
struct Bid {
    score: f64,
    draw: u64,
    id: NodeId,
}

impl Bid {
    fn new(weight: u32, draw: u64, id: NodeId) -> Self {
        let uniform = ((draw >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
        Self { score: -f64::from(weight) / uniform.ln(), draw, id }
    }

    fn compare(&self, other: &Self) -> Ordering {
        self.score.total_cmp(&other.score).then(self.draw.cmp(&other.draw))
    }
}

impl Class {
    #[inline]
    fn highest(&self, position: u64) -> (u64, NodeId) {
        let mut highest = 0;
        let mut winner = 0;
        for (i, &seed) in self.seeds.iter().enumerate() {
            let draw = mix(seed ^ position);
            (highest, winner) = std::hint::select_unpredictable(draw > highest, (draw, i), (highest, winner));
        }
        (highest, self.ids[winner])
    }
}

impl Rendezvous {
    fn enrol(&mut self, id: NodeId, node: &Node) {
        let weight = node.weight();
        let place = self.classes.binary_search_by_key(&weight, |class| class.weight).unwrap_or_else(|place| {
            self.classes.insert(place, Class { weight, seeds: Vec::new(), ids: Vec::new() });
            place
        });
        self.classes[place].seeds.push(xxh3_64(node.name().as_bytes()));
        self.classes[place].ids.push(id);
    }
}

impl Backend for Rendezvous {
    fn info() -> Info {
        use Feature::*;
        let features =
            &[Weights, Hashes, Search, Resize, RemoveAny, Copies, OrderFree, Stateless, Consistent, Monotone];
        Info::new("rendezvous", "highest random weight; scores every node", features).with_family(Family::TableOrScore)
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let mut built =
            Self { nodes: NodeSet::new(nodes)?, hash: config.hash.unwrap_or_default(), classes: Vec::new() };
        let mut by_weight: Vec<(&Node, u32)> = nodes.iter().zip(0..).collect();
        by_weight.sort_by_key(|(node, _)| node.weight());
        by_weight.into_iter().for_each(|(node, index)| built.enrol(NodeId::from_index(index), node));
        Ok(built)
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn position(&self, key: &[u8]) -> u64 {
        self.hash.hash(key)
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        if let [only] = &self.classes[..] {
            return Some(only.highest(position).1);
        }
        let bid = |class: &Class| {
            let (draw, id) = class.highest(position);
            Bid::new(class.weight, draw, id)
        };
        self.classes.iter().map(bid).max_by(Bid::compare).map(|bid| bid.id)
    }

    fn copies(&self, key: &[u8], count: usize, found: &mut Vec<NodeId>) -> Result<(), Error> {
        begin_copies(&self.nodes, count, found)?;
        let position = self.position(key);
        let mut bids = Vec::with_capacity(self.nodes.len());
        for Class { weight, seeds, ids } in &self.classes {
            bids.extend(seeds.iter().zip(ids).map(|(seed, &id)| Bid::new(*weight, mix(seed ^ position), id)));
        }
        if count < bids.len() {
            bids.select_nth_unstable_by(count, |a, b| b.compare(a));
            bids.truncate(count);
        }
        bids.sort_unstable_by(|a, b| b.compare(a));
        found.extend(bids.iter().map(|bid| bid.id));
        Ok(())
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        self.nodes.insert(node.clone()).inspect(|&id| self.enrol(id, &node))
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let (id, node) = self.nodes.remove(name)?;
        let place = self.classes.partition_point(|class| class.weight < node.weight());
        let class = &mut self.classes[place];
        if let Some(i) = class.ids.iter().position(|&other| other == id) {
            class.seeds.swap_remove(i);
            class.ids.swap_remove(i);
        }
        if class.ids.is_empty() {
            self.classes.remove(place);
        }
        Ok(())
    }

    fn update(&mut self, nodes: &[Node]) -> Result<(), Error> {
        *self = Self::build(nodes, &Config::new().with_hash(self.hash))?;
        Ok(())
    }

    fn shares(&self) -> Option<Vec<f64>> {
        due_shares(&self.nodes)
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}
