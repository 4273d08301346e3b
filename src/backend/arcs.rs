//! Who owns which positions.

use crate::layout::{Scheme, Totals};
use crate::{Error, NodeId, NodeSet};

/// A run of positions with one owner.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arc {
    /// Its first position.
    pub first: u64,
    /// Its last position.
    pub last: u64,
    /// The node that gets keys at these positions.
    pub owner: NodeId,
}

/// All positions, from 0 to the largest that a key can have, divided into [`Arc`]s.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Arcs {
    ends: Vec<(u64, NodeId)>,
    /// The position of each point that lost a tie, in rising order.
    lost: Vec<u64>,
    points: Vec<u64>,
}

impl Arcs {
    /// Arcs from the last position and the owner of each. The final one ends at the largest position.
    ///
    /// # Errors
    /// If there are none, or the positions do not rise.
    pub fn new(ends: Vec<(u64, NodeId)>) -> Result<Self, Error> {
        if ends.is_empty() || !ends.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(Error::Invalid(
                "there must be at least one arc, and each must end after the one before".into(),
            ));
        }
        let mut points = vec![0; ends.iter().map(|(_, owner)| owner.index() + 1).max().unwrap_or(0)];
        ends.iter().for_each(|(_, owner)| points[owner.index()] += 1);
        Ok(Self { ends, lost: Vec::new(), points })
    }

    /// The arcs that a layout prescribes, worked out with no store. Stores are checked against these.
    pub(crate) fn of_ring(scheme: &Scheme, nodes: &NodeSet) -> Option<Self> {
        let scheme = scheme.fit(nodes);
        let mut points = vec![0; nodes.index_bound()];
        let mut ends = Vec::with_capacity(scheme.check_size(Totals::of(nodes)).ok()? as usize + 1);
        scheme.points(nodes, |position, id| {
            points[id.index()] += 1;
            ends.push((position, id));
        });
        // Ties are rare, and a sort by position alone is much the quicker.
        ends.sort_unstable_by_key(|&(position, _)| position);
        for tied in ends.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
            tied.sort_unstable_by(|a, b| scheme.tie.compare(nodes, a.1, b.1));
        }
        ends.dedup();
        let lost = ends.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].0).collect();
        ends.dedup_by_key(|(position, _)| *position);
        // The last arc wraps round to the first point, unless a narrow key hash stops short of some points.
        let reached = ends.partition_point(|&(position, _)| position < scheme.last);
        let (_, last_owner) = *ends.get(reached).or(ends.first())?;
        ends.truncate(reached);
        ends.push((scheme.last, last_owner));
        Some(Self { ends, lost, points })
    }

    /// The arcs, in rising order. Neighbours may have the same owner.
    pub fn iter(&self) -> impl Iterator<Item = Arc> {
        let firsts = std::iter::once(0).chain(self.ends.iter().map(|(last, _)| last.wrapping_add(1)));
        firsts.zip(&self.ends).map(|(first, &(last, owner))| Arc { first, last, owner })
    }

    /// The largest position.
    pub fn last(&self) -> u64 {
        self.ends[self.ends.len() - 1].0
    }

    /// The owner of a position, or `None` beyond the largest.
    pub fn owner(&self, position: u64) -> Option<NodeId> {
        self.ends.get(self.ends.partition_point(|&(last, _)| last < position)).map(|&(_, owner)| owner)
    }

    /// How many points (or table entries) a node has, counting those it lost in a collision.
    pub fn points(&self, node: NodeId) -> u64 {
        self.points.get(node.index()).copied().unwrap_or(0)
    }

    /// How many points are hidden behind another node's point at the same position.
    pub fn collisions(&self) -> u64 {
        self.lost.len() as u64
    }

    /// The fraction of all positions that each of `nodes` owns, by the index of its id.
    pub(crate) fn shares(&self, nodes: &NodeSet) -> Vec<f64> {
        let mut lengths = vec![0u128; nodes.index_bound().max(self.points.len())];
        for arc in self.iter() {
            lengths[arc.owner.index()] += u128::from(arc.last - arc.first) + 1;
        }
        let whole = self.last() as f64 + 1.0;
        lengths.into_iter().map(|length| length as f64 / whole).collect()
    }

    /// Whether a position goes to a point that more than one node has.
    pub(crate) fn is_contested(&self, position: u64) -> bool {
        let next = self.ends.partition_point(|&(last, _)| last < position);
        let contested = |arc: usize| self.ends.get(arc).is_some_and(|(last, _)| self.lost.binary_search(last).is_ok());
        contested(next) || (next + 1 == self.ends.len() && contested(0))
    }
}
