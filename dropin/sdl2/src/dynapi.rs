//! `SDL_DYNAMIC_API`. Other systems order the table's slots in other ways.

use std::ffi::c_void;

use aulos_host::{JumpTable, SDL2};

/// Returns 0, or -1 to make SDL warn and carry on with its own functions.
#[unsafe(no_mangle)]
unsafe extern "C" fn SDL_DYNAPI_entry(version: u32, table: *mut c_void, table_bytes: u32) -> i32 {
    // SAFETY: SDL gives its table, and fills it before it is read.
    let table = unsafe {
        JumpTable::fill(SDL2, version, table, table_bytes)
            .filter(|table| aulos_classic::use_jump_table(table).is_some())
    };
    table.map(|table| table.replace(crate::SLOTS)).map_or(-1, |()| 0)
}
