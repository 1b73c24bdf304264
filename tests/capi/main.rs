//! The C API, from C programs that link the built library.
#![cfg(all(feature = "capi", target_os = "linux"))]

mod allocation;
mod header;
mod programs;
