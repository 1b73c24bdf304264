//! `libaulos_sdl3.so` and `aulos_sdl3.dll`: SDL3's audio functions, answered by Aulos. `docs/sdl3.md` is the guide.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

mod dynapi;
mod exports;
mod init;
mod runtime;
mod sdl;

aulos_host::on_load!(aulos::ffi::install_runtime(|| Some(sdl::sdl()?)));
