//! The words in which the plan's table is written.

use crate::results::Metric;

/// Which backends. For a routing metric, one store stands for all stores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Who {
    All,
    /// The contenders, and the other built-in backends that are not stores.
    Most,
    /// The core backends, their strongest rivals, and the user's own.
    Contenders,
    /// The contenders that are not stores, and the default store: those that could win on a very large structure.
    Leaders,
    /// The contenders that may move keys between two nodes that did not change.
    Unsteady,
    /// The core backends, the default store, and the user's own.
    Headline,
    /// The stores that folklore sets against each other.
    Folklore,
    /// The store whose routing is measured.
    Store,
    /// That store and `modulo`.
    StoreAndModulo,
}

/// Which clusters. Node and replica counts on the command line take the place of those here.
#[derive(Debug, Clone, Copy)]
pub(super) enum At {
    /// 100 nodes and 160 replicas, which hold while the other varies.
    Usual,
    /// Those of these node counts that the preset has.
    Nodes(&'static [u32]),
    EveryNodeCount,
    /// Every node count at the usual replicas, and every replica count at the usual nodes.
    Sweeps,
    /// Those node counts, each with the preset's finer sweep of replicas.
    FineReplicas(&'static [u32]),
    /// Those node counts, each with the settings that meet these target peaks.
    Peaks(&'static [u32], &'static [f64]),
    /// These pairs of nodes and replicas, as far as the preset reaches.
    Sizes(&'static [(u32, u32)]),
}

/// What else varies.
#[derive(Debug, Clone, Copy)]
pub(super) enum On {
    /// Keys of 16 bytes, where keys are timed.
    Plain,
    MixedKeys,
    /// Mixed keys, and nodes of several weights.
    WeightedNodes,
    /// Exact shares where the backend may give them, and counted keys where it has no arcs.
    Shares,
    /// Arcs where there are any, and counted keys elsewhere.
    ArcsOrCounts,
    /// Counted keys, both random and sequential.
    Counts,
    RandomKeys,
    /// Each weight among weighted nodes.
    EachWeight,
    EachLoadBound,
    /// The preset's shares of nodes leave: in every order, or only the newest first.
    Removals,
    NewestLeaving,
    EachSharing,
    /// Each hash, with arcs and with counted keys.
    EachHash,
    /// Each real system's ring at its own settings.
    RealSystems,
    /// The layouts that published crates follow.
    CratesLayouts,
    FiveAddresses,
    /// No backend, but the store's layout, hash and size.
    StoreFloor,
    /// No backend and no cluster.
    Floor,
    /// The same, for each hash and each of the preset's key lengths.
    KeyLengths,
}

pub(super) type Scope = &'static [(Who, At)];

/// Some metrics, and where each preset measures them.
pub(super) struct Line {
    pub metrics: &'static [Metric],
    pub on: On,
    pub smoke: Scope,
    pub default: Scope,
    pub full: Scope,
    pub gate: Scope,
}
