//! The backends that runs and reports single out. Each is named here and nowhere else.

use super::BackendRecord;
use crate::backend::Feature;
use crate::{Backend, Ring};

/// Every time is given relative to this store's.
pub const REFERENCE: &str = "sorted-vec";

/// The backends that the project exists to compare.
pub const CORE: [&str; 4] = [REFERENCE, "btree", "linear", "jump"];

/// The others that could be the fastest at some size, so that a default run sweeps them too.
pub const STRONGEST: [&str; 5] = ["bucketed", "prefix-index", "s-tree", "jumpback", "maglev"];

/// The library's default store.
pub fn default_store() -> &'static str {
    <Ring>::info().name
}

/// All stores route alike, so one is measured for all: the default store, or else the last built-in one present.
pub fn routing_store(backends: &[BackendRecord]) -> Option<&BackendRecord> {
    let stores = || backends.iter().filter(|backend| backend.has(Feature::Layouts) && backend.is_built_in());
    stores().find(|store| store.name == default_store()).or(stores().next_back())
}
