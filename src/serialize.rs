//! `Node` and `Config` in configuration files. Whatever is read is checked, and an unknown field is refused.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::layout::Scheme;
use crate::{Config, Error, Layout, Node, names};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Node", expecting = "a node with a name, and perhaps a weight", deny_unknown_fields)]
struct NodeFields {
    name: String,
    #[serde(default = "default_weight")]
    weight: u32,
}

fn default_weight() -> u32 {
    1
}

/// Writes `name` and `weight`.
impl Serialize for Node {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        NodeFields { name: self.name().to_owned(), weight: self.weight() }.serialize(serializer)
    }
}

/// Reads `name`, which must not be empty, and `weight`, which is 1 if it is left out and must not be 0.
impl<'de> Deserialize<'de> for Node {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fields = NodeFields::deserialize(deserializer)?;
        let node = Self::weighted(fields.name, fields.weight);
        node.check().map_err(de::Error::custom)?;
        Ok(node)
    }
}

/// Every field is always written, since formats such as bincode cannot tell that one was left out.
#[derive(Default, Serialize, Deserialize)]
#[serde(rename = "Config", expecting = "a backend's options", default, deny_unknown_fields)]
struct ConfigFields {
    layout: Option<String>,
    replicas: Option<u32>,
    hash: Option<String>,
    max_points: Option<u64>,
    key_hash: Option<String>,
    hash_tag: Option<String>,
    min_ring_size: Option<u32>,
    table_size: Option<u32>,
    probes: Option<u32>,
}

/// Writes each field under its own name. The layout and the hashes are their names, and the hash tag is a string such
/// as `"{}"`.
impl Serialize for Config {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { layout, replicas, hash, max_points, key_hash, hash_tag, min_ring_size, table_size, probes } = *self;
        if hash_tag.is_some_and(|marks| !marks.is_ascii()) {
            return Err(ser::Error::custom("a hash tag can be written only if both its marks are ASCII"));
        }
        let fields = ConfigFields {
            layout: Some(layout.to_string()),
            replicas,
            hash: hash.map(|hash| hash.to_string()),
            max_points: Some(max_points),
            key_hash: key_hash.map(str::to_owned),
            hash_tag: hash_tag.map(|marks| marks.into_iter().map(char::from).collect()),
            min_ring_size,
            table_size,
            probes,
        };
        fields.serialize(serializer)
    }
}

/// Any field may be left out. Options that the layout cannot honour are refused here, and those that a backend cannot
/// honour when it is built.
impl<'de> Deserialize<'de> for Config {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        checked_config(ConfigFields::deserialize(deserializer)?).map_err(de::Error::custom)
    }
}

fn checked_config(fields: ConfigFields) -> Result<Config, Error> {
    for (name, count) in [("table_size", fields.table_size), ("probes", fields.probes)] {
        if count == Some(0) {
            return Err(Error::Invalid(format!("{name} must be 1 or more")));
        }
    }
    let layout = fields.layout.map(|name| name.parse()).transpose()?.unwrap_or_default();
    let of_ring = Config {
        layout,
        replicas: fields.replicas,
        hash: fields.hash.map(|name| name.parse()).transpose()?,
        max_points: fields.max_points.unwrap_or(Config::MAX_POINTS),
        key_hash: fields.key_hash.map(|name| key_hash(layout, &name)).transpose()?,
        hash_tag: fields.hash_tag.as_deref().map(hash_tag).transpose()?,
        min_ring_size: fields.min_ring_size,
        table_size: None,
        probes: None,
    };
    Scheme::new(&of_ring)?;
    Ok(Config { table_size: fields.table_size, probes: fields.probes, ..of_ring })
}

fn key_hash(layout: Layout, name: &str) -> Result<&'static str, Error> {
    if layout.key_hashes().next().is_none() {
        return Err(Error::Unsupported(format!("layout {layout} has no key hashes of its own, such as {name:?}")));
    }
    let offered = layout.key_hashes().find(|&offered| offered == name);
    offered.ok_or_else(|| names::unknown("key hash", name, layout.key_hashes()))
}

fn hash_tag(text: &str) -> Result<[u8; 2], Error> {
    match *text.as_bytes() {
        [opener, closer] if text.is_ascii() => Ok([opener, closer]),
        _ => Err(Error::Invalid(format!("hash_tag must be two ASCII characters, such as \"{{}}\", not {text:?}"))),
    }
}

/// JSON comes with the suite.
#[cfg(all(test, feature = "suite"))]
mod tests {
    use serde_json::{from_str, json, to_string, to_value};

    use crate::{Config, Hash, Layout, Node};

    #[test]
    fn nodes_and_options_come_back_as_they_were_written() {
        let node = Node::weighted("节点 \"1\"", 3);
        assert_eq!(to_value(&node).unwrap(), json!({"name": "节点 \"1\"", "weight": 3}));
        assert_eq!(from_str::<Node>(&to_string(&node).unwrap()).unwrap(), node);

        let twemproxy = Config::new().with_layout(Layout::Twemproxy).with_key_hash("murmur").with_hash_tag(*b"{}");
        let tuned = Config::new().with_replicas(7).with_hash(Hash::Md5).with_max_points(99);
        let others = Config::new().with_table_size(101).with_probes(5);
        let layouts = Layout::ALL.iter().map(|&layout| Config::new().with_layout(layout));
        for config in layouts.chain([twemproxy, tuned, others]) {
            assert_eq!(from_str::<Config>(&to_string(&config).unwrap()).unwrap(), config);
        }
    }

    #[test]
    fn fields_that_are_left_out_take_their_defaults() {
        assert_eq!(from_str::<Node>(r#"{"name": "a"}"#).unwrap(), Node::new("a"));
        assert_eq!(from_str::<Config>("{}").unwrap(), Config::new());
    }

    #[test]
    fn a_bad_node_is_refused_with_its_cause() {
        for (text, cause) in [
            (r#"{"name": ""}"#, "cannot be empty"),
            (r#"{"name": "a", "weight": 0}"#, "weight 0"),
            (r#"{"name": "a", "wieght": 2}"#, "unknown field `wieght`"),
            (r#"{"weight": 2}"#, "missing field `name`"),
        ] {
            let message = from_str::<Node>(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    #[test]
    fn bad_options_are_refused_with_their_cause() {
        for (text, cause) in [
            (r#"{"replica": 5}"#, "unknown field `replica`"),
            (r#"{"replicas": 0}"#, "replicas must be 1 or more"),
            (r#"{"probes": 0}"#, "probes must be 1 or more"),
            (r#"{"table_size": 0}"#, "table_size must be 1 or more"),
            (r#"{"layout": "ketema"}"#, "did you mean \"ketama\""),
            (r#"{"layout": "ketama", "hash": "xxh3"}"#, "fixes the hash"),
            (r#"{"key_hash": "murmur"}"#, "no key hashes of its own"),
            (r#"{"layout": "twemproxy", "key_hash": "murmer"}"#, "did you mean \"murmur\""),
            (r#"{"layout": "twemproxy", "hash_tag": "é"}"#, "two ASCII characters"),
        ] {
            let message = from_str::<Config>(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }
}
