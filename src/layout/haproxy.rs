//! HAProxy's two rings, and its table.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::net::{Ipv4Addr, SocketAddrV4};

use super::rules::{Emit, Sizes};
use crate::hash::haproxy::avalanche;
use crate::{Node, NodeId, NodeSet};

/// The ring of every release but those of [`ring_3_0`].
pub(super) fn ring(sizes: Sizes, nodes: &NodeSet, emit: Emit) {
    place(sizes, nodes, |id| id.wrapping_mul(4096), emit);
}

/// The ring from release 3.0 until the fix of October 2025.
pub(super) fn ring_3_0(sizes: Sizes, nodes: &NodeSet, emit: Emit) {
    place(sizes, nodes, avalanche, emit);
}

/// The number that a server's points are counted from. Its label is its id, or under `hash-key` its address, with or
/// without the port. A server with no label has its place in the list as its id.
fn seed(node: &Node, place: u32, of_id: fn(u32) -> u32) -> u32 {
    let label = node.label().unwrap_or("");
    let number = |address: &Ipv4Addr| u32::from_le_bytes(address.octets());
    if let Ok(address) = label.parse::<SocketAddrV4>() {
        avalanche(number(address.ip()).wrapping_add(avalanche(address.port().into())))
    } else if let Ok(address) = label.parse::<Ipv4Addr>() {
        avalanche(number(&address))
    } else {
        of_id(label.parse().unwrap_or(place))
    }
}

/// A key goes to the nearest point either way round, so each point serves up to halfway to the next.
fn place(sizes: Sizes, nodes: &NodeSet, of_id: fn(u32) -> u32, emit: Emit) {
    let mut points: Vec<(u32, NodeId)> = Vec::new();
    for ((id, node), place) in nodes.iter().zip(1u32..) {
        let first = seed(node, place, of_id);
        points.extend((0..sizes.replicas * node.weight()).map(|i| (avalanche(first.wrapping_add(i)), id)));
    }
    points.sort_by_key(|&(position, _)| position);
    for (&(position, id), &(next, _)) in points.iter().zip(points.iter().cycle().skip(1)) {
        emit(position.wrapping_add(next.wrapping_sub(position) / 2).into(), id);
    }
}

/// The table of `hash-type map-based`, with an entry for each unit of weight.
///
/// At each entry every server earns its weight's share of a turn, and the first of those with the most whole turns
/// in hand spends one. HAProxy visits every server for every entry. This visits one only when it completes a turn.
/// HAProxy also divides the weights by their common factor, which changes no route: the longer table only repeats.
pub(super) fn map(_: Sizes, nodes: &NodeSet, emit: Emit) {
    let total = nodes.total_weight();
    let servers: Vec<(NodeId, u64)> = nodes.iter().map(|(id, node)| (id, node.weight().into())).collect();
    let completion = |place: usize, turn: u64| Reverse(((turn * total).div_ceil(servers[place].1), place, turn));
    let mut completions: BinaryHeap<_> = (0..servers.len()).map(|place| completion(place, 1)).collect();
    let mut in_hand = vec![0i64; servers.len()];
    let mut queue: BTreeSet<(Reverse<i64>, usize)> = (0..servers.len()).map(|place| (Reverse(0), place)).collect();
    let mut give = |queue: &mut BTreeSet<_>, place: usize, turns: i64| {
        queue.remove(&(Reverse(in_hand[place]), place));
        in_hand[place] += turns;
        queue.insert((Reverse(in_hand[place]), place));
    };
    for entry in 1..=total {
        while let Some(&Reverse((_, place, turn))) = completions.peek().filter(|Reverse((at, ..))| *at <= entry) {
            completions.pop();
            completions.push(completion(place, turn + 1));
            give(&mut queue, place, 1);
        }
        if let Some(&(_, place)) = queue.first() {
            give(&mut queue, place, -1);
            emit(entry - 1, servers[place].0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::splitmix::SplitMix;

    fn by_scores(weights: &[i64]) -> Vec<usize> {
        let total: i64 = weights.iter().sum();
        let mut scores = vec![0; weights.len()];
        let mut table = Vec::new();
        for _ in 0..total {
            scores.iter_mut().zip(weights).for_each(|(score, weight)| *score += weight);
            let best = (0..weights.len()).min_by_key(|&place| Reverse((scores[place] + total) / total)).unwrap();
            scores[best] -= total;
            table.push(best);
        }
        table
    }

    fn table(weights: &[i64]) -> Vec<usize> {
        let node = |(place, &weight): (usize, &i64)| Node::weighted(place.to_string(), weight as u32);
        let nodes = NodeSet::new(&weights.iter().enumerate().map(node).collect::<Vec<_>>()).unwrap();
        let mut table = Vec::new();
        map(Sizes { replicas: 1, min_ring_size: 0 }, &nodes, &mut |_, id| table.push(id.index()));
        table
    }

    #[test]
    fn the_table_is_the_one_that_scoring_every_server_gives_and_a_common_factor_repeats_it() {
        let mut random = SplitMix(1);
        for list in 0..200 {
            let most = [3, 20, 64][list % 3];
            let weights: Vec<i64> = (0..=list % 9).map(|_| 1 + (random.draw() % most) as i64).collect();
            assert_eq!(table(&weights), by_scores(&weights), "{weights:?}");
            let fourfold: Vec<i64> = weights.iter().map(|weight| 4 * weight).collect();
            assert_eq!(table(&fourfold), by_scores(&weights).repeat(4), "{weights:?}");
        }
    }
}
