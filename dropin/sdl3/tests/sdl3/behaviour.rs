//! The C API's own tests under SDL's names, and what only a drop-in does.

use std::fs;

use aulos_test_support::{
    measure::{Tone, channel, trimmed},
    memory::count_heap_exactly,
    process::{run, text},
};

use crate::{linked, program};

#[test]
fn what_the_c_tests_expect_is_what_sdl_does() {
    for name in ["runtime", "streams", "devices"] {
        run(program(name).command().env("ON_REAL_SDL", "1"));
    }
}

#[test]
fn streams_and_whole_sounds_work_without_init() {
    run(&mut program("streams").under_valgrind("SDL3_DYNAMIC_API"));
}

#[test]
fn devices_play_record_and_are_cleaned_up() {
    let program = program("devices");
    run(&mut program.with("LD_PRELOAD"));
    run(&mut program.under_valgrind("SDL3_DYNAMIC_API"));
}

#[test]
fn bad_input_gets_the_failure_value_and_a_cause_in_sdls_error() {
    let program = program("bad_input");
    run(&mut program.with("LD_PRELOAD"));
    run(&mut program.under_valgrind("SDL3_DYNAMIC_API"));
}

#[test]
fn what_crashes_or_hangs_sdl_simply_works() {
    let program = program("hazards");
    run(program.with("LD_PRELOAD").arg("500"));
    run(&mut program.under_valgrind("SDL3_DYNAMIC_API"));
}

#[test]
fn restarting_leaves_no_thread_descriptor_or_memory_behind() {
    let program = program("restarts");
    run(count_heap_exactly(&mut program.with("LD_PRELOAD")).args(["dummy", "80"]));
}

#[test]
#[cfg(feature = "drivers")]
fn restarting_on_a_real_server_leaves_nothing_behind() {
    let program = program("restarts");
    let _server = aulos_test_support::pulse::Pulse::start(&program.sandbox);
    // With libpulse the heap rises in a few steps, at any time, to a ceiling under 1 KB higher. It takes this many
    // lives to tell that from the smallest leak.
    run(count_heap_exactly(&mut program.with("LD_PRELOAD")).args(["pulseaudio", "240"]));
}

#[cfg(feature = "drivers")]
#[test]
fn the_desktop_shows_sdls_metadata_and_hints_and_a_forked_child_quits() {
    let program = program("metadata");
    let _server = aulos_test_support::pulse::Pulse::start(&program.sandbox);
    let shown = text(&run(program.with("LD_PRELOAD").env("SDL_AUDIO_DRIVER", "pulseaudio")).stdout);
    for value in
        ["name = \"Space", "id = \"org.example.Space", "name = \"rocket", "name = \"Engine room", "role = \"game"]
    {
        assert!(shown.contains(value), "{value} is not in {shown}");
    }
}

#[test]
fn the_runtime_is_the_programs_own_sdl() {
    run(&mut linked("runtime_is_sdl", &["-laulos_sdl3", "-lSDL3"]).command());
}

#[test]
fn the_real_sdl3_mixer_plays_an_ogg_file() {
    let program = linked("play_with_mixer", &["-lSDL3_mixer", "-lSDL3"]);
    let sox = "-n -r 32000 -c 1 -C 8 tone.ogg synth 0.5 sine 1000 vol 0.5";
    run(program.sandbox.command("sox").args(sox.split(' ')));
    for variable in ["LD_PRELOAD", "SDL3_DYNAMIC_API"] {
        let hints = [("SDL_AUDIO_DRIVER", "disk"), ("SDL_AUDIO_DISK_OUTPUT_FILE", "out.raw"), ("AULOS_ANNOUNCE", "1")];
        let played = run(program.with(variable).envs(hints).arg("tone.ogg"));
        assert!(text(&played.stderr).contains("is answering, with the disk driver"));
        let left =
            channel(&aulos_test_support::measure::floats(&fs::read(program.sandbox.file("out.raw")).unwrap()), 2, 0);
        let heard = trimmed(&left, 0.1);
        let tone = Tone::fit(&heard[1000..heard.len() - 1000], 1000.0, 48_000);
        assert!(heard.len().abs_diff(24_000) < 100, "{} frames", heard.len());
        assert!((tone.amplitude - 0.5).abs() < 0.01 && tone.noise_db() < -40.0, "{tone:?}");
    }
}
