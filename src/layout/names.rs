//! The layouts, by name.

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
        /// The same in HAProxy's releases from 3.0 until a fix of October 2025, which place points differently.
        Haproxy30 = "haproxy-3.0",
        /// HAProxy's `hash-type map-based`, its default, which is not consistent.
        HaproxyMap = "haproxy-map",
        /// nginx's `hash` without `consistent`.
        NginxPlain = "nginx-plain",
    }
}
