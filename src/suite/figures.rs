//! From what each process timed to a stored figure.

use super::protocol::Timing;
use super::stop::{Outcome, decline};
use crate::results::statistics::{self, is_interrupted, median, quantile, smooth_median};
use crate::results::{Case, Figure, Measurement, Metric, Reading};
use crate::support::text;

/// A quantile of single readings sticks to the clock's ticks, so it must span at least this many.
const LEAST_TICKS: f64 = 5.0;

/// Four significant digits, which is more than a clock can tell.
fn rounded(time: f64) -> f64 {
    format!("{time:.3e}").parse().unwrap_or(time)
}

/// Keeps an interval from three wild samples within what a file can hold.
pub(super) fn stored(figure: Figure) -> Figure {
    figure.map(|end| rounded(end.min(1e20)))
}

/// Each step's median over the processes. A rebuild is slow in all of them, and an interrupt in only one.
fn typical_steps(rounds: &[Timing]) -> Vec<f64> {
    let step =
        |step: usize| median(&rounds.iter().filter_map(|round| round.samples.get(step).copied()).collect::<Vec<_>>());
    (0..rounds[0].samples.len()).map(step).collect()
}

fn mean_step(round: &Timing, typical: &[f64], tick: f64) -> f64 {
    let weight = |step: usize| round.weights.get(step).copied().unwrap_or(1.0);
    let steps = round.samples.iter().zip(typical);
    let calm = steps.map(|(&time, &usual)| if is_interrupted(time, usual, tick) { usual } else { time });
    calm.enumerate().map(|(step, time)| time * weight(step)).sum::<f64>() / (0..typical.len()).map(weight).sum::<f64>()
}

/// For each process, the samples that stand for the metric: one for each turn, or else a single one.
fn samples(metric: Metric, rounds: &[Timing], tick: f64) -> Outcome<Vec<Vec<f64>>> {
    let one_each = |pick: &dyn Fn(&Timing) -> f64| -> Vec<Vec<f64>> {
        rounds.iter().map(|round| vec![rounded(pick(round).max(1.0))]).collect()
    };
    let quantiles = |pick: &dyn Fn(&Timing) -> f64| {
        let samples = one_each(pick);
        if median(&samples.concat()) < LEAST_TICKS * tick {
            let tick = text::tidy(&text::time(tick));
            return decline(format!("a clock that ticks every {tick} is too coarse for so short a single lookup"));
        }
        Ok(samples)
    };
    match metric.facts().reading {
        Reading::EachTurn => {
            Ok(rounds.iter().map(|round| round.samples.iter().copied().map(rounded).collect()).collect())
        }
        Reading::Middle => quantiles(&|round| smooth_median(&round.samples)),
        Reading::Tail => quantiles(&|round| quantile(&round.samples, 0.99)),
        Reading::MeanStep => {
            let typical = typical_steps(rounds);
            Ok(one_each(&|round| mean_step(round, &typical, tick)))
        }
        Reading::WorstStep => {
            let typical = typical_steps(rounds);
            let worst = (0..typical.len()).max_by(|&a, &b| typical[a].total_cmp(&typical[b])).unwrap_or(0);
            Ok(one_each(&|round| round.samples.get(worst).copied().unwrap_or(typical[worst])))
        }
    }
}

/// `reference` is what the reference store took for the same work, in the same processes. `tick` is the clock's step.
pub(super) fn measurement(
    case: &Case,
    rounds: &[Timing],
    reference: Option<&[Timing]>,
    tick: f64,
) -> Outcome<Measurement> {
    let own = samples(case.metric, rounds, tick)?;
    let theirs = reference.and_then(|theirs| samples(case.metric, theirs, tick).ok());
    let mut row = Measurement::new(case.clone(), stored(statistics::typical(&own)));
    row.set_relative(theirs.map(|theirs| stored(statistics::paired_ratio(&own, &theirs))));
    row.sampled_steps = Some(rounds[0].weights.len() as u32).filter(|&steps| steps > 0);
    row.samples = Some(own);
    Ok(row)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(metric: Metric, rounds: &[&[f64]], weights: &[f64], tick: f64) -> Outcome<f64> {
        let timing = |samples: &&[f64]| Timing { samples: samples.to_vec(), weights: weights.to_vec() };
        let rounds: Vec<Timing> = rounds.iter().map(timing).collect();
        measurement(&Case::new(metric), &rounds, None, tick).map(|row| row.figure.value)
    }

    fn value(metric: Metric, rounds: &[&[f64]], weights: &[f64]) -> f64 {
        measured(metric, rounds, weights, 1.0).unwrap()
    }

    #[test]
    fn a_rebuild_counts_in_a_growth_and_an_interrupt_does_not() {
        let rounds: [&[f64]; 3] = [&[10.0, 100.0, 10.0], &[9000.0, 100.0, 10.0], &[10.0, 100.0, 10.0]];
        assert_eq!([value(Metric::Grow, &rounds, &[]), value(Metric::GrowWorst, &rounds, &[])], [40.0, 100.0]);
    }

    #[test]
    fn a_sampled_step_counts_for_the_steps_it_stands_for() {
        assert_eq!(value(Metric::Grow, &[&[100.0, 10.0][..]; 3], &[1.0, 9.0]), 19.0);
    }

    #[test]
    fn cold_lookups_give_their_middle_and_their_tail() {
        let times: Vec<f64> = (1..=101).map(f64::from).collect();
        assert_eq!(
            [Metric::LookupCold, Metric::LookupColdP99].map(|metric| value(metric, &[&times[..]; 3], &[])),
            [51.0, 100.0]
        );
    }

    #[test]
    fn a_cold_lookup_of_a_few_ticks_is_withheld_with_the_reason() {
        let cold = |time: f64| measured(Metric::LookupCold, &[&[time; 9][..]; 3], &[], 100.0);
        assert_eq!(cold(175.0), decline("a clock that ticks every 100 ns is too coarse for so short a single lookup"));
        assert_eq!(cold(975.0), Ok(975.0));
    }
}
