//! The released SDL3 and SDL3_mixer, built from source the first time that they are asked for.
//!
//! Tests get an unoptimised build without sound drivers, which is the quickest to make. Benchmarks
//! get a release build. `AULOS_REFERENCE_DIR` names a folder to keep both in, in place of
//! `target/reference`, so that several checkouts can share them.

use std::{
    env,
    ffi::OsString,
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
    thread,
};

/// The folder of SDL3's source.
pub const SDL3_SOURCE: &str = sdl3_src::SOURCE_DIR;

const QUICK: bool = cfg!(debug_assertions);

/// A folder with `include/{SDL3,SDL3_mixer}` and `lib/{libSDL3.so,libSDL3_mixer.so,libSDL3.a}`.
pub fn prefix() -> &'static Path {
    static PREFIX: LazyLock<PathBuf> = LazyLock::new(build);
    &PREFIX
}

/// A file in the prefix's `lib` folder.
pub fn library(name: &str) -> PathBuf {
    prefix().join("lib").join(name)
}

/// What a C compiler needs, before any `-lSDL3`, to find the headers and the libraries.
pub fn search_flags() -> Vec<OsString> {
    let (include, lib) = (prefix().join("include"), prefix().join("lib"));
    [
        "-isystem".into(),
        include.into(),
        "-L".into(),
        lib.clone().into(),
        "-Xlinker".into(),
        "-rpath".into(),
        "-Xlinker".into(),
        lib.into(),
    ]
    .into()
}

fn build() -> PathBuf {
    // The running test or benchmark is target/PROFILE/deps/NAME.
    let in_target = || env::current_exe().unwrap().ancestors().nth(3).unwrap().join("reference");
    let name = format!("{}-{}-{}", sdl3_src::VERSION, sdl3_mixer_src::VERSION, if QUICK { "quick" } else { "release" });
    let prefix = env::var_os("AULOS_REFERENCE_DIR").map_or_else(in_target, PathBuf::from).join(name);
    fs::create_dir_all(&prefix).unwrap();
    let lock = File::create(prefix.join("lock")).unwrap();
    lock.lock().unwrap();
    if !prefix.join("complete").exists() {
        let work = prefix.join("work");
        build_sdl(&work.join("sdl"), &prefix);
        // SDL's own static library would compile every file a second time.
        let archive = r#"find "$0" -name '*.o' -path '*SDL3-shared.dir*' -exec ar qcs "$1" {} +"#;
        run(Command::new("sh").args(["-c", archive]).arg(work.join("sdl")).arg(prefix.join("lib/libSDL3.a")));
        build_mixer(&work.join("mixer"), &prefix);
        fs::remove_dir_all(work).unwrap();
        File::create(prefix.join("complete")).unwrap();
    }
    prefix
}

fn build_sdl(work: &Path, prefix: &Path) {
    let unused = "EXAMPLES TESTS TEST_LIBRARY VIDEO GPU RENDER CAMERA JOYSTICK HAPTIC HIDAPI POWER SENSOR DIALOG TRAY";
    let slow_to_find = "ALSA PULSEAUDIO PIPEWIRE JACK SNDIO OSS DBUS IBUS LIBUDEV LIBURING";
    let off = unused.split(' ').chain(slow_to_find.split(' ').filter(|_| QUICK));
    let options = off
        .map(|part| format!("-DSDL_{part}=OFF"))
        .chain(["-DSDL_UNIX_CONSOLE_BUILD=ON", "-DSDL_ASSERTIONS=release"].map(String::from));
    cmake(SDL3_SOURCE, work, prefix, options);
}

/// Only the decoders that SDL3_mixer carries, so that installed libraries make no difference.
fn build_mixer(work: &Path, prefix: &Path) {
    let off = "EXAMPLES TESTS VENDORED FLAC_LIBFLAC GME MOD MP3_MPG123 MIDI_FLUIDSYNTH OPUS VORBIS_VORBISFILE WAVPACK";
    cmake(sdl3_mixer_src::SOURCE_DIR, work, prefix, off.split(' ').map(|part| format!("-DSDLMIXER_{part}=OFF")));
}

fn cmake(source: &str, work: &Path, prefix: &Path, options: impl Iterator<Item = String>) {
    let mut configure = Command::new("cmake");
    configure.args(["-S", source, "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_INSTALL_LIBDIR=lib", "-B"]).arg(work);
    configure.args(["INSTALL_PREFIX", "PREFIX_PATH"].map(|name| format!("-DCMAKE_{name}={}", prefix.display())));
    configure.arg("-DCMAKE_INSTALL_RPATH=$ORIGIN").args(QUICK.then_some("-DCMAKE_C_FLAGS_RELEASE=-O0 -DNDEBUG"));
    run(configure.args(options));
    let jobs = thread::available_parallelism().map_or(2, usize::from).to_string();
    run(Command::new("cmake").arg("--build").arg(work).args(["--target", "install", "--parallel", &jobs]));
}

fn run(command: &mut Command) {
    let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{command:?} ended with {}:\n{stdout}{stderr}", output.status);
}
