//! What Aulos's tests share: measurements, private sound servers and a C compiler.
//!
//! Everything here panics on failure, with a message that says what was missing.

#[cfg(not(target_family = "wasm"))]
pub mod allocator;
#[cfg(not(target_family = "wasm"))]
pub mod artefacts;
#[cfg(not(target_family = "wasm"))]
pub mod exports;
#[cfg(not(target_family = "wasm"))]
pub mod games;
#[cfg(target_os = "linux")]
pub mod judge;
pub mod measure;
#[cfg(not(target_family = "wasm"))]
pub mod memory;
#[cfg(not(target_family = "wasm"))]
pub mod near;
#[cfg(not(target_family = "wasm"))]
pub mod pipewire;
#[cfg(not(target_family = "wasm"))]
pub mod process;
#[cfg(not(target_family = "wasm"))]
pub mod program;
#[cfg(not(target_family = "wasm"))]
pub mod pulse;
#[cfg(not(target_family = "wasm"))]
pub mod respell;
#[cfg(not(target_family = "wasm"))]
pub mod sample;
#[cfg(not(target_family = "wasm"))]
pub mod sandbox;
#[cfg(target_os = "linux")]
pub mod stalls;
#[cfg(not(target_family = "wasm"))]
pub mod trace;
