//! Layouts: nodes to points.

mod config;
mod key_hash;
mod rules;
mod scheme;
mod systems;
mod whole;

pub use config::Config;
pub(crate) use rules::{TieRule, host_and_port};
pub(crate) use scheme::{Scheme, Totals};

use crate::names::named_enum;

named_enum! {
    /// How a ring turns nodes into points, which decides where keys go.
    ///
    /// Every layout but [`Default`](Self::Default) copies a real system, faults included, and refuses the options
    /// that system lacks.
    ///
    /// ```
    /// use ringbench::{Backend, Config, Layout, Node, Ring};
    ///
    /// let nodes = [Node::new("10.0.2.53:11211"), Node::new("10.0.2.161:11211")];
    /// let ring = Ring::with_config(&nodes, &Config::new().with_layout(Layout::Spymemcached))?;
    /// assert_eq!(ring.route(b"key-62"), Some(&nodes[1]));
    /// # Ok::<(), ringbench::Error>(())
    /// ```
    #[derive(Default)]
    pub enum Layout as "layout" {
        /// Labels `name#<i>` on a 32-bit ring, with any hash. The order of the node list never matters.
        #[default]
        Default = "default",
        /// libmemcached's weighted ketama.
        Ketama = "ketama",
        /// spymemcached's `KetamaNodeLocator`.
        Spymemcached = "spymemcached",
        /// twemproxy with `distribution: ketama`. Its key hash is `fnv1a_64` unless another is chosen.
        Twemproxy = "twemproxy",
        /// nginx's `hash ... consistent`.
        Nginx = "nginx",
        /// Open-Falcon's `toolkits/consistent`.
        OpenFalcon = "open-falcon",
        /// The Go package `serialx/hashring`.
        Serialx = "serialx",
        /// groupcache's `consistenthash`.
        Groupcache = "groupcache",
        /// The widely copied Java ring with labels `name&&VN<i>`.
        JavaFnv = "java-fnv",
        /// The same Java ring with one point a node.
        JavaFnvPlain = "java-fnv-plain",
        /// A Java ring on `String.hashCode`, with one point a node.
        JavaHashCode = "java-hashcode",
        /// A 64-bit Go ring on XXH64.
        GoXxhash = "go-xxhash",
        /// A 64-bit Go ring on MurmurHash3.
        GoMurmur3 = "go-murmur3",
        /// A Python ring on the whole MD5 digest, of which the top 64 bits are kept.
        PythonMd5 = "python-md5",
        /// The original ketama library, in C.
        Libketama = "libketama",
        /// libmemcached's consistent distribution without weighted ketama, which PHP and pylibmc use too.
        KetamaPlain = "ketama-plain",
        /// twemproxy with `distribution: modula`, which is not consistent.
        TwemproxyModula = "twemproxy-modula",
        /// `serialx/hashring` since 2020, with one point for each unit of weight.
        Serialx2020 = "serialx-2020",
        /// Envoy's `RING_HASH`.
        Envoy = "envoy",
        /// Envoy's `MAGLEV`.
        EnvoyMaglev = "envoy-maglev",
        /// HAProxy's `hash-type consistent`. It hashes a server's place in the list, and not its name.
        Haproxy = "haproxy",
    }
}

impl Layout {
    /// The layouts of released systems that hash consistently. The others come from tutorials.
    #[cfg(feature = "suite")]
    pub(crate) const REAL_SYSTEMS: [Self; 13] = [
        Self::Nginx,
        Self::Haproxy,
        Self::Envoy,
        Self::EnvoyMaglev,
        Self::Twemproxy,
        Self::Ketama,
        Self::KetamaPlain,
        Self::Libketama,
        Self::Spymemcached,
        Self::Groupcache,
        Self::OpenFalcon,
        Self::Serialx,
        Self::Serialx2020,
    ];

    /// Whether nodes may have weights other than 1.
    pub fn takes_weights(self) -> bool {
        self.rules().max_weight > 1
    }

    /// Whether the replica count can be chosen.
    pub fn takes_replicas(self) -> bool {
        matches!(self.rules().replicas, rules::Replicas::Chosen { .. })
    }

    /// Whether the hash can be chosen.
    pub fn takes_hash(self) -> bool {
        self == Self::Default
    }

    /// The names that [`Config::with_key_hash`] takes with this layout, the default first. Most layouts have none.
    pub fn key_hashes(self) -> impl Iterator<Item = &'static str> {
        self.rules().menu.iter().map(|&(name, _)| name)
    }

    /// Whether the system has a replica count at all, fixed or chosen.
    pub fn has_replicas(self) -> bool {
        !matches!(self.rules().replicas, rules::Replicas::None)
    }

    /// The replica count when none is chosen, or 1 if the system has none. Layouts that share points out by weight
    /// give about this many.
    pub fn default_replicas(self) -> u32 {
        match self.rules().replicas {
            rules::Replicas::None => 1,
            rules::Replicas::Fixed(usual) | rules::Replicas::Chosen { usual, .. } => usual,
        }
    }
}
