//! The typed parts of a case.

use std::fmt::{self, Display};

use crate::Config;
use crate::names::named_enum;
use crate::support::text;

/// The option with which a backend buys balance.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Setting {
    /// The backend's own, or it has none.
    #[default]
    Default,
    Replicas(u32),
    TableSize(u32),
    Probes(u32),
}

impl Setting {
    pub fn replicas(self) -> Option<u32> {
        if let Self::Replicas(replicas) = self { Some(replicas) } else { None }
    }

    pub fn table_size(self) -> Option<u32> {
        if let Self::TableSize(slots) = self { Some(slots) } else { None }
    }

    pub fn probes(self) -> Option<u32> {
        if let Self::Probes(probes) = self { Some(probes) } else { None }
    }

    /// The words that choose it on the command line.
    pub fn options(self) -> Vec<String> {
        match self {
            Self::Default => Vec::new(),
            Self::Replicas(replicas) => vec!["--replicas".into(), replicas.to_string()],
            Self::TableSize(slots) => vec!["--table-size".into(), slots.to_string()],
            Self::Probes(probes) => vec!["--probes".into(), probes.to_string()],
        }
    }

    pub fn apply(self, config: Config) -> Config {
        match self {
            Self::Default => config,
            Self::Replicas(replicas) => config.with_replicas(replicas),
            Self::TableSize(slots) => config.with_table_size(slots),
            Self::Probes(probes) => config.with_probes(probes),
        }
    }
}

impl Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match *self {
            Self::Default => "its default setting".into(),
            Self::Replicas(replicas) => text::counted(replicas as usize, "replica"),
            Self::TableSize(slots) => text::counted(slots as usize, "slot"),
            Self::Probes(probes) => text::counted(probes as usize, "probe"),
        })
    }
}

named_enum! {
    /// The order in which nodes leave.
    pub enum RemovalOrder as "order of removal" {
        LastIn = "last-in",
        FirstIn = "first-in",
        Random = "random",
    }
}

named_enum! {
    /// The way in which threads share a backend.
    pub enum Sharing as "way of sharing" {
        Rwlock = "rwlock",
        Snapshot = "snapshot",
    }
}

/// What sets a case apart from the same work on a plain cluster of equal nodes.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Condition {
    #[default]
    Plain,
    /// The hash is timed on keys of this many bytes.
    KeyLength(u32),
    /// The nodes have several weights, and the figure is of the whole backend.
    Weighted,
    /// The nodes have several weights, and the figure is of those with this one.
    Weight(u32),
    /// This percentage of the nodes has left.
    Removal {
        order: RemovalOrder,
        percent: u32,
    },
    Sharing(Sharing),
    /// No node takes more than this percentage of the mean load.
    LoadBound {
        percent: u32,
    },
}

impl Condition {
    pub fn key_length(self) -> Option<u32> {
        if let Self::KeyLength(length) = self { Some(length) } else { None }
    }

    pub fn percent_gone(self) -> Option<u32> {
        if let Self::Removal { percent, .. } = self { Some(percent) } else { None }
    }
}
