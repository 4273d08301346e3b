//! The kinds of keys that a case may use.

use serde::{Deserialize, Serialize};

use crate::names::named_enum;

named_enum! {
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "kebab-case")]
    pub enum KeyKind as "kind of keys" {
        Random = "random",
        Sequential = "sequential",
        File = "file",
        Mixed = "mixed",
    }
}
