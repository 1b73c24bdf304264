//! Each way that a program can reach the drop-in, and the processes that must not notice it.

use std::process::Command;

use aulos_test_support::{
    process::{run, text},
    sandbox::Sandbox,
};

use crate::{drop_in, linked, program};

#[track_caller]
fn assert_answers(who: &str, command: &mut Command) {
    assert_eq!(text(&run(command.env("SDL_AUDIO_DRIVER", "dummy")).stdout), format!("{who}\n"));
}

#[test]
fn it_answers_when_linked_ahead_of_sdl() {
    assert_answers("Aulos", &mut linked("who_answers", &["-laulos_sdl3", "-lSDL3"]).command());
}

#[test]
fn it_answers_when_preloaded_or_named_as_the_dynamic_api_or_both() {
    let program = program("who_answers");
    assert_answers("SDL", &mut program.command());
    assert_answers("Aulos", &mut program.with("LD_PRELOAD"));
    assert_answers("Aulos", &mut program.with("SDL3_DYNAMIC_API"));
    assert_answers("Aulos", program.with("SDL3_DYNAMIC_API").env("LD_PRELOAD", drop_in()));
}

#[test]
fn the_dynamic_api_reaches_a_static_sdl_that_exports_its_entry() {
    let program = linked("who_answers", &["-rdynamic", "-l:libSDL3.a"]);
    assert_answers("SDL", &mut program.command());
    assert_answers("Aulos", &mut program.with("SDL3_DYNAMIC_API"));
}

#[test]
fn the_dynamic_api_reaches_a_stripped_static_sdl_through_the_systems() {
    let program = linked("who_answers", &["-s", "-l:libSDL3.a"]);
    assert_answers("Aulos", program.with("SDL3_DYNAMIC_API").env("LD_LIBRARY_PATH", aulos_reference::library("")));
}

#[test]
fn the_dynamic_api_reaches_an_sdl_that_is_opened_with_dlopen() {
    let program = linked("opens_sdl", &[]);
    let sdl = aulos_reference::library("libSDL3.so");
    assert_answers("SDL", program.command().arg(&sdl));
    assert_answers("Aulos", program.with("SDL3_DYNAMIC_API").arg(&sdl));
}

#[test]
fn a_table_of_unknown_version_is_refused_and_a_short_one_is_not_overrun() {
    let program = linked("offers_tables", &[]);
    run(program.command().arg(drop_in()).env("LD_LIBRARY_PATH", aulos_reference::library("")));
}

#[test]
fn a_program_of_callbacks_ends_cleanly() {
    let program = program("callbacks");
    let linked = linked("callbacks", &["-laulos_sdl3", "-lSDL3"]);
    for mut command in [program.with("LD_PRELOAD"), program.under_valgrind("SDL3_DYNAMIC_API"), linked.command()] {
        assert_answers("Aulos", &mut command);
    }
}

#[test]
fn a_process_without_sdl_does_not_notice_it() {
    let sandbox = Sandbox::new();
    let child = run(sandbox.command("sh").args(["-c", "ls /proc/self/task | wc -l"]).env("LD_PRELOAD", drop_in()));
    assert_eq!((text(&child.stdout).trim(), text(&child.stderr).as_str()), ("1", ""));
}

#[test]
fn a_child_that_uses_sdl2_keeps_its_own_audio() {
    let sandbox = Sandbox::new();
    let listing = |preload: &std::path::Path| {
        let mut command = sandbox.command("/usr/libexec/installed-tests/SDL2/testaudioinfo");
        text(&run(command.env("SDL_AUDIODRIVER", "dummy").env("LD_PRELOAD", preload)).stderr)
    };
    let alone = listing("".as_ref());
    assert!(alone.contains("Using audio driver: dummy"), "{alone}");
    assert_eq!(listing(&drop_in()), alone);
}
