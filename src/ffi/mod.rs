//! The C ABI: pointers in, safe Rust called, errors out. `include/aulos.h` is made from this folder.
//!
//! It is public only for the drop-ins, and is no part of the Rust API.
//!
//! An `unsafe` export needs what its C documentation says: each pointer is null or points to what
//! its type and length promise. Handles need nothing, because they are checked.
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

pub mod args;
mod guard;
mod handle;
mod runtime;
mod strings;

// The header lists its functions in the order of the rest, so each stands apart from rustfmt's sorting.
mod init;

mod version;

mod error;

mod memory;

mod spec;

mod stream;

mod sound;

mod drivers;

mod devices;

mod blocks;

mod hardware;

mod events;

mod decoder;

#[cfg(feature = "mixer")]
mod mixer;

mod hints;
mod io;
mod properties;

pub use blocks::*;
pub use decoder::*;
pub use devices::*;
pub use drivers::*;
pub use error::*;
pub use events::*;
pub use guard::*;
pub use handle::*;
pub use hardware::*;
pub use hints::*;
pub use init::*;
pub use io::*;
pub use memory::*;
#[cfg(feature = "mixer")]
pub use mixer::*;
pub use properties::*;
pub use runtime::*;
pub use sound::*;
pub use spec::*;
pub use stream::*;
pub use strings::*;
pub use version::*;

#[cfg(feature = "mixer")]
pub use crate::{
    dsp::remix::{Remix, add_panned},
    mixer::read_whole,
};
