//! A structure that is built and ready to be measured.

use std::time::Duration;

use super::registration::{Registration, TimedBackend};
use crate::backend::Feature;
use crate::results::RemovalOrder;
use crate::suite::stop::{Outcome, decline};
use crate::workload::SeededCluster;
use crate::{Config, Node};

/// What to build for a case.
#[derive(Clone)]
pub(super) struct Spec {
    pub backend: Registration,
    pub config: Config,
    pub nodes: u32,
    /// The order in which nodes leave after the build, and how many do.
    pub removal: Option<(RemovalOrder, u32)>,
}

impl Spec {
    pub fn build(&self, nodes: &[Node]) -> Outcome<Box<dyn TimedBackend>> {
        Ok((self.backend.build)(nodes, &self.config)?)
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.backend.info.has(feature)
    }

    pub fn build_and_remove(&self, cluster: SeededCluster, nodes: &[Node]) -> Outcome<Box<dyn TimedBackend>> {
        let mut backend = self.build(nodes)?;
        let Some((scenario, count)) = self.removal else { return Ok(backend) };
        let order = match scenario {
            RemovalOrder::FirstIn => (0..self.nodes).collect(),
            RemovalOrder::Random => cluster.shuffled(self.nodes),
            RemovalOrder::LastIn => (0..self.nodes).rev().collect(),
        };
        order.iter().take(count as usize).try_for_each(|&index| backend.remove(nodes[index as usize].name()))?;
        Ok(backend)
    }
}

pub(super) struct Built {
    pub spec: Spec,
    pub nodes: Vec<Node>,
    pub backend: Box<dyn TimedBackend>,
    pub build_time: Duration,
    /// Its heap, or a guess if the program does not count that.
    pub bytes: u64,
}

/// What the cases of one structure work on.
#[derive(Default)]
pub(super) struct Fixture {
    /// A floor has no backend.
    pub built: Option<Built>,
    /// How far the timed loops have gone through the keys, or through the nodes to change.
    pub cursor: usize,
    /// The positions of the keys, and the random-read floor's table. Each is made when it is first needed.
    pub positions: Vec<u64>,
    pub table: Vec<u32>,
    /// Whether nodes have come and gone since the build.
    pub is_changed: bool,
}

impl Fixture {
    pub fn built(&mut self) -> Outcome<&mut Built> {
        self.built.as_mut().map_or_else(|| decline("this metric needs a backend"), Ok)
    }
}
