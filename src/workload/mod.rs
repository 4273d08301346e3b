//! Seeded nodes and keys.

mod keys;
mod mixed;
mod seeded_cluster;

pub use keys::Keys;
pub use seeded_cluster::SeededCluster;
