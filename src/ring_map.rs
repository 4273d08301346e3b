//! A ring of the user's own values.

use crate::backend::store::{Bucketed, Store};
use crate::{Backend, Config, Error, Node, NodeId, Ring};

/// A [`Ring`] whose nodes each carry a value, such as an address or a connection.
///
/// A node is a name, a `(name, weight)` pair or a [`Node`]. A key is anything that can be read as bytes.
///
/// ```
/// use ringbench::{Config, Layout, RingMap};
///
/// let mut ports = RingMap::new([("cache-a", 11211), ("cache-b", 11212)])?;
/// ports.insert(("cache-c", 2), 11213)?;
/// assert_eq!(ports.remove("cache-a")?, 11211);
/// assert!(matches!(ports.get("user:42"), Some(11212 | 11213)));
///
/// let servers = [("10.0.2.53:11211", 'a'), ("10.0.2.161:11211", 'b')];
/// let like_java = RingMap::with_config(servers, &Config::new().with_layout(Layout::Spymemcached))?;
/// assert_eq!(like_java.get(b"key-62"), Some(&'b'));
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct RingMap<T, S: Store = Bucketed> {
    ring: Ring<S>,
    /// By the index of each node's id.
    values: Vec<Option<T>>,
}

impl<T> RingMap<T> {
    /// A ring with the default layout and store.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn new(entries: impl IntoIterator<Item = (impl Into<Node>, T)>) -> Result<Self, Error> {
        Self::with_config(entries, &Config::new())
    }

    /// A ring with the default store, and any layout and options.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn with_config(
        entries: impl IntoIterator<Item = (impl Into<Node>, T)>,
        config: &Config,
    ) -> Result<Self, Error> {
        Self::build(entries, config)
    }
}

impl<T, S: Store> RingMap<T, S> {
    /// A ring with the store that the type names.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn build(entries: impl IntoIterator<Item = (impl Into<Node>, T)>, config: &Config) -> Result<Self, Error> {
        let (nodes, values): (Vec<Node>, _) =
            entries.into_iter().map(|(node, value)| (node.into(), Some(value))).unzip();
        Ok(Self { ring: Ring::build(&nodes, config)?, values })
    }

    /// The value for a key, or `None` if there are no nodes.
    #[inline(always)]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&T> {
        self.value(self.ring.lookup(key.as_ref())?)
    }

    /// As [`get`](Self::get), for a value that is changed by using it.
    #[inline]
    pub fn get_mut(&mut self, key: impl AsRef<[u8]>) -> Option<&mut T> {
        self.values.get_mut(self.ring.lookup(key.as_ref())?.index())?.as_mut()
    }

    /// The values of `count` distinct nodes for a key, in the order that they would take over.
    ///
    /// # Errors
    /// If there are fewer nodes than `count`.
    pub fn copies(&self, key: impl AsRef<[u8]>, count: usize) -> Result<Vec<&T>, Error> {
        let mut ids = Vec::new();
        self.ring.copies(key.as_ref(), count, &mut ids)?;
        Ok(ids.into_iter().filter_map(|id| self.value(id)).collect())
    }

    /// Adds a node at the end of the list.
    ///
    /// # Errors
    /// As for [`Backend::insert`].
    pub fn insert(&mut self, node: impl Into<Node>, value: T) -> Result<NodeId, Error> {
        let id = self.ring.insert(node.into())?;
        self.values.resize_with(self.ring.nodes().index_bound(), || None);
        self.values[id.index()] = Some(value);
        Ok(id)
    }

    /// Takes a node out, and returns its value.
    ///
    /// # Errors
    /// If no node has this name.
    pub fn remove(&mut self, name: &str) -> Result<T, Error> {
        let id = self.ring.nodes().id(name);
        self.ring.remove(name)?;
        id.and_then(|id| self.values[id.index()].take()).ok_or_else(|| Error::UnknownNode(name.to_owned()))
    }

    /// Every node with its value, in the order they were listed or inserted.
    pub fn iter(&self) -> impl Iterator<Item = (&Node, &T)> {
        self.ring.nodes().iter().filter_map(|(id, node)| Some((node, self.value(id)?)))
    }

    /// The ring itself, for its nodes and for [`analysis`](crate::analysis).
    pub fn ring(&self) -> &Ring<S> {
        &self.ring
    }

    #[inline(always)]
    pub(crate) fn value(&self, id: NodeId) -> Option<&T> {
        self.values.get(id.index())?.as_ref()
    }
}
