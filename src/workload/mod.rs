//! Seeded nodes and keys.

mod key_kind;
mod keys;
mod mixed;
mod seeded_cluster;

pub use key_kind::KeyKind;
pub use keys::Keys;
pub use seeded_cluster::{SeededCluster, WEIGHTS};
