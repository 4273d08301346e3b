//! A ring shared between threads as a snapshot that is swapped whole: `cargo run --example shared_snapshot`
//!
//! Readers never wait and never see half a change, and they do not contend for one cache line as they do behind an
//! `RwLock`. The `shared-lookup` metric measures both ways. The writer pays, with a copy of the ring for each change.

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::ArcSwap;
use ringbench::{Backend, Error, Node, Ring};

struct SharedRing {
    current: ArcSwap<Ring>,
    /// Two writers that copied the same ring would lose one of their changes.
    writing: Mutex<()>,
}

impl SharedRing {
    fn new(ring: Ring) -> Self {
        Self { current: ArcSwap::from_pointee(ring), writing: Mutex::new(()) }
    }

    /// A `NodeId` means something only in the snapshot that gave it, so use it inside `read`.
    fn read<T>(&self, read: impl FnOnce(&Ring) -> T) -> T {
        read(&self.current.load())
    }

    /// Readers see all of `change`, or, if it fails, none of it.
    fn change(&self, change: impl FnOnce(&mut Ring) -> Result<(), Error>) -> Result<(), Error> {
        let _turn = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        let mut next = self.read(Ring::clone);
        change(&mut next)?;
        self.current.store(Arc::new(next));
        Ok(())
    }
}

fn replace(ring: &mut Ring, old: &str, new: &str) -> Result<(), Error> {
    ring.remove(old)?;
    ring.insert(Node::new(new)).map(drop)
}

fn main() -> Result<(), Error> {
    let shared = SharedRing::new(Ring::new(&["a", "b", "c"].map(Node::new))?);
    let show = || shared.read(|ring| println!("user:42 is on {:?}", ring.route(b"user:42").map(Node::name)));
    std::thread::scope(|scope| {
        scope.spawn(show);
        shared.change(|ring| replace(ring, "c", "d"))
    })?;
    show();
    Ok(())
}

#[test]
fn a_reader_never_sees_half_a_change() {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    let routes = |ring: &Ring| -> String { (0..200u8).map(|key| ring.route(&[key]).unwrap().name()).collect() };
    let states = [["a", "b", "c"], ["a", "b", "d"]].map(|names| Ring::new(&names.map(Node::new)).unwrap());
    let shared = SharedRing::new(states[0].clone());
    let reads = AtomicUsize::new(0);
    let seen = std::thread::scope(|scope| {
        let reader = scope.spawn(|| {
            let read = || (shared.read(routes), reads.fetch_add(1, SeqCst)).0;
            (0..2000).map(|_| read()).collect::<Vec<_>>()
        });
        for (old, new) in [("c", "d"), ("d", "c")].into_iter().cycle().take_while(|_| !reader.is_finished()) {
            let change = |ring: &mut Ring| {
                ring.remove(old)?;
                // Holds the change open until a whole read has happened inside it.
                let before = reads.load(SeqCst);
                while reads.load(SeqCst) < before + 2 && !reader.is_finished() {
                    std::thread::yield_now();
                }
                ring.insert(Node::new(new)).map(drop)
            };
            shared.change(change).unwrap();
        }
        reader.join().unwrap()
    });
    let whole = states.each_ref().map(routes);
    assert!(seen.iter().all(|routes| whole.contains(routes)));

    let before = shared.read(routes);
    assert!(shared.change(|ring| replace(ring, "a", "b")).is_err());
    assert_eq!(shared.read(routes), before);
}
