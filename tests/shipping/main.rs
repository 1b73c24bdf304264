//! Aulos as its users get it: installed, packaged, fetched, and from C++ and Python.
#![cfg(all(target_os = "linux", feature = "capi", feature = "mixer", feature = "pulseaudio", feature = "disk"))]

mod cpp;
mod installed;
mod runner;
mod sources;

use std::{fs, path::Path, process::Command};

use aulos_test_support::{
    artefacts::root,
    measure::{Tone, channel, floats, trimmed},
    process::run,
    sandbox::Sandbox,
};

/// The README's first program in a language.
fn readme_program(language: &str) -> String {
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    let (_, rest) = readme.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

/// Runs a command on the disk driver, and returns the left channel of what it played.
fn listen_at(rate: u32, sandbox: &Sandbox, command: &mut Command) -> Vec<f32> {
    let path = sandbox.file("heard.wav");
    let _ = fs::remove_file(&path);
    command.env("AULOS_AUDIO_DRIVER", "disk").env("AULOS_AUDIO_DISK_OUTPUT_FILE", &path);
    run(command.env("AULOS_AUDIO_FREQUENCY", rate.to_string()).env("AULOS_AUDIO_FORMAT", "F32"));
    let heard = run(sandbox.command("sox").arg(path).args(["-L", "-t", "f32", "-"]));
    trimmed(&channel(&floats(&heard.stdout), 2, 0), 0.01).to_vec()
}

fn listen_to(sandbox: &Sandbox, command: &mut Command) -> Vec<f32> {
    listen_at(48_000, sandbox, command)
}

/// Checks that a program plays `hello.wav` from the folder that it runs in, as the README's do.
#[track_caller]
fn assert_plays(sandbox: &Sandbox, program: &Path, prepare: impl FnOnce(&mut Command) -> &mut Command) {
    run(sandbox.command("sox").args("-D -n -r 22050 hello.wav synth 0.25 sine 440 vol 0.5".split(' ')));
    let heard = listen_to(sandbox, prepare(&mut sandbox.command(program)));
    let tone = Tone::fit(&heard[200..heard.len() - 200], 440.0, 48_000);
    assert!(
        heard.len().abs_diff(12_000) < 20 && (tone.amplitude - 0.5).abs() < 1e-3 && tone.noise_db() < -90.0,
        "{tone:?}"
    );
}
