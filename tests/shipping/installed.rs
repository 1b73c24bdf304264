//! An installed prefix, moved to another place before it is used.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use aulos_test_support::{
    artefacts::{profile_dir, root},
    process::{run, text},
    sandbox::Sandbox,
};

use crate::{assert_plays, readme_program};

pub static PREFIX: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("installed");
    let _ = fs::remove_dir_all(&folder);
    run(Command::new(root().join("packaging/install")).arg(profile_dir()).arg(folder.join("with a space")));
    fs::rename(folder.join("with a space"), folder.join("moved")).unwrap();
    folder.join("moved")
});

fn needs(program: &Path) -> String {
    text(&run(Command::new("patchelf").arg("--print-needed").arg(program)).stdout)
}

#[test]
fn pkg_config_links_the_readmes_program_shared_and_static() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.file("hello.c"), readme_program("c")).unwrap();
    let libraries = [
        ("$(pkg-config --libs aulos)", true),
        ("$(pkg-config --variable=static_libs aulos)", false),
        ("$(pkg-config --static --libs aulos | sed s/-laulos/-l:libaulos.a/)", false),
    ];
    for (libraries, shared) in libraries {
        let line = format!("cc -std=c99 -Wall -Werror hello.c -o hello $(pkg-config --cflags aulos) {libraries}");
        run(sandbox.command("sh").env("PKG_CONFIG_PATH", PREFIX.join("lib/pkgconfig")).args(["-c", &line]));
        assert_eq!(needs(&sandbox.file("hello")).contains("libaulos.so.0\n"), shared);
        assert_plays(&sandbox, &sandbox.file("hello"), |command| command.env("LD_LIBRARY_PATH", PREFIX.join("lib")));
    }
}

#[test]
fn cmake_finds_both_libraries() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.file("hello.c"), readme_program("c")).unwrap();
    let project = "cmake_minimum_required(VERSION 3.18)
        project(Hello C)
        find_package(Aulos 0.1 REQUIRED)
        foreach(kind Aulos Static)
          add_executable(${kind} hello.c)
          target_link_libraries(${kind} PRIVATE Aulos::${kind})
        endforeach()";
    fs::write(sandbox.file("CMakeLists.txt"), project).unwrap();
    run(sandbox.command("cmake").args(["-B", "build"]).env("CMAKE_PREFIX_PATH", &*PREFIX));
    run(sandbox.command("cmake").args(["--build", "build"]));
    for (program, shared) in [("build/Aulos", true), ("build/Static", false)] {
        assert_eq!(needs(&sandbox.file(program)).contains("libaulos"), shared);
        assert_plays(&sandbox, &sandbox.file(program), |command| command.env_remove("LD_LIBRARY_PATH"));
    }
}

#[test]
fn the_static_library_shows_no_more_than_the_shared_one() {
    let symbols = |option: &str, name: &str| -> BTreeSet<String> {
        let listed = run(Command::new("nm").args([option, "--defined-only", "-j"]).arg(PREFIX.join("lib").join(name)));
        text(&listed.stdout).lines().filter(|line| !line.is_empty() && !line.ends_with(':')).map(Into::into).collect()
    };
    let shared = symbols("-D", "libaulos.so");
    assert!(shared.contains("AULOS_Init"));
    assert_eq!(symbols("-g", "libaulos.a"), shared);
}

#[test]
fn the_installed_programs_run() {
    let sandbox = Sandbox::new();
    assert_plays(&sandbox, &PREFIX.join("bin/aulos-loopwave"), |command| command.args(["--loops", "1", "hello.wav"]));
    assert_plays(&sandbox, &PREFIX.join("bin/aulos-playsound"), |command| command.arg("hello.wav"));
    let listed = run(sandbox.command(PREFIX.join("bin/aulos-testaudioinfo")).env("AULOS_AUDIO_DRIVER", "dummy"));
    assert!(text(&listed.stdout).contains("1 playback device"));
}
