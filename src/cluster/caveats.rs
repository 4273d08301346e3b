//! Where a real system would part from its layout, or surprise its owner, on this very list.

use std::net::SocketAddrV4;

use crate::layout::Scheme;
use crate::{Config, Layout, Node};

/// Warnings, or else the reason that no answer could be trusted.
pub fn of(config: &Config, nodes: &[Node]) -> Result<Vec<String>, String> {
    let first = |wanted: fn(&str) -> bool| nodes.iter().map(Node::name).find(|name| wanted(name));
    let layout = config.layout;
    let particular = match layout {
        Layout::Nginx => match first(|name| name.starts_with("unix:")) {
            Some(name) => return Err(format!("layout nginx does not cover Unix sockets, such as {name:?}")),
            None => None,
        },
        Layout::Spymemcached => first(|name| name.parse::<SocketAddrV4>().is_err())
            .map(|name| format!("spymemcached labels only ip:port nodes this way, and {name:?} is not one")),
        Layout::Ketama | Layout::KetamaPlain if nodes.len() > 100 => Some("libmemcached 1.1.4 may abort with over 100 servers".into()),
        Layout::KetamaPlain if nodes.iter().any(|node| node.weight() > 1) => {
            Some("a weight above 1 switches libmemcached to other points for every server, so most keys go elsewhere than without weights".into())
        }
        Layout::Libketama if nodes.len() > 117 => Some("libketama has room for only about 117 servers".into()),
        Layout::Libketama => first(|name| name.len() > 21).map(|name| format!("libketama is built for addresses of at most 21 bytes, and {name:?} is longer")),
        Layout::Twemproxy if config.key_hash == Some("crc32") => {
            Some("twemproxy's crc32 has only 15 bits, so under ketama nearly every key goes to one server; use crc32a".into())
        }
        Layout::Serialx2020 if nodes.len() > 1 && nodes.iter().any(|node| node.weight() == 1) => {
            Some("serialx-2020 gives a node of weight 1 a single point, so shares are very uneven".into())
        }
        Layout::Envoy | Layout::EnvoyMaglev => first(|name| name.parse::<SocketAddrV4>().is_err())
            .map(|name| format!("Envoy hashes each endpoint's IPv4 ip:port, and {name:?} is not one")),
        Layout::JavaFnv => {
            first(|name| name.contains("&&")).map(|name| format!("the Java program would cut {name:?} at \"&&\""))
        }
        _ => None,
    };
    let raised = Scheme::new(config).ok().zip(config.replicas).filter(|(scheme, chosen)| scheme.replicas != *chosen);
    let raised = raised.map(|(scheme, chosen)| {
        format!("{layout} raises {chosen} replicas to {}, as its system does", scheme.replicas)
    });
    Ok(particular.into_iter().chain(raised).collect())
}

/// Whether the real system leaves the winner of a tie to chance.
pub fn leaves_ties_open(layout: Layout, nodes: &[Node]) -> bool {
    matches!(layout, Layout::Nginx | Layout::Twemproxy | Layout::Libketama | Layout::Envoy | Layout::Haproxy)
        || layout == Layout::Serialx && nodes.iter().any(|node| node.weight() > 1)
}

pub fn of_empty_keys(layout: Layout, count: u64) -> Option<String> {
    let treatment = if layout == Layout::Nginx { "but nginx serves such keys round-robin" } else { "like any other" };
    (count > 0).then(|| {
        format!("{} taken as the empty key, {treatment}", crate::support::text::counted(count as usize, "blank line"))
    })
}
