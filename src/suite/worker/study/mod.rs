//! The metrics that are not timed. The seed settles each of them.

pub mod balance;
pub mod movement;
mod trial;

use std::collections::HashMap;
use std::time::Instant;

pub(super) use trial::Study;
use trial::{Sample, Trial, Value, too_few_nodes};

use super::fixture::Built;
use super::registration::Registration;
use super::state::Worker;
use crate::Ring;
use crate::backend::store::Linear;
use crate::backend::{Feature, RendezvousTable};
use crate::results::statistics::{mean, median};
use crate::results::{BackendRecord, Case, Figure, KeyKind, Setting, Summary};
use crate::suite::stop::Outcome;

/// The median of this many peaks is within a few per cent of the true median's excess over 1.
const CLUSTERS_FOR_A_PEAK: u64 = 25;

/// Working out one node's share under probing takes as long as building this many points.
const WORK_OF_A_PROBED_SHARE: u64 = 50;

/// `low` and `high` are the 5th and 95th percentiles over the clusters.
fn summarise(summary: Summary, found: &[Value]) -> Figure {
    let sorted = |field: fn(&Value) -> f64| {
        let mut values: Vec<f64> = found.iter().map(field).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    let (values, bounds) = (sorted(|each| each.value), sorted(|each| each.at_most));
    let value = match summary {
        Summary::RootMeanSquare => mean(&values.iter().map(|value| value * value).collect::<Vec<_>>()).sqrt(),
        Summary::Median => median(&values),
        Summary::Mean => mean(&values),
    };
    let tail = values.len() / 20;
    // Twelve decimals are beyond any use, and drop the dust of summing fractions.
    Figure { value, low: values[tail].min(value), high: bounds[bounds.len() - 1 - tail].max(value) }
        .map(|x| (x * 1e12).round() / 1e12)
}

impl Worker {
    pub(super) fn study(&mut self, case: &Case, study: Study) -> Outcome<Figure> {
        if !self.findings.contains_key(case) {
            let findings =
                self.with_fixture(case, |worker, fixture| worker.investigate(case, study, fixture.built()?))?;
            self.findings.extend(findings);
        }
        self.findings.get(case).copied().ok_or_else(too_few_nodes)
    }

    fn clusters(&self, case: &Case, built: &Built, sample: Sample) -> u64 {
        let (spec, effort) = (&built.spec, self.setup.effort);
        let is_scored_table = spec.has(Feature::TableSize) && spec.has(Feature::Monotone);
        let work = match case.setting {
            // Any such table is taken to be as large as ours.
            Setting::Default if is_scored_table => {
                Case { setting: Setting::TableSize(RendezvousTable::DEFAULT_SIZE), ..case.clone() }.build_work(true)
            }
            _ if spec.has(Feature::Probes) => WORK_OF_A_PROBED_SHARE * u64::from(spec.nodes),
            _ => case.build_work(is_scored_table),
        };
        let many = (effort / work.max(1)).clamp(2, 400);
        // Counting keys is dear, and a cluster of many nodes is a large sample by itself.
        let few = (effort / case.points().max(1))
            .max(2)
            .min(effort / 5_000 / u64::from(spec.nodes))
            .clamp(1, (effort / 250_000).clamp(1, 8));
        let is_ring_of_labels = case.replicas().is_some() && spec.config.layout.has_replicas();
        let depends_on_names = is_ring_of_labels || is_scored_table || spec.has(Feature::Probes);
        let is_cheap = depends_on_names && case.keys.is_none();
        let plenty = if is_cheap { many } else { few };
        match sample {
            Sample::One => 1,
            Sample::Plenty if is_cheap => plenty.max((self.setup.peak_effort / work.max(1)).min(CLUSTERS_FOR_A_PEAK)),
            Sample::Plenty => plenty,
            Sample::HalfOfPlenty => plenty.div_ceil(2).max(few.min(2)),
            Sample::Few => few,
            Sample::HalfOfFew => few.div_ceil(2),
        }
    }

    fn check_study_budget(&self, case: &Case, study: Study, built: &Built, clusters: u64) -> Outcome<()> {
        let keys = match case.keys {
            None => 0,
            Some(KeyKind::File) => self.file_keys.as_ref().map_or(0, |keys| keys.len()),
            Some(KeyKind::Random | KeyKind::Sequential | KeyKind::Mixed) => self.setup.keys as usize,
        };
        let lookups = (study.lookups)(keys) as f64 * self.lookup_time(&*built.backend);
        let afford =
            |build: f64| self.check_budget("this study", clusters as f64 * (study.builds as f64 * build + lookups));
        let build_time = built.build_time.as_secs_f64();
        match afford(build_time) {
            // A pause during one quick build would be multiplied by all the clusters, so it gets a second chance.
            Err(_) if build_time < 0.1 => {
                let start = Instant::now();
                built.spec.build(&built.nodes)?;
                afford(start.elapsed().as_secs_f64())
            }
            verdict => verdict,
        }
    }

    /// `first` is the case's structure on the first cluster.
    fn investigate(&self, case: &Case, study: Study, first: &Built) -> Outcome<Vec<(Case, Figure)>> {
        let clusters = self.clusters(case, first, study.clusters);
        self.check_study_budget(case, study, first, clusters)?;
        let mut further = first.spec.clone();
        if case.keys.is_none()
            && further.has(Feature::Layouts)
            && BackendRecord::from(further.backend.info).is_built_in()
        {
            // Our stores all have the same arcs, and this one is the quickest to build.
            further.backend = Registration::of::<Ring<Linear>>();
        }
        let mut values: HashMap<Case, Vec<Value>> = HashMap::new();
        for number in 0..clusters {
            let cluster = self.cluster(number);
            let other = if number > 0 { Some(self.build_on(cluster, further.clone())?) } else { None };
            let Built { spec, nodes, backend, bytes, .. } = other.as_ref().unwrap_or(first);
            let trial = Trial { worker: self, case, spec, cluster, nodes, backend: &**backend, bytes: *bytes };
            for value in (study.run)(&trial)? {
                let case = Case { condition: value.condition, ..case.with_metric(value.metric) };
                values.entry(case).or_default().push(value);
            }
        }
        let figure = |(case, values): (Case, Vec<Value>)| {
            let figure = summarise(case.metric.facts().summary, &values);
            (case, figure)
        };
        Ok(values.into_iter().map(figure).collect())
    }
}
