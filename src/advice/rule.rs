//! The rule: needs rule backends out, the target peak picks each one's setting, and cost ranks the rest.

use super::needs::{Objection, Standing};
use super::offer::{Offer, Quantity, Shelf};
use super::question::Question;

/// Costs up to this many times the lowest are a tie.
pub const TIE: f64 = 1.10;

/// An offer that qualifies, with the figures that the question picks.
#[derive(Debug, Clone, Copy)]
pub struct Pick<'a> {
    pub offer: &'a Offer,
    pub peak: &'a Quantity,
    pub lookup: &'a Quantity,
    pub change: &'a Quantity,
    /// One change and the lookups before the next, in nanoseconds.
    pub cost: f64,
    /// Whether its cost is the lowest, or ties with that.
    pub is_tied: bool,
}

impl Pick<'_> {
    fn memory(&self) -> f64 {
        self.offer.memory.as_ref().map_or(f64::INFINITY, |memory| memory.value)
    }
}

#[derive(Debug)]
pub struct Advice<'a> {
    pub question: Question,
    /// The winner, and then the others from the cheapest.
    pub ranked: Vec<Pick<'a>>,
    /// The dearest offer of each backend that is not ranked.
    unranked: Vec<&'a Offer>,
}

impl Offer {
    pub fn is_timed_for(&self, question: &Question) -> bool {
        self.lookups.contains_key(&question.lookups) && self.changes.contains_key(&question.changes)
    }

    fn pick(&self, question: &Question) -> Option<Pick<'_>> {
        if question.needs.iter().any(|need| self.unmet.contains_key(need)) {
            return None;
        }
        let peak = self.peak.as_ref().filter(|peak| peak.value <= question.peak)?;
        let lookup = self.lookups.get(&question.lookups)?;
        let change = self.changes.get(&question.changes)?;
        let cost = change.value + question.lookups_per_change * lookup.value;
        Some(Pick { offer: self, peak, lookup, change, cost, is_tied: false })
    }

    /// Every way in which it fails. If it is not known to fail, the first figure that is missing.
    fn objection(&self, question: &Question) -> Objection {
        let is_even = self.peak.as_ref().is_some_and(|peak| peak.value <= question.peak);
        let mut all: Vec<&Objection> = Vec::new();
        all.extend((!self.is_timed_for(question)).then_some(&self.untimed));
        all.extend(question.needs.iter().filter_map(|need| self.unmet.get(need)));
        all.extend((!is_even).then_some(&self.uneven));
        let failures = all.iter().filter(|objection| objection.standing == Standing::DoesNotQualify);
        let failures: Vec<&str> = failures.map(|objection| objection.reason.as_str()).collect();
        if failures.is_empty() { all[0].clone() } else { Objection::fails(failures.join("; ")) }
    }
}

impl Shelf {
    pub fn advise(&self, question: &Question) -> Advice<'_> {
        let mut ranked: Vec<Pick> = Vec::new();
        let mut unranked = Vec::new();
        let is_asked_about = |name: &String| question.backends.is_empty() || question.backends.contains(name);
        for offers in self.backends.iter().filter(|offers| is_asked_about(&offers[0].backend)) {
            match offers.iter().find_map(|offer| offer.pick(question)) {
                Some(pick) => ranked.push(pick),
                None => unranked.extend(offers.last()),
            }
        }
        ranked.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let lowest = ranked.first().map_or(0.0, |pick| pick.cost);
        ranked.iter_mut().for_each(|pick| pick.is_tied = pick.cost <= TIE * lowest);
        let tied = (0..ranked.len()).filter(|&place| ranked[place].is_tied);
        if let Some(winner) = tied.min_by(|&a, &b| ranked[a].memory().total_cmp(&ranked[b].memory())) {
            ranked[..=winner].rotate_right(1);
        }
        Advice { question: question.clone(), ranked, unranked }
    }
}

impl<'a> Advice<'a> {
    pub fn winner(&self) -> Option<Pick<'a>> {
        self.ranked.first().copied()
    }

    pub fn runners_up(&self) -> &[Pick<'a>] {
        self.ranked.get(1..).unwrap_or_default()
    }

    /// The winner and those that it ties with.
    pub fn tie(&self) -> impl Iterator<Item = &Pick<'a>> {
        self.ranked.iter().filter(|pick| pick.is_tied)
    }

    /// The names of the backends that the winner ties with.
    pub fn tied_with(&self) -> Vec<&'a str> {
        self.tie().skip(1).map(|pick| pick.offer.backend.as_str()).collect()
    }

    /// Each backend that is not ranked, and why.
    pub fn ruled_out(&self) -> Vec<(&'a str, Objection)> {
        self.unranked.iter().map(|offer| (offer.backend.as_str(), offer.objection(&self.question))).collect()
    }
}
