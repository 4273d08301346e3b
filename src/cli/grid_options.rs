//! The options that `run` and `gate` share.

use std::hash::Hash as Hashable;
use std::path::{Path, PathBuf};
use std::time::Duration;

use regex::Regex;

use super::ring_options::positive;
use crate::results::{Metric, Settings};
use crate::suite::{Choices, Preset, Shard};
use crate::support::failure::{Failure, Fallible};
use crate::workload::Keys;
use crate::{Error, Hash, Layout, names};

fn preset(name: &str) -> Result<&'static Preset, Error> {
    let found = Preset::CHOICES.into_iter().find(|preset| preset.name == name);
    found.ok_or_else(|| names::unknown("preset", name, Preset::CHOICES.map(|preset| preset.name)))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (1e-9..=1e6).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "it must be a number of seconds above 0".into())
}

#[derive(Debug, clap::Args)]
pub struct GridOptions {
    /// Measure only the cases whose id matches, such as search/btree/
    #[arg(value_name = "REGEX")]
    pub filter: Option<String>,
    /// How much to measure: smoke, default or full
    #[arg(long, value_parser = preset)]
    pub preset: Option<&'static Preset>,
    /// Only these backends; `ringbench list` names them
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    backends: Vec<String>,
    /// Only these metrics
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    metrics: Vec<Metric>,
    /// These node counts, in place of the preset's
    #[arg(long, value_name = "10,100", value_delimiter = ',', value_parser = positive, allow_negative_numbers = true)]
    nodes: Vec<u32>,
    /// These replica counts; with --nodes, every pairing of the two
    #[arg(long, value_name = "1,160", value_delimiter = ',', value_parser = positive, allow_negative_numbers = true)]
    replicas: Vec<u32>,
    /// These table sizes, for maglev and rendezvous-table
    #[arg(long, value_name = "SLOTS", value_delimiter = ',', value_parser = positive, allow_negative_numbers = true)]
    table_size: Vec<u32>,
    /// These probe counts, for multi-probe
    #[arg(long, value_name = "5,21", value_delimiter = ',', value_parser = positive, allow_negative_numbers = true)]
    probes: Vec<u32>,
    /// Measure with each of these hashes [default: xxh3]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    hashes: Vec<Hash>,
    /// The layout of every ring
    #[arg(long, default_value_t)]
    layout: Layout,
    /// Time and count your own keys, one a line; - is standard input
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,
    /// Settles the nodes and the keys
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Measure only the Kth of N parts; `ringbench report` merges them
    #[arg(long, value_name = "K/N")]
    pub shard: Option<Shard>,
    /// Skip a build or a study that would take longer [default: the preset's]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    budget: Option<Duration>,
    /// Refuse a ring with more points than this [default: 100000000]
    #[arg(long, value_name = "N")]
    max_points: Option<u64>,
}

fn distinct<T: Clone + Eq + Hashable>(items: &[T]) -> Vec<T> {
    let mut seen = std::collections::HashSet::new();
    items.iter().filter(|&item| seen.insert(item)).cloned().collect()
}

impl GridOptions {
    /// With `exact`, the filter is one whole id and not a pattern.
    pub fn choices(&self, exact: bool) -> Fallible<Choices> {
        let pattern =
            |filter: &String| Regex::new(&if exact { format!("^{}$", regex::escape(filter)) } else { filter.clone() });
        let filter = self.filter.as_ref().map(pattern).transpose();
        Ok(Choices {
            filter: filter
                .map_err(|error| Failure::Input(format!("the filter is not a regular expression: {error}")))?,
            backends: distinct(&self.backends),
            metrics: distinct(&self.metrics),
            nodes: distinct(&self.nodes),
            replicas: distinct(&self.replicas),
            table_sizes: distinct(&self.table_size),
            probes: distinct(&self.probes),
            hashes: distinct(&self.hashes),
            layout: self.layout,
            seed: self.seed,
            max_points: self.max_points,
            budget: self.budget,
            has_key_file: self.keys.is_some(),
            ..Choices::default()
        })
    }

    /// Reads any key file, and returns the copy that workers load.
    pub fn copy_keys(&self, scratch: &Path, settings: &mut Settings) -> Fallible<Option<PathBuf>> {
        let Some(path) = &self.keys else { return Ok(None) };
        let copy = scratch.join("keys");
        let keys = Keys::read(path)?;
        keys.save(&copy)?;
        settings.key_file = path.file_name().map(|name| name.to_string_lossy().into_owned());
        settings.key_file_keys = Some(keys.len() as u64);
        settings.key_file_checksum = Some(keys.checksum());
        Ok(Some(copy))
    }
}
