//! `libaulos_sdl2.so` under programs that are written for SDL2, beside the installed SDL2.
#![cfg(all(target_os = "linux", feature = "drivers"))]

mod behaviour;
mod differential;
mod real_programs;

use std::path::{Path, PathBuf};

use aulos_test_support::{artefacts::artefact, process::run, program::Program, sandbox::Sandbox};

fn drop_in() -> PathBuf {
    artefact("libaulos_sdl2.so")
}

fn program(name: &str) -> Program {
    linked(name, &["-lSDL2"])
}

fn linked(name: &str, flags: &[&str]) -> Program {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sdl2/c");
    Program::compile(&folder, name, ["-DWITH_SDL2"].iter().chain(flags).map(Into::into), drop_in())
}

/// Runs sox without dither, and gives what it wrote to stdout.
fn sox(sandbox: &Sandbox, arguments: &str) -> Vec<u8> {
    run(sandbox.command("sox").arg("-D").args(arguments.split(' '))).stdout
}
