//! `ringbench list`

use serde_json::json;

use super::output;
use crate::layout::Scheme;
use crate::results::{BackendRecord, Metric};
use crate::suite::{Preset, Registration};
use crate::support::failure::Fallible;
use crate::support::table::{Cell, Table};
use crate::{Config, Hash, Layout};

#[derive(Debug, clap::Args)]
pub struct Options {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn execute(options: &Options, backends: &[Registration]) -> Fallible {
    if options.json {
        return output::json(&json!({
            "backends": backends.iter().map(|backend| BackendRecord::from(backend.info)).collect::<Vec<_>>(),
            "hashes": Hash::ALL.iter().map(|hash| hash.name()).collect::<Vec<_>>(),
            "layouts": Layout::ALL.iter().map(|layout| layout.name()).collect::<Vec<_>>(),
            "metrics": Metric::ALL,
            "presets": Preset::CHOICES.map(|preset| preset.name),
        }));
    }
    let mut described = Table::new(["backend", "about"]);
    backends.iter().for_each(|backend| described.push([backend.info.name.into(), backend.info.about.into()]));
    let mut hashes = Table::new(["hash", "bits"]);
    Hash::ALL.iter().for_each(|hash| hashes.push([hash.name().into(), Cell::count(hash.bits())]));
    let mut layouts = Table::new(["layout", "hash", "bits", "replicas", "options"]);
    for &layout in Layout::ALL {
        let scheme = Scheme::new(&Config::new().with_layout(layout))?;
        let taken = [
            (layout.takes_weights(), "weights"),
            (layout.takes_replicas(), "--replicas"),
            (layout.takes_hash(), "--hash"),
        ];
        let taken: Vec<&str> = taken.into_iter().filter_map(|(takes, option)| takes.then_some(option)).collect();
        layouts.push([
            layout.name().into(),
            scheme.key_hash.name().into(),
            if layout.has_replicas() || scheme.bits >= 32 { Cell::count(scheme.bits) } else { Cell::default() },
            if layout.has_replicas() { Cell::count(scheme.replicas) } else { Cell::default() },
            taken.join(", ").into(),
        ]);
    }
    let mut metrics = Table::new(["metric", "unit", "about"]);
    Metric::ALL
        .iter()
        .for_each(|metric| metrics.push([metric.name(), metric.unit().name(), metric.about()].map(Cell::from)));
    let mut presets = Table::new(["preset", "nodes", "replicas", "rounds"]);
    for preset in Preset::CHOICES {
        let counts = |counts: &[u32]| counts.iter().map(u32::to_string).collect::<Vec<_>>().join(",").into();
        presets.push([preset.name.into(), counts(preset.nodes), counts(preset.replicas), Cell::count(preset.rounds)]);
    }
    output::line([described, hashes, layouts, metrics, presets].map(|table| table.for_terminal()).join("\n\n"))
}
