//! `libaulos_sdl_sound.so` under programs for SDL_sound, beside the installed one.
#![cfg(target_os = "linux")]

use std::{collections::BTreeSet, fs, path::Path};

use aulos_test_support::{
    artefacts::artefact, exports::exported, near::assert_prints_nearly_the_same, process::run, program::Program,
};

const DROP_IN: &str = "libaulos_sdl_sound.so";

/// `files` are made beside the program, each from a name with sox's options before it.
fn compile(name: &str, flags: &str, files: &[&str]) -> Program {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sdl_sound/c");
    let program = Program::compile(&folder, name, flags.split(' ').map(Into::into), artefact(DROP_IN));
    for file in files {
        let arguments = format!("-D -r 8000 -c 2 -n {file} synth 0.25 sine 300 vol 0.5");
        run(program.sandbox.command("sox").args(arguments.split(' ')));
    }
    program
}

#[test]
fn the_exports_are_those_of_the_header_and_of_version_2() {
    let header = fs::read_to_string("/usr/include/SDL/SDL_sound.h").unwrap();
    let declarations = header.lines().filter(|line| line.starts_with("SNDDECLSPEC"));
    let names = declarations.filter_map(|line| Some(line.split_once("SDLCALL ")?.1.split_once('(')?.0));
    let wanted: BTreeSet<_> = names.chain(["Sound_GetDuration", "Sound_NewSampleFromMem"]).map(String::from).collect();
    let ours: BTreeSet<_> =
        exported(&artefact(DROP_IN)).into_iter().filter(|name| !name.starts_with("AULOS_")).collect();
    assert_eq!(ours, wanted);
}

#[test]
fn reads_and_seeks_give_the_same_fields_flags_and_samples() {
    let files = ["-b 16 a.wav", "-b 8 -c 1 b.wav", "-b 16 a.au", "-b 16 a.raw", "a.ogg", "-b 16 a.aiff"];
    let program = compile("reads", "-isystem /usr/include/SDL -lSDL_sound -lSDL", &files);
    let [mut real, mut ours] = [program.command(), program.with("LD_PRELOAD")];
    for command in [&mut real, &mut ours] {
        command.env("SDL_AUDIODRIVER", "dummy").args(files.iter().filter_map(|file| file.rsplit(' ').next()));
    }
    assert_prints_nearly_the_same(&mut real, &mut ours);
}

#[test]
fn a_linked_program_for_either_sdl_gets_what_the_manual_promises() {
    for sdl in ["SDL", "SDL2"] {
        let flags = format!("-I/usr/include/{sdl} -laulos_sdl_sound -l{sdl}");
        let program = compile("promises", &flags, &["-b 16 tone.wav", "-b 16 tone.flac", "tone.ogg"]);
        run(program.command().env("SDL_AUDIODRIVER", "dummy"));
    }
}
