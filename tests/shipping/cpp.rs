//! The C++ layer, and the examples in C, C++ and Python. All but Python's also run under valgrind.

use std::{fs, path::PathBuf, process::Command};

use aulos_test_support::{
    artefacts::{SAMPLE_WAV, artefact, compile_c, profile_dir, root},
    measure::{Tone, rms, sine},
    memory::valgrind,
    process::{run, text},
    pulse::Pulse,
    sandbox::Sandbox,
};

use crate::{listen_at, listen_to};

/// What the disk driver says of a device that is not open yet, and so what the examples ask for.
const RATE: u32 = 44_100;

fn compile(sandbox: &Sandbox, source: &str) -> PathBuf {
    let (source, program) = (root().join(source), sandbox.file("program"));
    let mut command = Command::new("c++");
    command.args(["-std=c++20", "-g", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror", "-pedantic", "-I"]);
    command.arg(root().join("include")).arg(source).arg("-o").arg(&program).arg(artefact("libaulos.so"));
    run(command.args(["-pthread", "-Xlinker", "-rpath", "-Xlinker"]).arg(profile_dir()));
    program
}

fn example(sandbox: &Sandbox, name: &str) -> Command {
    valgrind(sandbox, &compile(sandbox, &format!("examples/cpp/{name}.cpp")))
}

#[test]
fn print_devices_lists_them_or_says_that_there_are_none() {
    let sandbox = Sandbox::new();
    let mut command = example(&sandbox, "print_devices");
    assert!(text(&run(&mut sandbox.command(sandbox.file("program"))).stdout).contains("The default is none"));
    let listed = text(&run(command.env("AULOS_AUDIO_DRIVER", "dummy")).stdout);
    assert!(
        listed.contains("2 channels, 44100 Hz") && listed.contains("default is System audio recording"),
        "{listed}"
    );
}

#[test]
fn white_noise_is_white() {
    let sandbox = Sandbox::new();
    let heard = listen_at(RATE, &sandbox, &mut example(&sandbox, "white_noise"));
    let steps: Vec<_> = heard.windows(2).map(|pair| pair[1] - pair[0]).collect();
    assert!((rms(&heard) / (0.1 / 3.0_f64.sqrt()) - 1.0).abs() < 0.05);
    assert!((rms(&steps) / rms(&heard) / 2.0_f64.sqrt() - 1.0).abs() < 0.05);
}

#[test]
fn sine_wave_is_a_sine() {
    let sandbox = Sandbox::new();
    let mut heard = listen_at(RATE, &sandbox, &mut example(&sandbox, "sine_wave"));
    // A polling program that valgrind holds up leaves silence between its buffers, but loses nothing.
    heard.retain(|sample| sample.abs() > 1e-6);
    let expected = sine(440.0, RATE, 2 * RATE as usize, 0.2).into_iter().filter(|sample| sample.abs() > 1e-6);
    assert!(
        heard.len() > 78_000 && heard.iter().zip(expected).all(|(heard, expected)| (heard - expected).abs() < 1e-6)
    );
}

#[test]
fn melody_has_its_notes() {
    let sandbox = Sandbox::new();
    let heard = listen_to(&sandbox, &mut example(&sandbox, "melody"));
    for (note, semitones) in [0.0, 4.0, 7.0, 12.0, 7.0, 4.0, 0.0].into_iter().enumerate() {
        let tone = Tone::fit(&heard[12_000 * note + 1_000..][..2_000], 440.0 * (semitones / 12.0_f64).exp2(), 48_000);
        assert!(tone.amplitude > 0.15 && tone.noise_db() < -20.0, "{note}: {tone:?}");
    }
}

#[test]
fn level_meter_reads_the_level() {
    let sandbox = Sandbox::new();
    let tone = sine(1_000.0, RATE, 60 * RATE as usize, 0.25).into_iter().flat_map(f32::to_le_bytes);
    fs::write(sandbox.file("sdlaudio-in.raw"), tone.collect::<Vec<_>>()).unwrap();
    let shown = text(&run(example(&sandbox, "level_meter").env("AULOS_AUDIO_DRIVER", "disk")).stdout);
    assert!(shown.lines().count() == 30 && shown.contains("-12.0 dB ####"), "{shown}");
}

#[test]
fn the_classes_own_convert_and_throw_as_they_say() {
    let sandbox = Sandbox::new();
    let program = compile(&sandbox, "tests/shipping/classes.cpp");
    run(valgrind(&sandbox, &program).env("AULOS_AUDIO_DRIVER", "dummy").arg(SAMPLE_WAV));
    let _server = Pulse::start(&sandbox);
    run(&mut sandbox.command(program));
}

#[test]
fn valgrind_finds_nothing_in_the_c_examples() {
    let sandbox = Sandbox::new();
    run(sandbox.command("sox").args(["-n", "short.wav", "synth", "0.2", "sine", "440"]));
    let checked = |name: &str| valgrind(&sandbox, &compile_c(&format!("examples/c/{name}.c"), sandbox.path()));
    assert!(!listen_to(&sandbox, checked("loopwave").args(["--loops", "2", "short.wav"])).is_empty());
    assert!(
        text(&run(checked("testaudioinfo").env("AULOS_AUDIO_DRIVER", "dummy")).stdout).contains("1 recording device")
    );
    assert!(rms(&listen_to(&sandbox, checked("scene").args(["--seconds", "1"]))) > 0.01);
}

#[test]
fn python_needs_nothing_but_the_library() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("/usr/bin/python3");
    let heard = listen_to(&sandbox, command.arg(root().join("examples/python/beep.py")).arg(artefact("libaulos.so")));
    let tone = Tone::fit(&heard, 440.0, 48_000);
    assert!(heard.len() > 47_990 && (tone.amplitude - 0.2).abs() < 1e-4 && tone.noise_db() < -100.0, "{tone:?}");
}
