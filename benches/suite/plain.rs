//! Rendezvous hashing as the textbook has it: the yardstick of the speed targets for `rendezvous-simd`.

use std::hint::select_unpredictable;

use ringbench::backend::{Family, Feature, Info};
use ringbench::{Backend, Config, Error, Hash, Node, NodeId, NodeSet};

/// The routes of `rendezvous` at equal weights, from one untuned loop.
pub struct PlainRendezvous {
    nodes: NodeSet,
    seeds: Vec<u64>,
}

/// SplitMix64's mix.
#[inline]
fn mix(mut value: u64) -> u64 {
    value = (value ^ (value >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    value = (value ^ (value >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    value ^ (value >> 31)
}

impl Backend for PlainRendezvous {
    fn info() -> Info {
        let features = &[Feature::Search, Feature::OrderFree, Feature::Consistent, Feature::Monotone];
        Info::new("rendezvous-plain", "highest random weight, in one untuned scalar loop", features)
            .with_family(Family::TableOrScore)
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let seeds = nodes.iter().map(|node| Hash::Xxh3.hash(node.name().as_bytes())).collect();
        Ok(Self { nodes: NodeSet::new(nodes)?, seeds })
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        let mut highest = 0;
        let mut winner = 0;
        for (index, &seed) in self.seeds.iter().enumerate() {
            let draw = mix(seed ^ position);
            (highest, winner) = select_unpredictable(draw > highest, (draw, index), (highest, winner));
        }
        (!self.seeds.is_empty()).then(|| NodeId::from_index(winner as u32))
    }
}
