//! Which backend to use for a set of needs, and what that gives up.

use super::view::{View, is_better, ratio, title};
use crate::backend::Feature;
use crate::results::{BackendRecord, Measurement, Metric, Size};
use crate::support::text;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    Weights,
    RemovingAny,
    Copies,
    EvenLoad,
}

impl Need {
    pub const ALL: [Self; 4] = [Self::Weights, Self::RemovingAny, Self::Copies, Self::EvenLoad];

    pub fn name(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::RemovingAny => "removing any node",
            Self::Copies => "copies",
            Self::EvenLoad => "even load",
        }
    }
}

/// A backend at one size.
pub struct Candidate<'a> {
    pub backend: &'a BackendRecord,
    pub meets: Vec<Need>,
    /// One for each column of the chooser.
    pub rows: Vec<Option<&'a Measurement>>,
}

impl<'a> Candidate<'a> {
    /// `None` if it has no figure of its own at this size. A store has only borrowed its routing figures.
    pub fn new(view: View<'a>, backend: &'a BackendRecord, size: Size, columns: &[Metric]) -> Option<Self> {
        let rows: Vec<_> = columns.iter().map(|&metric| view.row(metric, &backend.name, size)).collect();
        rows.iter().flatten().find(|row| row.case.backend() == backend.name)?;
        // A ring that is built again for each change can leave out any node.
        let is_rebuilt_ring = backend.has(Feature::Consistent) && !backend.has(Feature::Resize);
        let is_met = |need: &Need| match need {
            Need::Weights => backend.has(Feature::Weights),
            Need::RemovingAny => backend.has(Feature::RemoveAny) || is_rebuilt_ring,
            Need::Copies => backend.has(Feature::Copies),
            Need::EvenLoad => {
                view.row(Metric::BalanceCv, &backend.name, size).is_some_and(|row| view.evenness_of(row).is_even())
            }
        };
        Some(Self { backend, meets: Need::ALL.into_iter().filter(is_met).collect(), rows })
    }

    pub fn is_consistent(&self) -> bool {
        self.backend.has(Feature::Consistent)
    }

    fn qualifies(&self, needs: &[Need]) -> bool {
        self.is_consistent() && needs.iter().all(|need| self.meets.contains(need))
    }
}

/// The consistent candidates that meet the needs and have a figure in a column, lowest first.
fn ranked<'a>(candidates: &'a [Candidate], needs: &[Need], column: usize) -> Vec<(&'a Candidate<'a>, &'a Measurement)> {
    let qualified = candidates.iter().filter(|candidate| candidate.qualifies(needs));
    let mut rows: Vec<_> = qualified.filter_map(|candidate| Some((candidate, candidate.rows[column]?))).collect();
    rows.sort_by(|a, b| a.1.figure.value.total_cmp(&b.1.figure.value));
    rows
}

/// The columns in which another candidate that meets the needs does better, the largest loss first.
fn losses(pick: &Candidate, candidates: &[Candidate], needs: &[Need]) -> Vec<String> {
    let loss = |(column, own): (usize, &Option<&Measurement>)| {
        let own = own.filter(|own| own.case.metric != Metric::BalancePeak)?;
        let (rival, best) = *ranked(candidates, needs, column).first().filter(|(_, best)| is_better(best, own))?;
        let factor = own.over(best);
        let words =
            format!("{} ({}, {} that of {})", title(own.case.metric), own.shown(), ratio(factor), rival.backend.name);
        Some((factor.value, words))
    };
    let mut losses: Vec<(f64, String)> = pick.rows.iter().enumerate().filter_map(loss).collect();
    losses.sort_by(|a, b| b.0.total_cmp(&a.0));
    losses.into_iter().map(|(_, words)| words).collect()
}

/// The first column decides.
pub fn recommend(candidates: &[Candidate], needs: &[Need]) -> Vec<String> {
    let qualified = ranked(candidates, needs, 0);
    let Some(&(pick, figure)) = qualified.first() else {
        return vec!["No consistent backend that was measured at this size meets these needs.".into()];
    };
    let tied = qualified[1..].iter().filter(|(_, other)| !figure.beats(other));
    let tied: Vec<&String> = tied.map(|(other, _)| &other.backend.name).collect();
    let tie = if tied.is_empty() { String::new() } else { format!(" It is tied with {}.", text::list(&tied, 4)) };
    let scope = if needs.is_empty() { "" } else { " that meet your needs" };
    let name = &pick.backend.name;
    let metric = title(figure.case.metric);
    let mut lines = vec![format!(
        "Use {name}: it has the best {metric} ({}) of the consistent backends{scope}.{tie}",
        figure.shown()
    )];

    let lacking: Vec<&str> = Need::ALL.into_iter().filter(|need| !pick.meets.contains(need)).map(Need::name).collect();
    if !lacking.is_empty() {
        lines.push(format!("You give up {}.", text::list(&lacking, 4)));
    }
    let losses = losses(pick, candidates, needs);
    if !losses.is_empty() {
        lines.push(format!("It is not the best at {}.", text::list(&losses, 4)));
    }
    if let Some((faster, row)) = ranked(candidates, &[], 0).first().filter(|(_, row)| row.beats(figure)) {
        lines.push(format!(
            "Your needs rule out {}, which is {} as fast.",
            faster.backend.name,
            ratio(figure.over(row))
        ));
    }
    lines
}
