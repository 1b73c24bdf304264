//! SDL's dynamic API: SDL loads a drop-in, and lets it fill the table that all SDL's calls go through.
//!
//! Nothing here may call SDL, which holds a spin lock meanwhile.

use std::{
    ffi::{CStr, c_void},
    mem,
    ptr::NonNull,
    slice,
};

use crate::{Generation, Library, report};

const ENTRY: &CStr = c"SDL_DYNAPI_entry";

type Entry = unsafe extern "C" fn(version: u32, table: *mut c_void, table_bytes: u32) -> i32;

#[cfg(windows)]
const SDL3_VARIABLE: &str = "SDL3_DYNAMIC_API";
/// What the variable held before [`offer_to_sdl3`].
#[cfg(windows)]
static DISPLACED: std::sync::OnceLock<Option<std::ffi::OsString>> = std::sync::OnceLock::new();

/// Names a DLL to an SDL3 that has not yet been called. The program's children do not inherit that.
#[cfg(windows)]
pub fn offer_to_sdl3(file: &str) {
    DISPLACED.get_or_init(|| std::env::var_os(SDL3_VARIABLE));
    // SAFETY: Windows locks the environment.
    unsafe { std::env::set_var(SDL3_VARIABLE, file) };
}

#[cfg(windows)]
fn withdraw_offer() {
    // SAFETY: Windows locks the environment.
    unsafe {
        match DISPLACED.get() {
            Some(Some(value)) => std::env::set_var(SDL3_VARIABLE, value),
            Some(None) => std::env::remove_var(SDL3_VARIABLE),
            None => {}
        }
    }
}

/// The table of an SDL that waits for it to be filled.
///
/// A function is named by its slot, or by its slot on Linux and its slot on Windows where they differ.
/// SDL only ever appends, so an older one lacks the last slots.
pub struct JumpTable(&'static mut [*mut c_void]);

impl JumpTable {
    /// Has SDL fill the table with its own functions.
    ///
    /// # Safety
    /// The arguments are those of `SDL_DYNAPI_entry`, and the table is dropped before that returns.
    pub unsafe fn fill(generation: Generation, version: u32, table: *mut c_void, table_bytes: u32) -> Option<Self> {
        if generation.table_version != Some(version) || table.is_null() {
            return None;
        }
        #[cfg(windows)]
        withdraw_offer();
        report::write(report::LOADED, generation.name);
        // A program that links SDL statically seldom exports the entry. Then the system's SDL stands in
        // for the program's, which is what the variable is meant for.
        let entry = Library::symbol_beside(table, ENTRY).or_else(|| generation.load()?.symbol(ENTRY));
        // SAFETY: that is the entry's signature, and it is given what ours was given.
        let fill = |entry| unsafe { mem::transmute::<NonNull<c_void>, Entry>(entry)(version, table, table_bytes) };
        if entry.is_none_or(|entry| fill(entry) < 0) {
            let (name, file) = (generation.name, generation.file.to_string_lossy());
            report::obstacle(&format!("its {name} is built in, and there is no {file} as new to stand in for that"));
            return None;
        }
        // SAFETY: the table is an array of addresses, which SDL does not use until the entry returns.
        Some(Self(unsafe { slice::from_raw_parts_mut(table.cast(), table_bytes as usize / size_of::<*mut c_void>()) }))
    }

    fn slot(slots: &[usize]) -> Option<usize> {
        if cfg!(windows) { slots.last() } else { slots.first() }.copied()
    }

    /// The function in a slot.
    pub fn get(&self, slots: &[usize]) -> Option<NonNull<c_void>> {
        NonNull::new(*self.0.get(Self::slot(slots)?)?)
    }

    /// Puts each function in its slot, if this SDL has that.
    pub fn replace(self, functions: &[(&[usize], *const c_void)]) {
        for (slots, function) in functions {
            if let Some(slot) = Self::slot(slots).and_then(|slot| self.0.get_mut(slot)) {
                *slot = function.cast_mut();
            }
        }
    }
}
