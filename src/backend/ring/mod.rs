//! The ring, written once for all stores.

mod binary_search;
mod btree;
mod btree_slab;
mod bucketed;
mod circle;
mod eytzinger;
mod line;
mod linear;
mod linked_list;
mod map_and_keys;
mod point;
mod point_set;
mod prefetch;
mod prefix_index;
mod s_tree;
mod sorted_scan;
mod sorted_vec;
mod splice;
pub mod store;
#[cfg(test)]
mod tests;
mod ties;
mod vectors;
mod walk;

use std::collections::BTreeMap;

use circle::Circle;
use store::{Bucketed, Store};

use super::interface::check_copies;
use super::{Arcs, Info};
use crate::layout::{Scheme, Totals};
use crate::{Backend, Config, Error, Node, NodeId, NodeSet};

#[derive(Clone)]
enum Width<S: Store> {
    Narrow(Circle<S::Points<u32>>),
    Wide(Circle<S::Points<u64>>),
}

/// Runs the same code on a circle of either width. The branch goes the same way for a ring's whole life.
macro_rules! either {
    ($width:expr, $circle:ident => $body:expr) => {
        match $width {
            Width::Narrow($circle) => $body,
            Width::Wide($circle) => $body,
        }
    };
}

/// A consistent-hash ring: each node owns points on a circle, and a key goes to the next point clockwise.
///
/// From Karger and others, "Consistent Hashing and Random Trees" (STOC 1997). The [`Layout`](crate::Layout) places
/// the points, and the [store](store) `S` holds them. Points that collide are all kept, so after any inserts and
/// removals a ring equals one built fresh from the same list.
///
/// ```
/// use ringbench::backend::store::BTree;
/// use ringbench::{Backend, Config, Node, Ring};
///
/// let nodes = [Node::new("a"), Node::new("b"), Node::new("c")];
/// let fastest = Ring::new(&nodes)?;
/// let textbook = Ring::<BTree>::build(&nodes, &Config::new())?;
/// assert_eq!(fastest.route(b"key"), textbook.route(b"key"));
///
/// let mut copies = Vec::new();
/// fastest.copies(b"key", 2, &mut copies)?;
/// assert_ne!(copies[0], copies[1]);
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Clone)]
pub struct Ring<S: Store = Bucketed> {
    circle: Width<S>,
    scheme: Scheme,
    nodes: NodeSet,
    /// How many nodes have each weight. Kept only where a node's points depend on the other nodes.
    weights: BTreeMap<u32, u32>,
}

impl Ring {
    /// A ring with the default layout and store.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn new(nodes: &[Node]) -> Result<Self, Error> {
        Self::with_config(nodes, &Config::new())
    }

    /// A ring with the default store, and any layout and options.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn with_config(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::build(nodes, config)
    }
}

impl<S: Store> Ring<S> {
    fn with_scheme(nodes: &[Node], scheme: Scheme) -> Result<Self, Error> {
        nodes.iter().try_for_each(|node| scheme.check_weight(node))?;
        let nodes = NodeSet::new(nodes)?;
        scheme.check_size(Totals::of(&nodes))?;
        let scheme = scheme.fit(&nodes);
        let mut weights = BTreeMap::new();
        if scheme.shares_points() {
            nodes.iter().for_each(|(_, node)| *weights.entry(node.weight()).or_default() += 1);
        }
        Ok(Self { circle: Self::circle(&scheme, &nodes), scheme, nodes, weights })
    }

    fn circle(scheme: &Scheme, nodes: &NodeSet) -> Width<S> {
        if scheme.bits <= 32 {
            Width::Narrow(Circle::new(scheme, nodes))
        } else {
            Width::Wide(Circle::new(scheme, nodes))
        }
    }

    fn rebuild(&mut self) {
        self.scheme = self.scheme.fit(&self.nodes);
        self.circle = Self::circle(&self.scheme, &self.nodes);
    }

    /// Whether a change from `before` may alter the points of nodes that stayed.
    fn others_change(&self, before: Totals) -> bool {
        let now = Totals::of(&self.nodes);
        self.scheme.places_whole()
            || self.weights.keys().any(|&weight| self.scheme.count(weight, before) != self.scheme.count(weight, now))
    }
}

impl<S: Store> std::fmt::Debug for Ring<S> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut ring = f.debug_struct("Ring");
        ring.field("store", &S::NAME).field("layout", &self.scheme.layout).field("nodes", &self.nodes.len());
        ring.finish_non_exhaustive()
    }
}

impl<S: Store> Backend for Ring<S> {
    fn info() -> Info {
        let info = Info::new(S::NAME, S::ABOUT, store::FEATURES).with_family(S::FAMILY);
        if S::AGES { info } else { info.never_aged() }
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(&[], config)?;
        Self::with_scheme(nodes, Scheme::new(config)?)
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline(always)]
    fn position(&self, key: &[u8]) -> u64 {
        self.scheme.position(key)
    }

    #[inline(always)]
    fn search(&self, position: u64) -> Option<NodeId> {
        either!(&self.circle, circle => circle.search(position, &self.nodes))
    }

    #[inline(always)]
    fn lookup(&self, key: &[u8]) -> Option<NodeId> {
        match &self.circle {
            Width::Narrow(circle) => circle.search_word(self.scheme.narrow_position(key), &self.nodes),
            Width::Wide(circle) => circle.search(self.scheme.position_out_of_line(key), &self.nodes),
        }
    }

    fn search_batch(&self, positions: &[u64], found: &mut [Option<NodeId>]) {
        either!(&self.circle, circle => circle.search_batch(positions, found, &self.nodes));
    }

    #[inline]
    fn copies(&self, key: &[u8], count: usize, found: &mut Vec<NodeId>) -> Result<(), Error> {
        check_copies(&self.nodes, count)?;
        found.resize(count, NodeId::from_index(0));
        self.first_distinct(key, found);
        Ok(())
    }

    #[inline]
    fn fill_copies(&self, key: &[u8], found: &mut [NodeId]) -> Result<(), Error> {
        check_copies(&self.nodes, found.len())?;
        self.first_distinct(key, found);
        Ok(())
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        let before = Totals::of(&self.nodes);
        let weight = node.weight();
        self.scheme.check_weight(&node)?;
        self.scheme.check_size(Totals { nodes: before.nodes + 1, weight: before.weight + u64::from(weight) })?;
        let id = self.nodes.insert(node)?;
        if self.others_change(before) {
            self.rebuild();
        } else {
            either!(&mut self.circle, circle => circle.insert(id, &self.scheme, &self.nodes));
        }
        if self.scheme.shares_points() {
            *self.weights.entry(weight).or_default() += 1;
        }
        Ok(id)
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let before = Totals::of(&self.nodes);
        let (id, node) = self.nodes.remove(name)?;
        if let Some(count) = self.weights.remove(&node.weight()).filter(|&count| count > 1) {
            self.weights.insert(node.weight(), count - 1);
        }
        if self.others_change(before) {
            self.rebuild();
        } else {
            either!(&mut self.circle, circle => circle.remove(id, &node, before, &self.scheme, &self.nodes));
        }
        Ok(())
    }

    /// A real system reads the new list whole, and its order decides ties, so this builds afresh.
    fn update(&mut self, nodes: &[Node]) -> Result<(), Error> {
        *self = Self::with_scheme(nodes, self.scheme)?;
        Ok(())
    }

    fn arcs(&self) -> Option<Arcs> {
        Arcs::of_ring(&self.scheme, &self.nodes)
    }

    fn duplicate(&self) -> Option<Self> {
        let circle = match &self.circle {
            Width::Narrow(circle) => Width::Narrow(circle.duplicate()),
            Width::Wide(circle) => Width::Wide(circle.duplicate()),
        };
        Some(Self { circle, scheme: self.scheme, nodes: self.nodes.clone(), weights: self.weights.clone() })
    }
}
