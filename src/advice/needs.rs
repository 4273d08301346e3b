//! The guarantees that a reader can ask for, and why a backend does not give one.

use serde::Serialize;

use crate::analysis::theory::least_moved;
use crate::backend::Feature;
use crate::names::named_enum;
use crate::results::BackendRecord;
use crate::support::text;

/// A change may move this many times the least possible share of keys.
const MOST_MOVEMENT: f64 = 1.25;

named_enum! {
    #[derive(Serialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum Need as "need" {
        RemoveAny = "remove-any",
        Agreement = "agreement",
        LittleMovement = "little-movement",
        Weights = "weights",
        Copies = "copies",
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Standing {
    DoesNotQualify,
    /// It might qualify, but the run lacks a figure.
    NotMeasured,
}

/// Why a backend is not ranked.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Objection {
    pub standing: Standing,
    pub reason: String,
}

impl Objection {
    pub(super) fn fails(reason: impl Into<String>) -> Self {
        Self { standing: Standing::DoesNotQualify, reason: reason.into() }
    }

    pub(super) fn not_measured(reason: impl Into<String>) -> Self {
        Self { standing: Standing::NotMeasured, reason: reason.into() }
    }
}

/// What is known of a backend at one size and setting.
pub(super) struct Evidence<'a> {
    pub backend: &'a BackendRecord,
    pub nodes: u32,
    /// Whether the setting fixes the one thing that the backend would otherwise take from its history.
    pub is_pinned: bool,
    /// The share of keys that a change moves between nodes that did not change.
    pub moved_needlessly: Option<f64>,
}

impl Need {
    /// These hold unless the reader turns them off.
    pub const USUAL: [Self; 3] = [Self::RemoveAny, Self::Agreement, Self::LittleMovement];

    /// As in "I need …" and "You give up …".
    pub fn title(self) -> &'static str {
        match self {
            Self::RemoveAny => "removal of any node",
            Self::Agreement => "agreement between clients",
            Self::LittleMovement => "little movement of keys",
            Self::Weights => "weights",
            Self::Copies => "copies",
        }
    }

    pub fn about(self) -> String {
        match self {
            Self::RemoveAny => "any node can leave, and not only the newest".into(),
            Self::Agreement => "clients with the same list agree, whatever its order and their history".into(),
            Self::LittleMovement => {
                format!("a change moves at most {} the least possible share of keys", text::times(MOST_MOVEMENT))
            }
            Self::Weights => "some nodes take a larger share than others".into(),
            Self::Copies => "a key has several distinct nodes".into(),
        }
    }

    /// `None` if the need is met.
    pub(super) fn objection(self, evidence: &Evidence) -> Option<Objection> {
        let has = |feature: Feature| evidence.backend.has(feature);
        let unless = |is_met: bool, reason: &str| (!is_met).then(|| Objection::fails(reason));
        // A backend that is built again for each change has no history, and can leave out any node.
        let is_rebuilt = !has(Feature::Resize);
        match self {
            Self::RemoveAny => unless(has(Feature::RemoveAny) || is_rebuilt, "only its newest node can leave"),
            Self::Agreement if !has(Feature::OrderFree) => {
                Some(Objection::fails("clients that list the nodes in another order may disagree"))
            }
            Self::Agreement => unless(
                has(Feature::Stateless) || is_rebuilt || evidence.is_pinned,
                "clients that saw other changes may disagree",
            ),
            Self::LittleMovement => too_much_movement(evidence),
            Self::Weights => unless(has(Feature::Weights), "it takes no weights"),
            Self::Copies => unless(has(Feature::Copies), "it gives no copies"),
        }
    }
}

/// The share that a newcomer takes is partly luck. So a backend answers only for the keys that it moves besides.
fn too_much_movement(&Evidence { backend, nodes, moved_needlessly, .. }: &Evidence) -> Option<Objection> {
    let least = least_moved(nodes as usize, nodes as usize + 1);
    match moved_needlessly.map(|needless| 1.0 + needless / least) {
        Some(factor) if factor > MOST_MOVEMENT => {
            Some(Objection::fails(format!("a change moves {} the keys that it must", text::times(factor))))
        }
        _ if !backend.has(Feature::Consistent) => Some(Objection::fails("it does not promise that keys stay put")),
        None if !backend.has(Feature::Monotone) => {
            Some(Objection::not_measured("the keys that it moves were not counted"))
        }
        Some(_) | None => None,
    }
}
