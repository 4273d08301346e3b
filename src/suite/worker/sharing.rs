//! Lookups from two threads while a third changes the nodes.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Barrier, PoisonError, RwLock};
use std::time::{Duration, Instant};

use arc_swap::ArcSwap;

use crate::suite::stop::Outcome;
use crate::workload::Keys;
use crate::{Backend, Config, Error, Node, NodeId};

/// The writer's rest between changes.
const PAUSE: Duration = Duration::from_millis(1);

pub(super) struct Race<'a> {
    pub nodes: &'a [Node],
    /// The node that comes and goes.
    pub spare: Node,
    pub config: &'a Config,
    pub keys: &'a Keys,
    /// Behind an `RwLock`, changed in place. Otherwise the writer builds a new snapshot and swaps it in.
    pub locked: bool,
    pub window: Duration,
}

/// Nanoseconds for one lookup, as a reader sees it.
pub(super) fn time<B: Backend>(race: &Race) -> Outcome<f64> {
    let Race { nodes, spare, config, .. } = race;
    let backend = B::build(nodes, config)?;
    if race.locked {
        let lock = RwLock::new(backend);
        let mut change = |joins: bool| {
            let mut backend = lock.write().unwrap_or_else(PoisonError::into_inner);
            if joins { backend.insert(spare.clone()).map(drop) } else { backend.remove(spare.name()) }
        };
        run(
            race,
            &reader(race.keys, |key| lock.read().unwrap_or_else(PoisonError::into_inner).lookup(key)),
            &mut change,
        )
    } else {
        let snapshot = ArcSwap::from_pointee(backend);
        let longer = [nodes, std::slice::from_ref(spare)].concat();
        let mut change = |joins: bool| {
            B::build(if joins { &longer } else { nodes }, config).map(|new| snapshot.store(Arc::new(new)))
        };
        run(race, &reader(race.keys, |key| snapshot.load().lookup(key)), &mut change)
    }
}

/// Looks up a short run of keys from a start, and returns where it ended.
fn reader(keys: &Keys, lookup: impl Fn(&[u8]) -> Option<NodeId> + Sync) -> impl Fn(usize) -> usize + Sync {
    move |start| {
        let end = keys.len().min(start + 256);
        keys.range(start..end).for_each(|key| _ = black_box(lookup(key)));
        end
    }
}

fn run(
    race: &Race,
    read: &(dyn Fn(usize) -> usize + Sync),
    change: &mut (dyn FnMut(bool) -> Result<(), Error> + Send),
) -> Outcome<f64> {
    let ready = Barrier::new(3);
    let done = AtomicBool::new(false);
    let reads = |mut start: usize| {
        ready.wait();
        let began = Instant::now();
        let mut count = 0;
        while began.elapsed() < race.window || count == 0 {
            let end = read(start);
            (count, start) = (count + end - start, end % race.keys.len());
        }
        (began.elapsed().as_nanos() as f64, count as f64)
    };
    std::thread::scope(|scope| {
        let writer = scope.spawn(|| {
            ready.wait();
            let turns = [true, false].into_iter().cycle().take_while(|_| !done.load(Ordering::Relaxed));
            turns.map(change).try_for_each(|changed| changed.map(|()| std::thread::sleep(PAUSE)))
        });
        let readers =
            [0, race.keys.len() / 2].map(|start| scope.spawn(move || reads(start))).map(|reader| reader.join());
        done.store(true, Ordering::Relaxed);
        let [first, second] = readers.map(|joined| joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok((first.0 + second.0) / (first.1 + second.1))
    })
}
