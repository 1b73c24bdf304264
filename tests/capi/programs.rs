//! The programs in `c`, each of which checks itself.

use std::{fs, process::Stdio};

use aulos_test_support::{
    artefacts::{artefact, c_compiler, compile_c, root},
    measure::{Tone, channel, floats, trimmed},
    memory::{count_heap_exactly, valgrind},
    process::{Running, run, wait_until},
    sandbox::Sandbox,
};

fn compiled(name: &str) -> (Sandbox, std::path::PathBuf) {
    let sandbox = Sandbox::new();
    let program = compile_c(&format!("tests/capi/c/{name}.c"), sandbox.path());
    (sandbox, program)
}

fn passes_under_valgrind(name: &str) {
    let (sandbox, program) = compiled(name);
    run(&mut valgrind(&sandbox, &program));
}

#[test]
fn errors_hints_properties_and_io_streams_work() {
    passes_under_valgrind("runtime");
}

#[test]
fn streams_and_whole_sounds_work_without_init() {
    passes_under_valgrind("streams");
}

#[test]
fn devices_play_record_and_are_cleaned_up() {
    passes_under_valgrind("devices");
}

#[test]
fn the_additions_and_string_lifetimes_hold() {
    passes_under_valgrind("additions");
}

#[test]
fn bad_input_gets_the_failure_value_and_a_cause() {
    passes_under_valgrind("bad_input");
}

#[test]
fn callbacks_locks_and_threads_neither_hang_nor_leak() {
    let (sandbox, program) = compiled("hazards");
    run(sandbox.command(&program).arg("500"));
    run(&mut valgrind(&sandbox, &program));
}

#[test]
fn restarting_leaves_no_thread_descriptor_or_memory_behind() {
    let (sandbox, program) = compiled("restarts");
    run(count_heap_exactly(&mut sandbox.command(program)).args(["disk", "80"]));
}

#[test]
fn a_failed_allocation_is_an_error() {
    let (sandbox, program) = compiled("memory");
    run(&mut sandbox.command(program));
}

#[test]
fn the_manuals_example_works() {
    let (sandbox, manual) = (Sandbox::new(), fs::read_to_string(root().join("docs/c.md")).unwrap());
    fs::write(sandbox.file("saw.c"), manual.split_once("```c").unwrap().1.split_once("```").unwrap().0).unwrap();
    let program = compile_c(sandbox.file("saw.c").to_str().unwrap(), sandbox.path());
    let mut command = sandbox.command(program);
    let mut saw = Running::start(command.env("AULOS_AUDIO_DRIVER", "disk").stdin(Stdio::piped()).stdout(Stdio::null()));
    let heard = || channel(&floats(&fs::read(sandbox.file("sdlaudio.raw")).unwrap_or_default()), 2, 0);
    wait_until("a tenth of a second", || trimmed(&heard(), 0.0).len() > 4800);
    drop(saw.0.stdin.take());
    assert!(saw.finish().unwrap().success());
    // A saw's fundamental is 2/π of its peak.
    assert!((Tone::fit(&trimmed(&heard(), 0.0)[..4800], 220.0, 48_000).amplitude - 0.0637).abs() < 0.001);
}

#[test]
fn the_static_library_links_and_works() {
    let sandbox = Sandbox::new();
    let program = sandbox.file("static");
    let mut compile = c_compiler(&root().join("tests/capi/c/streams.c"), &program);
    compile.arg(artefact("libaulos.a")).args(["-Wl,--gc-sections,--strip-debug", "-lm", "-pthread"]);
    let needed = [(cfg!(feature = "native"), "-lasound"), (cfg!(feature = "pipewire"), "-lpipewire-0.3")];
    run(compile.args(needed.into_iter().filter_map(|(needed, library)| needed.then_some(library))));
    run(&mut sandbox.command(program));
}
