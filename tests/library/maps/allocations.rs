//! What the docs promise allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

use ringbench::backend::{self, Feature};
use ringbench::{Config, RingMap};

use crate::{cluster, keys};

thread_local! {
    /// Tests run side by side, so each thread counts its own.
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counter;

// SAFETY: every call is passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counter {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counter = Counter;

fn allocations<T>(work: impl FnOnce() -> T) -> usize {
    let before = ALLOCATIONS.get();
    black_box(work());
    ALLOCATIONS.get() - before
}

#[test]
fn the_first_four_candidates_allocate_nothing() {
    for info in backend::all() {
        let backend = backend::build(info.name, &cluster(30), &Config::new()).unwrap();
        let wanted = if info.has(Feature::Copies) { 4 } else { 1 };
        for key in keys(200) {
            let take = || assert_eq!(backend::candidates(&*backend, &key).take(wanted).count(), wanted);
            assert_eq!(allocations(take), 0, "{}", info.name);
        }
    }
}

#[test]
fn a_map_allocates_only_for_many_candidates_or_to_list_reused_ids() {
    let mut map = RingMap::new(cluster(30).into_iter().zip(0..)).unwrap();
    assert_eq!(allocations(|| map.candidates("key").nth(3)), 0);
    assert!(allocations(|| map.candidates("key").nth(4)) > 0);
    map.insert("new", 30).unwrap();
    map.remove(cluster(1)[0].name()).unwrap();
    assert_eq!(allocations(|| map.iter().count()), 0);
}
