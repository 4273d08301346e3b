//! A ring of the user's own values.

use super::NodeMap;
use crate::backend::store::{Bucketed, Store};
use crate::{Config, Error, Node, Ring};

/// A [`NodeMap`] on a [`Ring`]: each node carries a value, such as an address or a connection.
///
/// It has every method of a [`NodeMap`], and can follow the [`Layout`](crate::Layout) of a real system.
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
pub type RingMap<T, S = Bucketed> = NodeMap<T, Ring<S>>;

impl<T> RingMap<T> {
    /// A ring with the default layout and store. For any other backend, use [`build`](Self::build).
    ///
    /// # Errors
    /// As for [`Backend::build`](crate::Backend::build).
    pub fn new(entries: impl IntoIterator<Item = (impl Into<Node>, T)>) -> Result<Self, Error> {
        Self::with_config(entries, &Config::new())
    }

    /// A ring with the default store, and any layout and options.
    ///
    /// # Errors
    /// As for [`Backend::build`](crate::Backend::build).
    pub fn with_config(
        entries: impl IntoIterator<Item = (impl Into<Node>, T)>,
        config: &Config,
    ) -> Result<Self, Error> {
        Self::build(entries, config)
    }
}

impl<T, S: Store> RingMap<T, S> {
    /// The ring itself, for its nodes and for [`analysis`](crate::analysis).
    pub fn ring(&self) -> &Ring<S> {
        self.backend()
    }
}
