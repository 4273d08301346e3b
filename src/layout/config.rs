//! The options a backend is built with.

use crate::{Hash, Layout};

/// The options a backend is built with. An option that a backend or layout cannot honour is an error.
///
/// ```
/// use ringbench::{Config, Hash};
///
/// let config = Config::new().with_replicas(500).with_hash(Hash::Murmur3);
/// assert_eq!(config.replicas, Some(500));
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// Where a ring puts its points.
    pub layout: Layout,
    /// Points per unit of weight, or `None` for the layout's own count.
    pub replicas: Option<u32>,
    /// The hash, or `None` for the layout's or backend's own.
    pub hash: Option<Hash>,
    /// A ring with more points than this is refused before anything is allocated.
    pub max_points: u64,
    /// One of [`Layout::key_hashes`], or `None` for the layout's default.
    pub key_hash: Option<&'static str>,
    /// twemproxy's `hash_tag`: the two bytes that enclose the part of a key to hash.
    pub hash_tag: Option<[u8; 2]>,
    /// Envoy's `minimum_ring_size`, or `None` for its default of 1,024.
    pub min_ring_size: Option<u32>,
    /// The number of slots in a lookup table, or `None` for the backend's own.
    pub table_size: Option<u32>,
    /// The number of probes for each key, or `None` for the backend's own.
    pub probes: Option<u32>,
}

impl Config {
    /// The default for [`max_points`](Self::max_points).
    pub const MAX_POINTS: u64 = 100_000_000;

    /// The stores count points in 32 bits, so a higher [`max_points`](Self::max_points) acts as this.
    pub(crate) const HARD_POINT_LIMIT: u64 = u32::MAX as u64 - 16;

    /// The default layout, with its own hash and replica count.
    pub const fn new() -> Self {
        Self {
            layout: Layout::Default,
            replicas: None,
            hash: None,
            max_points: Self::MAX_POINTS,
            key_hash: None,
            hash_tag: None,
            min_ring_size: None,
            table_size: None,
            probes: None,
        }
    }

    /// Sets the layout.
    #[must_use]
    pub const fn with_layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// Sets the replica count.
    #[must_use]
    pub const fn with_replicas(self, replicas: u32) -> Self {
        Self { replicas: Some(replicas), ..self }
    }

    /// Sets the hash.
    #[must_use]
    pub const fn with_hash(self, hash: Hash) -> Self {
        Self { hash: Some(hash), ..self }
    }

    /// Chooses one of the system's own key hashes, by its name in that system.
    #[must_use]
    pub const fn with_key_hash(self, name: &'static str) -> Self {
        Self { key_hash: Some(name), ..self }
    }

    /// Sets the hash tag, such as `*b"{}"`.
    #[must_use]
    pub const fn with_hash_tag(self, marks: [u8; 2]) -> Self {
        Self { hash_tag: Some(marks), ..self }
    }

    /// Sets the minimum ring size.
    #[must_use]
    pub const fn with_min_ring_size(self, size: u32) -> Self {
        Self { min_ring_size: Some(size), ..self }
    }

    /// Sets the number of slots in a lookup table.
    #[must_use]
    pub const fn with_table_size(self, slots: u32) -> Self {
        Self { table_size: Some(slots), ..self }
    }

    /// Sets the number of probes for each key.
    #[must_use]
    pub const fn with_probes(self, probes: u32) -> Self {
        Self { probes: Some(probes), ..self }
    }

    /// Sets the limit on points.
    #[must_use]
    pub const fn with_max_points(self, max_points: u64) -> Self {
        Self { max_points, ..self }
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}
