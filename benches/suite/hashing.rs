//! Our hash, for crates that take a `Hasher`, at no more cost than the built-in backends pay.

use std::hash::{BuildHasherDefault, Hash, Hasher};

use ringbench::NodeId;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub type Hashing = BuildHasherDefault<OneShot>;

/// XXH3 without the streaming state, which costs far more to set up than a short key does to hash.
#[derive(Clone, Default)]
pub struct OneShot(u64);

impl OneShot {
    /// A hasher that has taken in the key with this position.
    #[inline]
    pub fn at(position: u64) -> Self {
        Self(position)
    }
}

impl Hasher for OneShot {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 = xxh3_64_with_seed(bytes, self.0);
    }

    /// Only [`Position`] writes this type.
    #[inline]
    fn write_i64(&mut self, position: i64) {
        self.0 = position as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}

/// A key that is hashed already, and passes through [`OneShot`] unchanged.
#[derive(Clone, PartialEq, Eq)]
pub struct Position(pub u64);

impl Hash for Position {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_i64(self.0 as i64);
    }
}

/// A node, or one of its replicas, in eight bytes: 44 bits of a hash of its name, and its id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Member(u64);

const ID_BITS: u32 = 20;

impl Member {
    pub fn new(name: &str, replica: u32, id: NodeId) -> Self {
        Self(xxh3_64_with_seed(name.as_bytes(), replica.into()) << ID_BITS | id.index() as u64)
    }

    #[inline]
    pub fn id(&self) -> NodeId {
        NodeId::from_index(self.0 as u32 % (1 << ID_BITS))
    }
}

impl Hash for Member {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0 >> ID_BITS);
    }
}
