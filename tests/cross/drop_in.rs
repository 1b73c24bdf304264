//! `aulos_sdl3.dll` under a MinGW build of the released SDL3.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{
    artefacts::SAMPLE_WAV,
    process::{run, text},
    pulse::Pulse,
    sample::assert_monitor_heard_the_sample,
};

use crate::kit::{Kit, once_in_three_tries};

fn build_sdl() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sdl3-windows");
    if !folder.join("SDL3.dll").exists() {
        let unused = "EXAMPLES TESTS TEST_LIBRARY VIDEO GPU RENDER CAMERA JOYSTICK HAPTIC HIDAPI POWER SENSOR DIALOG TRAY DIRECTX";
        let mut configure = Command::new("cmake");
        configure.args(["-S", aulos_reference::SDL3_SOURCE, "-B"]).arg(&folder);
        configure.args(["-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc"]);
        configure.args(["-DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++", "-DCMAKE_BUILD_TYPE=None"]);
        configure.args(unused.split(' ').map(|part| format!("-DSDL_{part}=OFF")));
        // These may take longer than a program that `run` would wait for.
        for command in [&mut configure, Command::new("cmake").arg("--build").arg(&folder).args(["--parallel", "2"])] {
            let done = command.output().unwrap();
            assert!(done.status.success(), "{}{}", text(&done.stdout), text(&done.stderr));
        }
    }
    folder
}

#[test]
fn an_sdl3_program_plays_through_the_dynamic_api() {
    once_in_three_tries(|| {
        let (sdl, kit) = (build_sdl(), Kit::new());
        fs::copy(sdl.join("SDL3.dll"), kit.path("bin/SDL3.dll")).unwrap();
        let headers = format!("{}/include", aulos_reference::SDL3_SOURCE);
        let program =
            kit.compile("tests/cross/c/sdl_game.c", &["-isystem", &headers, "-L", sdl.to_str().unwrap(), "-lSDL3"]);
        let server = Pulse::start(&kit.sandbox);
        let monitor = server.record("speakers");
        let mut command = kit.wine(&program);
        command.env("SDL3_DYNAMIC_API", "aulos_sdl3.dll").env("SDL_AUDIO_DEVICE_SAMPLE_FRAMES", "16384");
        // SDL's own resampler could not match sox as closely as this asks.
        let done = run(command.arg(SAMPLE_WAV));
        assert_eq!(text(&done.stdout), "wasapi, added, error set", "{}", text(&done.stderr));
        assert_monitor_heard_the_sample(&kit.sandbox, &monitor);
    });
}
