//! A node list, and the way it is routed.

use std::path::Path;

use serde::Serialize;

use super::caveats;
use crate::backend::Feature;
use crate::input::NodeList;
use crate::layout::Scheme;
use crate::results::KeyKind;
use crate::suite::{Contender, workload};
use crate::support::failure::{Failure, Fallible, refuse};
use crate::support::text;
use crate::{Backend, Config, Error, Layout, Node};

#[derive(Debug, Clone)]
pub struct Question {
    pub contender: Contender,
    pub config: Config,
    pub upstream: Option<String>,
}

/// The options in force. Those that do not apply are `None`.
#[derive(Debug, Clone, Serialize)]
pub struct Described {
    pub backend: &'static str,
    pub layout: Option<&'static str>,
    pub hash: Option<&'static str>,
    pub replicas: Option<u32>,
}

impl std::fmt::Display for Described {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let way = self.layout.map_or(format!("backend {}", self.backend), |layout| format!("layout {layout}"));
        let replicas = self.replicas.map(|replicas| text::counted(replicas as usize, "replica"));
        let parts: Vec<String> =
            [Some(way), self.hash.map(|hash| format!("hash {hash}")), replicas].into_iter().flatten().collect();
        f.write_str(&parts.join(", "))
    }
}

pub struct Cluster {
    pub file: String,
    pub nodes: Vec<Node>,
    pub is_nginx: bool,
    pub warnings: Vec<String>,
}

impl Question {
    pub fn is_ring(&self) -> bool {
        self.contender.info.has(Feature::Layouts)
    }

    pub fn described(&self) -> Described {
        let (info, scheme) = (self.contender.info, Scheme::new(&self.config).ok().filter(|_| self.is_ring()));
        let chosen_hash = info.has(Feature::Hashes).then(|| self.config.hash.unwrap_or_default().name());
        Described {
            backend: info.name,
            layout: scheme.map(|scheme| scheme.layout.name()),
            hash: scheme.map(|scheme| scheme.key_hash.name()).or(chosen_hash),
            replicas: scheme.map(|scheme| scheme.replicas).or(self.config.replicas),
        }
    }

    /// Reads lists, after checking the options.
    pub fn load<const N: usize>(&self, paths: [&Path; N]) -> Fallible<Vec<Cluster>> {
        self.contender.info.check(&[], &self.config)?;
        Scheme::new(&self.config)?;
        let load = |path: &Path| -> Fallible<Cluster> {
            let NodeList { nodes, mut notes, is_nginx } = NodeList::read(path, self.upstream.as_deref())?;
            let file = path.display().to_string();
            if is_nginx && self.config.layout != Layout::Nginx {
                notes.push(format!("{file} is an nginx configuration; add --layout nginx to route as nginx does"));
            }
            notes.extend(caveats::of(&self.config, &nodes).map_err(|why| Failure::Input(format!("{file}: {why}")))?);
            Ok(Cluster { file, nodes, is_nginx, warnings: notes })
        };
        let clusters = paths.into_iter().map(load).collect::<Fallible<Vec<_>>>()?;
        if self.upstream.is_some() && !clusters.iter().any(|cluster| cluster.is_nginx) {
            refuse!("--upstream needs an nginx configuration, and {} is not one", clusters[0].file);
        }
        Ok(clusters)
    }

    pub fn build(&self, cluster: &Cluster) -> Fallible<Box<dyn Backend>> {
        self.contender.make(&cluster.nodes, &self.config).map_err(|error| cluster.failure(error))
    }
}

impl Cluster {
    pub fn failure(&self, error: Error) -> Failure {
        Failure::Input(format!("{}: {}", self.file, Failure::from(error)))
    }

    /// How many random keys stand in for arcs, where a backend has none.
    pub fn sample_size(&self) -> u32 {
        (self.nodes.len() as u32).saturating_mul(10_000).clamp(1_000_000, 10_000_000)
    }

    pub fn each_random_key(&self, visit: impl FnMut(&[u8])) {
        workload::Cluster::new(0, 0).each_key(KeyKind::Random, self.sample_size(), visit);
    }
}
