//! C programs: the drop-in beside the released SDL3_mixer, the additions, and the examples.

#[cfg(feature = "listener")]
mod openal;

use std::{path::PathBuf, process::Command};

use aulos_test_support::{
    artefacts::{artefact, c_compiler, compile_c, root},
    measure::{Tone, agreement_db, channel, decibels, rms},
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
fn buses_effects_and_space_work_from_c_and_leave_nothing_behind() {
    let sandbox = Sandbox::new();
    let program = compile_c("tests/mixer/c/effects.c", sandbox.path());
    assert_eq!(text(&run(&mut valgrind(&sandbox, &program)).stdout), "ok\n");
    // Valgrind would take a minute over this file.
    assert_eq!(text(&run(sandbox.command(program).arg("/usr/share/libmysofa/default.sofa")).stdout), "ok\n");
}

fn read_floats(path: PathBuf) -> Vec<f32> {
    hound::WavReader::open(path).unwrap().into_samples().map(Result::unwrap).collect()
}

#[test]
fn both_scenes_have_a_passing_car_a_cave_ducking_and_slow_motion() {
    let sandbox = Sandbox::new();
    let programs = [artefact("examples/scene"), compile_c("examples/c/scene.c", sandbox.path())];
    let [samples, from_c] = programs.map(|program| {
        run(sandbox.command(program).args(["--output", "walk.wav"]));
        read_floats(sandbox.file("walk.wav"))
    });
    assert_eq!((samples.len(), from_c.len()), (13 * 96_000, 13 * 96_000));
    assert!(agreement_db(&samples[..9 * 96_000], &from_c) > 30.0);
    for samples in [samples, from_c] {
        let sides = [0, 1].map(|side| channel(&samples, 2, side));
        let part = |side: usize, second: f64| &sides[side][(second * 48_000.0) as usize..][..24_000];
        let level = |side, second, hertz| Tone::fit(part(side, second), hertz, 48_000).amplitude;
        // At 20 m/s, the engine's 90 Hz is 6% higher as it comes, and lower as it goes.
        assert!(level(0, 0.5, 95.5) > 5.0 * level(1, 0.5, 95.5).max(level(0, 0.5, 85.0)));
        assert!(level(1, 3.2, 85.0) > 5.0 * level(0, 3.2, 85.0).max(level(1, 3.2, 95.5)));
        let ducked_db = decibels(level(0, 6.0, 262.0) / level(0, 1.0, 262.0));
        assert!((ducked_db + 12.0).abs() < 2.0, "{ducked_db}");
        // The drips fall by an octave, and the music keeps its pitch.
        let drip = |second, hertz| {
            part(0, second).chunks(1_200).map(|piece| Tone::fit(piece, hertz, 48_000).amplitude).fold(0.0, f64::max)
        };
        assert!(drip(8.0, 1_900.0) > 3.0 * drip(8.0, 950.0) && drip(10.9, 950.0) > 3.0 * drip(8.0, 950.0));
        assert!(drip(10.9, 1_900.0) < drip(8.0, 1_900.0) / 5.0);
        assert!(level(0, 10.5, 440.0) > 0.09);
        assert!(rms(&sides[0][12 * 48_000 + 36_000..]) > 1e-4, "the cave does not ring on");
    }
}

#[test]
fn playsound_changes_tempo_and_pitch_and_adds_a_tail() {
    let sandbox = Sandbox::new();
    run(sandbox.command("sox").args("-n -r 48000 -e float -b 32 in.wav synth 2 sine 440 vol 0.5".split(' ')));
    let convert = |flags: &str| {
        run(sandbox
            .command(artefact("examples/playsound"))
            .args(flags.split(' '))
            .args(["--output", "out.wav", "in.wav"]));
        read_floats(sandbox.file("out.wav"))
    };
    for (flags, frames, hertz) in [("--tempo 2", 48_000, 440.0), ("--pitch -12 --tempo 0.8", 120_000, 220.0)] {
        let heard = convert(flags);
        assert!(heard.len().abs_diff(frames) < frames / 1_000, "{flags}: {} frames", heard.len());
        assert!((Tone::fit(&heard[20_000..24_800], hertz, 48_000).amplitude - 0.5).abs() < 0.01, "{flags}");
    }
    let heard = convert("--reverb hall");
    assert!(rms(&heard[100_000..110_000]) > 0.005 && rms(&heard[heard.len() - 4_800..]) < 1e-4);
}
