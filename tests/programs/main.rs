//! The example programs, in Rust and in C, run as a user runs them.
#![cfg(all(target_os = "linux", feature = "capi", feature = "pulseaudio", feature = "disk"))]

mod devices;
mod loopwave;

use std::path::PathBuf;

use aulos_test_support::{
    artefacts::{artefact, compile_c},
    sandbox::Sandbox,
};

/// A cargo example and its C twin.
fn twins(name: &str, sandbox: &Sandbox) -> [PathBuf; 2] {
    [artefact(&format!("examples/{name}")), compile_c(&format!("examples/c/{name}.c"), sandbox.path())]
}
