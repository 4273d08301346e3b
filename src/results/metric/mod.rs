//! What can be measured. Each metric has one row, which says all that the plan, the worker, the gate and the report
//! need to know of it. Lower is better for every metric but `weighted-share`, where 1 is.

mod facts;

use facts::{Facts, Kind};
pub use facts::{Gating, Phase, Reading, Style, Summary, Unit};
use serde::{Deserialize, Serialize};

use crate::backend::Feature;

macro_rules! metrics {
    ($($variant:ident = $name:literal, $title:literal, $facts:expr, $about:literal $(, samples of $source:ident)?;)+) => {
        crate::names::named_enum! {
            #[derive(Serialize, Deserialize)]
            pub enum Metric as "metric" { $(#[serde(rename = $name)] $variant = $name,)+ }
        }

        impl Metric {
            /// The metric in a few plain words.
            pub fn title(self) -> &'static str {
                match self { $(Self::$variant => $title,)+ }
            }

            pub fn about(self) -> &'static str {
                match self { $(Self::$variant => $about,)+ }
            }

            pub fn facts(self) -> Facts {
                match self { $(Self::$variant => const { $facts },)+ }
            }

            /// The metric whose samples this one is read off: its own, unless it is the tail of another's.
            pub fn sampled_as(self) -> Self {
                match self { $(Self::$variant => [$(Self::$source,)? self][0],)+ }
            }
        }
    };
}

/// A lookup on a fresh backend, and on one that has been aged.
const READ: Facts = Facts::timed(Phase::Reads).on_keys();
const AGED_READ: Facts = Facts::timed(Phase::Service).on_keys().aged();
const COLD_READ: Facts = Facts::timed(Phase::Cold).on_keys().ungated("single lookups are too noisy to gate");
const SEARCH: Facts = READ.needs(Feature::Search);
const CHANGE: Facts = Facts::timed(Phase::Changes);
const GROWTH: Facts = Facts::timed(Phase::Growth);
const SHARE: Facts = Facts::routing(Style::Percent);
const CV: Facts = SHARE.over_clusters(Summary::RootMeanSquare);
const PEAK: Facts = Facts::routing(Style::Times).over_clusters(Summary::Median);

metrics! {
    LookupAged = "lookup-aged", "lookup latency", AGED_READ,
        "lookup-chained on a backend whose last tenth of nodes was inserted one by one: the headline latency";
    LookupBusy = "lookup-busy", "busy lookup",
        AGED_READ.disturbs_caches().ungated("lookups amid other work are too noisy to gate"),
        "the mean lookup on that backend, when the program reads 256 KiB of other memory between lookups";
    LookupBatch = "lookup-batch", "batch lookup", AGED_READ,
        "independent lookups on that backend, which the processor overlaps: throughput";
    LookupCopies = "lookup-copies", "lookup of three copies", AGED_READ.needs(Feature::Copies),
        "three distinct nodes for a key on that backend, as latency";
    ChangeInPlace = "change-in-place", "change in place", CHANGE.aged(),
        "one node joins that backend: an insert, or a new build where it cannot insert";
    ChangeSnapshot = "change-snapshot", "change by snapshot", CHANGE.aged(),
        "one node joins as lock-free readers need it: copy and insert, or build again, then drop the old one";
    MemoryAged = "memory-aged", "memory", Facts::MEMORY.aged(), "live heap of that backend, node names included";

    LookupChained = "lookup-chained", "fresh lookup latency", READ,
        "key bytes to node, each lookup waiting on the last: latency";
    Lookup = "lookup", "lookup throughput", READ, "key bytes to node, independent lookups: throughput";
    LookupCold = "lookup-cold", "cold lookup", COLD_READ.within_a_round(Reading::Middle),
        "the median single lookup, after other work has evicted the structure";
    LookupColdP99 = "lookup-cold-p99", "cold lookup's tail", COLD_READ.within_a_round(Reading::Tail),
        "the 99th percentile of those lookups", samples of LookupCold;
    Grow = "grow", "mean insert", GROWTH.within_a_round(Reading::MeanStep),
        "the mean insert while a cluster grows from half its size, rebuilds included";
    GrowWorst = "grow-worst", "worst insert",
        GROWTH.within_a_round(Reading::WorstStep).ungated("single inserts are too noisy to gate"),
        "the longest of those inserts", samples of Grow;
    Search = "search", "search throughput", SEARCH, "position to node, independent queries";
    SearchChained = "search-chained", "search latency", SEARCH,
        "position to node, each query waiting on the last answer";
    SearchBatch = "search-batch", "batch search", SEARCH, "position to node, through the batch call";
    Build = "build", "build", CHANGE, "building from the whole node list";
    Insert = "insert", "steady insert", CHANGE.needs(Feature::Resize), "inserting one node at a steady size";
    Remove = "remove", "removal", CHANGE.needs(Feature::Resize), "removing one node";
    Memory = "memory", "fresh memory", Facts::MEMORY, "live heap, node names included";

    Hash = "hash", "hash time", Facts::timed(Phase::Reads), "the hash alone, by key length";
    LabelHash = "label-hash", "hashing of labels", CHANGE.unjudged(),
        "hashing one node's labels: the floor under a ring's insert and build";
    Overhead = "overhead", "empty loop", Facts::timed(Phase::Reads).unjudged(),
        "the harness's lookup loop around a backend that does nothing";
    BusyFloor = "busy-floor", "busy floor", Facts::timed(Phase::Service).on_keys().disturbs_caches().unjudged(),
        "lookup-busy for a backend that only hashes the key: the floor under that metric";
    RandomRead = "random-read", "random read", Facts::timed(Phase::Reads).unjudged(),
        "one chained random read of a table as large as bucketed's";

    BalanceCv = "balance-cv", "spread of load", CV, "standard deviation over mean, of share per weight";
    BalancePeak = "balance-peak", "peak load", PEAK, "the busiest node's share over its due";
    CopiesPeak = "copies-peak", "peak load with three copies", PEAK.needs(Feature::Copies),
        "the busiest node's share over its due, when each key has three copies";
    MovedOnInsert = "moved-on-insert", "keys moved", SHARE, "share of keys that change node when one joins";
    MovedOnRemove = "moved-on-remove", "keys moved by a removal", SHARE,
        "share of keys that change node when one leaves";
    MovedNeedlessly = "moved-needlessly", "keys moved needlessly", SHARE,
        "share that moves between nodes that did not change";
    FailureShare = "failure-share", "worst-hit survivor", SHARE,
        "share of a failed node's keys that the worst-hit survivor gets";
    Spread = "spread", "spread", Facts::routing(Style::Number),
        "nodes per key, across clients that see different subsets";
    Load = "load", "load", Facts::routing(Style::Number), "keys on the busiest node, across the same clients";
    LookupAfterRemoval = "lookup-after-removal", "lookup after removals", READ, "lookup, once many nodes have left";
    MemoryAfterRemoval = "memory-after-removal", "memory after removals", Facts::MEMORY,
        "memory, once many nodes have left";
    CvAfterRemoval = "balance-cv-after-removal", "spread of load after removals", CV,
        "balance-cv, once many nodes have left";
    MovedAfterRemoval = "moved-after-removal", "keys moved by removals", SHARE,
        "share of keys that change node when many leave";
    SharedLookup = "shared-lookup", "shared lookup",
        Facts::timed(Phase::Threads).on_keys().ungated("threads cannot be paired on one core"),
        "lookup beside a second reader and a writer";
    WeightedShare = "weighted-share", "share by weight", Facts::routing(Style::Times).needs(Feature::Weights).unjudged(),
        "share over due, for the nodes of one weight";
    HotPeak = "hot-peak", "peak load with hot keys", PEAK, "maximum over mean load, with Zipf-distributed requests";
    HotDisplaced = "hot-displaced", "requests displaced", SHARE,
        "share of those requests that bounded loads sends elsewhere";
    LargestShare = "largest-share", "largest share", SHARE, "largest arc share among five consecutive addresses";
}

impl Metric {
    pub fn unit(self) -> Unit {
        self.facts().style.unit()
    }

    /// How to show a value to people.
    pub fn style(self) -> fn(f64) -> String {
        self.facts().style.formatter()
    }

    pub fn show(self, value: f64) -> String {
        self.style()(value)
    }

    /// `None` if it is not timed.
    pub fn phase(self) -> Option<Phase> {
        match self.facts().kind {
            Kind::Timed(phase) => Some(phase),
            Kind::Memory | Kind::Routing => None,
        }
    }

    /// Whether it is read off a clock. Every other metric is settled by the seed.
    pub fn is_timed(self) -> bool {
        self.phase().is_some()
    }

    /// Whether it depends only on where keys go, and so is the same for every store.
    pub fn is_routing(self) -> bool {
        self.facts().kind == Kind::Routing
    }

    /// Whether it times work on keys, so that the user's own can take their place.
    pub fn reads_keys(self) -> bool {
        self.facts().reads_keys
    }

    /// Whether a rise is a change for the worse that a commit could be blamed for.
    pub fn is_judged(self) -> bool {
        self.facts().gating != Gating::Unjudged
    }
}
