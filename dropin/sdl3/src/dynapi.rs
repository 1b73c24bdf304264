//! `SDL3_DYNAMIC_API`: SDL loads the drop-in and lets it fill the table that all SDL's calls go through.

use std::{
    ffi::{CStr, c_void},
    mem,
    ptr::NonNull,
    slice,
};

use aulos_host::Library;

use crate::{
    exports::SLOTS,
    sdl::{FROM_JUMP_TABLE, Sdl},
};

/// The layout of the table that the slot numbers belong to. Within it, SDL only ever appends.
const TABLE_VERSION: u32 = 2;
const ENTRY: &CStr = c"SDL_DYNAPI_entry";

type Entry = unsafe extern "C" fn(version: u32, table: *mut c_void, table_bytes: u32) -> i32;

/// Returns 0, or -1 to make SDL warn and carry on with its own functions.
///
/// It must not use the guard, or anything else that calls SDL: SDL holds a spin lock meanwhile.
#[unsafe(no_mangle)]
unsafe extern "C" fn SDL_DYNAPI_entry(version: u32, table: *mut c_void, table_bytes: u32) -> i32 {
    // A second SDL in the process keeps its own audio, since Aulos can have only one runtime.
    let acceptable = version == TABLE_VERSION && !table.is_null() && FROM_JUMP_TABLE.get().is_none();
    // SAFETY: SDL gives its table.
    if acceptable && unsafe { take_over(table, table_bytes) }.is_some() { 0 } else { -1 }
}

unsafe fn take_over(table: *mut c_void, table_bytes: u32) -> Option<()> {
    // A program that links SDL statically seldom exports the entry. Then the system's SDL stands in
    // for the program's, which is what the variable is meant for.
    let entry = Library::symbol_beside(table, ENTRY).or_else(|| aulos_host::SDL3.load()?.symbol(ENTRY))?;
    // SAFETY: that is the entry's signature, and it is given what this one was given.
    if unsafe { mem::transmute::<*mut c_void, Entry>(entry.as_ptr())(TABLE_VERSION, table, table_bytes) } < 0 {
        return None;
    }
    let len = table_bytes as usize / size_of::<*mut c_void>();
    // SAFETY: the table is an array of that many addresses, which SDL does not use until this returns.
    let slots = unsafe { slice::from_raw_parts_mut(table.cast::<*mut c_void>(), len) };
    // SAFETY: SDL has just filled the slots.
    FROM_JUMP_TABLE.set(unsafe { Sdl::new(|_, slot| NonNull::new(*slots.get(*slot.first()?)?)) }?).ok()?;
    for (slot, function) in SLOTS {
        // An older SDL has a shorter table.
        if let Some(slot) = slots.get_mut(*slot) {
            *slot = function.cast_mut();
        }
    }
    Some(())
}
