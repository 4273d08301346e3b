//! open-falcon's `cfg.json`, in which `judge` and `graph` each describe a ring.

use serde_json::{Map, Value};

use crate::Layout;
use crate::input::document::Document;
use crate::input::key_rule::KeyRule;
use crate::input::routing::{Routing, Wanted};
use crate::input::rows::Rows;
use crate::support::failure::{Fallible, refuse};

pub fn recognises(document: &Document, _: Wanted) -> bool {
    let opens_object = document.content().next().is_some_and(|line| line.code().starts_with('{'));
    opens_object && document.lines.iter().any(|line| line.text.contains("\"cluster\""))
}

pub fn read(document: &Document, wanted: Wanted, rows: &mut Rows) -> Fallible<Routing> {
    let text = document.text();
    let file: Map<String, Value> = serde_json::from_str(&text)
        .map_err(|error| rows.error(error.line(), format_args!("this is not valid JSON: {error}")))?;
    let sections: Vec<(&String, &Value)> = file.iter().filter(|(_, section)| section["cluster"].is_object()).collect();
    let &(name, section) = rows.choose("section", &sections, |(name, _)| name, wanted)?;
    let replicas = section["replicas"].as_u64().and_then(|count| u32::try_from(count).ok()).filter(|&count| count > 0);
    if replicas.is_none() {
        refuse!("{}: section {name:?} needs \"replicas\", a whole number of 1 or more", rows.file);
    }
    let line =
        document.lines.iter().find(|line| line.text.contains(&format!("\"{name}\""))).map_or(1, |line| line.number);
    if section["enabled"] == false {
        rows.note(line, format_args!("section {name:?} is not enabled, so nothing is sent to its nodes"));
    }
    // The order decides ties, and open-falcon adds its nodes in sorted order.
    let mut nodes: Vec<&String> = section["cluster"].as_object().into_iter().flat_map(Map::keys).collect();
    nodes.sort();
    nodes.into_iter().try_for_each(|node| rows.add(line, node, ""))?;
    let key = KeyRule::new("endpoint/metric, followed by a slash and the sorted tags if there are any", []);
    Ok(Routing { layout: Some(Layout::OpenFalcon), replicas, key, ..Routing::default() })
}
