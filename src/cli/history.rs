//! `ringbench history`

use std::path::{Path, PathBuf};

use regex::Regex;

use super::output;
use crate::report::{self, Site};
use crate::results::Results;
use crate::results::history::{Entry, History};
use crate::support::failure::{Fallible, warn};
use crate::support::table::{Cell, Table};

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  ringbench history add reports/latest/results.json
  ringbench history report '^lookup/' --out trends")]
pub struct Options {
    /// The history file
    #[arg(long, global = true, default_value = "reports/history.jsonl")]
    file: PathBuf,
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, clap::Subcommand)]
enum Action {
    /// Add a run to the end
    Add {
        /// The run to add
        #[arg(value_name = "RESULTS.json", default_value = "reports/latest/results.json")]
        results: PathBuf,
    },
    /// List the runs
    List,
    /// Draw trends per commit, for each machine
    Report {
        /// Chart the cases whose id matches [default: lookup, insert and memory at the usual size]
        #[arg(value_name = "REGEX")]
        filter: Option<Regex>,
        /// Where to write the page
        #[arg(long, value_name = "DIR", default_value = "reports/history")]
        out: PathBuf,
    },
}

fn read(path: &Path) -> Fallible<History> {
    let history = History::read(path)?;
    for line in &history.torn {
        warn(format_args!("{}:{line}: left unfinished by a writer, and passed over", path.display()));
    }
    Ok(history)
}

pub fn execute(Options { file, action }: Options) -> Fallible {
    match action {
        Action::Add { results } => {
            let added = History::append(&file, &Entry::new(&Results::read(&results)?))?;
            output::line(format_args!(
                "{} {}",
                if added { "Added to" } else { "This run is already in" },
                file.display()
            ))
        }
        Action::List => {
            let mut table = Table::new(["commit", "date", "preset", "figures", "machine"]);
            for entry @ Entry { environment, settings, .. } in &read(&file)?.entries {
                let date = environment.date.as_deref().unwrap_or("");
                let figures = Cell::count(entry.ids().count() as u64);
                table.push([
                    environment.short_commit().into(),
                    date.into(),
                    (&settings.preset).into(),
                    figures,
                    environment.machine().into(),
                ]);
            }
            output::line(table.for_terminal())
        }
        Action::Report { filter, out } => {
            let history = read(&file)?;
            Site::check(&out)?;
            output::line(format_args!(
                "Report: {}",
                report::of_history(&history, filter.as_ref())?.publish(&out)?.display()
            ))
        }
    }
}
