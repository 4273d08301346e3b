//! Which keys change node between two backends. Nodes are matched by name.

use rustc_hash::FxHashMap;

use crate::backend::Arcs;
use crate::{Backend, NodeId, NodeSet};

/// Keys that one node gives to another.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// The giver's id in the old backend.
    pub from: NodeId,
    /// The taker's id in the new backend.
    pub to: NodeId,
    /// The share of all keys.
    pub share: f64,
}

/// What a change moves. Shares are of all keys, as fractions of 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Movement {
    /// The share that changes node.
    pub moved: f64,
    /// The least that could move if every node had exactly its weight's share, before and after. An uneven ring can
    /// move less, by giving a new node less than its due.
    pub minimum: f64,
    /// The share that moves between two nodes that are in both lists with unchanged weights.
    pub needless: f64,
    /// Who gives to whom, largest first.
    pub flows: Vec<Flow>,
}

/// A run of positions that changes node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct MovedRange {
    /// Its first position.
    pub first: u64,
    /// Its last position.
    pub last: u64,
    /// The owner's id in the old backend.
    pub from: NodeId,
    /// The owner's id in the new backend.
    pub to: NodeId,
}

/// For each old id's index, the new id of the same name.
fn successors(old: &NodeSet, new: &NodeSet) -> Vec<Option<NodeId>> {
    (0..old.index_bound() as u32).map(|index| new.id(old.get(NodeId::from_index(index))?.name())).collect()
}

/// The ranges that change node, in rising order, or `None` unless both backends have arcs over the same positions.
/// Both must hash keys alike.
pub fn moved_ranges<B: Backend + ?Sized>(old: &B, new: &B) -> Option<Vec<MovedRange>> {
    compare_arcs(old, new).map(|(ranges, _)| ranges)
}

fn compare_arcs<B: Backend + ?Sized>(old: &B, new: &B) -> Option<(Vec<MovedRange>, u64)> {
    let (old_arcs, new_arcs): (Arcs, Arcs) = (old.arcs()?, new.arcs()?);
    if old_arcs.last() != new_arcs.last() {
        return None;
    }
    let successors = successors(old.nodes(), new.nodes());
    let mut olds = old_arcs.iter().peekable();
    let mut news = new_arcs.iter().peekable();
    let mut ranges: Vec<MovedRange> = Vec::new();
    while let (Some(&before), Some(&after)) = (olds.peek(), news.peek()) {
        let (first, last) = (before.first.max(after.first), before.last.min(after.last));
        let (from, to) = (before.owner, after.owner);
        match ranges.last_mut() {
            _ if successors.get(from.index()) == Some(&Some(to)) => {}
            Some(range) if (range.last + 1, range.from, range.to) == (first, from, to) => range.last = last,
            _ => ranges.push(MovedRange { first, last, from, to }),
        }
        olds.next_if(|arc| arc.last == last);
        news.next_if(|arc| arc.last == last);
    }
    Some((ranges, old_arcs.last()))
}

impl Movement {
    /// The movement between two backends' arcs, or `None` as for [`moved_ranges`].
    pub fn exact<B: Backend + ?Sized>(old: &B, new: &B) -> Option<Self> {
        let (ranges, largest) = compare_arcs(old, new)?;
        let mut shares = FxHashMap::default();
        for range in ranges {
            *shares.entry((range.from, range.to)).or_default() += super::fraction(range.first, range.last, largest);
        }
        Some(Self::of_flows(old.nodes(), new.nodes(), &shares, 1.0))
    }

    /// The movement of these keys, or `None` if there are no keys or either backend has no nodes.
    pub fn counted<B: Backend + ?Sized>(
        old: &B,
        new: &B,
        keys: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Option<Self> {
        let mut tally = MoveTally::new(old, new);
        keys.into_iter().for_each(|key| _ = tally.add(key.as_ref()));
        tally.movement()
    }

    fn of_flows(old: &NodeSet, new: &NodeSet, amounts: &FxHashMap<(NodeId, NodeId), f64>, whole: f64) -> Self {
        let mut amounts: Vec<(&(NodeId, NodeId), &f64)> = amounts.iter().collect();
        amounts.sort_by(|a, b| b.1.total_cmp(a.1).then(a.0.cmp(b.0)));
        let stays = |here: &NodeSet, id: NodeId, there: &NodeSet| here.get(id).is_some_and(|node| there.holds(node));
        let mut moved = 0.0;
        let mut needless = 0.0;
        for &(&(from, to), amount) in &amounts {
            moved += amount;
            needless += if stays(old, from, new) && stays(new, to, old) { *amount } else { 0.0 };
        }
        let flows = amounts.into_iter().map(|(&(from, to), amount)| Flow { from, to, share: amount / whole }).collect();
        Self { moved: (moved / whole).min(1.0), minimum: least_moved(old, new), needless: needless / whole, flows }
    }
}

/// The sum of what each node's due falls by, in whole numbers over a common denominator so that it is exact.
fn least_moved(old: &NodeSet, new: &NodeSet) -> f64 {
    let old_total = u128::from(old.total_weight());
    let new_total = u128::from(new.total_weight());
    let lost = old.iter().map(|(_, node)| {
        let kept = new.id(node.name()).and_then(|id| new.get(id)).map_or(0, |node| node.weight());
        (u128::from(node.weight()) * new_total).saturating_sub(u128::from(kept) * old_total)
    });
    lost.sum::<u128>() as f64 / (old_total * new_total) as f64
}

/// Counts keys that move, one at a time, for keys that do not fit in memory.
#[derive(Debug)]
pub struct MoveTally<'a, B: ?Sized> {
    old: &'a B,
    new: &'a B,
    successors: Vec<Option<NodeId>>,
    flows: FxHashMap<(NodeId, NodeId), f64>,
    total: u64,
    moved: u64,
}

impl<'a, B: Backend + ?Sized> MoveTally<'a, B> {
    /// Starts with no keys.
    pub fn new(old: &'a B, new: &'a B) -> Self {
        Self {
            old,
            new,
            successors: successors(old.nodes(), new.nodes()),
            flows: FxHashMap::default(),
            total: 0,
            moved: 0,
        }
    }

    /// Counts one key. If it moves, returns its old node and its new one.
    #[inline]
    pub fn add(&mut self, key: &[u8]) -> Option<(NodeId, NodeId)> {
        let (from, to) = (self.old.lookup(key)?, self.new.lookup(key)?);
        self.total += 1;
        (self.successors[from.index()] != Some(to)).then(|| {
            self.moved += 1;
            *self.flows.entry((from, to)).or_default() += 1.0;
            (from, to)
        })
    }

    /// How many keys were counted.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// How many of them moved.
    pub fn moved(&self) -> u64 {
        self.moved
    }

    /// The movement so far, or `None` if nothing was counted.
    pub fn movement(&self) -> Option<Movement> {
        (self.total > 0).then(|| Movement::of_flows(self.old.nodes(), self.new.nodes(), &self.flows, self.total as f64))
    }
}
