//! A cluster growing from half its size to its size, with each insert timed on its own.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::clock::timed;
use super::fixture::Spec;
use super::state::Worker;
use super::turns::{Rival, order};
use crate::Node;
use crate::backend::{Family, Feature};
use crate::results::Phase;
use crate::results::statistics::{mean, median, smooth_median};
use crate::suite::protocol::{Pace, Timing};
use crate::suite::stop::Outcome;

/// A growth is repeated while a rival has had less time than this many passes take, up to this many times.
const REPEAT_PASSES: f64 = 40.0;
const MOST_REPEATS: usize = 15;

/// The steps that stand for a sampled growth's others. They are in its middle, where a cost that rises in step with
/// the size has its mean.
const SAMPLED_STEPS: usize = 7;

/// The node counts from which a step is taken.
fn steps_of(spec: &Spec) -> Range<usize> {
    let nodes = spec.nodes as usize;
    nodes.div_ceil(2).min(nodes - 1)..nodes
}

impl Worker {
    /// Builds at the first of these node counts, and gives each step's nanoseconds. A backend that cannot insert is
    /// built again for each step, as its user would have to do. It stops early once `goes_on` says so.
    fn grow(
        &self,
        spec: &Spec,
        nodes: &[Node],
        steps: Range<usize>,
        goes_on: impl Fn(&[f64]) -> bool,
    ) -> Outcome<Vec<f64>> {
        let mut backend = spec.build(&nodes[..steps.start])?;
        let mut times = Vec::with_capacity(steps.len());
        let newcomers = nodes[steps.clone()].to_vec();
        for (count, node) in steps.zip(newcomers) {
            let mut node = Some(node).filter(|_| spec.has(Feature::Resize));
            let mut outcome = Ok(());
            let time = timed(|| {
                outcome = match node.take() {
                    Some(node) => backend.insert(node).map(drop).map_err(Into::into),
                    None => spec.build(&nodes[..=count]).map(|larger| backend = larger),
                }
            });
            outcome?;
            times.push(time.as_nanos() as f64);
            if !goes_on(&times) {
                break;
            }
        }
        Ok(times)
    }

    /// For the gate, which samples whole growths. Where every step builds everything again, two stand for all.
    pub(super) fn mean_step_of_growth(&self, spec: &Spec) -> Outcome<Duration> {
        let refills_table = spec.backend.info.family == Family::TableOrScore && !spec.has(Feature::Monotone);
        let steps_are_alike = refills_table || !spec.has(Feature::Resize);
        let goes_on = |times: &[f64]| !steps_are_alike || times.len() < 2;
        let times = self.grow(spec, &self.cluster(0).nodes(spec.nodes), steps_of(spec), goes_on)?;
        Ok(Duration::from_secs_f64(mean(&times) / 1e9))
    }

    /// The first step, which is where an array outgrows its allocation, and a run of steps from the middle.
    fn sampled_growth(&self, spec: &Spec, nodes: &[Node], slow: bool) -> Outcome<Timing> {
        let steps = steps_of(spec);
        let count = if slow { 1 } else { SAMPLED_STEPS };
        let middle = steps.start + (steps.len() - count) / 2;
        let mut samples = self.grow(spec, nodes, steps.start..steps.start + 1, |_| true)?;
        // The step just after a build is not like the others, so it is taken but not kept.
        let settling = usize::from(!slow);
        samples.extend(&self.grow(spec, nodes, middle - settling..middle + count, |_| true)?[settling..]);
        let mut weights = vec![(steps.len() - 1) as f64 / count as f64; count + 1];
        weights[0] = 1.0;
        Ok(Timing { samples, weights })
    }

    /// One growth. The first process decides whether it is too slow to take whole, and the others are told.
    fn one_growth(&self, spec: &Spec, samples_steps: Option<bool>, pace: Pace) -> Outcome<Timing> {
        let nodes = self.cluster(0).nodes(spec.nodes);
        let steps = steps_of(spec);
        if samples_steps != Some(true) {
            // It gives up only once the latest steps, not one rebuild, show that the rest would overrun.
            let may_stop = samples_steps.is_none() && steps.len() > 2 * SAMPLED_STEPS;
            let fits = |times: &[f64]| {
                let is_checkpoint =
                    times.len() >= 3 && (times.len() + 1).is_power_of_two() && times.len() < steps.len() / 2;
                !(may_stop && is_checkpoint)
                    || median(&times[times.len() / 2..]) * steps.len() as f64 <= pace.growth * 1e9
            };
            let samples = self.grow(spec, &nodes, steps.clone(), fits)?;
            if samples.len() == steps.len() {
                return Ok(Timing { samples, weights: Vec::new() });
            }
        }
        self.sampled_growth(spec, &nodes, !spec.has(Feature::Resize))
    }

    pub(super) fn time_growths(&self, rivals: Vec<Rival>, pace: Pace, timings: &mut [Outcome<Timing>]) {
        struct Grower {
            place: usize,
            spec: Spec,
            samples_steps: Option<bool>,
            repeats: Vec<Timing>,
            spent: Duration,
        }
        let mut growers = Vec::new();
        for rival in rivals {
            for (place, entry) in rival.due(Phase::Growth, timings) {
                let spec = rival.fixture.built.as_ref().map(|built| built.spec.clone());
                let samples_steps = entry.samples_steps;
                growers.extend(spec.map(|spec| Grower {
                    place,
                    spec,
                    samples_steps,
                    repeats: Vec::new(),
                    spent: Duration::ZERO,
                }));
            }
        }
        for turn in 0..MOST_REPEATS {
            for next in order(growers.len(), turn, self.setup.offset) {
                let grower = &mut growers[next];
                if timings[grower.place].is_err() || grower.spent.as_secs_f64() > REPEAT_PASSES * pace.pass {
                    continue;
                }
                let start = Instant::now();
                match self.on_behalf_of(grower.place, || self.one_growth(&grower.spec, grower.samples_steps, pace)) {
                    Ok(timing) => {
                        grower.samples_steps = Some(!timing.weights.is_empty());
                        grower.repeats.push(timing);
                    }
                    Err(stop) => timings[grower.place] = Err(stop),
                }
                grower.spent += start.elapsed();
            }
        }
        for Grower { place, repeats, .. } in growers {
            if let (Ok(timing), Some(first)) = (&mut timings[place], repeats.first()) {
                let step =
                    |step: usize| smooth_median(&repeats.iter().map(|each| each.samples[step]).collect::<Vec<_>>());
                *timing =
                    Timing { samples: (0..first.samples.len()).map(step).collect(), weights: first.weights.clone() };
            }
        }
    }
}
