//! A layout with its options settled.

use super::key_hash::KeyHash;
use super::rules::{Count, Modulus, Placement, Replicas, Sizes, TieRule, Totals};
use super::whole::ENVOY_MOST_POINTS;
use crate::{Config, Error, Hash, Layout, Node, NodeId, NodeSet, hash, names};

/// The two fastest hashes are inlined into a lookup, when nothing else is done to the key or its hash.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum FastPath {
    Xxh3,
    Crc32,
    None,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Scheme {
    pub layout: Layout,
    /// The count in force, which a system may have raised above the one chosen.
    pub replicas: u32,
    /// How many bits a point's position has.
    pub bits: u32,
    pub tie: TieRule,
    /// The largest position that a key can have.
    pub last: u64,
    pub key_hash: KeyHash,
    pub hash_tag: Option<[u8; 2]>,
    mask: u64,
    min_ring_size: u32,
    max_points: u64,
    placement: Placement,
    /// Whether a position is the hash's remainder after dividing by `last + 1`.
    divides: bool,
    strict: bool,
    fast_path: FastPath,
}

fn replicas_of(config: &Config) -> Result<u32, Error> {
    let layout = config.layout;
    match (layout.rules().replicas, config.replicas) {
        (_, Some(0)) => Err(Error::Invalid("replicas must be 1 or more".into())),
        (Replicas::Fixed(fixed), Some(chosen)) if chosen != fixed => {
            Err(Error::Unsupported(format!("layout {layout} fixes replicas at {fixed}, so it cannot use {chosen}")))
        }
        (Replicas::None, Some(2..)) => Err(Error::Unsupported(format!("layout {layout} has no replica count"))),
        (Replicas::Chosen { least, .. }, Some(chosen)) => Ok(chosen.max(least)),
        _ => Ok(layout.default_replicas()),
    }
}

fn key_hash_of(config: &Config) -> Result<KeyHash, Error> {
    let layout = config.layout;
    let rules = layout.rules();
    let own = match config.key_hash {
        None => rules.key_hash,
        Some(name) if rules.menu.is_empty() => {
            return Err(Error::Unsupported(format!("layout {layout} has no key hashes of its own, such as {name}")));
        }
        Some(name) => {
            let found = rules.menu.iter().find(|&&(offered, _)| offered == name);
            found.ok_or_else(|| names::unknown("key hash", name, layout.key_hashes()))?.1
        }
    };
    match config.hash {
        Some(hash) if layout.takes_hash() => Ok(KeyHash::Plain(hash)),
        Some(hash) if hash.name() != own.name() => Err(Error::Unsupported(format!(
            "layout {layout} fixes the hash as {}, so it cannot use {hash}",
            own.name()
        ))),
        _ => Ok(own),
    }
}

fn min_ring_size_of(config: &Config) -> Result<u32, Error> {
    let layout = config.layout;
    match (layout.rules().min_ring_size, config.min_ring_size) {
        (None, Some(_)) => Err(Error::Unsupported(format!("layout {layout} has no minimum ring size"))),
        (_, Some(size)) if !(1..=ENVOY_MOST_POINTS).contains(&size) => {
            Err(Error::Invalid(format!("the minimum ring size must be from 1 to {ENVOY_MOST_POINTS}, not {size}")))
        }
        (usual, chosen) => Ok(chosen.or(usual).unwrap_or(0)),
    }
}

impl Scheme {
    /// The scheme for a cluster with no nodes. [`fit`](Self::fit) adapts it to one that has some.
    pub fn new(config: &Config) -> Result<Self, Error> {
        let layout = config.layout;
        let rules = layout.rules();
        let replicas = replicas_of(config)?;
        let key_hash = key_hash_of(config)?;
        if config.hash_tag.is_some() && !rules.hash_tags {
            return Err(Error::Unsupported(format!("layout {layout} has no hash tags")));
        }
        let bits = if let KeyHash::Plain(hash) = key_hash { hash.bits().min(rules.bits) } else { rules.bits };
        let mask = u64::MAX >> (64 - bits);
        let is_plain = config.hash_tag.is_none() && rules.modulus == Modulus::None;
        let scheme = Self {
            layout,
            replicas,
            bits,
            tie: rules.tie,
            last: mask.min(key_hash.largest()),
            key_hash,
            hash_tag: config.hash_tag,
            mask,
            min_ring_size: min_ring_size_of(config)?,
            max_points: config.max_points,
            placement: rules.placement,
            divides: rules.modulus != Modulus::None,
            strict: rules.strict,
            fast_path: match key_hash {
                KeyHash::Plain(Hash::Xxh3) if is_plain => FastPath::Xxh3,
                KeyHash::Plain(Hash::Crc32) if is_plain => FastPath::Crc32,
                _ => FastPath::None,
            },
        };
        Ok(scheme.fit(&NodeSet::default()))
    }

    /// Settles the range of positions, which under `modula` depends on the nodes.
    #[must_use]
    pub fn fit(self, nodes: &NodeSet) -> Self {
        let size = match self.layout.rules().modulus {
            Modulus::None => return self,
            Modulus::Fixed(size) => size,
            Modulus::TotalWeight => nodes.total_weight().max(1),
        };
        let bits = size.next_power_of_two().ilog2().max(1);
        Self { bits, last: (size - 1).min(self.key_hash.largest()), mask: u64::MAX >> (64 - bits), ..self }
    }

    /// The default layout with one replica, keeping all 64 bits.
    pub fn one_wide_point() -> Result<Self, Error> {
        Ok(Self { bits: 64, last: u64::MAX, mask: u64::MAX, ..Self::new(&Config::new().with_replicas(1))? })
    }

    #[inline(always)]
    pub fn position(&self, key: &[u8]) -> u64 {
        match self.fast_path {
            FastPath::Xxh3 => Hash::Xxh3.hash(key) & self.mask,
            _ => self.position_out_of_line(key),
        }
    }

    #[inline(never)]
    pub fn position_out_of_line(&self, key: &[u8]) -> u64 {
        let hash = self.key_hash.hash(self.hash_tag.map_or(key, |marks| hash::tagged(key, marks)));
        if self.divides {
            (hash & u64::MAX >> (64 - self.layout.rules().bits)) % (self.last + 1)
        } else {
            hash & self.mask
        }
    }

    /// A position on a ring of up to 32 bits, stretched over all 32.
    #[inline(always)]
    pub fn narrow_position(&self, key: &[u8]) -> u32 {
        if self.fast_path == FastPath::Xxh3 {
            Hash::Xxh3.hash(key) as u32
        } else if self.fast_path == FastPath::Crc32 {
            Hash::Crc32.hash(key) as u32
        } else {
            (self.position_out_of_line(key) << (32 - self.bits)) as u32
        }
    }

    pub fn check_weight(&self, node: &Node) -> Result<(), Error> {
        let layout = self.layout;
        let name = node.name();
        let weight = node.weight();
        let limit = match layout.rules().max_weight {
            most if weight <= most => return Ok(()),
            1 => "no weights".into(),
            most => format!("weights up to {most}"),
        };
        Err(Error::Unsupported(format!("layout {layout} takes {limit}, but node {name:?} has weight {weight}")))
    }

    fn sizes(&self) -> Sizes {
        Sizes { replicas: self.replicas, min_ring_size: self.min_ring_size }
    }

    /// Whether all points are placed at once, so that every change needs a new ring.
    pub fn places_whole(&self) -> bool {
        matches!(self.placement, Placement::Whole { .. })
    }

    /// Whether the number of a node's points depends on the other nodes.
    pub fn shares_points(&self) -> bool {
        matches!(self.placement, Placement::PerNode { count, .. } if count != Count::PerWeight)
    }

    /// How many points [`node_points`](Self::node_points) gives a node of this weight.
    pub fn count(&self, weight: u32, totals: Totals) -> u64 {
        match self.placement {
            Placement::PerNode { count, .. } => count.of(self.replicas, weight, totals),
            Placement::Whole { .. } => 0,
        }
    }

    /// Refuses a cluster that would have too many points. Layouts that share points out may fall short of the figure
    /// used, and are never above it by more than rounding.
    pub fn check_size(&self, totals: Totals) -> Result<u64, Error> {
        let per = |count: u64| u64::from(self.replicas).saturating_mul(count);
        let points = match self.placement {
            Placement::PerNode { count: Count::PerWeight, .. } => per(totals.weight),
            Placement::PerNode { .. } => per(totals.nodes),
            Placement::Whole { most_points, .. } => most_points(self.sizes(), totals),
        };
        // No limit may admit a ring whose size in bytes cannot be counted.
        let limit = self.max_points.min(Config::HARD_POINT_LIMIT);
        if points > limit { Err(Error::TooManyPoints { points, limit }) } else { Ok(points) }
    }

    /// Gives `emit` each of a node's points as the last position it serves. Under the `>` rule that is one before
    /// the hash, so that every store only ever needs `>=`. A layout that places all its points at once gives none.
    #[inline]
    pub fn node_points(&self, node: &Node, totals: Totals, mut emit: impl FnMut(u64)) {
        if let Placement::PerNode { labels, count } = self.placement {
            let count = count.of(self.replicas, node.weight(), totals);
            labels.each(node, count, self.key_hash, |hash| emit(hash.wrapping_sub(self.strict.into()) & self.mask));
        }
    }

    /// Gives `emit` every point of the cluster, with its owner.
    #[inline]
    pub fn points(&self, nodes: &NodeSet, mut emit: impl FnMut(u64, NodeId)) {
        if let Placement::Whole { place, .. } = self.placement {
            return place(self.sizes(), nodes, &mut emit);
        }
        let totals = Totals::of(nodes);
        nodes.iter().for_each(|(id, node)| self.node_points(node, totals, |position| emit(position, id)));
    }
}
