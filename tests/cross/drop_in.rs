//! The drop-ins, under MinGW builds of the released SDLs.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{
    artefacts::{SAMPLE_WAV, root},
    exports::declared,
    games::{self, TONE_FILE, assert_aulos_plays},
    process::{output, run, text},
    pulse::Pulse,
    sample::assert_monitor_heard_the_sample,
};

use crate::{
    kit::{Kit, once_in_three_tries},
    mingw_sdl::{SDL2_SOURCE, sdl2, sdl3},
};

#[test]
fn an_sdl3_program_plays_through_the_dynamic_api() {
    once_in_three_tries(|| {
        let (sdl, kit) = (sdl3(), Kit::new());
        fs::copy(&sdl, kit.path("bin/SDL3.dll")).unwrap();
        let headers = format!("{}/include", aulos_reference::SDL3_SOURCE);
        let program = kit.compile("tests/cross/c/sdl_game.c", &["-isystem", &headers, sdl.to_str().unwrap()]);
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

/// Builds a game in a folder of its own, with its SDL. Given a mixer's header, the game imports from the DLL
/// of that mixer's name, as it would with the real one, and gets Aulos's file of that name.
fn install_game(kit: &Kit, sdl: &Path, source: &Path, mixer_header: Option<&Path>) -> PathBuf {
    let (name, folder) = (sdl.file_stem().unwrap().to_str().unwrap(), kit.sandbox.file("Mein Spiel, ü"));
    fs::create_dir_all(&folder).unwrap();
    fs::copy(sdl, folder.join(sdl.file_name().unwrap())).unwrap();
    let mut compile = kit.sandbox.command("x86_64-w64-mingw32-gcc");
    compile.arg(games::source()).arg(format!("-D{name}")).arg("-I.").arg("-I").arg(source.join("include")).arg(sdl);
    if let Some(header) = mixer_header {
        let (dll, copy) =
            (format!("{name}_mixer.dll"), if name == "SDL3" { "SDL3_mixer/SDL_mixer.h" } else { "SDL_mixer.h" });
        // Away from Linux's headers, which it would find beside itself.
        run(kit.sandbox.command("install").arg("-D").arg(header).arg(copy));
        let names = Vec::from_iter(declared(header)).join("\n");
        fs::write(kit.sandbox.file("mixer.def"), format!("LIBRARY {dll}\nEXPORTS\n{names}\n")).unwrap();
        run(kit.sandbox.command("x86_64-w64-mingw32-dlltool").args(["-d", "mixer.def", "-l", "mixer.a"]));
        fs::copy(kit.path("mixers").join(&dll), folder.join(dll)).unwrap();
        compile.args(["-DMIXER", "mixer.a"]);
    }
    run(compile.arg("-o").arg(folder.join("game.exe")));
    folder.join("game.exe")
}

fn under_runner(kit: &Kit, game: &Path) -> Command {
    let mut command = kit.wine(&kit.path("bin/aulos-run.exe"));
    command.arg(Path::new(".").join(game.strip_prefix(kit.sandbox.path()).unwrap()));
    command
}

#[test]
fn the_runner_reaches_sdl2_and_its_mixer() {
    let kit = Kit::new();
    let game = install_game(&kit, &sdl2(), &SDL2_SOURCE, None);
    assert_aulos_plays(&kit.sandbox, under_runner(&kit, &game).arg(TONE_FILE), &[]);
    let failed = output(&mut under_runner(&kit, &game));
    assert!(failed.status.code() == Some(1) && text(&failed.stderr).contains("never answered"), "{failed:?}");

    install_game(&kit, &sdl2(), &SDL2_SOURCE, Some("/usr/include/SDL2/SDL_mixer.h".as_ref()));
    assert_aulos_plays(&kit.sandbox, under_runner(&kit, &game).arg(TONE_FILE), &["SDL2_mixer"]);
}

#[test]
fn sdl3_mixer_needs_only_its_file_replaced() {
    let (kit, header) = (Kit::new(), aulos_reference::prefix().join("include/SDL3_mixer/SDL_mixer.h"));
    let game = install_game(&kit, &sdl3(), aulos_reference::SDL3_SOURCE.as_ref(), Some(&header));
    assert_aulos_plays(&kit.sandbox, kit.wine(&game).arg(TONE_FILE), &["SDL3_mixer"]);
    assert_aulos_plays(&kit.sandbox, under_runner(&kit, &game).arg(TONE_FILE), &["SDL3_mixer"]);
}

#[test]
fn the_slots_of_sdl2s_table_are_those_of_its_source_on_both_systems() {
    let [linux, windows] = ["-D__LINUX__", "-D__WIN32__"].map(|system| {
        let mut command = Command::new("cc");
        command.args(["-E", "-P", "-undef", system, "-DSDL_DYNAPI_PROC(result,name,...)=name"]);
        text(&run(command.arg(SDL2_SOURCE.join("src/dynapi/SDL_dynapi_procs.h"))).stdout)
    });
    let slot = |table: &str, name: &str| table.split_whitespace().position(|listed| listed == name).unwrap();
    let ours = ["sdl2/src/lib.rs", "classic/src/sdl.rs"]
        .map(|file| fs::read_to_string(root().join("dropin").join(file)).unwrap());
    let lines = ours.iter().flat_map(|source| source.lines()).map(str::trim);
    let lines: Vec<_> = lines.filter(|line| line.starts_with(|first: char| first.is_ascii_digit())).collect();
    assert!(lines.len() > 50);
    for line in lines {
        let name = line.split([' ', ':']).nth(2).unwrap();
        assert!(line.starts_with(&format!("{}, {} {name}", slot(&linux, name), slot(&windows, name))), "{line}");
    }
}
