//! What the gate has found so far, and which of it the user has accepted as deliberate.

use std::collections::HashSet;

use crate::results::Skip;
use crate::results::comparison::{Comparison, Row, Verdict};

#[derive(Debug, Default)]
pub struct Findings {
    pub comparison: Comparison,
    /// The values of `--accept`, and those of them that have matched something.
    accepted: Vec<String>,
    used: HashSet<String>,
}

/// Whether `name` is one part of the id, such as a backend or a layout, or several parts in a row.
fn names(name: &str, id: &str) -> bool {
    format!("/{id}/").contains(&format!("/{name}/"))
}

impl Findings {
    pub fn new(accepted: Vec<String>) -> Self {
        Self { accepted, ..Self::default() }
    }

    pub fn skip(&mut self, id: String, reason: String) {
        self.comparison.skipped.push(Skip { id, reason });
    }

    pub fn note(&mut self, note: impl Into<String>) {
        self.comparison.notes.push(note.into());
    }

    /// A wrong answer, a crash or a hang, which nothing excuses.
    pub fn fault(&mut self, id: String, why: String) {
        self.comparison.rows.push(Row::check(id, Some(why)));
    }

    /// A removal or a change of routing. It is a regression unless it was accepted. Returns whether it was.
    pub fn change(&mut self, id: String, why: String) -> bool {
        let matching: Vec<String> = self.accepted.iter().filter(|name| names(name, &id)).cloned().collect();
        let is_accepted = !matching.is_empty();
        self.used.extend(matching);
        self.comparison.rows.push(match is_accepted {
            true => Row { verdict: Verdict::NotJudged, ..Row::check(id, Some(format!("accepted: {why}"))) },
            false => Row::check(id, Some(why)),
        });
        is_accepted
    }

    pub fn finish(mut self) -> Comparison {
        for name in &self.accepted {
            self.comparison.notes.push(match self.used.contains(name) {
                true => format!("Accepted as deliberate: the removals and routing changes of {name}."),
                false => format!("--accept {name} matched no removal or routing change."),
            });
        }
        self.comparison
    }
}

#[test]
fn a_name_accepts_whole_parts_of_an_id_and_never_a_fault() {
    let mut findings = Findings::new(vec!["jump".into(), "btree/ketama".into()]);
    let ids = ["routing/jump", "routing/jumpback", "routing/btree/ketama", "routing/btree/ketama-plain"];
    assert_eq!(ids.map(|id| findings.change(id.into(), String::new())), [true, false, true, false]);
    findings.fault("contract/jump".into(), String::new());
    assert_eq!(findings.finish().count(Verdict::Regression), 3);
}
