//! Sequences of C calls, with stale handles, bad numbers, and more calls from inside callbacks.
//!
//! Buffers and strings are always what they claim to be, as the API demands. Devices are dummies.
#![no_main]

mod table;
mod values;

use std::cell::Cell;

use aulos::ffi::*;

const MAX_DEPTH: u32 = 3;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
}

/// Makes the call that the input names next. Returns false if there is none.
fn step() -> bool {
    let Some(choice) = (DEPTH.get() < MAX_DEPTH).then(values::byte).flatten() else { return false };
    DEPTH.set(DEPTH.get() + 1);
    table::CALLS[usize::from(choice) % table::CALLS.len()]();
    DEPTH.set(DEPTH.get() - 1);
    true
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    values::begin(input);
    // SAFETY: both are strings.
    assert!(unsafe {
        AULOS_SetHintWithPriority(c"AULOS_AUDIO_DRIVER".as_ptr(), c"dummy".as_ptr(), AULOS_HINT_OVERRIDE)
    });
    assert!(AULOS_MIX_Init());
    while step() {}
    AULOS_MIX_Quit();
    AULOS_Quit();
});
