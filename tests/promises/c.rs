//! The header's declarations, its structs' layouts, and each library's symbols.

use std::{collections::BTreeSet, fmt::Write, fs, process::Command};

use aulos_test_support::{
    artefacts::{artefact, c_compiler, root},
    process::{run, text},
    sandbox::Sandbox,
};

use crate::{assert_only_grows, squeezed};

/// The header's macros, and its other declarations, without comments.
fn header() -> (Vec<String>, Vec<String>) {
    let expanded = run(Command::new("cc").args(["-std=c99", "-E", "-dD"]).arg(root().join("include/aulos.h")));
    let (mut macros, mut code, mut ours) = (Vec::new(), String::new(), false);
    for line in text(&expanded.stdout).lines() {
        match line.split_once(' ') {
            Some(("#", marker)) => ours = marker.contains("aulos.h\""),
            Some(("#define", _)) if ours => macros.push(squeezed(line)),
            _ if ours && !line.starts_with('#') => code.extend([line, " "]),
            _ => {}
        }
    }
    // A declaration ends at a semicolon outside braces, and a function's definition at its last brace.
    let (mut declarations, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, letter) in code.char_indices() {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        let so_far = &code[start..=at];
        if depth == 0 && (letter == ';' || (letter == '}' && so_far.contains("static inline"))) {
            let is_definition = letter == '}';
            declarations.push(squeezed(if is_definition { so_far.split('{').next().unwrap() } else { so_far }));
            start = at + 1;
        }
    }
    (macros, declarations)
}

/// The name that a declaration of a member or a function declares.
fn declared(declaration: &str) -> &str {
    let is_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let before = match declaration.split_once('(') {
        Some((_, pointer)) if pointer.starts_with('*') => pointer.split(')').next().unwrap(),
        _ => declaration.split(['(', '[']).next().unwrap(),
    };
    before.trim().rsplit(|letter| !is_name(letter)).next().unwrap()
}

fn symbols(library: &str) -> BTreeSet<String> {
    let listed = run(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(artefact(library)));
    text(&listed.stdout).lines().map(String::from).collect()
}

fn functions() -> BTreeSet<String> {
    let (_, declarations) = header();
    let is_function = |line: &&String| line.ends_with(");") && !line.starts_with("typedef");
    declarations.iter().filter(is_function).map(|line| declared(line).to_owned()).collect()
}

#[test]
fn functions_types_and_constants_stay() {
    let (macros, declarations) = header();
    let is_version = |line: &String| {
        ["MAJOR", "MINOR", "MICRO", "MIX"].iter().any(|part| line.contains(&format!("define AULOS_{part}_VERSION ")))
    };
    // A struct's members are promised one by one, with its layout, so that it can use its reserved room.
    let others = declarations.into_iter().filter(|line| !line.contains('{'));
    assert_only_grows("c-api.txt", macros.into_iter().filter(|line| !is_version(line)).chain(others));
}

#[test]
fn struct_layouts_stay() {
    let mut program = String::from("#include <aulos.h>\nint main(void) {\n");
    for declaration in header().1 {
        let Some((members, name)) = declaration.split_once('{').and_then(|(_, rest)| rest.rsplit_once('}')) else {
            continue;
        };
        let name = name.trim_matches([' ', ';']);
        writeln!(program, r#"printf("{name} has %zu bytes\n", sizeof({name}));"#).unwrap();
        for member in members
            .split_terminator(';')
            .map(str::trim)
            .filter(|member| !member.is_empty() && !member.contains("reserved"))
        {
            writeln!(program, r#"printf("{name} at %03zu: {member}\n", offsetof({name}, {}));"#, declared(member))
                .unwrap();
        }
    }
    let sandbox = Sandbox::new();
    fs::write(sandbox.file("layouts.c"), program + "return 0; }\n").unwrap();
    run(&mut c_compiler(&sandbox.file("layouts.c"), &sandbox.file("layouts")));
    assert_only_grows(
        "c-layouts.txt",
        text(&run(&mut Command::new(sandbox.file("layouts"))).stdout).lines().map(String::from),
    );
}

#[test]
fn the_library_exports_the_headers_functions_and_nothing_else() {
    let (exported, declared) = (symbols("libaulos.so"), functions());
    assert_eq!(exported.symmetric_difference(&declared).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_drop_ins_export_sdls_names_beside_ours_and_keep_them() {
    let (ours, mut all) = (functions(), Vec::new());
    for name in ["sdl1", "sdl2", "sdl3", "sdl3_mixer", "sdl_mixer", "sdl_sound"] {
        let library = format!("libaulos_{name}.so");
        for symbol in symbols(&library).difference(&ours) {
            let is_sdls = ["SDL_", "MIX_", "Mix_", "Sound_"].iter().any(|prefix| symbol.starts_with(prefix));
            assert!(is_sdls, "{library} exports {symbol}");
            all.push(format!("{library} {symbol}"));
        }
    }
    assert_only_grows("drop-in-symbols.txt", all);
}
