//! What can happen in the middle of a rebuild. The answers of a settled ring are tested with the other stores'.

use super::*;
use crate::backend::ring::ties::Claims;
use crate::hash::splitmix::SplitMix;
use crate::layout::TieRule;
use crate::{Node, NodeSet};

fn nodes(count: usize) -> NodeSet {
    NodeSet::new(&(0..count).map(|i| Node::new(i.to_string())).collect::<Vec<_>>()).unwrap()
}

fn positions_of(node: u32) -> Vec<u32> {
    let mut random = SplitMix(node.into());
    (0..100).map(|_| random.draw() as u32).collect()
}

/// A ring of 400 nodes that has lost enough of them to begin a rebuild. Nodes 0 to 299 are still there.
fn shrinking(ties: &mut Ties) -> Resizing<u32> {
    let points =
        |node| positions_of(node).into_iter().map(move |position| Point { position, owner: NodeId::from_index(node) });
    let mut ring = Resizing::build((0..400).flat_map(points).collect(), ties);
    for node in (300..400).rev() {
        ring.remove(Leaver { id: NodeId::from_index(node), points: 100, positions: &|| positions_of(node) }, ties);
        if ring.rebuild.is_some() {
            return ring;
        }
    }
    panic!("no rebuild lasted beyond the change that began it");
}

#[test]
fn a_rebuild_is_spread_over_changes() {
    let nodes = nodes(400);
    let mut claims = Claims::default();
    let ties = &mut Ties::new(&mut claims, TieRule::SmallestName, &nodes);
    let mut ring = shrinking(ties);
    let old_count = ring.buckets.geometry.count;
    let changes = (0..30).position(|node| {
        ring.remove(Leaver { id: NodeId::from_index(node), points: 100, positions: &|| positions_of(node) }, ties);
        ring.rebuild.is_none()
    });
    assert!(changes > Some(10), "{changes:?}");
    assert!(ring.buckets.geometry.count < old_count);
}

#[test]
fn a_replaced_table_is_given_back_a_mebibyte_at_a_time() {
    const MEBIBYTE: usize = 1 << 20;
    let nodes = nodes(5_000);
    let mut claims = Claims::default();
    let ties = &mut Ties::new(&mut claims, TieRule::SmallestName, &nodes);
    let points =
        |node| positions_of(node).into_iter().map(move |position| Point { position, owner: NodeId::from_index(node) });
    let mut ring = Resizing::build((0..5_000).flat_map(points).collect(), ties);
    let old_bytes = size_of_val(&ring.buckets.lines[..]);
    assert_eq!(old_bytes / MEBIBYTE, 3);

    let mut held = Vec::new();
    for node in 0..1_800 {
        ring.remove(Leaver { id: NodeId::from_index(node), points: 100, positions: &|| positions_of(node) }, ties);
        held.extend(ring.retired.as_ref().map(|retired| retired.bytes_of_lanes() / MEBIBYTE));
    }
    assert_eq!(held, [2, 1, 0]);
    assert!(ring.retired.is_none());
}

#[test]
fn a_node_whose_id_fits_only_the_old_buckets_can_join_during_a_rebuild() {
    let mut claims = Claims::default();
    let mut ring = shrinking(&mut Ties::new(&mut claims, TieRule::SmallestName, &nodes(400)));
    let owner = NodeId::from_index(3_000);
    assert!(ring.buckets.geometry.fits(owner));
    let nodes = nodes(3_001);
    let ties = &mut Ties::new(&mut claims, TieRule::SmallestName, &nodes);
    ring.insert(positions_of(3_000), owner, ties);
    (400..430).for_each(|node| ring.insert(positions_of(node), NodeId::from_index(node), ties));
    assert!(ring.rebuild.is_none());
    for position in positions_of(3_000) {
        assert_eq!(ring.buckets.next_point(position), Some(Point { position, owner }));
    }
}

#[test]
fn a_rebuild_survives_the_loss_of_every_point_that_it_has_copied() {
    let nodes = nodes(400);
    let mut claims = Claims::default();
    let mut old = shrinking(&mut Ties::new(&mut claims, TieRule::SmallestName, &nodes)).buckets;
    let positions: Vec<u32> = old.points(0).iter().map(|point| point.position).collect();
    old.change_each(&positions[1..], |_, _| None);
    let mut rebuild = Rebuild::new(1, 400);
    assert!(rebuild.advance(&old, &[]).is_none());

    let newcomer = Point { position: positions[1], owner: NodeId::from_index(7) };
    old.change_each(&[newcomer.position], |_, _| Some(newcomer.owner));
    old.change_each(&positions[..1], |_, _| None);
    assert!(rebuild.advance(&old, &positions[..2]).is_none());
    let new = (0..100).find_map(|_| rebuild.advance(&old, &[])).unwrap();
    assert_eq!(new.points(0), [newcomer]);
}
