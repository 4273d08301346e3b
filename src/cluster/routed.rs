//! A node list, and the way it is routed.

use serde::Serialize;

use crate::backend::registry::Constructor;
use crate::backend::{Feature, Slots};
use crate::layout::Scheme;
use crate::results::KeyKind;
use crate::support::failure::{Failure, Fallible};
use crate::support::text;
use crate::workload::SeededCluster;
use crate::{Backend, Config, Error, Node, NodeId};

/// The options in force. Those that do not apply are `None`.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Described {
    pub backend: &'static str,
    pub layout: Option<&'static str>,
    pub hash: Option<&'static str>,
    pub replicas: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hash_tag: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_ring_size: Option<u32>,
}

impl Described {
    pub fn name(&self) -> String {
        self.layout.map_or(format!("backend {}", self.backend), |layout| format!("layout {layout}"))
    }
}

impl std::fmt::Display for Described {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [
            Some(self.name()),
            self.hash.map(|hash| format!("hash {hash}")),
            self.hash_tag.as_ref().map(|tag| format!("hash tag {tag:?}")),
            self.replicas.map(|replicas| text::counted(replicas as usize, "replica")),
            self.min_ring_size.map(|size| format!("minimum ring size {size}")),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

#[derive(Debug, Clone)]
pub struct Cluster {
    pub file: String,
    pub nodes: Vec<Node>,
    /// Each node's address, if its system names servers apart from their addresses.
    pub addresses: Vec<String>,
    pub backend: Constructor,
    pub config: Config,
    /// Each slot's owner, if the file is from a running Redis Cluster.
    pub slots: Option<Vec<NodeId>>,
    pub warnings: Vec<String>,
}

impl Cluster {
    pub fn is_ring(&self) -> bool {
        self.backend.info.has(Feature::Layouts)
    }

    pub fn described(&self) -> Described {
        let info = self.backend.info;
        let scheme = Scheme::new(&self.config).ok().filter(|_| self.is_ring());
        let chosen_hash = info.has(Feature::Hashes).then(|| self.config.hash.unwrap_or_default().name());
        Described {
            backend: info.name,
            layout: scheme.map(|scheme| scheme.layout.name()),
            hash: self.config.key_hash.or(scheme.map(|scheme| scheme.key_hash.name())).or(chosen_hash),
            replicas: scheme
                .map(|scheme| scheme.replicas)
                .or(self.config.replicas)
                .filter(|_| self.config.layout.has_replicas()),
            hash_tag: self.config.hash_tag.map(|marks| String::from_utf8_lossy(&marks).into()),
            min_ring_size: self.config.min_ring_size,
        }
    }

    /// The same nodes, routed in another way.
    pub fn routed_by(&self, backend: Constructor, config: Config) -> Self {
        let is_same_layout = config.layout == self.config.layout;
        let nodes = if is_same_layout { self.nodes.clone() } else { without_labels(&self.nodes) };
        Self {
            nodes,
            backend,
            config,
            slots: None,
            file: self.file.clone(),
            addresses: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn try_build(&self) -> Result<Box<dyn Backend>, Error> {
        match &self.slots {
            Some(owners) => Ok(Box::new(Slots::with_owners(&self.nodes, owners)?)),
            None => (self.backend.build)(&self.nodes, &self.config),
        }
    }

    pub fn build(&self) -> Fallible<Box<dyn Backend>> {
        self.try_build().map_err(|error| self.failure(error))
    }

    pub fn failure(&self, error: Error) -> Failure {
        Failure::Input(format!("{}: {}", self.file, Failure::from(error)))
    }

    /// How many random keys stand in for arcs, where a backend has none.
    pub fn sample_size(&self) -> u32 {
        (self.nodes.len() as u32).saturating_mul(10_000).clamp(1_000_000, 10_000_000)
    }

    pub fn each_random_key(&self, visit: impl FnMut(&[u8])) {
        SeededCluster::new(0, 0).each_key(KeyKind::Random, self.sample_size(), visit);
    }
}

/// An alias or an id means something only to the system whose file gave it.
pub(super) fn without_labels(nodes: &[Node]) -> Vec<Node> {
    nodes.iter().map(|node| Node::weighted(node.name(), node.weight())).collect()
}
