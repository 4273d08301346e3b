//! Changing a map to a whole new list.

use super::{NodeMap, split};
use crate::backend::Feature;
use crate::{Backend, Error, Node, NodeSet};

impl<T, B: Backend> NodeMap<T, B> {
    /// Changes the nodes, their weights and their values to those of `entries`, as after a reload of configuration.
    ///
    /// The backend keeps its options and its history, so no more keys move than [`Backend::update`] moves. One that
    /// numbers nodes by their place in the list, such as jump, follows the new order, as a fresh build would.
    ///
    /// ```
    /// use ringbench::RingMap;
    ///
    /// let mut ports = RingMap::new([("a", 1), ("b", 2)])?;
    /// ports.update([(("b", 3), 20), (("c", 1), 30)])?;
    /// assert_eq!((ports.by_name("a"), ports.by_name("b")), (None, Some(&20)));
    /// # Ok::<(), ringbench::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Backend::update`]. The map is then as it was. The exception is a backend of your own that depends on
    /// its history and has no [`duplicate`](Backend::duplicate): it may have made some changes, and each node that it
    /// holds still has a value.
    pub fn update(&mut self, entries: impl IntoIterator<Item = (impl Into<Node>, T)>) -> Result<(), Error> {
        let (nodes, values) = split(entries);
        let info = B::info();
        let duplicate = if info.has(Feature::Resize) { self.backend.duplicate() } else { None };
        let has_history = info.has(Feature::Resize) && !info.has(Feature::Stateless);
        self.backend = match duplicate {
            Some(duplicate) => self.updated(duplicate, &nodes)?,
            None if has_history => return self.update_in_place(&nodes, values),
            None => B::build(&nodes, &self.config)?,
        };
        self.set_values(nodes.iter().zip(values));
        Ok(())
    }

    fn updated(&self, mut backend: B, nodes: &[Node]) -> Result<B, Error> {
        backend.update(nodes)?;
        let info = B::info();
        // Inserts go to the end of the list, so this map would disagree with one that is built from `nodes`.
        let follows_order = info.has(Feature::Stateless) && !info.has(Feature::OrderFree);
        if follows_order && !backend.nodes().iter().map(|(_, node)| node).eq(nodes) {
            return B::build(nodes, &self.config);
        }
        Ok(backend)
    }

    fn update_in_place(&mut self, nodes: &[Node], values: Vec<T>) -> Result<(), Error> {
        let before: NodeSet = self.backend.nodes().clone();
        let outcome = self.backend.update(nodes);
        let mut old_values = std::mem::take(&mut self.values);
        let old = before.iter().filter_map(|(id, node)| Some((node, old_values[id.index()].take()?)));
        let new = nodes.iter().zip(values);
        match outcome {
            Ok(()) => self.set_values(new),
            Err(_) => self.set_values(new.chain(old)),
        }
        outcome
    }
}
