//! `libaulos_sdl_mixer.so` under programs for SDL2_mixer and SDL_mixer 1.2, beside the installed ones.
#![cfg(target_os = "linux")]

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{
    artefacts::artefact,
    exports::{declared, exported},
    near::assert_prints_nearly_the_same,
    process::{run, text},
    program::Program,
    sandbox::Sandbox,
};

/// The folders of the headers, which name the libraries too.
const VERSIONS: [&str; 2] = ["SDL2", "SDL"];
const REAL: [&str; 2] = ["-lSDL2_mixer", "-lSDL_mixer"];

fn drop_in() -> PathBuf {
    artefact("libaulos_sdl_mixer.so")
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sdl_mixer")
}

fn compile(name: &str, version: &str, mixer: &str) -> Program {
    let flags = ["-rdynamic", &format!("-I/usr/include/{version}"), mixer, &format!("-l{version}")].map(Into::into);
    Program::compile(&folder().join("c"), name, flags, drop_in())
}

fn without_devices(mut command: Command) -> Command {
    command.env("SDL_AUDIODRIVER", "dummy").env("SDL_VIDEODRIVER", "dummy");
    command
}

#[track_caller]
fn compare(program: &Program, arguments: &str) {
    let [mut real, mut ours] = [program.command(), program.with("LD_PRELOAD")].map(without_devices);
    assert_prints_nearly_the_same(real.args(arguments.split(' ')), ours.args(arguments.split(' ')));
}

/// A fifth of a second in stereo. `name` may have options before it.
fn make_tone(sandbox: &Sandbox, name: &str) {
    let arguments = format!("-D -n -r 8000 -c 2 -b 16 {name} synth 0.2113 sine 300 sine 300 0 10 vol 0.28");
    run(sandbox.command("sox").args(arguments.split(' ')));
}

/// One note each. The module has a silent order before it.
fn make_songs(sandbox: &Sandbox) {
    let midi = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x0C\0\x90\x3C\x7F\x60\x80\x3C\0\0\xFF\x2F\0";
    fs::write(sandbox.file("song.mid"), midi).unwrap();
    let mut module = vec![0; 1084 + 2 * 1024];
    module[42..50].copy_from_slice(&[0, 16, 0, 64, 0, 0, 0, 16]);
    module[950..954].copy_from_slice(&[2, 127, 0, 1]);
    module[1080..1084].copy_from_slice(b"M.K.");
    module[1084 + 1024..][..4].copy_from_slice(&[0x01, 0xAC, 0x10, 0]);
    module.extend([[100; 16], [156; 16]].concat());
    fs::write(sandbox.file("song.mod"), module).unwrap();
}

#[test]
fn the_exports_are_those_of_both_headers_and_of_version_2_8() {
    let headers = VERSIONS.map(|version| declared(&Path::new("/usr/include").join(version).join("SDL_mixer.h")));
    let newer = ["Mix_GetNumTracks", "Mix_PauseAudio", "Mix_StartTrack"].map(String::from);
    // The older header has one inside `#if 0`.
    let wanted: BTreeSet<_> =
        headers.into_iter().flatten().filter(|name| name != "Mix_SetReverb").chain(newer).collect();
    let ours: BTreeSet<_> = exported(&drop_in()).into_iter().filter(|name| !name.starts_with("AULOS_")).collect();
    assert_eq!(ours, wanted);
}

#[test]
fn channels_give_the_same_results_callbacks_and_sound() {
    let formats: [&[_]; 2] = [
        &["8010 2 30", "8010 1 4", "8010 6 3", "9010 2 4", "8 2 4", "8020 2 4", "8120 2 4"],
        &["8010 2 30", "8010 1 4"],
    ];
    for ((version, real), formats) in VERSIONS.iter().zip(REAL).zip(formats) {
        let program = compile("channels", version, real);
        formats.iter().for_each(|arguments| compare(&program, arguments));
    }
}

#[test]
fn music_gives_the_same_results_callbacks_tags_and_sound() {
    let files = ["12 tone.ogg tone.flac looped.ogg", "12 tone.ogg looped.ogg"];
    for ((version, real), files) in VERSIONS.iter().zip(REAL).zip(files) {
        let program = compile("music", version, real);
        make_tone(&program.sandbox, "--comment TITLE=Tune --add-comment ARTIST=Nobody tone.ogg");
        make_tone(&program.sandbox, "--comment ALBUM=All --add-comment COPYRIGHT=None tone.flac");
        make_tone(&program.sandbox, "--comment LOOPSTART=403 --add-comment LOOPLENGTH=811 looped.ogg");
        compare(&program, files);
    }
}

#[test]
fn a_module_is_as_loud_as_on_each_real_library() {
    for (version, real) in VERSIONS.iter().zip(REAL) {
        let program = compile("level", version, real);
        make_songs(&program.sandbox);
        compare(&program, "2");
        compare(&program, "1");
    }
}

fn promises(version: &str) -> Program {
    let program = compile("promises", version, "-laulos_sdl_mixer");
    make_tone(&program.sandbox, "tone.wav");
    run(program.sandbox.command("ffmpeg").args(["-nostdin", "-i", "tone.wav", "tone.mp3", "tone.opus"]));
    make_tone(&program.sandbox, "--comment LOOPSTART=403 --add-comment LOOPLENGTH=800 looped.flac");
    make_songs(&program.sandbox);
    program
}

#[test]
fn a_linked_program_for_sdl2_gets_what_the_manual_promises() {
    run(&mut without_devices(promises("SDL2").command()));
}

#[test]
fn a_linked_program_for_sdl_1_2_gets_that_too_and_no_freed_memory_is_touched() {
    let program = promises("SDL");
    run(&mut without_devices(program.command()));
    let mut valgrind = without_devices(program.sandbox.command("valgrind"));
    run(valgrind.args(["--quiet", "--error-exitcode=9"]).arg(&program.path).arg("memory"));
}

#[test]
fn mixing_a_warm_scene_allocates_nothing() {
    let program = compile("warm", "SDL2", "-laulos_sdl_mixer");
    make_tone(&program.sandbox, "tone.ogg");
    run(&mut without_devices(program.command()));
}

#[test]
fn a_games_own_locks_hang_nothing_on_a_running_device() {
    for (version, real) in VERSIONS.iter().zip(REAL) {
        let program = compile("threads", version, real);
        make_tone(&program.sandbox, "tone.wav");
        run(&mut without_devices(program.with("LD_PRELOAD")));
    }
}

#[test]
fn pygame_plays_queues_and_is_told_of_each_end() {
    let sandbox = Sandbox::new();
    make_tone(&sandbox, "tone.wav");
    let mut python = without_devices(sandbox.command("/usr/bin/python3"));
    python.arg(folder().join("pygame_scene.py")).env("LD_PRELOAD", drop_in()).env("AULOS_ANNOUNCE", "1");
    assert!(text(&run(&mut python).stderr).contains("stands in for SDL2_mixer"));
}
