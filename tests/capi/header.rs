//! `include/aulos.h`, and the rules that every export keeps.

use std::{collections::BTreeSet, fs, path::Path, process::Command};

use aulos_test_support::{
    artefacts::{artefact, root},
    exports::exported,
    process::{run, text},
    sandbox::Sandbox,
};

fn header() -> String {
    fs::read_to_string(root().join("include/aulos.h")).unwrap()
}

/// One `#[unsafe(no_mangle)]` function of the source.
struct Export {
    name: String,
    docs: String,
    body: String,
}

fn exports(path: &Path) -> Vec<Export> {
    if let Ok(folder) = fs::read_dir(path) {
        return folder.flat_map(|entry| exports(&entry.unwrap().path())).collect();
    }
    let source = fs::read_to_string(path).unwrap();
    let export = |(start, _)| {
        let function = source[start..].split_once(" fn ").unwrap().1;
        let docs = source[..start].lines().rev().take_while(|line| line.starts_with("///") || line.starts_with("#["));
        Export {
            name: function.split_once('(').unwrap().0.to_owned(),
            docs: docs.collect(),
            body: function.split_once(" {\n").unwrap().1.split_once("\n}\n").unwrap().0.to_owned(),
        }
    };
    source.match_indices("#[unsafe(no_mangle)]").map(export).collect()
}

#[test]
fn the_committed_header_is_the_generated_one() {
    let generated = include_str!(concat!(env!("OUT_DIR"), "/aulos.h"));
    assert!(header() == generated, "include/aulos.h is out of date: run scripts/update-header");
}

#[test]
fn the_header_compiles_cleanly_as_c99_and_as_cpp() {
    let strict = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow", "-Wconversion", "-Wundef", "-fsyntax-only"];
    for [compiler, language, standard] in [["cc", "-xc", "-std=c99"], ["c++", "-xc++", "-std=c++11"]] {
        // Twice, to try the include guard.
        let mut command = Command::new(compiler);
        command.current_dir(root()).args([language, standard, "-include", "include/aulos.h", "include/aulos.h"]);
        run(command.args(strict));
    }
}

/// As a compiler for Windows that is not GCC reads it, after the macros of `windows.h` that are plain words.
#[test]
fn on_windows_every_function_is_imported_unless_the_library_is_static() {
    let header = header();
    let sandbox = Sandbox::new();
    let own_lines = header.lines().filter(|line| !line.starts_with("#include"));
    fs::write(sandbox.file("aulos.c"), own_lines.flat_map(|line| [line, "\n"]).collect::<String>()).unwrap();
    let expanded = |flags: &[&str]| {
        let taken = ["near", "far", "small", "interface", "pascal", "cdecl"].map(|word| format!("-D{word}=__taken"));
        let mut command = sandbox.command("cc");
        text(&run(command.args(["-E", "-P", "-undef", "-D_WIN32", "aulos.c"]).args(taken).args(flags)).stdout)
    };
    let (shared, functions) = (expanded(&[]), exports(&root().join("src/ffi")).len());
    assert_eq!(shared.matches("__declspec(dllimport)").count(), functions);
    assert_eq!(shared.matches("__").count(), functions, "there is another extension");
    assert!(!expanded(&["-DAULOS_STATIC"]).contains("__"));
}

#[test]
fn the_library_exports_what_the_header_declares_and_nothing_else() {
    let header = header();
    let in_source: BTreeSet<_> = exports(&root().join("src/ffi")).into_iter().map(|export| export.name).collect();
    for name in &in_source {
        assert!(name.starts_with("AULOS_") && header.contains(&format!("{name}(")), "{name} is not in the header");
    }
    let in_library = exported(&artefact("libaulos.so"));
    assert!(in_library.len() > 58 && in_library.is_subset(&in_source), "{:?}", &in_library - &in_source);
}

#[test]
fn every_export_runs_inside_the_guard() {
    for Export { name, body, .. } in exports(&root().join("src/ffi")) {
        // What rustfmt leaves at the first indent begins a statement. Making a closure runs nothing.
        let statements = body.lines().filter_map(|line| line.strip_prefix("    "));
        let statements = statements.filter(|line| !line.starts_with([' ', '}', ')', '/']));
        let mut running = statements.filter(|line| !(line.starts_with("let ") && line.contains(" = |")));
        let is_guard = |line: &str| ["guard(", "succeeds(", "quietly("].iter().any(|guard| line.starts_with(guard));
        assert!(running.next().is_some_and(is_guard) && running.next().is_none(), "{name} is not guarded:\n{body}");
    }
}

#[test]
fn every_export_says_which_threads_may_call_it() {
    let mut silent = exports(&root().join("src/ffi"));
    silent.retain(|export| !export.docs.contains("thread"));
    assert_eq!(silent.iter().map(|export| &export.name).collect::<Vec<_>>(), [""; 0]);
}
