//! `libaulos_sdl3.so` under C programs that are written for SDL3, beside the released SDL3.
#![cfg(target_os = "linux")]

mod abi;
mod behaviour;
mod differential;
mod ways_in;

use std::path::{Path, PathBuf};

use aulos_test_support::{artefacts::artefact, program::Program};

fn drop_in() -> PathBuf {
    artefact("libaulos_sdl3.so")
}

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn program(name: &str) -> Program {
    linked(name, &["-lSDL3"])
}

fn linked(name: &str, libraries: &[&str]) -> Program {
    let flags =
        aulos_reference::search_flags().into_iter().chain(["-DWITH_SDL3"].iter().chain(libraries).map(Into::into));
    Program::compile(&source("tests/sdl3/c"), name, flags, drop_in())
}
