//! Consistent hashing, measured.
//!
//! This crate is a small routing library and, with the default `suite` feature, the benchmark suite built on it.
//!
//! ```
//! use ringbench::RingMap;
//!
//! let mut caches = RingMap::new([("cache-a", "10.0.0.1:11211"), ("cache-b", "10.0.0.2:11211")])?;
//! let before = *caches.get("user:42").unwrap();
//!
//! caches.insert("cache-c", "10.0.0.3:11211")?;
//! let after = *caches.get("user:42").unwrap();
//! assert!(after == before || after == "10.0.0.3:11211");
//! # Ok::<(), ringbench::Error>(())
//! ```
//!
//! A [`RingMap`] gives each key one of your own values, and a [`BoundedMap`] also caps each node's load. Both hold a
//! [`Ring`], which three independent choices make:
//!
//! - a [`Hash`](enum@Hash) turns bytes into a position;
//! - a [`Layout`] turns nodes into points, and so decides *where* keys go;
//! - a [store](backend::store) holds the points, and decides only *how fast* they are found.
//!
//! Rings and every other algorithm in [`backend`] implement one trait, [`Backend`]. [`analysis`] says how even a
//! backend is and what a change moves. To measure a backend of your own, give it to `Suite`.

mod bounded_map;
mod error;
mod hash;
mod layout;
mod names;
mod node;
mod ring_map;

#[cfg(feature = "suite")]
mod cli;
#[cfg(feature = "suite")]
mod cluster;
#[cfg(feature = "suite")]
mod gate;
#[cfg(feature = "suite")]
mod input;
#[cfg(feature = "suite")]
mod report;
#[cfg(feature = "suite")]
mod results;
#[cfg(feature = "suite")]
mod suite;
#[cfg(feature = "suite")]
mod support;
#[cfg(feature = "suite")]
mod workload;

pub mod analysis;
pub mod backend;

pub use backend::interface::Backend;
pub use backend::ring::Ring;
pub use bounded_map::{BoundedMap, Lease};
pub use error::Error;
pub use hash::Hash;
pub use layout::{Config, Layout};
pub use node::{Node, NodeId, NodeSet};
pub use ring_map::RingMap;
#[cfg(feature = "suite")]
pub use {cli::Suite, support::allocator::CountingAllocator};

/// Runs the README's example as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
