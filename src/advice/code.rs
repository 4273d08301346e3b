//! The few lines of Rust that build a backend at a setting. A test compiles and runs them.

use crate::backend::Feature;
use crate::results::{BackendRecord, Setting, Settings};
use crate::{Hash, Layout};

/// A built-in backend's type has its name in camel case.
fn type_name(backend: &str) -> String {
    let word = |word: &str| match word {
        "btree" => "BTree".to_owned(),
        "jumpback" => "JumpBack".to_owned(),
        _ => word[..1].to_uppercase() + &word[1..],
    };
    backend.split('-').map(word).collect()
}

pub fn of(backend: &BackendRecord, setting: Setting, settings: &Settings) -> Option<String> {
    if !backend.is_built_in() {
        return None;
    }
    let name = type_name(&backend.name);
    let is_store = backend.has(Feature::Layouts);
    let (module, ring, kind) =
        if is_store { ("backend::store", ", Ring", format!("Ring<{name}>")) } else { ("backend", "", name.clone()) };
    let mut config = match setting {
        Setting::Default => String::new(),
        Setting::Replicas(replicas) => format!(".with_replicas({replicas})"),
        Setting::TableSize(slots) => format!(".with_table_size({slots})"),
        Setting::Probes(probes) => format!(".with_probes({probes})"),
    };
    let has_own_layout = is_store && settings.layout != Layout::default().name();
    if has_own_layout {
        config += &format!(".with_layout({:?}.parse()?)", settings.layout);
    } else if backend.has(Feature::Hashes) && settings.hash != Hash::default().name() {
        config += &format!(".with_hash({:?}.parse()?)", settings.hash);
    }
    Some(format!(
        r#"use ringbench::{module}::{name};
use ringbench::{{Config, NodeMap{ring}}};

let nodes = [("cache-a", "10.0.0.1"), ("cache-b", "10.0.0.2")];
let config = Config::new(){config};
let map = NodeMap::<_, {kind}>::build(nodes, &config)?;
let address = map.get("user:42");"#
    ))
}
