//! Small games for every SDL and mixer, and checking that Aulos played their sound.

use std::{fs, path::PathBuf, process::Command};

use crate::{
    artefacts::root,
    measure::{Tone, channel, floats, trimmed},
    process::{run, text},
    sandbox::Sandbox,
};

/// The file that the games are given: a quarter of a second of 440 Hz, at half of full scale.
pub const TONE_FILE: &str = "tone.wav";

/// The source of the games. Macros choose the libraries.
pub fn source() -> PathBuf {
    root().join("tests/shipping/sdl_game.c")
}

/// Makes [`TONE_FILE`].
pub fn make_tone(sandbox: &Sandbox) {
    run(sandbox
        .command("sox")
        .args(format!("-D -n -r 22050 -b 16 {TONE_FILE} synth 0.25 sine 440 vol 0.5").split(' ')));
}

/// Runs a game on the disk driver. Gives the left channel at 48 kHz, without the silence around it, and stderr.
///
/// The sound is asked for with Aulos's own hints, which SDL would ignore.
#[track_caller]
pub fn listen(sandbox: &Sandbox, command: &mut Command) -> (Vec<f32>, String) {
    let _ = fs::remove_file(sandbox.file("heard.wav"));
    command.env("AULOS_AUDIO_DRIVER", "disk").env("AULOS_AUDIO_DISK_OUTPUT_FILE", "heard.wav");
    command.env("AULOS_AUDIO_FREQUENCY", "48000").env("AULOS_AUDIO_FORMAT", "F32").env("AULOS_AUDIO_CHANNELS", "2");
    let said = text(&run(command.env("AULOS_ANNOUNCE", "1")).stderr);
    let heard = run(sandbox.command("sox").args(["heard.wav", "-L", "-t", "f32", "-"]));
    (trimmed(&channel(&floats(&heard.stdout), 2, 0), 0.01).to_vec(), said)
}

/// Runs a game, and checks that Aulos played the tone, and stood in for exactly these other libraries.
#[track_caller]
pub fn assert_aulos_plays(sandbox: &Sandbox, command: &mut Command, libraries: &[&str]) {
    make_tone(sandbox);
    let (heard, said) = listen(sandbox, command);
    let stood_in: Vec<_> = said.lines().filter_map(|line| Some(line.split_once(" stands in for ")?.1)).collect();
    assert!(stood_in == libraries && !said.contains("aulos-run") && !said.contains("ld.so"), "{command:?}: {said}");
    assert!(heard.len().abs_diff(12_000) < 50, "{command:?} played {} frames", heard.len());
    let tone = Tone::fit(&heard[500..11_500], 440.0, 48_000);
    assert!((tone.amplitude - 0.5).abs() < 1e-3 && tone.noise_db() < -85.0, "{command:?}: {tone:?}");
}
