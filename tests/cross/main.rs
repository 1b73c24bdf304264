//! The archives. That of `make dist-windows` runs under Wine, whose WASAPI plays to a private PulseAudio server.
#![cfg(target_os = "linux")]

mod drop_in;
mod kit;
mod linux;
mod mingw_sdl;
mod wasapi;

use std::{collections::BTreeSet, fs};

use aulos_test_support::{
    artefacts::root,
    process::{output, run, text},
};

use crate::kit::Kit;

#[test]
fn the_archive_holds_dlls_that_need_only_windows() {
    let kit = Kit::new();
    let found = text(&run(kit.sandbox.command("find").args([".", "-name", "*.dll", "-printf", "%f\n"])).stdout);
    assert_eq!(
        found.lines().collect::<BTreeSet<_>>(),
        ["aulos.dll", "aulos_sdl2.dll", "aulos_sdl3.dll", "SDL2_mixer.dll", "SDL3_mixer.dll"].into()
    );
    for dll in found.lines() {
        let path = kit.path(if dll.starts_with("SDL") { "mixers" } else { "bin" }).join(dll);
        let tables = run(kit.sandbox.command("x86_64-w64-mingw32-objdump").arg("-p").arg(path));
        let tables = text(&tables.stdout);
        // MinGW's own runtime DLLs are all named so.
        assert!(tables.contains("DLL Name: ") && !tables.contains("DLL Name: lib"), "{dll}");
        let names = tables.split_once("[Ordinal/Name Pointer] Table\n").unwrap().1.lines();
        for export in names.take_while(|line| !line.is_empty()) {
            let is_sdls = [" SDL_", " MIX_", " Mix_"].iter().any(|prefix| export.contains(prefix));
            assert!(export.contains(" AULOS_") || is_sdls && dll != "aulos.dll", "{dll}: {export}");
        }
    }
}

/// clang in MSVC's mode has none of MSVC's headers, so it gets empty ones where it has none of its own.
#[test]
fn the_header_and_the_import_library_suit_msvc() {
    let kit = Kit::new();
    let declarations =
        "#include <stdarg.h>\n#include <stddef.h>\nint vsnprintf(char *, size_t, const char *, va_list);\n";
    fs::write(kit.sandbox.file("stdio.h"), declarations).unwrap();
    fs::write(kit.sandbox.file("string.h"), "#include <stddef.h>\nvoid *memset(void *, int, size_t);\n").unwrap();
    let mut clang = kit.sandbox.command("clang");
    clang.args([
        "--target=x86_64-pc-windows-msvc",
        "-ffreestanding",
        "-std=c11",
        "-Wall",
        "-Wgnu",
        "-Werror",
        "-I.",
        "-I",
    ]);
    run(clang.arg(kit.path("include")).arg("-c").arg(root().join("tests/cross/c/msvc.c")).args(["-o", "msvc.obj"]));
    let wanted = text(&run(kit.sandbox.command("x86_64-w64-mingw32-nm").args(["-u", "msvc.obj"])).stdout);
    assert!(wanted.contains("__imp_AULOS_CreateAudioStream"), "{wanted}");

    let mut link = kit.sandbox.command("lld-link");
    link.args(["-entry:start", "-subsystem:console", "msvc.obj"]).arg(kit.path("lib/aulos.lib"));
    run(link.arg(format!("-out:{}", kit.exe("msvc").display())));
    assert_eq!(output(&mut kit.wine(&kit.exe("msvc"))).status.code(), Some(25));
}
