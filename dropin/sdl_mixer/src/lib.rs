//! `libaulos_sdl_mixer.so`: SDL2_mixer's and SDL_mixer 1.2's functions, answered by Aulos. It behaves as the one
//! that belongs to the process's SDL. `docs/sdl-mixer.md` is the guide.
//!
//! An `unsafe` export needs what `SDL_mixer.h` says of it. There are two locks, taken in this order:
//!
//! | lock | held |
//! |---|---|
//! | SDL's lock of the device: `device::lock` | While mixing, and around the program's callbacks. |
//! | `state::state` | For moments, and never around the program's code or decoding. |
//!
//! A call that only reads or sets a number takes just the second. Programs make those under locks of their own,
//! which their callbacks take too.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

mod channel;
mod chunk;
mod decoders;
mod device;
mod effects;
mod groups;
mod music;
mod playing;
mod position;
mod render;
mod sdl;
mod state;
mod voices;

use aulos_classic::Version;

aulos_host::on_load!(aulos_classic::install_runtime(&[Version::Sdl2, Version::Sdl1]));
