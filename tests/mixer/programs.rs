//! C programs: the drop-in beside the released SDL3_mixer, the additions, and the examples.

#[cfg(feature = "listener")]
mod openal;

use std::{path::PathBuf, process::Command};

use aulos_test_support::{
    artefacts::{artefact, c_compiler, compile_c, root},
    measure::{Tone, channel, rms},
    memory::valgrind,
    process::{run, text},
    sandbox::Sandbox,
};

const DROP_IN: &str = "libaulos_sdl3_mixer.so";

/// Compiles a file of `tests/mixer/c` as an ordinary SDL3_mixer program.
fn compile_for_sdl(name: &str, sandbox: &Sandbox) -> PathBuf {
    let program = sandbox.file(name);
    let mut compiler = c_compiler(&root().join(format!("tests/mixer/c/{name}.c")), &program);
    run(compiler.args(aulos_reference::search_flags()).args(["-lSDL3_mixer", "-lSDL3", "-lm"]));
    program
}

/// What a program prints on SDL3_mixer, and on the drop-in.
fn run_on_both(mut command: Command) -> (String, String) {
    (text(&run(&mut command).stdout), text(&run(command.env("LD_PRELOAD", artefact(DROP_IN))).stdout))
}

/// Holds a program to the same lines on both libraries: the same words, and numbers within 1e-5.
/// Returns the lines.
fn assert_agreement(command: Command) -> String {
    let (theirs, ours) = run_on_both(command);
    for (theirs, ours) in theirs.lines().zip(ours.lines()) {
        let label = theirs.split(' ').next().unwrap();
        assert_eq!(theirs.split(' ').count(), ours.split(' ').count(), "{label}");
        for (index, (theirs, ours)) in theirs.split(' ').zip(ours.split(' ')).enumerate().filter(|(_, (a, b))| a != b) {
            let gap = theirs.parse::<f64>().and_then(|theirs| Ok((theirs - ours.parse::<f64>()?).abs()));
            assert!(
                gap.is_ok_and(|gap| gap <= 1e-5),
                "{label}, value {index}: SDL3_mixer has {theirs}, and Aulos {ours}"
            );
        }
    }
    assert_eq!(theirs.lines().count(), ours.lines().count());
    ours
}

#[test]
fn random_scenes_agree_with_sdl3_mixer() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(compile_for_sdl("scenes", &sandbox));
    command.args(["0", &std::env::var("AULOS_TEST_SEEDS").unwrap_or("32".into())]);
    let lines = assert_agreement(command);
    let sounds: Vec<_> = lines.lines().filter(|line| line.contains("_sound")).collect();
    assert!(sounds.iter().filter(|line| !line.contains("_sound 0 ")).count() > sounds.len() / 2);
}

#[test]
fn the_documented_differences_are_real() {
    // The name, SDL3_mixer's value, and the right one.
    let differences = [
        ("loud_tracks_that_cancel", "0.25", "0.75"),
        ("loud_placed_track", "1.5", "1"),
        ("faint_mixer_gain", "0", "0.003"),
        ("y_moved_to_equal_z", "0.333333", "0.235702"),
        ("gain_that_is_no_number", "1", "0"),
        ("turns_of_an_empty_loop", "10000", "0"),
        ("playing_after_a_fade_out_without_halting", "1", "0"),
        ("remaining_in_appended_silence", "-1", "0"),
        ("frames_with_a_maximum_and_silence", "10", "60"),
        ("frames_left_in_a_faded_stream", "50", "90"),
        ("first_frame_of_a_restart", "10", "0"),
        ("position_after_101_frames_of_mono_in_7.1", "108", "101"),
        ("position_at_double_speed", "199", "200"),
        ("frames_at_double_speed", "501", "500"),
        ("frames_of_a_mixer_at_double_speed", "1000", "500"),
        ("generating_nothing", "-1", "0"),
        ("generating_a_partial_frame_fails", "0", "1"),
        ("frames_of_a_sine", "512", "480"),
        ("a_sine_is_its_tracks_audio", "0", "1"),
        ("start_of_a_track_that_follows_another", "0", "1000"),
        ("callback_of_a_silent_group", "0", "0.25"),
    ];
    let sandbox = Sandbox::new();
    let (theirs, ours) = run_on_both(sandbox.command(compile_for_sdl("differences", &sandbox)));
    assert_eq!(theirs, differences.map(|(name, value, _)| format!("{name} {value}\n")).concat());
    assert_eq!(ours, differences.map(|(name, _, value)| format!("{name} {value}\n")).concat());
}

#[test]
fn loading_metadata_and_refusals_agree_with_sdl3_mixer() {
    let sandbox = Sandbox::new();
    for name in ["song.flac", "song.wav"] {
        let tags = ["-metadata", "title=Größe", "-metadata", "artist=Nobody"];
        run(sandbox
            .command("ffmpeg")
            .args(["-f", "lavfi", "-i", "sine=440:r=48000:d=0.1", "-ac", "2"])
            .args(tags)
            .arg(name));
    }
    let mut command = sandbox.command(compile_for_sdl("loading", &sandbox));
    command.env("SDL_AUDIO_DRIVER", "dummy");
    assert!(assert_agreement(command).contains("Größe"));
}

#[test]
fn a_program_may_rewind_its_stream_read_why_it_failed_tag_with_any_bytes_and_fork() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command(compile_for_sdl("guest", &sandbox));
    assert_eq!(
        text(&run(command.env("SDL_AUDIO_DRIVER", "dummy").env("LD_PRELOAD", artefact(DROP_IN))).stdout),
        "ok\n"
    );
}

#[test]
fn the_drop_in_exports_all_of_sdl3_mixer_and_all_of_the_sdl3_drop_in() {
    let exports = |library: PathBuf, prefix: &str| -> Vec<String> {
        let listing = text(&run(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(library)).stdout);
        listing
            .lines()
            .filter(|name| name.starts_with(prefix))
            .map(|name| name.split('@').next().unwrap().into())
            .collect()
    };
    let theirs = exports(aulos_reference::library("libSDL3_mixer.so"), "MIX_");
    assert_eq!((theirs.len(), exports(artefact(DROP_IN), "MIX_")), (94, theirs));
    assert_eq!(exports(artefact(DROP_IN), "SDL_"), exports(artefact("libaulos_sdl3.so"), "SDL_"));
}

#[test]
fn the_header_has_sdl3_mixers_signatures_and_property_names() {
    let sandbox = Sandbox::new();
    let header = std::fs::read_to_string(aulos_reference::prefix().join("include/SDL3_mixer/SDL_mixer.h")).unwrap();
    let respelt = |line: &str| {
        let line = line.replace("extern SDL_DECLSPEC", "").replace("SDLCALL", "").replace("Sint64", "int64_t");
        line.replace("MIX_", "AULOS_MIX_").replace("SDL_", "AULOS_")
    };
    // C lets a function or a macro be declared again only if it is the same.
    let mut source = String::from("#include <aulos.h>\n");
    for line in header.lines() {
        if line.starts_with("extern SDL_DECLSPEC") {
            source += &respelt(line);
        } else if let Some(rest) = line.strip_prefix("#define MIX_PROP_") {
            let name = rest.split(' ').next().unwrap();
            source += &format!("#ifndef AULOS_MIX_PROP_{name}\n#error {name}\n#endif\n#define AULOS_MIX_PROP_{rest}");
        }
        source += "\n";
    }
    assert_eq!(source.matches(");").count(), 94);
    std::fs::write(sandbox.file("same.c"), source).unwrap();
    run(c_compiler(&sandbox.file("same.c"), &sandbox.file("same.o")).arg("-c"));
}

#[test]
fn the_additions_work_from_c_and_leave_nothing_behind() {
    let sandbox = Sandbox::new();
    std::fs::write(sandbox.file("song.mod"), crate::modules::module()).unwrap();
    let program = compile_c("tests/mixer/c/additions.c", sandbox.path());
    assert_eq!(text(&run(valgrind(&sandbox, &program).env("AULOS_AUDIO_DRIVER", "dummy")).stdout), "ok\n");
}

#[test]
fn both_examples_play_music_a_passing_effect_and_a_crossfade() {
    let sandbox = Sandbox::new();
    let programs = [artefact("examples/scene"), compile_c("examples/c/scene.c", sandbox.path())];
    std::thread::scope(|scope| {
        let sandbox = &sandbox;
        for (program, name) in programs.iter().zip(["rust.wav", "c.wav"]) {
            scope.spawn(move || check_scene(sandbox, program, name));
        }
    });
}

fn check_scene(sandbox: &Sandbox, program: &PathBuf, name: &str) {
    let hints =
        [("DRIVER", "disk"), ("DISK_OUTPUT_FILE", name), ("FORMAT", "F32"), ("FREQUENCY", "48000"), ("CHANNELS", "2")];
    run(sandbox.command(program).envs(hints.map(|(hint, value)| (format!("AULOS_AUDIO_{hint}"), value))));
    let samples: Vec<f32> =
        hound::WavReader::open(sandbox.file(name)).unwrap().into_samples().map(Result::unwrap).collect();
    let start = samples.iter().position(|sample| *sample != 0.0).unwrap() / 2;
    let level = |side, second: f64, hertz| {
        let part = &channel(&samples, 2, side)[start + (second * 48_000.0) as usize..][..24_000];
        Tone::fit(part, hertz, 48_000).amplitude
    };
    let (calm, battle, engine) = (262.0, 440.0, 90.0);
    assert!(level(0, 1.0, calm) > 10.0 * level(0, 1.0, battle), "{name}");
    assert!(level(0, 6.0, battle) > 10.0 * level(0, 6.0, calm), "{name}");
    assert!(level(0, 4.5, calm).min(level(0, 4.5, battle)) > 0.01, "{name}");
    assert!(level(0, 0.5, engine) > 5.0 * level(1, 0.5, engine), "{name}");
    assert!(level(1, 2.8, engine) > 5.0 * level(0, 2.8, engine), "{name}");
    assert!(rms(&samples[samples.len() - 200..]) < 0.01, "{name}");
}
