//! How many replicas does this cluster need, and would something else do better?

use std::time::{Duration, Instant};

use serde::Serialize;

use super::balance::Basis;
use super::replicas::{Search, Trial};
use super::{Cluster, Described};
use crate::analysis::{Balance, KeyTally};
use crate::backend::Feature;
use crate::backend::registry::Constructor;
use crate::support::allocator::heap_of;
use crate::support::failure::Fallible;
use crate::support::table::{Cell, Table};
use crate::support::text;
use crate::{Backend, Config, Error, Layout};

/// Counting keys on one alternative is given up if it would take longer.
const COUNTING_TIME: Duration = Duration::from_secs(10);

#[derive(Debug, Serialize)]
pub struct Choice {
    #[serde(flatten)]
    pub described: Described,
    pub basis: Option<Basis>,
    pub peak: Option<f64>,
    pub cv: Option<f64>,
    /// Live heap in bytes.
    pub memory: Option<u64>,
    pub meets_target: bool,
    pub consistent: bool,
    /// Why it has no figures.
    pub skipped: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Answer {
    pub target: f64,
    pub reachable: bool,
    /// The count that meets the target for 95% of lists of this size and these weights.
    pub robust_replicas: Option<u32>,
    /// The count that meets the target on this very list, with its figures. If there is none, they are those of `current`.
    pub replicas: Option<u32>,
    pub peak: Option<f64>,
    pub cv: Option<f64>,
    pub memory: Option<u64>,
    /// Whether every smaller count was tried.
    pub smallest: bool,
    pub advice: String,
    pub current: Choice,
    pub tried: Vec<Trial>,
    pub alternatives: Vec<Choice>,
    pub warnings: Vec<String>,
}

fn balance(backend: &dyn Backend, cluster: &Cluster) -> Result<(Basis, Balance), Error> {
    if let Some(balance) = Balance::exact(backend) {
        return Ok((Basis::Exact, balance));
    }
    let mut tally = KeyTally::new(backend);
    let start = Instant::now();
    (0..1000u32).for_each(|probe| _ = std::hint::black_box(backend.lookup(&probe.to_le_bytes())));
    if start.elapsed() * (cluster.sample_size() / 1000) < COUNTING_TIME {
        cluster.each_random_key(|key| tally.add(key));
    }
    tally
        .balance()
        .map(|balance| (Basis::Keys, balance))
        .ok_or(Error::Unsupported("too slow to count at this size".into()))
}

fn assess(cluster: &Cluster, target: f64) -> Choice {
    let (backend, memory) = heap_of(|| cluster.try_build());
    let found = backend.and_then(|backend| balance(&*backend, cluster));
    let figures = found.as_ref().ok();
    Choice {
        described: cluster.described(),
        basis: figures.map(|&(basis, _)| basis),
        peak: figures.map(|(_, balance)| balance.peak),
        cv: figures.map(|(_, balance)| balance.cv),
        memory: memory.filter(|_| found.is_ok()),
        meets_target: figures.is_some_and(|(_, balance)| balance.peak <= target),
        consistent: cluster.backend.info.has(Feature::Consistent) && cluster.config.layout != Layout::TwemproxyModula,
        skipped: found.err().map(|error| text::clipped(&error.to_string(), 120)),
    }
}

fn alternatives(cluster: &Cluster, all: &[Constructor], target: f64) -> Vec<Choice> {
    let plain = Config::new().with_max_points(cluster.config.max_points);
    let store = if cluster.is_ring() { cluster.backend } else { Constructor::of::<crate::Ring>() };
    let layouts = Layout::ALL.iter().map(|&layout| (store, plain.clone().with_layout(layout)));
    let others = all.iter().filter(|other| !other.info.has(Feature::Layouts) && other.info.version.is_none());
    let ways = layouts.chain(others.map(|&other| (other, plain.clone())));
    ways.map(|(backend, config)| assess(&cluster.routed_by(backend, config), target)).collect()
}

fn counted(replicas: u32) -> String {
    text::counted(replicas as usize, "replica")
}

impl Choice {
    fn figures(&self) -> String {
        let peak = self.peak.map_or("unknown".into(), |peak| format!("{peak:.4}"));
        let memory = self.memory.map_or(String::new(), |bytes| format!(", in {} of memory", text::bytes(bytes as f64)));
        format!("a peak of {peak}{memory}")
    }
}

/// The advice where a replica count can be chosen. `robust` and `lucky` are this list at the two counts.
fn advise_count(target: f64, robust: Option<&Choice>, lucky: Option<&Choice>, tried: &[Trial]) -> String {
    let count = |choice: &Choice| counted(choice.described.replicas.unwrap_or(1));
    let mut lines = Vec::new();
    if let Some(robust) = robust {
        lines.push(format!(
            "Use {}: that keeps the peak within {target} for 95% of lists of this size and these weights.",
            count(robust)
        ));
        let luck = if robust.meets_target { "" } else { ", so it is among the other 5%" };
        lines.push(format!("This list then has {}{luck}.", robust.figures()));
    }
    match (lucky, tried.iter().min_by(|a, b| a.peak.total_cmp(&b.peak))) {
        (Some(lucky), _) => {
            if robust.is_none() {
                lines.push(format!(
                    "No replica count was found that keeps the peak within {target} for 95% of lists like this one."
                ));
            }
            lines.push(format!(
                "{} would do for this very list, with {}, but replacing one node may undo that.",
                count(lucky),
                lucky.figures()
            ));
        }
        (None, Some(best)) if robust.is_none() => lines.push(format!(
            "A peak of {target} is out of reach within --max-points: the best found was {:.4}, at {}.",
            best.peak,
            counted(best.replicas)
        )),
        _ => {}
    }
    lines.join("\n")
}

/// This list at the least count that suits it, and at the count that suits most lists.
#[derive(Default)]
struct Counts {
    lucky: Option<Choice>,
    robust: Option<Choice>,
    smallest: bool,
    tried: Vec<Trial>,
}

fn search(cluster: &Cluster, target: f64) -> Result<Counts, Error> {
    let mut search = Search::new(cluster, target, |other| Ok(balance(&*other.try_build()?, other)?.1))?;
    let found = search.for_this_list()?;
    let lucky = found.map(|(replicas, _)| assess(&search.with(replicas), target));
    let robust = search.for_most_lists()?.map(|replicas| assess(&search.with(replicas), target));
    let trial =
        |choice: &Choice| Some(Trial { replicas: choice.described.replicas?, peak: choice.peak?, cv: choice.cv? });
    search.tried.extend(robust.as_ref().and_then(trial));
    search.tried.sort_by_key(|trial| trial.replicas);
    search.tried.dedup_by_key(|trial| trial.replicas);
    Ok(Counts { lucky, robust, smallest: found.is_some_and(|(_, smallest)| smallest), tried: search.tried })
}

pub fn ask(cluster: &Cluster, all: &[Constructor], target: f64) -> Fallible<Answer> {
    cluster.build()?;
    let failure = |error: Error| cluster.failure(error);
    let current = assess(cluster, target);
    let adjustable = cluster.backend.info.has(Feature::Replicas) && cluster.config.layout.takes_replicas();
    let Counts { lucky, robust, smallest, tried } =
        if adjustable { search(cluster, target).map_err(failure)? } else { Counts::default() };
    let chosen = lucky.as_ref().unwrap_or(&current);
    let way = &current.described;
    let advice = match (adjustable, chosen.meets_target) {
        (true, _) if lucky.is_some() || robust.is_some() || !chosen.meets_target => {
            advise_count(target, robust.as_ref(), lucky.as_ref(), &tried)
        }
        (_, true) => format!("As it is ({way}), this list has {}, which meets {target}.", chosen.figures()),
        (_, false) => format!(
            "A peak of {target} is out of reach: this list has {}, and there is no replica count to choose ({way}).",
            chosen.figures()
        ),
    };
    Ok(Answer {
        target,
        reachable: chosen.meets_target,
        robust_replicas: robust.and_then(|choice| choice.described.replicas),
        replicas: chosen.described.replicas.filter(|_| chosen.meets_target),
        peak: chosen.peak,
        cv: chosen.cv,
        memory: chosen.memory,
        smallest,
        advice,
        alternatives: alternatives(cluster, all, target),
        tried,
        current,
        warnings: Vec::new(),
    })
}

impl Answer {
    pub fn table(&self) -> Table {
        let mut table = Table::new(["on this list", "replicas", "peak", "CV", "memory", "meets target", "note"]);
        let named = self.alternatives.iter().map(|choice| (choice.described.name(), choice));
        for (name, choice) in [("as given".into(), &self.current)].into_iter().chain(named) {
            let counted = (choice.basis == Some(Basis::Keys)).then_some("counted, so chance adds to the peak");
            let note = choice.skipped.as_deref().or((!choice.consistent).then_some("not consistent")).or(counted);
            table.push([
                name.into(),
                choice.described.replicas.map(Cell::count).unwrap_or_default(),
                Cell::optional(choice.peak, |peak| format!("{peak:.3}")),
                Cell::optional(choice.cv, text::percent),
                Cell::optional(choice.memory.map(|bytes| bytes as f64), text::bytes),
                choice.peak.map_or("", |_| if choice.meets_target { "yes" } else { "no" }).into(),
                note.unwrap_or("").into(),
            ]);
        }
        table
    }
}
