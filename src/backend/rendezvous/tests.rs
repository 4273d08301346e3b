//! Every kernel against the scalar model: all nodes' exact bids, sorted.

use super::lanes::Kernel;
use super::roster::Roster;
use super::score::Seed;
use crate::hash::splitmix::{SplitMix, scale};
use crate::{Node, NodeId};

/// A node's weight, by its number.
const WEIGHTINGS: [fn(usize) -> u32; 5] = [
    |_| 1,
    |_| 7,
    |number| 1 + number as u32 % 4,
    |number| 100 + number as u32,
    |number| [1, 1000, u32::MAX][number % 3],
];

fn node(number: usize, weight: fn(usize) -> u32) -> Node {
    Node::weighted(format!("node-{number}"), weight(number))
}

fn roster(size: usize, weight: fn(usize) -> u32) -> Roster {
    Roster::new(&(0..size).map(|number| node(number, weight)).collect::<Vec<_>>()).unwrap()
}

/// Random positions, and ones whose low words are so plain that many nodes, or all, have the same coarse draw.
fn positions(count: usize) -> Vec<u64> {
    let mut random = SplitMix(count as u64);
    let masks = [u64::MAX, u64::MAX, u64::MAX, 0xFFFF_FF00_FF00_FF00, 0xFFFF_F000_F000_F000, 0xFFFF_8000_0000_0000];
    (0..count).map(|i| random.draw() & masks[i % masks.len()]).chain([0, u64::MAX]).collect()
}

fn model(roster: &Roster, position: u64) -> Vec<NodeId> {
    let mut bids: Vec<_> =
        (0..roster.ids.len()).map(|place| (roster.bid(place, position), roster.ids[place])).collect();
    bids.sort_by(|a, b| b.0.compare(&a.0));
    bids.into_iter().map(|(_, id)| id).collect()
}

fn check(roster: &mut Roster, positions: &[u64], copies: usize) {
    for &position in positions {
        let expected = model(roster, position);
        for kernel in Kernel::available() {
            roster.kernel = kernel;
            let case = format!("{kernel:?}, {} nodes, position {position:#x}", expected.len());
            assert_eq!(roster.winner(position), expected.first().copied(), "{case}");
            let mut found = vec![NodeId::from_index(u32::MAX - 1); copies.min(expected.len())];
            roster.leaders(position, &mut found);
            assert_eq!(found, expected[..found.len()], "{case}");
        }
    }
}

#[test]
fn every_kernel_agrees_with_the_model_at_every_row_count() {
    for size in [0, 1, 2, 3, 15, 16, 17, 33, 64, 65, 81, 100, 128, 129, 192, 193, 700] {
        for weight in WEIGHTINGS {
            check(&mut roster(size, weight), &positions(48), 4);
        }
    }
}

#[test]
fn long_lists_of_copies_agree_with_the_model() {
    for (size, copies) in [(5, 5), (32, 32), (33, 33), (150, 32), (150, 40)] {
        for weight in WEIGHTINGS {
            check(&mut roster(size, weight), &positions(12), copies);
        }
    }
}

#[test]
fn a_cluster_with_more_nodes_than_coarse_draws_agrees_with_the_model() {
    for weight in [WEIGHTINGS[0], WEIGHTINGS[2]] {
        check(&mut roster(70_000, weight), &positions(3)[..3], 3);
    }
}

#[test]
fn nodes_with_one_seed_share_its_keys_evenly() {
    // The twins are in one row, in one lane of a group, and in one lane of two groups.
    for twin in [1, 16, 64] {
        let mut roster = roster(130, WEIGHTINGS[0]);
        (0..130).for_each(|place| roster.set_seed(place, Seed::default()));
        roster.set_seed(0, Seed([3, 5, 7]));
        roster.set_seed(twin, Seed([3, 5, 7]));
        check(&mut roster, &positions(12), 3);
        let mut random = SplitMix(1);
        let wins = (0..1000).filter(|_| roster.winner(random.draw()) == Some(roster.ids[twin])).count();
        assert!((440..560).contains(&wins), "{wins}");
    }
}

#[test]
fn a_roster_stays_exact_as_it_grows_and_shrinks() {
    // Mostly equal weights, so that it passes in and out of being weighted, and its unit changes.
    let rarely_heavy = |number| if number % 50 == 7 { 900 } else { 1 };
    for weight in [WEIGHTINGS[0], WEIGHTINGS[2], rarely_heavy] {
        let mut roster = roster(0, weight);
        let mut random = SplitMix(2);
        let mut list = Vec::new();
        for step in 0..560 {
            let grows = if step < 280 { step % 4 != 3 } else { step % 4 == 3 };
            if grows || list.is_empty() {
                list.push(node(step, weight));
                roster.insert(node(step, weight)).unwrap();
            } else {
                roster.remove(list.swap_remove(scale(random.draw(), list.len())).name()).unwrap();
            }
            let fresh = Roster::new(&list).unwrap();
            assert_eq!((&roster.seeds, &roster.scales), (&fresh.seeds, &fresh.scales), "step {step}");
            check(&mut roster, &[random.draw()], 2);
        }
    }
}
