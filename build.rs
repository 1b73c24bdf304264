//! Writes the C header into `OUT_DIR`. `scripts/update-header` copies it to `include`.
//! Also keeps the libraries from needing libasound.

#[path = "packaging/wrap_alsa.rs"]
mod wrap_alsa;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    wrap_alsa::wrap_alsa();
    name_web_audio();
    #[cfg(feature = "capi")]
    header::write();
}

/// Sets `cfg(web_audio)` where devices are played by a browser, on the only thread that there is.
fn name_web_audio() {
    let variable = |name| std::env::var(name).unwrap_or_default();
    println!("cargo::rustc-check-cfg=cfg(web_audio)");
    if cfg!(feature = "native")
        && variable("TARGET") == "wasm32-unknown-unknown"
        && !variable("CARGO_CFG_TARGET_FEATURE").contains("atomics")
    {
        println!("cargo::rustc-cfg=web_audio");
    }
}

#[cfg(feature = "capi")]
mod header {
    use std::{env, fs, path::Path};

    pub fn write() {
        println!("cargo::rerun-if-changed=cbindgen.toml");
        println!("cargo::rerun-if-changed=src/ffi");
        let mut config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
        let prologue = config.after_includes.get_or_insert_default();
        for (part, source) in [("MAJOR", "MAJOR"), ("MINOR", "MINOR"), ("MICRO", "PATCH")] {
            let number = env::var(format!("CARGO_PKG_VERSION_{source}")).expect("cargo gives the version");
            *prologue += &format!("\n#define AULOS_{part}_VERSION {number}");
        }
        prologue.push('\n');
        let mut strings = String::new();
        define_strings(Path::new("src/ffi"), &mut strings);
        config.trailer.get_or_insert_default().insert_str(0, &format!("{}\n", strings.trim_start()));
        let header = Path::new(&env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("aulos.h");
        match cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate() {
            Ok(bindings) => drop(bindings.write_to_file(header)),
            // The compiler explains a syntax error better than cbindgen can.
            Err(error) => println!("cargo::warning=no header was made: {error}"),
        }
    }

    /// cbindgen skips strings, so each `pub const NAME: &CStr = c"..";` under `path` is defined here.
    fn define_strings(path: &Path, header: &mut String) {
        if let Ok(folder) = fs::read_dir(path) {
            let mut paths: Vec<_> = folder.flatten().map(|entry| entry.path()).collect();
            paths.sort();
            return paths.iter().for_each(|path| define_strings(path, header));
        }
        let source = fs::read_to_string(path).unwrap_or_default();
        for (start, _) in source.match_indices("\npub const ") {
            let item = source[start..].trim_start().trim_start_matches("pub const ");
            let Some((name, rest)) = item.split_once(':') else { continue };
            let Some(value) = rest.strip_prefix(" &CStr =").and_then(|rest| rest.split('"').nth(1)) else { continue };
            let mut docs: Vec<_> = source[..start].lines().rev().map_while(|line| line.strip_prefix("///")).collect();
            docs.reverse();
            *header += &format!("\n/**\n *{}\n */\n#define {name} \"{value}\"\n", docs.join("\n *"));
        }
    }
}
