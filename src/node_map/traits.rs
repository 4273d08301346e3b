//! The standard traits of a collection.

use super::NodeMap;
use crate::backend::Feature;
use crate::node_set::Listed;
use crate::{Backend, Config, Layout, Node};

/// A map with no nodes, and the backend's own options.
///
/// # Panics
/// If the backend refuses an empty list, which the [contract](crate::backend::contract) forbids. No built-in one does.
impl<T, B: Backend> Default for NodeMap<T, B> {
    fn default() -> Self {
        let config = Config::new().with_layout(B::info().layout.unwrap_or_default());
        Self::build(Vec::<(Node, T)>::new(), &config).expect("a backend must accept an empty list")
    }
}

/// Maps are equal if they have the same options, nodes, weights and values. The order of the nodes counts only where
/// it can decide a route. History is not compared, so equal maps on a backend that is not
/// [`Stateless`](Feature::Stateless) may route differently.
impl<T: PartialEq, B: Backend> PartialEq for NodeMap<T, B> {
    fn eq(&self, other: &Self) -> bool {
        if self.config != other.config || self.len() != other.len() {
            return false;
        }
        if B::info().has(Feature::OrderFree) && self.config.layout == Layout::Default {
            let nodes = other.backend.nodes();
            return self.iter().all(|(node, value)| nodes.holds(node) && other.by_name(node.name()) == Some(value));
        }
        self.iter().eq(other)
    }
}

impl<T: Eq, B: Backend> Eq for NodeMap<T, B> {}

/// The nodes of a [`NodeMap`] with their values, in the order they were listed or inserted.
#[derive(Debug)]
pub struct Entries<'a, T> {
    pub(super) nodes: Listed<'a>,
    pub(super) values: &'a [Option<T>],
}

impl<'a, T> Iterator for Entries<'a, T> {
    type Item = (&'a Node, &'a T);

    fn next(&mut self) -> Option<Self::Item> {
        let (id, node) = self.nodes.next()?;
        Some((node, self.values.get(id.index())?.as_ref()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.nodes.size_hint()
    }
}

impl<'a, T, B: Backend> IntoIterator for &'a NodeMap<T, B> {
    type Item = (&'a Node, &'a T);
    type IntoIter = Entries<'a, T>;

    fn into_iter(self) -> Entries<'a, T> {
        self.iter()
    }
}

impl<T, B: Backend> IntoIterator for NodeMap<T, B> {
    type Item = (Node, T);
    type IntoIter = std::vec::IntoIter<(Node, T)>;

    fn into_iter(mut self) -> Self::IntoIter {
        let nodes = self.backend.nodes().iter();
        let entries = nodes.filter_map(|(id, node)| Some((node.clone(), self.values[id.index()].take()?)));
        entries.collect::<Vec<_>>().into_iter()
    }
}
