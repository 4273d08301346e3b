//! `ringbench report`

use std::path::PathBuf;

use super::output;
use crate::report::{self, Site};
use crate::results::{Results, merge};
use crate::support::failure::{Fallible, warn};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  ringbench report reports/reference/results.json
  ringbench report shard-*/results.json --out merged")]
pub struct Options {
    /// A results file, or one for each shard
    #[arg(value_name = "RESULTS.json", required = true)]
    results: Vec<PathBuf>,
    /// Where to write the report
    #[arg(long, value_name = "DIR", default_value = "reports/latest")]
    out: PathBuf,
}

pub fn execute(options: &Options) -> Fallible {
    let pieces = options.results.iter().map(|path| Ok((path.display().to_string(), Results::read(path)?)));
    let results = merge(pieces.collect::<Fallible<_>>()?)?;
    Site::check_for_run(&options.out)?;
    results.warnings().into_iter().for_each(warn);
    let page = report::of_run(&results, true)?.publish(&options.out)?;
    output::line(format_args!("{}\n\nReport: {}", report::summary(&results), page.display()))
}
