//! `ringbench gate`

use std::path::{Path, PathBuf};

use super::Status;
use super::compare::{Showing, threshold};
use super::grid_options::GridOptions;
use crate::gate::revision::{Builder, Target};
use crate::gate::{Gate, Limits};
use crate::results::Settings;
use crate::results::comparison::Evidence;
use crate::suite::Preset;
use crate::support::failure::{Failure, Fallible};
use crate::support::files;

fn target(text: &str) -> Result<Target, String> {
    let (kind, name) = text
        .split_once(':')
        .filter(|(kind, _)| ["bin", "bench", "example"].contains(kind))
        .ok_or("write bin:NAME, bench:NAME or example:NAME")?;
    Ok(Target { kind: kind.into(), name: name.into() })
}

#[derive(Debug, clap::Args)]
#[command(after_help = "Without --preset it measures 100 nodes, and lookups at 1,000. Exits with 1 on a regression.

Examples:
  ringbench gate --base main
  ringbench gate --base HEAD --backends bucketed --evidence exact,instructions
  ringbench gate --base main --accept maglev
  ringbench gate --base-bin old/ringbench --head-bin new/ringbench --markdown summary.md")]
pub struct Options {
    /// Build this commit and the working tree, both away from it, and compare them
    #[arg(long, value_name = "REV", required_unless_present = "base_bin", conflicts_with = "base_bin")]
    base: Option<String>,
    /// A built program to use as the base
    #[arg(long, value_name = "PROGRAM", requires = "head_bin")]
    base_bin: Option<PathBuf>,
    /// A built program to use as the head
    #[arg(long, value_name = "PROGRAM")]
    head_bin: Option<PathBuf>,
    /// With --base, the Cargo target to build [default: the one that is running, or the only one]
    #[arg(long, value_name = "KIND:NAME", value_parser = target, conflicts_with = "base_bin")]
    target: Option<Target>,
    /// With --base, Cargo features to build with
    #[arg(long, value_name = "A,B", conflicts_with = "base_bin")]
    features: Vec<String>,
    /// The kinds of evidence to gather; routing is always compared
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_value = "exact,instructions,time")]
    evidence: Vec<Evidence>,
    /// Allow the deliberate removal or changed routing of this backend, feature, layout, hash or case
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    accept: Vec<String>,
    /// The rise in wall time that counts
    #[arg(long, value_name = "PERCENT", default_value = "5", value_parser = threshold, allow_negative_numbers = true)]
    time_threshold: f64,
    /// The rise in instructions that counts
    #[arg(long, value_name = "PERCENT", default_value = "2", value_parser = threshold, allow_negative_numbers = true)]
    instruction_threshold: f64,
    /// The rise in memory, balance or movement that counts
    #[arg(long, value_name = "PERCENT", default_value = "1", value_parser = threshold, allow_negative_numbers = true)]
    exact_threshold: f64,
    /// Also write summary.md and gate.json into this directory
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    showing: Showing,
    #[command(flatten)]
    grid: GridOptions,
}

/// A bare name would otherwise be looked for on the `PATH`.
fn program(path: &Path) -> Fallible<PathBuf> {
    path.metadata().and_then(|_| std::path::absolute(path)).map_err(|error| Failure::reading(path, error))
}

pub fn execute(options: Options) -> Fallible<Status> {
    options.showing.check()?;
    options.out.as_ref().map(|out| files::check_directory("--out", out)).transpose()?;
    let scratch = files::scratch()?;
    let gate = Gate {
        preset: options.grid.preset.unwrap_or(&Preset::GATE),
        choices: options.grid.choices(false)?,
        shard: options.grid.shard,
        key_file: options.grid.copy_keys(scratch.path(), &mut Settings::default())?,
        evidence: options.evidence,
        limits: Limits {
            time: options.time_threshold,
            instructions: options.instruction_threshold,
            exact: options.exact_threshold,
        },
        accepted: options.accept,
    };
    gate.bare_grid()?;
    let builder = options.base.map(|revision| Builder::new(&revision, options.target, options.features)).transpose()?;
    let side = |given: Option<PathBuf>, build: fn(&Builder) -> Fallible<PathBuf>| match (given, &builder) {
        (None, Some(builder)) => build(builder),
        (given, _) => program(&given.unwrap_or_default()),
    };
    let comparison = gate.run([side(options.base_bin, Builder::base)?, side(options.head_bin, Builder::head)?])?;
    if let Some(out) = &options.out {
        files::write(&out.join("summary.md"), comparison.for_markdown().as_bytes())?;
        files::write(&out.join("gate.json"), format!("{:#}\n", serde_json::json!(comparison)).as_bytes())?;
    }
    options.showing.show(&comparison, true)
}
