//! The published crates that compute a bucket number.

use std::marker::PhantomData;

use consistent_choose_k::{ConsistentChooseKHasher, ConsistentHasher, ManySeqBuilder};
use ringbench::backend::Feature::{Consistent, Copies, Monotone, RemoveAny, Resize, Search, Stateless};
use ringbench::backend::{Family, Feature, Info};
use ringbench::{Backend, Config, Error, Node, NodeId, NodeSet};

use crate::copies::take_copies;
use crate::hashing::{Hashing, OneShot, Position};

const LAST_IN_FIRST_OUT: &[Feature] = &[Search, Resize, Stateless, Consistent, Monotone];

/// A crate that is one function.
pub trait Formula: Send + Sync + 'static {
    const INFO: Info;
    fn bucket(position: u64, count: u32) -> u32;

    /// Distinct buckets, starting with that of [`bucket`](Self::bucket).
    fn buckets(_position: u64, _count: u32) -> impl Iterator<Item = u32> {
        std::iter::empty()
    }
}

pub struct Numbered<F>(NodeSet, PhantomData<F>);

impl<F: Formula> Backend for Numbered<F> {
    fn info() -> Info {
        F::INFO.with_family(Family::Numbered).never_aged()
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        Ok(Self(NodeSet::new(nodes)?, PhantomData))
    }

    fn nodes(&self) -> &NodeSet {
        &self.0
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        (!self.0.is_empty()).then(|| NodeId::from_index(F::bucket(position, self.0.len() as u32)))
    }

    #[inline]
    fn copies(&self, key: &[u8], count: usize, found: &mut Vec<NodeId>) -> Result<(), Error> {
        take_copies(F::buckets(self.position(key), self.0.len() as u32).map(NodeId::from_index), count, found)
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        self.0.insert(node)
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        if self.0.id(name).is_some_and(|id| id.index() + 1 < self.0.len()) {
            return Err(Error::Unsupported(format!("{} removes only its last node", F::INFO.name)));
        }
        self.0.remove(name).map(drop)
    }

    fn duplicate(&self) -> Option<Self> {
        Some(Self(self.0.clone(), PhantomData))
    }
}

pub type JumpHash = Numbered<Jump>;
pub struct Jump;

impl Formula for Jump {
    const INFO: Info =
        Info::new("crate:jumphash", "jump consistent hash, with XXH3 in place of its SipHash", LAST_IN_FIRST_OUT)
            .with_version("0.1.9")
            .with_counterpart("jump");

    #[inline]
    fn bucket(position: u64, count: u32) -> u32 {
        jumphash::CustomJumpHasher::new(OneShot::default()).slot(&Position(position), count)
    }
}

pub type FlipHash = Numbered<Flip>;
pub struct Flip;

impl Formula for Flip {
    const INFO: Info = Info::new(
        "crate:fliphash",
        "FlipHash, which has no built-in counterpart; removes only its last node",
        LAST_IN_FIRST_OUT,
    )
    .with_version("0.1.0");

    #[inline]
    fn bucket(position: u64, count: u32) -> u32 {
        fliphash::fliphash_64(position, ..=u64::from(count) - 1) as u32
    }
}

pub type ChooseK = Numbered<Choose>;
pub struct Choose;

/// The crate's `ConsistentPermutation` gives copies too, but was the slower at three of four sizes.
impl Formula for Choose {
    const INFO: Info = Info::new(
        "crate:consistent-choose-k",
        "numbered nodes with copies, and XXH3 in place of SipHash; no weights, and removes only its last node",
        &[Search, Resize, Copies, Stateless, Consistent, Monotone],
    )
    .with_version("0.1.2")
    .with_counterpart("rendezvous-simd");

    /// This is how the crate's iterator finds its first item, less the allocation.
    #[inline]
    fn bucket(position: u64, count: u32) -> u32 {
        let first = ConsistentHasher::new(OneShot::at(position).seq_builder(0)).into_prev(count as usize);
        first.expect("there is a node") as u32
    }

    #[inline]
    fn buckets(position: u64, count: u32) -> impl Iterator<Item = u32> {
        ConsistentChooseKHasher::new(OneShot::at(position), count as usize).map(|bucket| bucket as u32)
    }
}

#[derive(Clone)]
pub struct AnchorHash {
    nodes: NodeSet,
    anchor: anchorhash::AnchorHash<Position, NodeId, Hashing>,
    capacity: usize,
}

impl Backend for AnchorHash {
    fn info() -> Info {
        // Its `simd` feature hashes with CRC-32C, which spreads keys far less evenly, and it needs a build flag.
        let about = "AnchorHash with its default features, and capacity for twice the nodes";
        Info::new("crate:anchorhash", about, &[Search, Resize, RemoveAny, Consistent, Monotone])
            .with_family(Family::Numbered)
            .with_version("0.2.2")
    }

    fn build(nodes: &[Node], config: &Config) -> Result<Self, Error> {
        Self::info().check(nodes, config)?;
        let capacity = u16::try_from((2 * nodes.len()).max(16)).unwrap_or(u16::MAX);
        if nodes.len() > capacity.into() {
            return Err(Error::Unsupported("anchorhash holds at most 65,535 nodes".into()));
        }
        let ids = (0..nodes.len() as u32).map(NodeId::from_index);
        let anchor = anchorhash::Builder::with_hasher(Hashing::default()).with_resources(ids).build(capacity);
        Ok(Self { nodes: NodeSet::new(nodes)?, anchor, capacity: capacity.into() })
    }

    fn nodes(&self) -> &NodeSet {
        &self.nodes
    }

    #[inline]
    fn search(&self, position: u64) -> Option<NodeId> {
        // With no nodes, the crate has nothing to search.
        if self.nodes.is_empty() { None } else { self.anchor.get_resource(Position(position)).copied() }
    }

    fn insert(&mut self, node: Node) -> Result<NodeId, Error> {
        Self::info().check_node(&node)?;
        if self.nodes.len() == self.capacity {
            return Err(Error::Unsupported("anchorhash is at its capacity".into()));
        }
        let id = self.nodes.insert(node)?;
        self.anchor.add_resource(id).map(|()| id).map_err(|error| Error::Invalid(error.to_string()))
    }

    fn remove(&mut self, name: &str) -> Result<(), Error> {
        let (id, _) = self.nodes.remove(name)?;
        self.anchor.remove_resource(&id).map_err(|error| Error::Invalid(error.to_string()))
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}
