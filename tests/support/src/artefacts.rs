//! Where the build left its products, and compiling C against them.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

/// `sample.wav` of Debian's libsdl2-tests: MS ADPCM, mono, 22.05 kHz.
pub const SAMPLE_WAV: &str = "/usr/libexec/installed-tests/SDL2/sample.wav";

/// The folder in which Debian's sdl12-compat has its `libSDL-1.2.so.0`.
pub fn sdl12_compat() -> PathBuf {
    let folder = PathBuf::from(format!("/usr/lib/{}-linux-gnu/sdl12-compat", env::consts::ARCH));
    assert!(folder.is_dir(), "sdl12-compat is not installed; `make test` installs it");
    folder
}

/// The top of the checkout.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// The folder of the running test's profile, such as `target/debug`.
pub fn profile_dir() -> PathBuf {
    env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

/// A product of `cargo build`, such as `libaulos.so` or `examples/loopwave`.
#[track_caller]
pub fn artefact(name: &str) -> PathBuf {
    let path = profile_dir().join(name);
    assert!(path.exists(), "{} has not been built; `make test` builds it", path.display());
    path
}

/// A command that compiles `source` as strict C99 into `program`. Add libraries, then run it.
pub fn c_compiler(source: &Path, program: &Path) -> Command {
    let mut command = Command::new("cc");
    command.args(["-std=c99", "-g", "-Wall", "-Wextra", "-Werror", "-pedantic", "-I"]).arg(root().join("include"));
    command.arg(source).arg("-o").arg(program);
    command
}

/// Compiles a C file, named from the top of the checkout, against `libaulos.so` into `folder`.
#[track_caller]
pub fn compile_c(source: &str, folder: &Path) -> PathBuf {
    let source = root().join(source);
    let program = folder.join(source.file_stem().unwrap());
    let mut command = c_compiler(&source, &program);
    command.arg(artefact("libaulos.so")).args(["-lm", "-pthread", "-Xlinker", "-rpath", "-Xlinker"]).arg(profile_dir());
    crate::process::run(&mut command);
    program
}
