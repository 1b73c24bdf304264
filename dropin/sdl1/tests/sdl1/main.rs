//! `libaulos_sdl1.so` under programs that are written for SDL 1.2, beside the real one and sdl12-compat.
#![cfg(all(target_os = "linux", feature = "drivers"))]

use std::{collections::BTreeSet, f64::consts::TAU, fs, path::Path};

use aulos_test_support::{
    artefacts::{artefact, sdl12_compat},
    exports::{declared, exported},
    judge::{STALLS, unbroken_tones},
    measure::{decibels, rms},
    process::{Running, run},
    program::Program,
    pulse::Pulse,
    trace::assert_same_sequences,
};

fn program(name: &str) -> Program {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/sdl1/c");
    Program::compile(&folder, name, ["-DWITH_SDL1", "-lSDL"].map(Into::into), artefact("libaulos_sdl1.so"))
}

fn sox(program: &Program, arguments: &str) {
    run(program.sandbox.command("sox").arg("-D").args(arguments.split(' ')));
}

#[test]
fn it_exports_all_of_sdl_audio_h_and_the_wrappers() {
    let mut expected = declared(Path::new("/usr/include/SDL/SDL_audio.h"));
    assert_eq!(expected.len(), 14);
    expected.extend(["Init", "InitSubSystem", "QuitSubSystem", "WasInit", "Quit"].map(|name| format!("SDL_{name}")));
    let ours = exported(&artefact("libaulos_sdl1.so")).into_iter().filter(|name| !name.starts_with("AULOS_"));
    assert_eq!(ours.collect::<BTreeSet<_>>(), expected);
}

#[test]
fn callbacks_locks_and_failures_are_sdls_under_both_libraries() {
    let program = program("model");
    sox(&program, "-n -r 8000 -c 1 -b 24 wide.wav synth 0.01 square 100 vol 0.5");
    run(program.command().env("ON_REAL_SDL", "1"));
    run(&mut program.with("LD_PRELOAD"));
    run(program.with("LD_PRELOAD").env("LD_LIBRARY_PATH", sdl12_compat()));
}

#[test]
fn fields_sums_specs_flags_and_files_are_the_same() {
    let program = program("sequences");
    for (number, coding) in ["-b 8", "-b 16", "-e ima-adpcm"].iter().enumerate() {
        sox(&program, &format!("-n -r 22050 -c 2 {coding} {number}.wav synth 0.1 sine 440 vol 0.5"));
    }
    for (kind, seeds) in [("cvt_fields", 720), ("mixing", 100), ("specs", 24), ("flags", 10), ("files", 3)] {
        assert_same_sequences(&program, kind, seeds);
    }
}

/// The real SDL 1.2 only doubles and halves rates, and would play the last two at the wrong pitch.
#[test]
fn blocks_that_are_converted_one_by_one_join_without_a_buzz() {
    let program = program("convert_blocks");
    for (from, to, block_frames) in
        [(22_050, 44_100, 512), (44_100, 11_025, 1024), (32_000, 48_000, 256), (48_000, 44_100, 480)]
    {
        let chord = |rate: u32, frame: usize| {
            let partial = |hertz: f64| 0.2 * (TAU * hertz * frame as f64 / f64::from(rate) + 1.0).sin();
            partial(220.0) + partial(554.0) + partial(1319.0)
        };
        let samples =
            (0..20 * block_frames).flat_map(|frame| ((32_768.0 * chord(from, frame)).round() as i16).to_ne_bytes());
        fs::write(program.sandbox.file("in.raw"), samples.collect::<Vec<_>>()).unwrap();
        let arguments = [from, to, block_frames as u32].map(|number| number.to_string());
        let bytes = run(program.with("LD_PRELOAD").args(arguments)).stdout;
        let samples = bytes.as_chunks().0.iter().map(|bytes| f64::from(i16::from_ne_bytes(*bytes)) / 32_768.0);
        let errors: Vec<_> = samples.enumerate().map(|(frame, sample)| (sample - chord(to, frame)) as f32).collect();
        assert_eq!(errors.len(), 20 * block_frames * to as usize / from as usize);
        let worst = errors.iter().fold(0.0, |worst, error| error.abs().max(worst));
        assert!(decibels(worst.into()) < -60.0 && decibels(rms(&errors)) < -85.0, "{from} to {to} Hz: {worst}");
    }
}

#[test]
fn a_tone_reaches_a_real_server_under_both_libraries() {
    // The second is what an old game's launcher says.
    for (library_path, driver) in [(Path::new("/").into(), "pulse"), (sdl12_compat(), "dsp")] {
        let program = program("play_tone");
        let server = Pulse::start(&program.sandbox);
        let monitor = server.record("speakers");
        STALLS.all();
        let mut command = program.with("LD_PRELOAD");
        let _player = Running::start(command.env("LD_LIBRARY_PATH", library_path).env("SDL_AUDIODRIVER", driver));
        for tone in unbroken_tones(48_000, &[Some(1000.0); 2], || monitor.samples()).concat() {
            assert!((tone.amplitude - 0.5).abs() < 0.005 && tone.noise_db() < -85.0, "{tone:?}");
        }
    }
}
