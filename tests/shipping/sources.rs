//! Projects outside the checkout that build Aulos from its source.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{artefacts::root, process::run, sandbox::Sandbox};

use crate::{assert_plays, readme_program};

/// Shared by these builds, so that each compiles only Aulos itself.
fn target_dir() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("consumers")
}

/// A command that keeps cargo's home, and builds as quickly as it can.
fn tool(program: &str, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("CARGO_TARGET_DIR", target_dir());
    command
        .env("CARGO_PROFILE_DEV_OPT_LEVEL", "0")
        .env("CARGO_PROFILE_DEV_DEBUG", "false")
        .env("CARGO_INCREMENTAL", "0");
    command
}

/// Commits the working tree to a new repository, and returns its URL.
fn repository(sandbox: &Sandbox) -> String {
    let script = r#"mkdir aulos && tar -C "$0" --exclude=./.git --exclude=target --exclude=node_modules -cf - . |
        tar -C aulos -xf - && cd aulos &&
        git init -q -b main && git add -A && git -c user.name=Test -c user.email=test@example.org commit -qm Aulos"#;
    run(sandbox.command("sh").args(["-c", script]).arg(root()));
    format!("file://{}", sandbox.file("aulos").display())
}

fn build_the_readmes_program(sandbox: &Sandbox, source: &str) {
    let manifest = format!(
        "[package]\nname = 'hello'\nedition = '2024'\n[workspace]\n[dependencies]\n\
         aulos = {{ {source}, default-features = false, features = ['disk'] }}"
    );
    fs::create_dir_all(sandbox.file("hello/src")).unwrap();
    fs::write(sandbox.file("hello/Cargo.toml"), manifest).unwrap();
    fs::write(sandbox.file("hello/src/main.rs"), readme_program("rust,no_run")).unwrap();
    // The versions that are already on this machine.
    fs::copy(root().join("Cargo.lock"), sandbox.file("hello/Cargo.lock")).unwrap();
    run(tool(env!("CARGO"), &sandbox.file("hello")).arg("build"));
    assert_plays(sandbox, &target_dir().join("debug/hello"), |command| command);
}

/// One test, because the builds would only wait for each other's lock.
#[test]
fn a_packaged_crate_a_git_url_and_fetch_content_each_play_the_readmes_program() {
    let sandbox = Sandbox::new();
    let url = repository(&sandbox);

    run(tool(env!("CARGO"), &sandbox.file("aulos")).args(["package", "--no-verify", "--package", "aulos"]));
    let name = concat!("aulos-", env!("CARGO_PKG_VERSION"));
    run(sandbox.command("tar").arg("-xf").arg(target_dir().join(format!("package/{name}.crate"))));
    build_the_readmes_program(&sandbox, &format!("path = '../{name}'"));

    build_the_readmes_program(&sandbox, &format!("git = '{url}'"));

    let project = format!(
        "cmake_minimum_required(VERSION 3.18)
        project(Hello C)
        include(FetchContent)
        FetchContent_Declare(Aulos GIT_REPOSITORY {url} GIT_TAG main SOURCE_SUBDIR packaging)
        FetchContent_MakeAvailable(Aulos)
        add_executable(hello hello.c)
        target_link_libraries(hello PRIVATE Aulos::Aulos)"
    );
    fs::write(sandbox.file("CMakeLists.txt"), project).unwrap();
    fs::write(sandbox.file("hello.c"), readme_program("c")).unwrap();
    let options =
        ["-DAULOS_FEATURES=disk", "-DAULOS_PROFILE=dev", &format!("-DAULOS_TARGET_DIR={}", target_dir().display())];
    run(tool("cmake", sandbox.path()).args(["-B", "build"]).args(options));
    run(tool("cmake", sandbox.path()).args(["--build", "build"]));
    assert_plays(&sandbox, &sandbox.file("build/hello"), |command| command.env_remove("LD_LIBRARY_PATH"));
}
