//! `libaulos_preload.so`, which `aulos-run` puts into every process.
//!
//! It is small, and starts nothing. It has every name that a drop-in has. At the first call of each it
//! looks which library would have had that call, and if a drop-in stands in for that library, loads it.
#![cfg(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64")
))]
#![allow(unsafe_code)]

mod lookup;
mod names;
mod provider;
mod stub;
mod survey;
