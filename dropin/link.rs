//! The build script of every drop-in.

#[path = "../packaging/wrap_alsa.rs"]
mod wrap_alsa;

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=../link.rs");
    wrap_alsa::wrap_alsa();
    let variable = |name| env::var(name).unwrap_or_default();
    if variable("CARGO_CFG_TARGET_FAMILY") != "unix" || variable("CARGO_CFG_TARGET_VENDOR") == "apple" {
        return;
    }
    // A drop-in's own calls stay inside it, also beside libaulos.so, and it is never unloaded under
    // its threads. Not `link-arg-cdylib`, which would reach a drop-in that is built on this one.
    let name = variable("CARGO_PKG_NAME").replace('-', "_");
    println!("cargo::rustc-link-arg=-Wl,-Bsymbolic,-z,nodelete,-soname,lib{name}.so");
}
