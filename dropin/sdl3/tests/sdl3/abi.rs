//! Names, layouts, constants, signatures and jump-table slots, against the released headers.

use std::{collections::BTreeSet, fmt::Write, fs, path::Path};

use aulos_reference::{SDL3_SOURCE, prefix, search_flags};
use aulos_test_support::{
    artefacts::root,
    exports::{declared, exported},
    process::{run, text},
    respell::as_sdl,
    sandbox::Sandbox,
};

use crate::{drop_in, source};

const INCLUDES: &str = "#include <SDL3/SDL.h>\n#include <SDL3_mixer/SDL_mixer.h>\n#include <aulos.h>\n";

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').filter(|word| !word.is_empty())
}

#[test]
fn it_exports_all_of_sdl_audio_h_and_the_wrappers() {
    let mut expected = declared(&prefix().join("include/SDL3/SDL_audio.h"));
    assert_eq!(expected.len(), 58);
    let wrappers = "Init InitSubSystem QuitSubSystem WasInit Quit EnterAppMainCallbacks DYNAPI_entry";
    expected.extend(wrappers.split(' ').map(|name| format!("SDL_{name}")));
    let (additions, ours): (BTreeSet<_>, _) =
        exported(&drop_in()).into_iter().partition(|name| name.starts_with("AULOS_"));
    assert_eq!(ours, expected);
    assert!(additions.contains("AULOS_SetAudioStreamQuality"));
}

#[test]
fn every_slot_number_is_sdls() {
    let table = fs::read_to_string(Path::new(SDL3_SOURCE).join("src/dynapi/SDL_dynapi_procs.h")).unwrap();
    let table: Vec<_> =
        table.lines().filter_map(|line| line.strip_prefix("SDL_DYNAPI_PROC(")?.split(',').nth(1)).collect();
    let ours = ["src/exports.rs", "src/sdl.rs"].map(|file| fs::read_to_string(source(file)).unwrap()).concat();
    let slots = ours.lines().filter_map(|line| Some((words(line).next()?.parse::<usize>().ok()?, words(line).nth(1)?)));
    assert!(slots.inspect(|(slot, name)| assert_eq!(table[*slot], *name)).count() > 58 + 5);
}

/// Whatever `aulos.h` has a twin of in SDL's headers is checked against it by the compiler.
#[test]
fn every_constant_layout_and_signature_is_sdls() {
    let sandbox = Sandbox::new();
    let compile = |name: &str, source: &str, flags: &[&str]| {
        fs::write(sandbox.file(name), source).unwrap();
        let mut command = sandbox.command("cc");
        text(&run(command.args(search_flags()).arg("-I").arg(root().join("include")).args(flags).arg(name)).stdout)
    };
    let expanded = compile("all.c", INCLUDES, &["-E", "-P", "-dD"]);
    let known: BTreeSet<_> = words(&expanded).collect();
    let has_twin = |name: &str| name.starts_with("AULOS_") && known.contains(as_sdl(name).as_str());
    let mut checks = format!("{INCLUDES}#define SAME(a, b) _Static_assert((a) == (b), #a);\n");

    for (name, value) in expanded.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' ')) {
        let twin = as_sdl(name);
        if !has_twin(name) || name.ends_with("_VERSION") {
            continue;
        } else if value.starts_with('"') {
            writeln!(checks, "SAME(__builtin_strcmp({twin}, {}), 0)", as_sdl(value)).unwrap();
        } else {
            writeln!(checks, "SAME({twin}, {name})").unwrap();
        }
    }

    let code: String = expanded.lines().filter(|line| !line.starts_with('#')).map(|line| format!("{line} ")).collect();
    let mut statements = code
        [code.find("typedef struct AULOS_").unwrap()..code.find("static inline _Bool AULOS_SetError").unwrap()]
        .split(';');
    while let Some(statement) = statements.next() {
        let name = words(statement).find(|word| word.starts_with("AULOS_")).unwrap_or_default();
        if let Some((_, first)) = statement.split_once('{') {
            let fields: Vec<_> =
                [first].into_iter().chain(statements.by_ref().take_while(|field| !field.contains('}'))).collect();
            if has_twin(name) {
                check_layout(name, &fields, &mut checks);
            }
        } else if let Some((before, after)) = statement.split_once('(') {
            // Declaring a function or a callback's type again is an error unless the types agree.
            let name = if after.starts_with('*') { words(after).next() } else { words(before).last() };
            if has_twin(name.unwrap()) {
                writeln!(checks, "{};", as_sdl(statement)).unwrap();
            }
        } else if let Some(name) =
            words(statement).last().filter(|name| has_twin(name) && !statement.contains("struct "))
        {
            writeln!(checks, "SAME(sizeof({name}), sizeof({}))", as_sdl(name)).unwrap();
        }
    }
    for expected in
        ["SDL_AUDIO_F32BE,", "offsetof(SDL_AudioSpec, freq)", "SDL_MixAudio(", "(*SDL_AudioPostmixCallback)"]
    {
        assert!(checks.contains(expected), "{expected} is not checked");
    }
    compile("checks.c", &checks, &["-std=gnu11", "-fsyntax-only"]);
}

fn check_layout(name: &str, fields: &[&str], checks: &mut String) {
    let twin = as_sdl(name);
    writeln!(checks, "SAME(sizeof({twin}), sizeof({name})) SAME(_Alignof({twin}), _Alignof({name}))").unwrap();
    for field in fields {
        let plain = || words(field.split('[').next()?).last();
        let field = field.split_once("(*").map_or_else(plain, |(_, pointer)| words(pointer).next()).unwrap();
        if field != "aerror" {
            writeln!(checks, "SAME(offsetof({twin}, {field}), offsetof({name}, {field}))").unwrap();
            writeln!(checks, "SAME(sizeof(({twin} *)0)->{field}, sizeof(({name} *)0)->{field})").unwrap();
        }
    }
}
