//! `libaulos_sdl_sound.so`: SDL_sound's functions, answered by Aulos's decoders. It behaves as version 1.0 or 2.0,
//! whichever belongs to the process's SDL. `docs/sdl-sound.md` is the guide.
//!
//! An `unsafe` export needs what `SDL_sound.h` says of it.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

mod decoders;
mod error;
mod init;
mod open;
mod sample;

use aulos_classic::{Version, sdl};

aulos_host::on_load!(aulos_classic::install_runtime(&[Version::Sdl1, Version::Sdl2]));

fn is_sdl2() -> bool {
    sdl().is_some_and(|sdl| sdl.version == Version::Sdl2)
}
