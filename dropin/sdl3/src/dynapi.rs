//! `SDL3_DYNAMIC_API`: SDL loads the drop-in and lets it fill the table that all SDL's calls go through.

use std::ffi::c_void;

use aulos_host::{JumpTable, SDL3};

use crate::{
    exports::SLOTS,
    sdl::{FROM_JUMP_TABLE, Sdl},
};

/// Returns 0, or -1 to make SDL warn and carry on with its own functions.
///
/// It must not use the guard, or anything else that calls SDL: SDL holds a spin lock meanwhile.
#[unsafe(no_mangle)]
unsafe extern "C" fn SDL_DYNAPI_entry(version: u32, table: *mut c_void, table_bytes: u32) -> i32 {
    let take_over = || {
        // SAFETY: SDL gives its table.
        let table = unsafe { JumpTable::fill(SDL3, version, table, table_bytes) }?;
        // SAFETY: SDL has just filled the slots.
        FROM_JUMP_TABLE.set(unsafe { Sdl::new(|_, slot| table.get(slot)) }?).ok()?;
        table.replace(SLOTS);
        Some(())
    };
    // A second SDL in the process keeps its own audio, since Aulos can have only one runtime.
    if FROM_JUMP_TABLE.get().is_none() && take_over().is_some() { 0 } else { -1 }
}
