//! The exports, the ways in, and SDL2's model of a device.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use aulos_test_support::{
    exports::{declared, exported},
    process::{run, text},
    pulse::Pulse,
    sandbox::Sandbox,
};

use crate::{drop_in, linked, program};

#[track_caller]
fn answering(command: &mut Command) -> String {
    text(&run(command.env("SDL_AUDIODRIVER", "dummy")).stdout).trim().to_owned()
}

#[test]
fn it_exports_all_of_sdl_audio_h_and_the_wrappers() {
    let mut expected = declared(Path::new("/usr/include/SDL2/SDL_audio.h"));
    assert_eq!(expected.len(), 38);
    expected.extend(
        ["Init", "InitSubSystem", "QuitSubSystem", "WasInit", "Quit", "DYNAPI_entry"].map(|name| format!("SDL_{name}")),
    );
    let ours: BTreeSet<_> = exported(&drop_in()).into_iter().filter(|name| !name.starts_with("AULOS_")).collect();
    assert_eq!(ours, expected);
}

#[test]
fn it_answers_when_preloaded_or_linked_ahead_of_sdl() {
    let plain = program("who_answers");
    assert_eq!(answering(&mut plain.command()), "SDL");
    assert_eq!(answering(&mut plain.with("LD_PRELOAD")), "Aulos");
    assert_eq!(answering(&mut linked("who_answers", &["-laulos_sdl2", "-lSDL2"]).command()), "Aulos");
}

#[test]
fn the_dynamic_api_reaches_a_shared_sdl_and_a_static_one() {
    let shared = program("who_answers");
    assert_eq!(answering(&mut shared.with("SDL_DYNAMIC_API")), "Aulos");
    assert_eq!(answering(shared.with("SDL_DYNAMIC_API").env("LD_PRELOAD", drop_in())), "Aulos");
    let needed = text(&run(Command::new("pkg-config").args(["--libs", "--static", "sdl2"])).stdout);
    let needed = needed.replace("-lSDL2", "-l:libSDL2.a");
    // The first exports SDL's entry. For the second, the system's SDL stands in.
    for kind in ["-rdynamic", "-s"] {
        let built_in = linked("who_answers", &needed.split_whitespace().chain([kind]).collect::<Vec<_>>());
        assert_eq!(answering(&mut built_in.command()), "SDL");
        assert_eq!(answering(&mut built_in.with("SDL_DYNAMIC_API")), "Aulos");
    }
}

/// As in a Python wheel. With the system's SDL as its runtime, the plug-in would get no events or errors.
#[test]
fn it_finds_an_sdl_that_a_plug_in_carries_under_another_name() {
    let (host, plug_in) = (linked("loads_plug_in", &[]), linked("who_answers", &["-shared", "-fPIC", "-lSDL2"]));
    let sdl = text(&run(Command::new("cc").arg("-print-file-name=libSDL2-2.0.so.0")).stdout);
    for (from, to) in [(Path::new(sdl.trim()), "libSDL2-abc.so.0"), (&plug_in.path, "plug-in.so")] {
        let rename = [r"s/libSDL2-2\.0\.so\.0/libSDL2-abc.so.0/g".as_ref(), from.as_os_str()];
        fs::write(host.sandbox.file(to), run(Command::new("sed").env("LC_ALL", "C").args(rename)).stdout).unwrap();
    }
    let mut command = host.with("LD_PRELOAD");
    assert_eq!(answering(command.env("LD_LIBRARY_PATH", host.sandbox.path()).arg("plug-in.so")), "Aulos");
}

#[test]
fn a_process_without_sdl_does_not_notice_it() {
    let sandbox = Sandbox::new();
    let child = run(sandbox.command("ls").arg("/proc/self/task").env("LD_PRELOAD", drop_in()));
    assert_eq!((text(&child.stdout).lines().count(), child.stderr.len()), (1, 0));
}

#[test]
fn callbacks_locks_queues_and_failures_are_sdl2s() {
    let program = program("model");
    run(program.command().env("ON_REAL_SDL", "1"));
    run(&mut program.with("LD_PRELOAD"));
    run(&mut program.with("SDL_DYNAMIC_API"));
    run(&mut program.under_valgrind("LD_PRELOAD"));
}

#[test]
fn a_device_is_added_by_its_index_and_removed_by_its_id() {
    let program = program("hotplug");
    let _server = Pulse::start(&program.sandbox);
    run(program.with("LD_PRELOAD").env("SDL_AUDIODRIVER", "pulse"));
}

#[test]
fn our_threads_leave_the_environment_alone_between_calls() {
    let program = program("environment");
    let _server = Pulse::start(&program.sandbox);
    // A device comes, and then there is an underrun, late enough to lengthen the queue.
    let events = "pactl load-module module-null-sink; sleep 0.6; kill -STOP $PPID; sleep 0.1; kill -CONT $PPID";
    for driver in ["dummy", "pulseaudio"] {
        run(program.with("LD_PRELOAD").env("SDL_AUDIODRIVER", driver).arg(events));
    }
}
