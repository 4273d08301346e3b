//! The backends that every part of a run and its report singles out.

use super::BackendRecord;
use crate::backend::Feature;
use crate::{Backend, Ring};

/// Every time is given relative to this store's.
pub const REFERENCE: &str = "sorted-vec";

/// The backends that the project exists to compare.
pub const CORE: [&str; 4] = [REFERENCE, "btree", "linear", "jump"];

/// The others that could be the best choice for some need at some size.
pub const STRONGEST: [&str; 8] =
    ["bucketed", "prefix-index", "jumpback", "memento", "maglev", "rendezvous-simd", "rendezvous-table", "multi-probe"];

/// Whether a default run measures a backend at every size: the core ones, their strongest rivals, and the user's own.
pub fn is_contender(backend: &BackendRecord) -> bool {
    CORE.iter().chain(&STRONGEST).any(|name| *name == backend.name) || backend.is_users()
}

/// The library's default store.
pub fn default_store() -> &'static str {
    <Ring>::info().name
}

/// All stores route alike, so one is measured for all: the default store, or else the last built-in one present.
pub fn routing_store(backends: &[BackendRecord]) -> Option<&BackendRecord> {
    let stores = || backends.iter().filter(|backend| backend.has(Feature::Layouts) && backend.is_built_in());
    stores().find(|store| store.name == default_store()).or(stores().next_back())
}
