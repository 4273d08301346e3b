//! A store filled according to a layout.

use std::ops::ControlFlow;

use super::point::{Point, Word};
use super::point_set::{Leaver, PointSet};
use super::ties::{Claims, TieOrder, Ties, losers};
use crate::layout::{Scheme, TieRule, Totals};
use crate::{Node, NodeId, NodeSet};

#[derive(Clone)]
pub(in crate::backend) struct Circle<T> {
    points: T,
    /// Stretches 31-bit positions over the whole word, so that stores always see a full circle.
    shift: u32,
    rule: TieRule,
    claims: Claims,
}

impl<T: PointSet> Circle<T> {
    pub fn new(scheme: &Scheme, nodes: &NodeSet) -> Self {
        let shift = T::Word::BITS - scheme.bits;
        let mut points = Vec::with_capacity(scheme.check_size(Totals::of(nodes)).unwrap_or(0) as usize);
        scheme.points(nodes, |position, owner| points.push(Point { position: Word::cut(position << shift), owner }));
        let mut claims = Claims::default();
        let points = T::build(points, &mut Ties::new(&mut claims, scheme.tie, nodes));
        Self { points, shift, rule: scheme.tie, claims }
    }

    fn positions(node: &Node, totals: Totals, scheme: &Scheme) -> Vec<T::Word> {
        let shift = T::Word::BITS - scheme.bits;
        let mut positions = Vec::with_capacity(scheme.count(node.weight(), totals) as usize);
        scheme.node_points(node, totals, |position| positions.push(Word::cut(position << shift)));
        positions
    }

    /// Adds the points of a node that has just joined `nodes`.
    pub fn insert(&mut self, id: NodeId, scheme: &Scheme, nodes: &NodeSet) {
        if let Some(node) = nodes.get(id) {
            let positions = Self::positions(node, Totals::of(nodes), scheme);
            self.points.insert(positions, id, &mut Ties::new(&mut self.claims, self.rule, nodes));
        }
    }

    /// Takes out the points of a node that has just left `nodes`, which had the totals `before`.
    pub fn remove(&mut self, id: NodeId, node: &Node, before: Totals, scheme: &Scheme, nodes: &NodeSet) {
        let points = scheme.count(node.weight(), before) as usize;
        let leaver = Leaver { id, points, positions: &|| Self::positions(node, before, scheme) };
        self.points.remove(leaver, &mut Ties::new(&mut self.claims, self.rule, nodes));
    }

    #[inline(always)]
    pub fn search(&self, position: u64, nodes: &NodeSet) -> Option<NodeId> {
        self.search_word(Word::cut(position << self.shift), nodes)
    }

    /// Searches for a position that already fills the word.
    #[inline(always)]
    pub fn search_word(&self, position: T::Word, nodes: &NodeSet) -> Option<NodeId> {
        self.points.search(position, TieOrder::new(self.rule, nodes))
    }

    pub fn search_batch(&self, positions: &[u64], found: &mut [Option<NodeId>], nodes: &NodeSet) {
        let len = positions.len().min(found.len());
        self.points.search_batch(&positions[..len], self.shift, &mut found[..len], TieOrder::new(self.rule, nodes));
    }

    /// Visits the nodes at each point from `position` on, once round. At a tie the winner comes first.
    #[inline]
    pub fn lap<B>(
        &self,
        position: u64,
        nodes: &NodeSet,
        visit: &mut impl FnMut(NodeId) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.points.lap(Word::cut(position << self.shift), TieOrder::new(self.rule, nodes), |point| {
            visit(point.owner)?;
            losers(&self.claims, point.position).iter().try_for_each(|&id| visit(id))
        })
    }

    pub fn duplicate(&self) -> Self {
        Self { points: self.points.duplicate(), claims: self.claims.clone(), ..*self }
    }
}
