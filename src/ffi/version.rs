//! Which Aulos this is.

use std::{
    ffi::{c_char, c_int},
    ptr::null,
};

use super::guard;

const PARTS: [&str; 3] =
    [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];

/// Returns the library's version as `AULOS_VERSIONNUM` packs it. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetVersion() -> c_int {
    guard(0, || Ok(PARTS.iter().fold(0, |version, part| version * 1000 + part.parse().unwrap_or(0))))
}

/// Returns the library's name and version, such as "Aulos 1.2.3", in a string that never goes
/// away. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetRevision() -> *const c_char {
    guard(null(), || Ok(concat!("Aulos ", env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()))
}
