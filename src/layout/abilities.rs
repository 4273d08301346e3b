//! What each layout can do, and which options it takes.

use super::names::Layout;
use super::rules::Replicas;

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

    /// Whether a change of nodes leaves most keys where they were.
    #[cfg(feature = "suite")]
    pub(crate) fn is_consistent(self) -> bool {
        ![Self::TwemproxyModula, Self::HaproxyMap, Self::NginxPlain].contains(&self)
    }

    /// The layouts of the same system, this one included. They share its hashes, tags, aliases and ids.
    #[cfg(feature = "suite")]
    pub(crate) fn of_same_system(self) -> Vec<Self> {
        const SYSTEMS: [&[Layout]; 5] = [
            &[Layout::Nginx, Layout::NginxPlain],
            &[Layout::Haproxy, Layout::Haproxy30, Layout::HaproxyMap],
            &[Layout::Envoy, Layout::EnvoyMaglev],
            &[Layout::Twemproxy, Layout::TwemproxyModula],
            &[Layout::Ketama, Layout::KetamaPlain],
        ];
        SYSTEMS.into_iter().find(|system| system.contains(&self)).map_or(vec![self], <[Self]>::to_vec)
    }

    /// Whether it is one of HAProxy's two rings.
    #[cfg(feature = "suite")]
    pub(crate) fn is_haproxy_ring(self) -> bool {
        [Self::Haproxy, Self::Haproxy30].contains(&self)
    }

    #[cfg(feature = "suite")]
    pub(crate) fn max_weight(self) -> u32 {
        self.rules().max_weight
    }

    /// Whether nodes may have weights other than 1.
    pub fn takes_weights(self) -> bool {
        self.rules().max_weight > 1
    }

    /// Whether the replica count can be chosen.
    pub fn takes_replicas(self) -> bool {
        matches!(self.rules().replicas, Replicas::Chosen { .. })
    }

    /// Whether the hash can be chosen.
    pub fn takes_hash(self) -> bool {
        self == Self::Default
    }

    /// Whether [`Config::with_hash_tag`](crate::Config::with_hash_tag) applies.
    pub fn takes_hash_tag(self) -> bool {
        self.rules().hash_tags
    }

    /// The names that [`Config::with_key_hash`](crate::Config::with_key_hash) takes with this layout, the default first. Most layouts have none.
    pub fn key_hashes(self) -> impl Iterator<Item = &'static str> {
        self.rules().menu.iter().map(|&(name, _)| name)
    }

    /// Whether the system has a replica count at all, fixed or chosen.
    pub fn has_replicas(self) -> bool {
        !matches!(self.rules().replicas, Replicas::None)
    }

    /// The replica count when none is chosen, or 1 if the system has none. Layouts that share points out by weight
    /// give about this many.
    pub fn default_replicas(self) -> u32 {
        match self.rules().replicas {
            Replicas::None => 1,
            Replicas::Fixed(usual) | Replicas::Chosen { usual, .. } => usual,
        }
    }
}
