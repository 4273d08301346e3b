//! A worker's state: the backends it has, its keys, and the structure it last built.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs::File;
use std::hint::black_box;
use std::io::{Seek, Write};
use std::panic::{self, AssertUnwindSafe};
use std::time::Instant;

use super::clock::Clock;
use super::fixture::{Built, Cursor, Fixture};
use super::machine::caches;
use super::registration::{Registration, TimedBackend};
use super::spec::Spec;
use crate::backend::{Feature, Info};
use crate::results::{Case, Figure, KeyKind, Metric, Phase};
use crate::suite::protocol::Setup;
use crate::suite::stop::{Outcome, Stop, decline};
use crate::support::allocator::heap_of;
use crate::workload::{Keys, SeededCluster};
use crate::{Backend, Config, Layout};

/// Other work, as the caches see it.
pub(super) fn read_each_line(memory: &[u8]) {
    black_box(memory.iter().step_by(64).fold(0u8, |sum, &byte| sum ^ byte));
}

/// Turns a backend's panic into its fault.
pub(super) fn guarded<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        Err(Stop::Faulty(format!("it panicked: {}", message.unwrap_or("no message"))))
    })
}

pub(super) struct Worker {
    backends: Vec<Registration>,
    pub setup: Setup,
    pub clock: Clock,
    /// The size of the last-level cache, if the system gives it.
    pub cache_bytes: Option<u64>,
    /// What a busy program reads between lookups.
    pub other_memory: OnceCell<Vec<u8>>,
    pub random_keys: Keys,
    pub file_keys: Option<Keys>,
    /// The file's keys, repeated if they are too few to fill a timed loop.
    padded_file_keys: Option<Keys>,
    mixed_keys: OnceCell<Keys>,
    /// The last structure that a single case used, for the next case.
    kept: Option<(Case, Fixture)>,
    /// The figures that a study gave beside the one that was asked for.
    pub findings: HashMap<Case, Figure>,
    failed_builds: HashMap<Case, Stop>,
    heartbeat: Option<File>,
    started: Instant,
}

impl Worker {
    pub fn new(backends: Vec<Registration>, setup: Setup) -> Outcome<Self> {
        let lost = || Stop::Declined("the copy of the key file is gone".into());
        let file_keys = setup.key_file.as_ref().map(|path| Keys::load(path).ok_or_else(lost)).transpose()?;
        Ok(Self {
            backends,
            clock: Clock::measure(),
            cache_bytes: caches::last_level_bytes(),
            other_memory: OnceCell::new(),
            random_keys: Keys::generated(KeyKind::Random, setup.seed, setup.keys.max(1)),
            padded_file_keys: file_keys.as_ref().map(Keys::padded),
            file_keys,
            mixed_keys: OnceCell::new(),
            kept: None,
            findings: HashMap::new(),
            failed_builds: HashMap::new(),
            heartbeat: setup.heartbeat_file.as_ref().and_then(|path| File::create(path).ok()),
            started: Instant::now(),
            setup,
        })
    }

    /// Runs one entry's code. It first tells the driver which entry that is, in case the process never comes back.
    pub fn on_behalf_of<T>(&self, entry: usize, work: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        if let Some(mut file) = self.heartbeat.as_ref() {
            let beat = format!("{entry:10} {:20}", self.started.elapsed().as_nanos());
            // Without the file, a crash has no culprit, and the driver ends the run with an error.
            let _ = file.rewind().and_then(|()| file.write_all(beat.as_bytes()));
        }
        guarded(work)
    }

    pub fn cluster(&self, number: u64) -> SeededCluster {
        SeededCluster::new(self.setup.seed, number)
    }

    /// The keys that a timed case looks up.
    pub fn keys_for(&self, case: &Case) -> &Keys {
        let mixed = || Keys::generated(KeyKind::Mixed, self.setup.seed, self.setup.keys.max(1));
        match &self.padded_file_keys {
            Some(keys) => keys,
            None if case.keys == Some(KeyKind::Mixed) => self.mixed_keys.get_or_init(mixed),
            None => &self.random_keys,
        }
    }

    pub fn config(&self, info: &Info, case: &Case) -> Outcome<Config> {
        let layout = case.layout.as_deref().map_or(Ok(Layout::Default), str::parse)?;
        let mut config = case.setting.apply(Config::new().with_layout(layout).with_max_points(self.setup.max_points));
        // A copy of a real system has its layout's own count, and takes no other.
        config.replicas.take_if(|&mut replicas| !info.has(Feature::Replicas) && replicas == layout.default_replicas());
        config.hash = case.hash.as_deref().filter(|_| layout.takes_hash()).map(str::parse).transpose()?;
        Ok(config)
    }

    pub fn spec(&self, case: &Case) -> Outcome<Spec> {
        let Some(&backend) = self.backends.iter().find(|backend| backend.info.name == case.backend()) else {
            return decline("this program has no such backend");
        };
        Spec::new(backend, self.config(&backend.info, case)?, case, self.setup.budget)
    }

    /// Cases with the same one can share a fixture. A backend that needs no ageing has one for fresh and aged cases.
    pub fn structure_of(&self, case: &Case) -> Case {
        match self.spec(case) {
            Ok(spec) if !spec.is_aged => case.with_metric(Metric::Memory).structure(),
            Ok(_) | Err(_) => case.structure(),
        }
    }

    pub fn check_budget(&self, work: &str, seconds: f64) -> Outcome<()> {
        match self.setup.budget.filter(|&budget| seconds > budget) {
            Some(seconds) => Err(Stop::OverBudget { work: work.into(), seconds }),
            None => Ok(()),
        }
    }

    /// Refuses a build that smaller ones show to be too slow.
    fn check_build_budget(&self, spec: &Spec) -> Outcome<()> {
        if self.setup.budget.is_none() {
            return Ok(());
        }
        let nodes = spec.nodes_of(self.cluster(0));
        // Whatever a backend allocates once for the whole program must not count as this structure's memory.
        let _ = spec.build(&nodes[..nodes.len().min(2)]);
        let time = |share: usize| {
            let start = Instant::now();
            spec.build(&nodes[..nodes.len() / share]).map_or(0.0, |_built| start.elapsed().as_secs_f64())
        };
        if nodes.len() < 1000 {
            return Ok(());
        }
        // The first call pays for cold code, and a pause in either would pass for slowness.
        let hundredth = time(100).min(time(100));
        self.check_budget("a build", 10.0 * hundredth)?;
        let verdict =
            |tenth: f64| self.check_budget("a build", tenth * (tenth / hundredth.max(1e-6)).clamp(1.0, 100.0));
        let tenth = time(10);
        verdict(tenth).or_else(|stop| if tenth < 0.5 { verdict(time(10)) } else { Err(stop) })
    }

    /// Seconds for one lookup, roughly.
    pub fn lookup_time(&self, backend: &dyn Backend) -> f64 {
        let time = |keys: std::ops::Range<usize>| {
            let start = Instant::now();
            self.random_keys.iter().take(keys.end).skip(keys.start).for_each(|key| _ = black_box(backend.lookup(key)));
            start.elapsed().as_secs_f64() / keys.len() as f64
        };
        // Twice each, so that one pause does not pass for slowness.
        let first = time(0..2).min(time(2..4));
        if first > 1e-4 { first } else { time(2..34).min(time(34..66)) }
    }

    /// Checks a structure's answers, unless an earlier process has. It uses a few milliseconds' worth of keys.
    fn check_answers(&self, backend: &dyn TimedBackend, config: &Config) -> Outcome<()> {
        if self.setup.budget.is_some() {
            let count = (0.0025 / self.lookup_time(backend)).clamp(4.0, 2048.0) as usize;
            let keys = |keys: Option<KeyKind>| self.keys_for(&Case { keys, ..Case::new(Metric::Lookup) });
            let keys: Vec<&[u8]> =
                [None, Some(KeyKind::Mixed)].into_iter().flat_map(|kind| keys(kind).iter().take(count)).collect();
            backend.check(config, &keys)?;
        }
        Ok(())
    }

    pub fn build_on(&self, cluster: SeededCluster, spec: Spec) -> Outcome<Built> {
        let nodes = spec.nodes_of(cluster);
        let start = Instant::now();
        let (backend, bytes) = heap_of(|| spec.prepare(cluster, &nodes));
        Ok(Built { backend: backend?, build_time: start.elapsed(), spec, nodes, bytes })
    }

    pub fn build_fixture(&self, case: &Case) -> Outcome<Fixture> {
        let cursor = Cursor((self.setup.offset * self.keys_for(&case.structure()).len() as f64) as usize);
        if case.backend.is_none() {
            return Ok(Fixture { cursor, ..Fixture::default() });
        }
        let spec = self.spec(case)?;
        self.check_build_budget(&spec)?;
        let mut fixture = Fixture { built: Some(self.build_on(self.cluster(0), spec)?), cursor, ..Fixture::default() };
        self.check_for(case, &mut fixture)?;
        Ok(fixture)
    }

    /// Checking a large ring takes longer than building it, and a figure of memory does not rest on the answers.
    fn check_for(&self, case: &Case, fixture: &mut Fixture) -> Outcome<()> {
        let rests_on_answers = case.metric.is_timed() || case.metric.is_routing();
        if let Some(built) = fixture.built.as_ref().filter(|_| rests_on_answers && !fixture.is_checked) {
            self.check_answers(&*built.backend, &built.spec.config)?;
            fixture.is_checked = true;
        }
        Ok(())
    }

    /// Works on a single case's structure, which is kept for the next case. Reads get one that was never changed.
    pub fn with_fixture<T>(&mut self, case: &Case, work: impl FnOnce(&Self, &mut Fixture) -> Outcome<T>) -> Outcome<T> {
        let structure = self.structure_of(case);
        if let Some(stop) = self.failed_builds.get(&structure) {
            return Err(stop.clone());
        }
        let allows_changed = matches!(case.metric.phase(), Some(Phase::Changes | Phase::Growth));
        let kept =
            self.kept.take().filter(|(kept, fixture)| *kept == structure && (allows_changed || !fixture.is_changed));
        let mut fixture = match kept {
            Some((_, fixture)) => fixture,
            None => match self.build_fixture(case) {
                Ok(fixture) => fixture,
                Err(stop) => {
                    self.failed_builds.insert(structure, stop.clone());
                    return Err(stop);
                }
            },
        };
        self.check_for(case, &mut fixture)?;
        let answer = work(self, &mut fixture)?;
        self.kept = Some((structure, fixture));
        Ok(answer)
    }
}
