//! What each preset measures.
//!
//! Naming backends, metrics or ids on the command line adds the `full` column, on the chosen preset's sizes.

use super::scope::At::{self, EveryNodeCount, FineReplicas, Nodes, Peaks, Sizes, Sweeps, Usual};
use super::scope::Who::{All, Contenders, Folklore, Headline, Leaders, Most, Store, StoreAndModulo, Unsteady};
use super::scope::{Line, On, Scope};
use crate::results::Metric::*;

const DECADES: At = Nodes(&[10, 100, 1_000]);

/// The settings that meet the target peaks. The largest take seconds to build, so fewer backends get them.
const TARGETS: &[f64] = &[1.25, 1.10, 1.05];
const USUAL_PEAKS: At = Peaks(&[100], TARGETS);
const SMALL_PEAKS: At = Peaks(&[3, 10, 30, 100], TARGETS);
const MIDDLE_PEAKS: At = Peaks(&[300, 1_000], TARGETS);
const LARGE_PEAKS: At = Peaks(&[3_000, 10_000], &[1.10]);
const ALL_PEAKS: At = Peaks(&[3, 10, 30, 100, 300, 1_000, 3_000, 10_000], TARGETS);
const PEAKS_AT_1_000: At = Peaks(&[1_000], TARGETS);
const ONE_PEAK: At = Peaks(&[300, 3_000], &[1.10]);

/// Rings of a few points, where a list could win; and the largest clusters, with fewer replicas.
const TINY: At = Sizes(&[(3, 1), (10, 1), (30, 1)]);
const HUGE: At = Sizes(&[(1_000, 1), (10_000, 1), (100_000, 1), (100_000, 40)]);

/// Where folklore sets trees against lists.
const CLAIMED: At = Sizes(&[(50, 1_000), (4_000, 1_000)]);
const GATE_LARGE: At = Sizes(&[(1_000, 160)]);

const NONE: Scope = &[];
const EVERYONE: Scope = &[(All, Usual)];
const THE_STORE: Scope = &[(Store, Usual)];
const THOROUGH: Scope = &[(Contenders, Sweeps), (All, DECADES)];

#[rustfmt::skip]
pub(super) const TABLE: &[Line] = &[
    // What a service meets, and so what the advice rests on.
    Line { metrics: &[LookupAged, MemoryAged], on: On::MixedKeys,
        smoke:   &[(Contenders, Sweeps), (Contenders, SMALL_PEAKS), (All, Usual)],
        default: &[(Headline, Sweeps), (Headline, TINY), (Contenders, EveryNodeCount), (Most, DECADES), (All, Usual),
                   (Contenders, SMALL_PEAKS), (Headline, PEAKS_AT_1_000), (Headline, ONE_PEAK), (Leaders, MIDDLE_PEAKS), (Leaders, LARGE_PEAKS)],
        full:    &[(All, Sweeps), (Contenders, TINY), (Contenders, HUGE), (Contenders, ALL_PEAKS), (Folklore, CLAIMED)],
        gate:    &[(Contenders, Usual)] },
    Line { metrics: &[LookupBusy, LookupBatch, ChangeInPlace, ChangeSnapshot], on: On::MixedKeys,
        smoke:   &[(Contenders, EveryNodeCount), (Contenders, SMALL_PEAKS), (All, Usual)],
        default: &[(Contenders, EveryNodeCount), (All, Usual),
                   (Contenders, SMALL_PEAKS), (Headline, PEAKS_AT_1_000), (Headline, ONE_PEAK), (Leaders, MIDDLE_PEAKS), (Leaders, LARGE_PEAKS)],
        full:    &[(Contenders, Sweeps), (Contenders, ALL_PEAKS), (All, DECADES)],
        gate:    NONE },
    Line { metrics: &[LookupBusy, ChangeInPlace], on: On::MixedKeys,
        smoke: &[(Headline, Sweeps)], default: &[(Headline, Sweeps)], full: NONE, gate: NONE },
    Line { metrics: &[LookupBatch, ChangeInPlace, ChangeSnapshot], on: On::MixedKeys,
        smoke: NONE, default: NONE, full: NONE, gate: &[(Contenders, Usual)] },
    Line { metrics: &[LookupCopies], on: On::MixedKeys,
        smoke: EVERYONE, default: &[(Contenders, DECADES), (All, Usual)], full: THOROUGH, gate: &[(Contenders, Usual)] },
    Line { metrics: &[LookupAged, LookupBusy], on: On::WeightedNodes,
        smoke: &[(Contenders, Usual)], default: &[(Contenders, DECADES)], full: &[(Contenders, DECADES), (All, Usual)], gate: NONE },
    Line { metrics: &[Grow, GrowWorst], on: On::Plain,
        smoke:   &[(Headline, Sweeps), (All, Usual)],
        default: &[(Headline, Sweeps), (Headline, TINY), (Contenders, Nodes(&[10, 100])), (All, Usual)],
        full:    &[(Contenders, Sweeps), (Contenders, TINY), (Headline, HUGE), (All, DECADES)],
        gate:    &[(Contenders, Usual)] },

    // Fresh backends, and the parts of a lookup.
    Line { metrics: &[LookupChained, Memory], on: On::MixedKeys,
        smoke:   EVERYONE,
        default: &[(Headline, DECADES), (Headline, Nodes(&[10_000])), (Contenders, Nodes(&[10, 100])), (All, Usual)],
        full:    &[(Contenders, Sweeps), (Contenders, TINY), (Folklore, CLAIMED), (All, DECADES)],
        gate:    &[(All, Usual), (Contenders, GATE_LARGE)] },
    Line { metrics: &[Lookup], on: On::MixedKeys,
        smoke: EVERYONE, default: &[(Contenders, Usual)], full: THOROUGH, gate: &[(Contenders, Usual)] },
    Line { metrics: &[Search], on: On::Plain,
        smoke:   EVERYONE,
        default: &[(Contenders, Usual)],
        full:    &[(Contenders, Sweeps), (Folklore, CLAIMED), (All, DECADES)],
        gate:    &[(All, Usual), (Contenders, GATE_LARGE)] },
    Line { metrics: &[Lookup, SearchChained, SearchBatch], on: On::Plain,
        smoke: &[(Contenders, Usual)], default: &[(Headline, Usual)], full: THOROUGH, gate: &[(Headline, Usual)] },
    Line { metrics: &[Insert], on: On::Plain,
        smoke:   &[(Headline, Sweeps), (All, Usual)],
        default: &[(Headline, DECADES), (Headline, Sizes(&[(100, 1), (100, 10), (100, 1_000)])), (Contenders, Usual)],
        full:    &[(Contenders, Sweeps), (Folklore, CLAIMED), (All, DECADES)],
        gate:    EVERYONE },
    Line { metrics: &[Remove], on: On::Plain,
        smoke: EVERYONE, default: &[(Contenders, Usual)], full: THOROUGH, gate: EVERYONE },
    Line { metrics: &[Build], on: On::Plain,
        smoke:   EVERYONE,
        default: &[(Contenders, DECADES), (Contenders, USUAL_PEAKS), (Leaders, Peaks(&[1_000], &[1.10, 1.05])), (All, Usual)],
        full:    &[(Contenders, Sweeps), (Contenders, SMALL_PEAKS), (Contenders, PEAKS_AT_1_000), (Folklore, CLAIMED), (All, DECADES)],
        gate:    EVERYONE },
    Line { metrics: &[LookupCold, LookupColdP99], on: On::MixedKeys,
        smoke: EVERYONE, default: EVERYONE, full: &[(Contenders, Nodes(&[10, 100, 1_000, 10_000])), (All, DECADES)], gate: NONE },

    // The four classic criteria: balance, monotonicity, spread and load.
    Line { metrics: &[BalanceCv, BalancePeak], on: On::Shares,
        smoke:   &[(All, Sweeps), (Contenders, SMALL_PEAKS), (Store, FineReplicas(&[10, 100]))],
        default: &[(Contenders, Sweeps), (Store, TINY), (Store, FineReplicas(&[10, 100, 1_000])), (Most, DECADES), (All, Usual),
                   (Leaders, SMALL_PEAKS), (Leaders, MIDDLE_PEAKS), (Leaders, LARGE_PEAKS)],
        full:    &[(All, Sweeps), (Store, TINY), (Store, HUGE), (Contenders, ALL_PEAKS), (Store, FineReplicas(&[10, 100, 1_000, 10_000]))],
        gate:    EVERYONE },
    Line { metrics: &[BalanceCv, BalancePeak], on: On::Counts,
        smoke: THE_STORE, default: NONE, full: &[(All, Usual), (Store, DECADES)], gate: EVERYONE },
    Line { metrics: &[MovedOnInsert, MovedOnRemove, MovedNeedlessly, FailureShare], on: On::ArcsOrCounts,
        smoke:   &[(Contenders, EveryNodeCount), (Unsteady, SMALL_PEAKS), (All, Usual)],
        default: &[(Contenders, DECADES), (Store, Sweeps), (Unsteady, EveryNodeCount), (Unsteady, ALL_PEAKS), (Contenders, USUAL_PEAKS), (All, Usual)],
        full:    &[(Contenders, Sweeps), (Unsteady, ALL_PEAKS), (Contenders, USUAL_PEAKS), (All, DECADES)],
        gate:    EVERYONE },
    Line { metrics: &[MovedOnInsert, MovedOnRemove, MovedNeedlessly, FailureShare], on: On::Counts,
        smoke: NONE, default: NONE, full: EVERYONE, gate: NONE },
    Line { metrics: &[FailureShare], on: On::ArcsOrCounts,
        smoke: &[(Store, FineReplicas(&[100]))], default: &[(Store, FineReplicas(&[100]))], full: &[(Store, FineReplicas(&[100]))], gate: NONE },
    Line { metrics: &[Spread, Load, HotPeak], on: On::RandomKeys,
        smoke: EVERYONE, default: EVERYONE, full: EVERYONE, gate: NONE },

    // Copies, weights, hot keys, failures and threads.
    Line { metrics: &[CopiesPeak], on: On::ArcsOrCounts,
        smoke: EVERYONE, default: &[(Contenders, DECADES), (All, Usual)], full: &[(All, DECADES)], gate: EVERYONE },
    Line { metrics: &[WeightedShare], on: On::EachWeight,
        smoke: EVERYONE, default: EVERYONE, full: EVERYONE, gate: NONE },
    Line { metrics: &[HotPeak, HotDisplaced], on: On::EachLoadBound,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: NONE },
    Line { metrics: &[MovedAfterRemoval], on: On::NewestLeaving,
        smoke: NONE, default: &[(StoreAndModulo, Usual)], full: NONE, gate: NONE },
    Line { metrics: &[LookupAfterRemoval, MemoryAfterRemoval, CvAfterRemoval, MovedAfterRemoval], on: On::Removals,
        smoke: &[(Headline, Usual), (StoreAndModulo, Usual)], default: NONE, full: &[(Contenders, Nodes(&[1_000])), (All, Usual)], gate: NONE },
    Line { metrics: &[SharedLookup], on: On::EachSharing,
        smoke: &[(Headline, Usual)], default: NONE, full: EVERYONE, gate: NONE },

    // Hashes and layouts.
    Line { metrics: &[Hash], on: On::KeyLengths,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: THE_STORE },
    Line { metrics: &[LookupAged, BalanceCv, BalancePeak], on: On::EachHash,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: NONE },
    Line { metrics: &[LookupChained, BalanceCv, BalancePeak], on: On::EachHash,
        smoke: NONE, default: NONE, full: THE_STORE, gate: THE_STORE },
    Line { metrics: &[BalancePeak, MovedOnInsert, MovedNeedlessly], on: On::RealSystems,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: NONE },
    Line { metrics: &[LookupAged, MemoryAged], on: On::CratesLayouts,
        smoke: THE_STORE, default: THE_STORE, full: &[(Store, EveryNodeCount)], gate: NONE },
    Line { metrics: &[LookupChained, Lookup, Memory, Build], on: On::CratesLayouts,
        smoke: NONE, default: NONE, full: &[(Store, EveryNodeCount)], gate: NONE },
    Line { metrics: &[LargestShare], on: On::FiveAddresses,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: NONE },

    // Floors.
    Line { metrics: &[Overhead, BusyFloor], on: On::Floor,
        smoke: THE_STORE, default: THE_STORE, full: THE_STORE, gate: NONE },
    Line { metrics: &[LabelHash], on: On::StoreFloor,
        smoke: THE_STORE, default: &[(Store, Sweeps)], full: &[(Store, Sweeps), (Store, CLAIMED)], gate: NONE },
    Line { metrics: &[RandomRead], on: On::StoreFloor,
        smoke: THE_STORE, default: NONE, full: &[(Store, EveryNodeCount)], gate: NONE },
];
