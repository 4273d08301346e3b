//! Settling how a list is routed: by the user's options first, then by its file, then by the defaults.

use super::routed::without_labels;
use super::{Cluster, caveats};
use crate::backend::registry::Constructor;
use crate::backend::{Feature, Slots};
use crate::input::{NodeList, Routing};
use crate::layout::Scheme;
use crate::support::failure::{Failure, Fallible};
use crate::{Backend, Config, Error, Layout, Ring, names};

/// What the user asked for. `None` leaves the choice to the file.
#[derive(Debug, Clone)]
pub struct Options {
    pub layout: Option<Layout>,
    pub backend: Option<Constructor>,
    pub replicas: Option<u32>,
    /// One of ringbench's hashes, or one of the layout's own key hashes.
    pub hash: Option<String>,
    pub min_ring_size: Option<u32>,
    pub max_points: u64,
}

/// twemproxy's two distributions share their hashes, tags and aliases.
fn is_same_system(a: Layout, b: Layout) -> bool {
    a == b || [a, b].iter().all(|layout| matches!(layout, Layout::Twemproxy | Layout::TwemproxyModula))
}

fn with_hash(config: Config, name: &str) -> Result<Config, Error> {
    let layout = config.layout;
    if layout.key_hashes().next().is_none() {
        return Ok(config.with_hash(name.parse()?));
    }
    let own = layout.key_hashes().find(|own| *own == name);
    Ok(config.with_key_hash(own.ok_or_else(|| names::unknown("key hash", name, layout.key_hashes()))?))
}

impl Options {
    /// The options for the new list of `moves`. It has these, and those of the old list's that can still apply.
    #[must_use]
    pub fn after(&self, old: &Self) -> Self {
        let takes_layouts = |backend: &Constructor| backend.info.has(Feature::Layouts);
        let backend = self.backend.or(old.backend.filter(|backend| self.layout.is_none() || takes_layouts(backend)));
        let layout = self.layout.or(old.layout.filter(|_| self.backend.as_ref().is_none_or(takes_layouts)));
        let applies = |option: fn(Config, &Self) -> Option<Config>| {
            let is_unchanged = self.layout.is_none() && self.backend.is_none();
            let is_valid = |config: Config| {
                Scheme::new(&config).is_ok() && backend.is_none_or(|backend| backend.info.check(&[], &config).is_ok())
            };
            is_unchanged || option(Config::new().with_layout(layout.unwrap_or_default()), old).is_some_and(is_valid)
        };
        let keeps_replicas = applies(|config, old| Some(config.with_replicas(old.replicas?)));
        let keeps_hash = applies(|config, old| with_hash(config, old.hash.as_ref()?).ok());
        Self {
            layout,
            backend,
            replicas: self.replicas.or(old.replicas.filter(|_| keeps_replicas)),
            hash: self.hash.clone().or(old.hash.clone().filter(|_| keeps_hash)),
            min_ring_size: old.min_ring_size.filter(|_| layout == Some(Layout::Envoy)),
            max_points: old.max_points,
        }
    }

    fn settle(&self, implied: &Routing) -> Result<(Constructor, Config), Error> {
        let is_redis = implied.slots.is_some() && self.layout.is_none();
        let backend =
            self.backend.unwrap_or(if is_redis { Constructor::of::<Slots>() } else { Constructor::of::<Ring>() });
        let can_follow = |layout: &Layout| backend.info.has(Feature::Layouts) || backend.info.layout == Some(*layout);
        let layout = self.layout.or(implied.layout.filter(can_follow)).unwrap_or_default();
        let mut config = Config::new().with_layout(layout).with_max_points(self.max_points);
        if implied.layout.is_some_and(|own| is_same_system(own, layout)) {
            config.key_hash = implied.key_hash;
            config.hash_tag = implied.hash_tag;
            config.replicas = implied.replicas;
        }
        config.replicas = self.replicas.or(config.replicas);
        config.min_ring_size = self.min_ring_size;
        if let Some(name) = &self.hash {
            config = with_hash(config, name)?;
        }
        backend.info.check(&[], &config)?;
        Scheme::new(&config)?;
        Ok((backend, config))
    }

    /// `other` is what the other file of a comparison says. A list that says nothing is routed as that one is.
    pub fn apply(&self, list: NodeList, other: &Routing) -> Fallible<Cluster> {
        let NodeList { file, nodes, addresses, routing, notes, .. } = list;
        let says_nothing = routing == Routing::default();
        let (backend, config) = self.settle(if says_nothing { other } else { &routing })?;
        let keeps_labels = routing.layout.is_some_and(|own| is_same_system(own, config.layout));
        let nodes = if keeps_labels { nodes } else { without_labels(&nodes) };
        let slots = routing.slots.clone().filter(|_| backend.info.name == Slots::info().name);
        let mut cluster = Cluster { file, nodes, addresses, backend, config, slots, warnings: notes };
        if !says_nothing {
            let unasked =
                Self { layout: None, backend: None, replicas: None, hash: None, min_ring_size: None, ..*self };
            let (backend, config) = unasked.settle(&routing)?;
            let own = cluster.routed_by(backend, config).described().to_string();
            let used = cluster.described().to_string();
            if own != used {
                cluster.warnings.push(format!(
                    "the options override {}: it says {own}, but this answer is for {used}",
                    cluster.file
                ));
            }
        }
        let caveats = caveats::of(&cluster.config, &cluster.nodes)
            .map_err(|why| Failure::Input(format!("{}: {why}", cluster.file)))?;
        cluster.warnings.extend(caveats);
        Ok(cluster)
    }
}
