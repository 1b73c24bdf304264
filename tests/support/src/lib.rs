//! What Aulos's tests share: measurements, private sound servers and a C compiler.
//!
//! Everything here panics on failure, with a message that says what was missing.

pub mod allocator;
pub mod artefacts;
pub mod exports;
pub mod games;
#[cfg(target_os = "linux")]
pub mod judge;
pub mod measure;
pub mod memory;
pub mod near;
pub mod pipewire;
pub mod process;
pub mod program;
pub mod pulse;
pub mod respell;
pub mod sample;
pub mod sandbox;
#[cfg(target_os = "linux")]
pub mod stalls;
pub mod trace;
