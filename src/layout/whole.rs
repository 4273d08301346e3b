//! The systems that place all their points at once, so that any change to the nodes can move any point.

use xxhash_rust::xxh64::xxh64;

use super::key_hash::{KeyHash, ONE_AT_A_TIME};
use super::rules::{Count, Emit, Labels, Sizes, Stem, TieRule, Totals};
use crate::{Hash, Node, NodeId, NodeSet};

/// Envoy's default `maximum_ring_size`.
pub(super) const ENVOY_MOST_POINTS: u32 = 8_388_608;

/// Envoy's default Maglev `table_size`.
pub(super) const ENVOY_TABLE: u64 = 65_537;

/// One weight above 1 switches libmemcached to the points of weighted ketama. Keys keep their own hash.
pub(super) fn ketama_plain(sizes: Sizes, nodes: &NodeSet, emit: Emit) {
    let totals = Totals::of(nodes);
    for (id, node) in nodes.iter() {
        if totals.weight > totals.nodes {
            let count = Count::SinglePrecisionShare.of(sizes.replicas, node.weight(), totals);
            let labels = Labels::Digests { words: 4, stem: Stem::Libmemcached };
            labels.each(node, count, ONE_AT_A_TIME, |hash| emit(hash & u64::from(u32::MAX), id));
        } else {
            let label = Node::new(Stem::Libmemcached.of(node));
            Labels::Suffixed("-").each(&label, sizes.replicas.into(), ONE_AT_A_TIME, |hash| emit(hash, id));
        }
    }
}

/// Each server has as many positions in a row as its weight, in twemproxy's order of servers.
pub(super) fn modula(_: Sizes, nodes: &NodeSet, emit: Emit) {
    let mut sorted: Vec<(NodeId, &Node)> = nodes.iter().collect();
    sorted.sort_by(|a, b| TieRule::ShortestStem.compare(nodes, a.0, b.0));
    let mut end = 0;
    for (id, node) in sorted {
        end += u64::from(node.weight());
        emit(end - 1, id);
    }
}

fn share(node: &Node, nodes: &NodeSet) -> f64 {
    f64::from(node.weight()) / nodes.total_weight() as f64
}

/// The running total is in `f64` because Envoy's is, and its rounding decides which node gets a point.
pub(super) fn envoy(sizes: Sizes, nodes: &NodeSet, emit: Emit) {
    let least = nodes.iter().map(|(_, node)| share(node, nodes)).fold(1.0, f64::min);
    let scale = ((least * f64::from(sizes.min_ring_size)).ceil() / least).min(ENVOY_MOST_POINTS.into());
    let mut target = 0.0;
    let mut made = 0;
    for (id, node) in nodes.iter() {
        target += scale * share(node, nodes);
        let count = target.ceil() as u64 - made;
        Labels::Suffixed("_").each(node, count, KeyHash::Plain(Hash::Xxh64), |hash| emit(hash, id));
        made += count;
    }
}

/// Every entry of the table is a point.
pub(super) fn envoy_maglev(_: Sizes, nodes: &NodeSet, emit: Emit) {
    struct Turn {
        id: NodeId,
        cursor: u64,
        stride: u64,
        share: f64,
        debt: f64,
    }
    let mut sorted: Vec<(NodeId, &Node)> = nodes.iter().collect();
    sorted.sort_by_key(|(_, node)| node.name());
    let turn = |(id, node): (NodeId, &Node)| Turn {
        id,
        cursor: xxh64(node.name().as_bytes(), 0) % ENVOY_TABLE,
        stride: xxh64(node.name().as_bytes(), 1) % (ENVOY_TABLE - 1) + 1,
        share: share(node, nodes),
        debt: 0.0,
    };
    let mut turns: Vec<Turn> = sorted.into_iter().map(turn).collect();
    let Some(most) = turns.iter().map(|turn| turn.share).reduce(f64::max) else { return };
    let mut taken = vec![false; ENVOY_TABLE as usize];
    let mut free = ENVOY_TABLE;
    for round in (1u32..).map(f64::from) {
        for turn in turns.iter_mut().filter(|turn| round * turn.share >= turn.debt) {
            turn.debt += most;
            while taken[turn.cursor as usize] {
                turn.cursor = (turn.cursor + turn.stride) % ENVOY_TABLE;
            }
            taken[turn.cursor as usize] = true;
            emit(turn.cursor, turn.id);
            free -= 1;
            if free == 0 {
                return;
            }
        }
    }
}

/// nginx's key hash has this many values.
pub(super) const NGINX_POSITIONS: u64 = 1 << 15;

/// Each server has as many entries in a row as its weight, in list order. The table is repeated over all the values
/// of the key hash, since they are too few to fall evenly on it.
pub(super) fn nginx_plain(_: Sizes, nodes: &NodeSet, emit: Emit) {
    let listed: Vec<(NodeId, &Node)> = nodes.iter().collect();
    let mut end = 0;
    for &(id, node) in listed.iter().cycle() {
        end = NGINX_POSITIONS.min(end + u64::from(node.weight()));
        emit(end - 1, id);
        if end == NGINX_POSITIONS {
            return;
        }
    }
}
