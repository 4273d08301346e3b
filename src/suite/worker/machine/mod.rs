//! What a worker must know of the machine that it runs on.

pub mod caches;
pub mod cores;
mod facts;
