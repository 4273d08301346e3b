//! What can be measured. Lower is better for every metric but `weighted-share`, where 1 is.

use serde::{Deserialize, Serialize};

use crate::support::text;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    Ns,
    Bytes,
    Ratio,
    Count,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ns => "ns",
            Self::Bytes => "bytes",
            Self::Ratio => "ratio",
            Self::Count => "count",
        }
    }
}

macro_rules! metrics {
    ($($variant:ident = $name:literal, $unit:ident, $show:ident, $about:literal;)+) => {
        crate::names::named_enum! {
            #[derive(Serialize, Deserialize)]
            pub enum Metric as "metric" { $(#[serde(rename = $name)] $variant = $name,)+ }
        }

        impl Metric {
            pub fn unit(self) -> Unit {
                match self { $(Self::$variant => Unit::$unit,)+ }
            }

            /// How to show a value to people.
            pub fn style(self) -> fn(f64) -> String {
                match self { $(Self::$variant => text::$show,)+ }
            }

            pub fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)+ }
            }
        }
    };
}

metrics! {
    LookupChained = "lookup-chained", Ns, time, "key bytes to node, each lookup waiting on the last: latency";
    Lookup = "lookup", Ns, time, "key bytes to node, independent lookups: throughput";
    LookupCold = "lookup-cold", Ns, time, "the median single lookup, after other work has evicted the structure";
    LookupColdP99 = "lookup-cold-p99", Ns, time, "the 99th percentile of those lookups";
    Grow = "grow", Ns, time, "the mean insert while a cluster grows from half its size, rebuilds included";
    GrowWorst = "grow-worst", Ns, time, "the longest of those inserts";
    Search = "search", Ns, time, "position to node, independent queries";
    SearchChained = "search-chained", Ns, time, "position to node, each query waiting on the last answer";
    SearchBatch = "search-batch", Ns, time, "position to node, through the batch call";
    Build = "build", Ns, time, "building from the whole node list";
    Insert = "insert", Ns, time, "inserting one node at a steady size";
    Remove = "remove", Ns, time, "removing one node";
    Memory = "memory", Bytes, bytes, "live heap, node names included";
    Hash = "hash", Ns, time, "the hash alone, by key length";
    LabelHash = "label-hash", Ns, time, "hashing one node's labels: the floor under a ring's insert and build";
    Overhead = "overhead", Ns, time, "the harness's lookup loop around a backend that does nothing";
    RandomRead = "random-read", Ns, time, "one chained random read of a table as large as bucketed's";
    BalanceCv = "balance-cv", Ratio, percent, "standard deviation over mean, of share per weight";
    BalancePeak = "balance-peak", Ratio, times, "the busiest node's share over its due";
    MovedOnInsert = "moved-on-insert", Ratio, percent, "share of keys that change node when one joins";
    MovedOnRemove = "moved-on-remove", Ratio, percent, "share of keys that change node when one leaves";
    MovedNeedlessly = "moved-needlessly", Ratio, percent, "share that moves between nodes that did not change";
    FailureShare = "failure-share", Ratio, percent, "share of a failed node's keys that the worst-hit survivor gets";
    // The side studies.
    Spread = "spread", Count, number, "nodes per key, across clients that see different subsets";
    Load = "load", Count, number, "keys on the busiest node, across the same clients";
    LookupAfterRemoval = "lookup-after-removal", Ns, time, "lookup, once many nodes have left";
    MemoryAfterRemoval = "memory-after-removal", Bytes, bytes, "memory, once many nodes have left";
    CvAfterRemoval = "balance-cv-after-removal", Ratio, percent, "balance-cv, once many nodes have left";
    MovedAfterRemoval = "moved-after-removal", Ratio, percent, "share of keys that change node when many leave";
    SharedLookup = "shared-lookup", Ns, time, "lookup beside a second reader and a writer";
    WeightedShare = "weighted-share", Ratio, times, "share over due, for the nodes of one weight";
    HotPeak = "hot-peak", Ratio, times, "maximum over mean load, with Zipf-distributed requests";
    HotDisplaced = "hot-displaced", Ratio, percent, "share of those requests that bounded loads sends elsewhere";
    LargestShare = "largest-share", Ratio, percent, "largest arc share among five consecutive addresses";
}

/// The timed metrics of one phase are measured in the same turns, so any two of them can be paired.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    Reads,
    Cold,
    Threads,
    Changes,
    Growth,
}

impl Metric {
    /// `None` if it is not timed.
    pub fn phase(self) -> Option<Phase> {
        self.is_timed().then_some(match self {
            Self::LookupCold | Self::LookupColdP99 => Phase::Cold,
            Self::SharedLookup => Phase::Threads,
            Self::Build | Self::Insert | Self::Remove | Self::LabelHash => Phase::Changes,
            Self::Grow | Self::GrowWorst => Phase::Growth,
            _ => Phase::Reads,
        })
    }

    pub fn is_cold(self) -> bool {
        self.phase() == Some(Phase::Cold)
    }

    /// Whether it times a backend on keys, so that the user's own can take their place.
    pub fn reads_keys(self) -> bool {
        matches!(self.phase(), Some(Phase::Reads | Phase::Cold | Phase::Threads))
            && !matches!(self, Self::Hash | Self::Overhead | Self::RandomRead)
    }

    /// Whether it is a floor, or belongs to a study beside the main sweeps.
    pub fn is_side_study(self) -> bool {
        matches!(self, Self::LabelHash | Self::Overhead | Self::RandomRead) || self >= Self::Spread
    }

    /// Whether it is read off a clock. Every other metric is settled by the seed.
    pub fn is_timed(self) -> bool {
        self.unit() == Unit::Ns
    }

    /// Whether it depends only on where keys go, and so is the same for every store.
    pub fn is_routing(self) -> bool {
        matches!(self.unit(), Unit::Ratio | Unit::Count)
    }

    /// Whether a rise is a change for the worse that a commit could be blamed for.
    pub fn is_judged(self) -> bool {
        !matches!(self, Self::WeightedShare | Self::Overhead | Self::RandomRead | Self::LabelHash)
    }

    pub fn show(self, value: f64) -> String {
        self.style()(value)
    }
}
