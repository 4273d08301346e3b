//! Questions about a real cluster. The answers' fields are the commands' JSON.

pub mod advise;
pub mod balance;
mod causes;
mod caveats;
pub mod moves;
mod options;
mod replicas;
pub mod route;
mod routed;

pub use options::Options;
pub use routed::{Cluster, Described};
