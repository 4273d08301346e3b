//! `ringbench route`

use std::path::PathBuf;

use super::output;
use super::ring_options::{RingOptions, positive};
use crate::cluster::{balance, route::Router};
use crate::input::LineReader;
use crate::report;
use crate::suite::Registration;
use crate::support::failure::{Fallible, refuse};

#[derive(Debug, clap::Args)]
#[command(after_help = "Prints key<TAB>node, or with --json one object a line.

Examples:
  echo user:42 | ringbench route nodes.txt --layout ketama
  ringbench route nodes.txt --keys keys.txt --copies 3")]
pub struct Options {
    /// A list of nodes, or your system's own file, such as nginx.conf, haproxy.cfg or nutcracker.yml
    nodes: PathBuf,
    /// The keys, one a line; - is standard input
    #[arg(long, value_name = "FILE", default_value = "-")]
    keys: PathBuf,
    /// Print this many distinct nodes for each key
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = positive, allow_negative_numbers = true)]
    copies: u32,
    #[command(flatten)]
    ring: RingOptions,
}

pub fn execute(options: &Options, backends: &[Registration]) -> Fallible {
    if options.nodes == options.keys && options.keys.as_os_str() == "-" {
        refuse!("only one file can come from standard input; add --keys FILE");
    }
    let loaded = options.ring.load(&options.nodes, None, backends)?;
    let cluster = &loaded.clusters[0];
    let backend = cluster.shaped(cluster.build()?);
    let copies = Some(options.copies as usize).filter(|&copies| copies > 1);
    // Refused before any key is waited for.
    let mut tally = balance::Tally::new(&*backend, copies)?;
    let wants_page = options.ring.out.is_some();
    let router = Router { cluster, backend: &*backend, copies, json: options.ring.json };
    router.stream(&mut LineReader::open(&options.keys)?, &mut std::io::stdout().lock(), |key| {
        if wants_page {
            tally.add(key);
        }
    })?;
    output::page(options.ring.out.as_deref(), || {
        let mut answer = balance::of_tally(cluster, tally)?;
        loaded.announce(&mut answer.warnings);
        report::of_balance(&answer)
    })
}
