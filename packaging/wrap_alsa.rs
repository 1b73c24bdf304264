//! For build scripts: sends calls of libasound to the stubs in `src/backend/hardware/alsa/library.rs`.

use std::env;

const FUNCTIONS: &str = include_str!("../src/backend/hardware/alsa/functions.in");

/// Applies to the package's own libraries, programs and tests.
pub fn wrap_alsa() {
    let is = |name, values: &[&str]| env::var(name).is_ok_and(|value| values.contains(&value.as_str()));
    if is("CARGO_CFG_TARGET_OS", &["linux"])
        && is("CARGO_CFG_TARGET_ENV", &["gnu"])
        && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "x86", "aarch64"])
    {
        // Spelt as Zig takes it too.
        for name in FUNCTIONS.split_whitespace().filter(|word| word.starts_with("snd_")) {
            println!("cargo::rustc-link-arg=-Wl,-wrap,{name}");
        }
    }
}
