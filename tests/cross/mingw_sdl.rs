//! MinGW builds of the released SDL2 and SDL3, which are made once and kept.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
    thread,
};

use aulos_test_support::process::{run, text};

/// SDL 2.32's source, which cargo fetches as part of a crate. Depending on that would link SDL2 into every test.
pub static SDL2_SOURCE: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sdl2-source");
    fs::create_dir_all(&folder).unwrap();
    let manifest = "[package]\nname = 'fetch'\nedition = '2024'\n[lib]\npath = 'none.rs'\n[workspace]\n\
        [dependencies]\nsdl2-sys = '=0.39.0'";
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    let listing =
        text(&run(Command::new(env!("CARGO")).current_dir(folder).args(["metadata", "--format-version=1"])).stdout);
    let manifest = listing.split('"').find(|text| text.ends_with("sdl2-sys-0.39.0/Cargo.toml")).unwrap();
    Path::new(manifest).with_file_name("SDL")
});

/// The DLL's path.
fn build(name: &str, source: &Path, unused: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-windows", name.to_lowercase()));
    let dll = folder.join(format!("{name}.dll"));
    if !dll.exists() {
        let mut configure = Command::new("cmake");
        configure.arg("-S").arg(source).arg("-B").arg(&folder);
        configure.args(["-DCMAKE_SYSTEM_NAME=Windows", "-DCMAKE_C_COMPILER=x86_64-w64-mingw32-gcc"]);
        configure.args(["-DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++", "-DCMAKE_BUILD_TYPE=None"]);
        configure.args(unused.split(' ').map(|part| format!("-DSDL_{part}=OFF")));
        // These may take longer than a program that `run` would wait for.
        for command in [&mut configure, Command::new("cmake").arg("--build").arg(&folder).args(["--parallel", "2"])] {
            let done = command.output().unwrap();
            assert!(done.status.success(), "{}{}", text(&done.stdout), text(&done.stderr));
        }
    }
    dll
}

/// SDL2's and SDL3's. They are built side by side, since configuring takes long on one thread.
static DLLS: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    let unused = "STATIC TEST VIDEO RENDER JOYSTICK HAPTIC HIDAPI POWER SENSOR DIRECTX OPENGL OPENGLES VULKAN";
    let sdl2 = thread::spawn(|| build("SDL2", &SDL2_SOURCE, unused));
    let unused =
        "EXAMPLES TESTS TEST_LIBRARY VIDEO GPU RENDER CAMERA JOYSTICK HAPTIC HIDAPI POWER SENSOR DIALOG TRAY DIRECTX";
    let sdl3 = thread::spawn(|| build("SDL3", aulos_reference::SDL3_SOURCE.as_ref(), unused));
    [sdl2.join(), sdl3.join()].map(Result::unwrap)
});

pub fn sdl2() -> PathBuf {
    DLLS[0].clone()
}

pub fn sdl3() -> PathBuf {
    DLLS[1].clone()
}
