//! An allocator that counts what each thread takes from the heap.
//!
//! A test binary installs it with `#[global_allocator] static ALLOCATOR: Counting = Counting;`.
#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    hint::black_box,
};

thread_local! {
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
    static FREES: Cell<u64> = const { Cell::new(0) };
    static HELD_BYTES: Cell<isize> = const { Cell::new(0) };
    static PEAK_BYTES: Cell<isize> = const { Cell::new(0) };
    static LIMIT_BYTES: Cell<isize> = const { Cell::new(isize::MAX) };
}

/// The blocks that this thread has made or resized.
pub fn allocations() -> u64 {
    ALLOCATIONS.get()
}

/// This thread's allocations and frees together.
pub fn heap_calls() -> u64 {
    ALLOCATIONS.get() + FREES.get()
}

/// The bytes that this thread has allocated, less those that it has freed.
pub fn held_bytes() -> isize {
    HELD_BYTES.get()
}

/// Runs `work`, and also returns the most bytes that it held at once on this thread.
pub fn peak_bytes<T>(work: impl FnOnce() -> T) -> (T, usize) {
    let before = (allocations(), held_bytes());
    drop(black_box(Box::new(0_u8)));
    assert!(allocations() > before.0, "Counting is not this test's global allocator");
    PEAK_BYTES.set(before.1);
    (work(), PEAK_BYTES.get().abs_diff(before.1))
}

/// Runs `work` with only so many more bytes of memory left for this thread.
pub fn with_spare_bytes<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    LIMIT_BYTES.set(held_bytes().saturating_add_unsigned(bytes));
    let result = work();
    LIMIT_BYTES.set(isize::MAX);
    result
}

/// The system's allocator, counted.
#[derive(Debug)]
pub struct Counting;

// SAFETY: every call is passed on to the system's allocator, or refused.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let held = held_bytes().saturating_add_unsigned(layout.size());
        if held > LIMIT_BYTES.get() {
            return std::ptr::null_mut();
        }
        HELD_BYTES.set(held);
        PEAK_BYTES.set(PEAK_BYTES.get().max(held));
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: passed on.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        HELD_BYTES.set(held_bytes().saturating_sub_unsigned(layout.size()));
        FREES.set(FREES.get() + 1);
        // SAFETY: passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}
