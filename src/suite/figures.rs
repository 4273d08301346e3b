//! From what each process timed to a stored figure.

use super::protocol::Timing;
use crate::results::statistics::{self, median, quantile, smooth_median};
use crate::results::{Case, Figure, Measurement, Metric};

/// A step of a growth that takes this many times its median was interrupted.
const INTERRUPTED: f64 = 2.0;

/// Four significant digits, which is more than a clock can tell.
fn rounded(time: f64) -> f64 {
    format!("{time:.3e}").parse().unwrap_or(time)
}

/// Keeps an interval from three wild samples within what a file can hold.
fn stored(figure: Figure) -> Figure {
    figure.map(|end| rounded(end.min(1e20)))
}

/// Each step's median over the processes. A rebuild is slow in all of them, and an interrupt in only one.
fn typical_steps(rounds: &[Timing]) -> Vec<f64> {
    let step =
        |step: usize| median(&rounds.iter().filter_map(|round| round.samples.get(step).copied()).collect::<Vec<_>>());
    (0..rounds[0].samples.len()).map(step).collect()
}

fn mean_step(round: &Timing, typical: &[f64]) -> f64 {
    let weight = |step: usize| round.weights.get(step).copied().unwrap_or(1.0);
    let calm =
        round.samples.iter().zip(typical).map(|(&time, &usual)| if time > INTERRUPTED * usual { usual } else { time });
    calm.enumerate().map(|(step, time)| time * weight(step)).sum::<f64>() / (0..typical.len()).map(weight).sum::<f64>()
}

/// For each process, the samples that stand for the metric: one for each turn, or else a single one.
fn samples(metric: Metric, rounds: &[Timing]) -> Vec<Vec<f64>> {
    let one_each = |pick: &dyn Fn(&Timing) -> f64| rounds.iter().map(|round| vec![rounded(pick(round))]).collect();
    match metric {
        Metric::LookupCold => one_each(&|round| smooth_median(&round.samples)),
        Metric::LookupColdP99 => one_each(&|round| quantile(&round.samples, 0.99)),
        Metric::Grow => {
            let typical = typical_steps(rounds);
            one_each(&|round| mean_step(round, &typical))
        }
        Metric::GrowWorst => {
            let typical = typical_steps(rounds);
            let worst = (0..typical.len()).max_by(|&a, &b| typical[a].total_cmp(&typical[b])).unwrap_or(0);
            one_each(&|round| round.samples.get(worst).copied().unwrap_or(typical[worst]))
        }
        _ => rounds.iter().map(|round| round.samples.iter().copied().map(rounded).collect()).collect(),
    }
}

/// `reference` is what the reference store took for the same work, in the same processes.
pub(super) fn measurement(case: &Case, group: &str, rounds: &[Timing], reference: Option<&[Timing]>) -> Measurement {
    let own = samples(case.metric, rounds);
    let relative = reference.map(|theirs| stored(statistics::paired_ratio(&own, &samples(case.metric, theirs))));
    let mut row = Measurement::new(case.clone(), stored(statistics::typical(&own)));
    row.set_relative(relative);
    row.group = Some(group.into());
    row.sampled_steps = Some(rounds[0].weights.len() as u32).filter(|&steps| steps > 0);
    row.samples = Some(own);
    row
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(metric: Metric, rounds: &[&[f64]], weights: &[f64]) -> f64 {
        let timing = |samples: &&[f64]| Timing { samples: samples.to_vec(), weights: weights.to_vec() };
        measurement(&Case::new(metric), "", &rounds.iter().map(timing).collect::<Vec<_>>(), None).figure.value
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
}
