//! `ringbench choose`

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::json;

use super::output;
use super::ring_options::peak;
use crate::advice::{Advice, Catalog, Changes, Lookups, Need, Pick, Question, Standing};
use crate::names;
use crate::results::Results;
use crate::support::failure::{Fallible, refuse, warn};
use crate::support::text;

const LATEST: &str = "reports/latest/results.json";

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  ringbench choose --nodes 1000 --peak 1.05 --need weights
  ringbench choose reports/reference/results.json --backends sorted-vec,btree --lookups-per-change 100

Needs: remove-any, agreement and little-movement are on unless --without names them. weights and copies are off.")]
pub struct Options {
    /// A results file [default: reports/latest/results.json]
    #[arg(value_name = "RESULTS.json")]
    results: Option<PathBuf>,
    /// The size of your cluster [default: 100]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    nodes: Option<u32>,
    /// The most that the busiest node may get, over its due
    #[arg(long, value_name = "RATIO", default_value_t = Question::default().peak, value_parser = peak,
        allow_negative_numbers = true)]
    peak: f64,
    /// Guarantees to ask for, beyond the usual three
    #[arg(long, value_name = "NEEDS", value_delimiter = ',')]
    need: Vec<Need>,
    /// Guarantees to do without
    #[arg(long, value_name = "NEEDS", value_delimiter = ',')]
    without: Vec<Need>,
    /// How many lookups come between two changes of the node list
    #[arg(long, value_name = "N", default_value_t = Question::default().lookups_per_change, value_parser = rate,
        allow_negative_numbers = true)]
    lookups_per_change: f64,
    /// Whether lookups come amid other work, with warm caches, or in batches
    #[arg(long, value_name = "busy|warm|batch", default_value_t = Question::default().lookups)]
    lookups: Lookups,
    /// Make each change on a copy, as readers without a lock need
    #[arg(long)]
    snapshots: bool,
    /// Choose only among these
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    backends: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print a line of JSON for every choice that the report's chooser offers
    #[arg(long, conflicts_with_all = ["peak", "need", "without", "lookups_per_change", "lookups", "snapshots"])]
    all: bool,
}

fn rate(text: &str) -> Result<f64, String> {
    let rate = text.parse().ok().filter(|rate| (0.0..=1e18).contains(rate));
    rate.ok_or_else(|| "give a count from 0 to 1e18, such as 5000 or 1e6".into())
}

impl Options {
    fn read(&self) -> Fallible<Results> {
        if self.results.is_none() && !Path::new(LATEST).exists() {
            refuse!("there is no {LATEST}; make a run with `cargo bench` or `ringbench run`, or name a results file");
        }
        Results::read(self.results.as_deref().unwrap_or(Path::new(LATEST)))
    }

    fn question(&self, results: &Results, usual: Question) -> Fallible<Question> {
        if let Some(need) = self.need.iter().find(|need| self.without.contains(need)) {
            refuse!("{need} is in both --need and --without");
        }
        if let Some(name) = self.backends.iter().find(|name| results.backend(name).is_none()) {
            let known = results.backends.iter().map(|backend| backend.name.as_str());
            refuse!("--backends takes the backends of this run: {}", names::unknown("backend", name, known));
        }
        Ok(Question {
            nodes: self.nodes.unwrap_or(usual.nodes),
            peak: self.peak,
            needs: usual.needs.iter().chain(&self.need).filter(|need| !self.without.contains(need)).copied().collect(),
            lookups_per_change: self.lookups_per_change,
            lookups: self.lookups,
            changes: if self.snapshots { Changes::Snapshots } else { Changes::InPlace },
            backends: self.backends.clone(),
        })
    }
}

/// A ranked backend. The answer's own fields are all empty if none qualifies.
#[derive(Default, Serialize)]
struct Ranked<'a> {
    backend: Option<&'a str>,
    options: &'a [String],
    peak: Option<f64>,
    cost: Option<f64>,
    lookup: Option<f64>,
    change: Option<f64>,
    memory: Option<f64>,
    code: Option<&'a str>,
}

impl<'a> From<&Pick<'a>> for Ranked<'a> {
    fn from(pick: &Pick<'a>) -> Self {
        Self {
            backend: Some(&pick.offer.backend),
            options: &pick.offer.options,
            peak: Some(pick.peak.value),
            cost: Some(pick.cost),
            lookup: Some(pick.lookup.value),
            change: Some(pick.change.value),
            memory: pick.offer.memory.as_ref().map(|memory| memory.value),
            code: pick.offer.code.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct RuledOut<'a> {
    backend: &'a str,
    standing: Standing,
    reason: String,
}

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    winner: Ranked<'a>,
    tied_with: Vec<&'a str>,
    gives_up: Vec<String>,
    advice: Vec<String>,
    runners_up: Vec<Ranked<'a>>,
    ruled_out: Vec<RuledOut<'a>>,
    question: &'a Question,
    measured_nodes: u32,
    notes: &'a [String],
    warnings: Vec<String>,
}

fn for_terminal(advice: &Advice, notes: &[String]) -> String {
    let lines = |lines: &[String]| lines.iter().map(|line| text::printable(line)).collect::<Vec<_>>().join("\n");
    let mut blocks = vec![lines(&advice.sentences())];
    blocks.extend(advice.winner().and_then(|winner| winner.offer.code.clone()));
    blocks.extend(advice.winner().map(|_| Advice::table(&advice.ranked).for_terminal()));
    for standing in Standing::ALL {
        let reasons = advice.reasons(standing).into_iter().map(|(backends, reason)| format!("  {backends}: {reason}"));
        let reasons: Vec<String> = reasons.collect();
        blocks.extend((!reasons.is_empty()).then(|| format!("{}:\n{}", standing.title(), lines(&reasons))));
    }
    blocks.push(lines(&[&[advice.question.assumptions()], notes].concat()));
    blocks.join("\n\n")
}

fn print_every_choice(catalog: &Catalog, question: &Question, only_nodes: Option<u32>) -> Fallible {
    for shelf in catalog.shelves.iter().filter(|shelf| only_nodes.is_none_or(|nodes| nodes == shelf.nodes)) {
        let line = |question: &Question| {
            let advice = shelf.advise(question);
            let Ranked { backend, options, .. } = advice.ranked.first().map(Ranked::from).unwrap_or_default();
            json!({"question": question, "backend": backend, "options": options, "tied_with": advice.tied_with()})
                .to_string()
        };
        let questions = Question { nodes: shelf.nodes, ..question.clone() }.variations();
        output::line(questions.iter().map(line).collect::<Vec<_>>().join("\n"))?;
    }
    Ok(())
}

pub fn execute(options: &Options) -> Fallible {
    let results = options.read()?;
    let catalog = Catalog::new(&results);
    let Some(largest) = catalog.sizes().last() else {
        refuse!("this run timed no lookups, so it cannot advise; make one with `cargo bench` or `ringbench run`");
    };
    let question = options.question(&results, catalog.usual_question())?;
    let Some(shelf) = catalog.shelf(question.nodes) else {
        let largest = text::counted(largest as usize, "node");
        refuse!("this run stops at {largest}; measure your size with `ringbench run --nodes {}`", question.nodes);
    };
    results.warnings().into_iter().for_each(warn);
    if options.all {
        return print_every_choice(&catalog, &question, options.nodes.map(|_| shelf.nodes));
    }
    let mut notes = catalog.notes(question.lookups, question.changes);
    if shelf.nodes != question.nodes {
        let measured = text::counted(shelf.nodes as usize, "node");
        notes.insert(0, format!("The figures are for {measured}, the next size up that this run measured."));
    }
    let advice = shelf.advise(&question);
    if !options.json {
        return output::line(for_terminal(&advice, &notes));
    }
    let ruled_out = advice.ruled_out().into_iter();
    output::json(&Answer {
        winner: advice.ranked.first().map(Ranked::from).unwrap_or_default(),
        tied_with: advice.tied_with(),
        gives_up: advice.losses(),
        advice: advice.sentences(),
        runners_up: advice.runners_up().iter().map(Ranked::from).collect(),
        ruled_out: ruled_out
            .map(|(backend, why)| RuledOut { backend, standing: why.standing, reason: why.reason })
            .collect(),
        question: &question,
        measured_nodes: shelf.nodes,
        notes: &notes,
        warnings: results.warnings(),
    })
}
