//! What the drop-ins for SDL 1.2 and SDL2 programs share: the program's SDL, its formats, and the audio
//! functions, most of which the two versions have in common. It exports nothing itself.
//!
//! An `unsafe` function needs what SDL documents for the one that it stands for.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code, missing_docs, clippy::missing_safety_doc)]

pub mod convert;
pub mod device;
pub mod files;
pub mod format;
mod hints;
pub mod init;
pub mod list;
pub mod open;
mod runtime;
mod rwops;
mod sdl;
pub mod sound;

pub use sdl::{Sdl, Version, install_runtime, sdl, sdl_hint, use_jump_table};

/// The guard of an export that returns 0, or -1 on failure.
pub fn status(body: impl FnOnce() -> aulos::Result<()>) -> std::ffi::c_int {
    aulos::ffi::guard(-1, || body().map(|()| 0))
}
