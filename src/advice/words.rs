//! Advice in sentences and tables.

use super::needs::Standing;
use super::offer::Quantity;
use super::rule::{Advice, Pick, TIE};
use crate::results::Setting;
use crate::support::table::{Cell, Table};
use crate::support::text;

/// A rival is better balanced if the winner's peak is more than this many times its own.
pub const PEAK_LOSS: f64 = 1.02;

/// One way in which a rival can be better than the winner.
struct Measure {
    name: &'static str,
    of: for<'a> fn(&Pick<'a>) -> Option<&'a Quantity>,
    margin: f64,
}

const MEASURES: [Measure; 4] = [
    Measure { name: "balance", of: |pick| Some(pick.peak), margin: PEAK_LOSS },
    Measure { name: "lookup time", of: |pick| Some(pick.lookup), margin: TIE },
    Measure { name: "change time", of: |pick| Some(pick.change), margin: TIE },
    Measure { name: "memory", of: |pick| pick.offer.memory.as_ref(), margin: TIE },
];

fn all_of(items: &[impl std::fmt::Display]) -> String {
    text::list(items, items.len())
}

impl Advice<'_> {
    /// Every need that the winner does not meet, and every figure on which another that qualifies is better.
    pub fn losses(&self) -> Vec<String> {
        let Some(winner) = self.winner() else { return Vec::new() };
        let lacking = winner.offer.unmet.iter().filter(|(_, objection)| objection.standing == Standing::DoesNotQualify);
        let loss = |measure: &Measure| {
            let own = (measure.of)(&winner)?;
            let rivals =
                self.runners_up().iter().filter_map(|rival| Some((&rival.offer.backend, (measure.of)(rival)?)));
            let (rival, best) = rivals.min_by(|a, b| a.1.value.total_cmp(&b.1.value))?;
            (own.value > measure.margin * best.value)
                .then(|| format!("{} ({}, against {} for {rival})", measure.name, own.shown, best.shown))
        };
        lacking.map(|(need, _)| need.title().to_owned()).chain(MEASURES.iter().filter_map(loss)).collect()
    }

    fn figures(&self, winner: Pick) -> String {
        let memory = winner.offer.memory.as_ref().map(|memory| format!(" It holds {}.", memory.shown));
        let rate = self.question.lookups_per_change;
        format!(
            "Its busiest node gets {} its share of the keys. A lookup takes {} and a change {}, so one change and {} \
             lookup{} cost {}.{}",
            winner.peak.shown,
            winner.lookup.shown,
            winner.change.shown,
            text::tidy(&text::number(rate)),
            if rate == 1.0 { "" } else { "s" },
            text::time(winner.cost),
            memory.unwrap_or_default()
        )
    }

    fn rivals(&self, winner: Pick) -> String {
        let tied: Vec<&String> = self.tie().skip(1).map(|pick| &pick.offer.label).collect();
        match self.runners_up().first() {
            None => "No other backend that was measured qualifies.".into(),
            Some(_) if !tied.is_empty() => {
                format!("It ties on cost with {}, and the least memory wins a tie.", all_of(&tied))
            }
            Some(second) => {
                format!(
                    "The runner-up is {}, at {} the cost.",
                    second.offer.label,
                    text::times(second.cost / winner.cost)
                )
            }
        }
    }

    /// The first says what to use.
    pub fn sentences(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(winner) = self.winner() {
            sentences.extend([format!("Use {}.", winner.offer.label), self.figures(winner), self.rivals(winner)]);
            let losses = self.losses();
            sentences.extend((!losses.is_empty()).then(|| format!("You give up {}.", all_of(&losses))));
            sentences.extend(winner.offer.caution.clone());
            sentences.extend(self.question.needs.iter().filter_map(|need| winner.offer.remarks.get(need).cloned()));
        } else {
            sentences.push("No backend is known to qualify.".into());
        }
        let unknown = self.ruled_out().iter().filter(|(_, why)| why.standing == Standing::NotMeasured).count();
        if unknown > 0 {
            sentences
                .push(format!("The run lacks figures for {} that might qualify.", text::counted(unknown, "backend")));
        }
        sentences
    }

    pub fn table(picks: &[Pick]) -> Table {
        let mut table = Table::new(["backend", "setting", "peak", "lookup", "change", "memory", "cost"]);
        let cell = |quantity: &Quantity| Cell::figure(quantity.value, |_| quantity.shown.clone());
        for pick in picks {
            let setting = Some(pick.offer.setting).filter(|&setting| setting != Setting::Default);
            table.push([
                (&pick.offer.backend).into(),
                setting.map(|setting| setting.to_string().into()).unwrap_or_default(),
                cell(pick.peak),
                cell(pick.lookup),
                cell(pick.change),
                pick.offer.memory.as_ref().map(cell).unwrap_or_default(),
                Cell::figure(pick.cost, text::time),
            ]);
        }
        table
    }

    /// The backends of one standing, with those that share a reason in one row.
    pub fn reasons(&self, standing: Standing) -> Vec<(String, String)> {
        let mut groups: Vec<(Vec<&str>, String)> = Vec::new();
        for (backend, why) in self.ruled_out().into_iter().filter(|(_, why)| why.standing == standing) {
            match groups.iter_mut().find(|(_, reason)| *reason == why.reason) {
                Some((backends, _)) => backends.push(backend),
                None => groups.push((vec![backend], why.reason)),
            }
        }
        groups.into_iter().map(|(backends, reason)| (backends.join(", "), reason)).collect()
    }
}

impl Standing {
    pub const ALL: [Self; 2] = [Self::DoesNotQualify, Self::NotMeasured];

    pub fn title(self) -> &'static str {
        match self {
            Self::DoesNotQualify => "Ruled out",
            Self::NotMeasured => "Not measured",
        }
    }
}

impl super::Question {
    /// What the advice rests on, in a sentence.
    pub fn assumptions(&self) -> String {
        let needs: Vec<&str> = self.needs.iter().map(|need| need.title()).collect();
        let needs = if needs.is_empty() { "no guarantees".into() } else { all_of(&needs) };
        format!(
            "This is for {}, with {needs}. The busiest node may get {:.*}× its share. Lookups come {}, {} for each \
             change, and changes are made {}.",
            text::counted(self.nodes as usize, "node"),
            self.peak.to_string().len().saturating_sub(2).clamp(2, 4),
            self.peak,
            self.lookups.about(),
            text::tidy(&text::number(self.lookups_per_change)),
            self.changes.about()
        )
    }
}
