//! Libraries, through the system's loader.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::{ffi::c_void, ptr::NonNull};

#[cfg(unix)]
pub use unix::file_stem;

/// A loaded library or the program. It is never unloaded.
#[derive(Clone, Copy)]
pub struct Library(NonNull<c_void>);

// SAFETY: the loader's handles work on any thread.
unsafe impl Send for Library {}
// SAFETY: as above.
unsafe impl Sync for Library {}
