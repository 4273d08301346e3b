//! Why two clients with the same servers send keys to different ones.

use super::Cluster;
use crate::backend::Arcs;
use crate::layout::Scheme;
use crate::{Backend, Layout, Node};

/// For a ring whose points are MD5 digests of `name-<i>`, whether the name loses the port 11211.
fn drops_default_port(cluster: &Cluster) -> Option<bool> {
    match cluster.config.layout {
        Layout::Ketama | Layout::Twemproxy => Some(true),
        Layout::KetamaPlain if cluster.nodes.iter().any(|node| node.weight() > 1) => Some(true),
        Layout::Libketama | Layout::Spymemcached | Layout::Serialx => Some(false),
        _ => None,
    }
}

/// Whether every key has the same position in both, so that their arcs can be compared.
pub fn hash_keys_alike(clusters: [&Cluster; 2], [old, new]: [&dyn Backend; 2]) -> bool {
    let agrees = |probe: u32| {
        let key = format!("é{{{probe}}}{}", "x".repeat(probe as usize));
        old.position(key.as_bytes()) == new.position(key.as_bytes())
    };
    clusters[0].config.hash_tag == clusters[1].config.hash_tag && (0..64).all(agrees)
}

fn of_key_hashes([old, new]: [&Cluster; 2]) -> Vec<String> {
    let hash = |cluster: &Cluster| {
        Scheme::new(&cluster.config)
            .ok()
            .filter(|_| cluster.is_ring())
            .map(|scheme| scheme.key_hash.name())
            .or(cluster.described().hash)
    };
    let mut causes = Vec::new();
    if hash(old) != hash(new) {
        let [before, after] = [old, new].map(|cluster| cluster.described().hash.unwrap_or("a fixed hash"));
        causes.push(format!("the key hash differs: {before} against {after}"));
    }
    if old.config.hash_tag != new.config.hash_tag {
        causes
            .push("the hash tag differs, which moves only keys that hold a tag; give --keys to count your own".into());
    }
    causes
}

/// The first node that is the same in both, but has more points in one.
fn of_point_counts(clusters: [&Cluster; 2], [old, new]: [&dyn Backend; 2]) -> Option<String> {
    let [old_arcs, new_arcs]: [Arcs; 2] = [old.arcs()?, new.arcs()?];
    let (name, before, after) = old.nodes().iter().find_map(|(id, node)| {
        let twin = new.nodes().id(node.name()).filter(|_| new.nodes().holds(node))?;
        (old_arcs.points(id) != new_arcs.points(twin))
            .then(|| (node.name(), old_arcs.points(id), new_arcs.points(twin)))
    })?;
    let counts_digests = clusters
        .iter()
        .all(|cluster| drops_default_port(cluster).is_some() && cluster.config.layout != Layout::Serialx);
    Some(match counts_digests {
        true => format!(
            "the digest count differs: {name} has {} digests ({before} points) against {} ({after})",
            before / 4,
            after / 4
        ),
        false => format!("the count of points differs: {name} has {before} against {after}"),
    })
}

fn of_labels([old, new]: [&Cluster; 2]) -> Option<String> {
    let twin = |node: &Node| new.nodes.iter().find(|other| other.name() == node.name());
    let labelled = || old.nodes.iter().take(1000).filter_map(|node| Some((node, twin(node)?)));
    if [old, new].iter().all(|cluster| cluster.config.layout == Layout::Haproxy) {
        let id = |cluster: &Cluster, node: &Node| {
            let place = || cluster.nodes.iter().position(|other| other == node).map(|place| (place + 1).to_string());
            node.label().map(String::from).or_else(place)
        };
        let (node, _) = labelled().find(|(node, twin)| id(old, node) != id(new, twin))?;
        return Some(format!(
            "HAProxy hashes a server's id, and that of {} changed; give each server an explicit id",
            node.name()
        ));
    }
    let (Some(before), Some(after)) = (drops_default_port(old), drops_default_port(new)) else {
        return (old.config.layout != new.config.layout).then(|| {
            format!("the layouts {} and {} place points by different rules", old.config.layout, new.config.layout)
        });
    };
    let label = |node: &Node, drops: bool| {
        node.label().unwrap_or(node.name().strip_suffix(":11211").filter(|_| drops).unwrap_or(node.name())).to_owned()
    };
    let (node, twin) = labelled().find(|(node, twin)| label(node, before) != label(twin, after))?;
    let what = if node.label().is_some() || twin.label().is_some() {
        "an alias is in one side's labels"
    } else {
        "the port 11211 is in only one side's labels"
    };
    Some(format!("{what}: \"{}-0\" against \"{}-0\"", label(node, before), label(twin, after)))
}

/// The known causes of a difference, other than nodes that joined, left or changed weight.
pub fn of(clusters: [&Cluster; 2], backends: [&dyn Backend; 2]) -> Vec<String> {
    let mut causes = of_key_hashes(clusters);
    let [old, new] = clusters;
    if old.is_ring() && new.is_ring() {
        causes.extend(of_labels(clusters));
        causes.extend(of_point_counts(clusters, backends).filter(|_| {
            clusters.iter().all(|cluster| cluster.config.layout.has_replicas()) || old.config.layout == Layout::Envoy
        }));
    } else if old.backend.info.name != new.backend.info.name {
        causes.push(format!("the algorithms differ: {} against {}", old.described().name(), new.described().name()));
    }
    causes
}
