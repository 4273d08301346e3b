//! Counting live heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::hint::black_box;

thread_local! {
    /// The bytes allocated less those freed, while this thread is counting.
    static BALANCE: Cell<Option<isize>> = const { Cell::new(None) };
}

/// The system allocator, able to count for the `memory` metric. Without it, that metric is skipped.
///
/// It counts the bytes requested by the thread that builds a backend, and counts nothing while anything is timed.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: ringbench::CountingAllocator = ringbench::CountingAllocator;
/// ```
#[derive(Debug, Clone, Copy, Default)]
pub struct CountingAllocator;

#[inline]
fn count(change: isize) {
    if let Some(balance) = BALANCE.get() {
        BALANCE.set(Some(balance.wrapping_add(change)));
    }
}

// SAFETY: every call goes to `System` unchanged. The counter needs no allocation and has no destructor.
unsafe impl GlobalAlloc for CountingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        // SAFETY: as above.
        unsafe { System.realloc(pointer, layout, size) }
    }

    #[inline]
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        // SAFETY: as above.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// What `make` returns, and the bytes that it left allocated, if this program counts them.
pub fn heap_of<T>(make: impl FnOnce() -> T) -> (T, Option<u64>) {
    BALANCE.set(Some(0));
    let probe = black_box(Box::new(0u8));
    let installed = BALANCE.replace(Some(0)) != Some(0);
    let made = black_box(make());
    let bytes = BALANCE.take().filter(|_| installed).map(|balance| balance.max(0) as u64);
    drop(probe);
    (made, bytes)
}
