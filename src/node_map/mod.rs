//! The user's own values, on any backend.

mod ring;
mod traits;
mod update;

pub use ring::RingMap;
pub use traits::Entries;

use crate::{Backend, Config, Error, Node, NodeId, backend};

/// A [`Backend`] whose nodes each carry a value, such as an address or a connection.
///
/// A node is a name, a `(name, weight)` pair or a [`Node`]. A key is anything that can be read as bytes. Keys that are
/// only [`std::hash::Hash`] are not taken, because their routes could change with the platform or the Rust version.
///
/// ```
/// use ringbench::{Config, NodeMap, backend::Rendezvous};
///
/// let mut ports = NodeMap::<_, Rendezvous>::build([("cache-a", 11211), ("cache-b", 11212)], &Config::new())?;
/// ports.insert(("cache-c", 2), 11213)?;
/// assert_eq!(ports.remove("cache-a")?, 11211);
/// assert!(matches!(ports.get("user:42"), Some(11212 | 11213)));
/// assert_eq!(ports.by_name("cache-c"), Some(&11213));
/// # Ok::<(), ringbench::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct NodeMap<T, B> {
    backend: B,
    /// By the index of each node's id.
    values: Vec<Option<T>>,
    config: Config,
}

fn split<T>(entries: impl IntoIterator<Item = (impl Into<Node>, T)>) -> (Vec<Node>, Vec<T>) {
    entries.into_iter().map(|(node, value)| (node.into(), value)).unzip()
}

impl<T, B: Backend> NodeMap<T, B> {
    /// A map on the backend that the type names.
    ///
    /// # Errors
    /// As for [`Backend::build`].
    pub fn build(entries: impl IntoIterator<Item = (impl Into<Node>, T)>, config: &Config) -> Result<Self, Error> {
        let (nodes, values) = split(entries);
        let mut map = Self { backend: B::build(&nodes, config)?, values: Vec::new(), config: config.clone() };
        map.set_values(nodes.iter().zip(values));
        Ok(map)
    }

    /// The value of the node that a **key** is routed to, or `None` if there are no nodes.
    ///
    /// The argument is never taken as a node's name: `get("cache-a")` hashes those bytes, and may well give the value
    /// of `cache-b`. For a node's own value, use [`by_name`](Self::by_name).
    #[inline(always)]
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&T> {
        self.value(self.backend.lookup(key.as_ref())?)
    }

    /// As [`get`](Self::get), for a value that is changed by using it.
    #[inline]
    pub fn get_mut(&mut self, key: impl AsRef<[u8]>) -> Option<&mut T> {
        self.values.get_mut(self.backend.lookup(key.as_ref())?.index())?.as_mut()
    }

    /// The distinct nodes for a key with their values, in the order that they would take over.
    ///
    /// It is lazy. The first item is the node of [`get`](Self::get), at about the same cost, and with a built-in
    /// backend the first four allocate nothing. A backend without [`Feature::Copies`](backend::Feature::Copies), such
    /// as jump or Maglev, has no such order, so it gives the key's own node and no other.
    ///
    /// ```
    /// use ringbench::RingMap;
    ///
    /// let is_up = RingMap::new([("a", false), ("b", true), ("c", false)])?;
    /// let (node, _) = is_up.candidates("user:42").find(|&(_, &up)| up).unwrap();
    /// assert_eq!(node.name(), "b");
    /// # Ok::<(), ringbench::Error>(())
    /// ```
    #[inline]
    pub fn candidates(&self, key: impl AsRef<[u8]>) -> impl Iterator<Item = (&Node, &T)> {
        backend::candidates(&self.backend, key).map_while(|id| Some((self.backend.nodes().get(id)?, self.value(id)?)))
    }

    /// The values of `count` distinct nodes for a key, in the order that they would take over.
    ///
    /// # Errors
    /// If there are fewer nodes than `count`, or the backend has no such order.
    pub fn copies(&self, key: impl AsRef<[u8]>, count: usize) -> Result<Vec<&T>, Error> {
        let mut ids = Vec::new();
        self.backend.copies(key.as_ref(), count, &mut ids)?;
        Ok(ids.into_iter().filter_map(|id| self.value(id)).collect())
    }

    /// The value of the node with this name.
    pub fn by_name(&self, name: &str) -> Option<&T> {
        self.value(self.backend.nodes().id(name)?)
    }

    /// As [`by_name`](Self::by_name), to change the value.
    pub fn by_name_mut(&mut self, name: &str) -> Option<&mut T> {
        self.values.get_mut(self.backend.nodes().id(name)?.index())?.as_mut()
    }

    /// Whether a node has this name.
    pub fn contains(&self, name: &str) -> bool {
        self.backend.nodes().id(name).is_some()
    }

    /// How many nodes there are.
    pub fn len(&self) -> usize {
        self.backend.nodes().len()
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.backend.nodes().is_empty()
    }

    /// Adds a node at the end of the list.
    ///
    /// # Errors
    /// As for [`Backend::insert`].
    pub fn insert(&mut self, node: impl Into<Node>, value: T) -> Result<NodeId, Error> {
        let id = self.backend.insert(node.into())?;
        self.values.resize_with(self.backend.nodes().index_bound(), || None);
        self.values[id.index()] = Some(value);
        Ok(id)
    }

    /// Takes a node out, and returns its value.
    ///
    /// # Errors
    /// As for [`Backend::remove`].
    pub fn remove(&mut self, name: &str) -> Result<T, Error> {
        let unknown = || Error::UnknownNode(name.to_owned());
        let id = self.backend.nodes().id(name).ok_or_else(unknown)?;
        self.backend.remove(name)?;
        self.values[id.index()].take().ok_or_else(unknown)
    }

    /// Every node with its value, in the order they were listed or inserted.
    pub fn iter(&self) -> Entries<'_, T> {
        Entries { nodes: self.backend.nodes().listed(), values: &self.values }
    }

    /// The backend itself, for its nodes and for [`analysis`](crate::analysis).
    pub fn backend(&self) -> &B {
        &self.backend
    }

    #[inline(always)]
    pub(crate) fn value(&self, id: NodeId) -> Option<&T> {
        self.values.get(id.index())?.as_ref()
    }

    /// Replaces all values. A node that the backend lacks is passed over, and of two values for a node the later wins.
    fn set_values<'a>(&mut self, entries: impl Iterator<Item = (&'a Node, T)>) {
        let nodes = self.backend.nodes();
        self.values = std::iter::repeat_with(|| None).take(nodes.index_bound()).collect();
        for (node, value) in entries {
            if let Some(id) = nodes.id(node.name()) {
                self.values[id.index()] = Some(value);
            }
        }
    }
}
