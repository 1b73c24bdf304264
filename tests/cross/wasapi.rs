//! Programs that play and record through `aulos.dll`.

use std::{fs, io::Write, os::unix::net::UnixStream};

use aulos_test_support::{
    artefacts::SAMPLE_WAV,
    measure::{Tone, channel, floats},
    process::{Running, run, text, wait_until},
    pulse::{Pulse, Recorder},
    sample::assert_monitor_heard_the_sample,
};

use crate::kit::{Kit, once_in_three_tries};

const HEADSET: &str = "Kopfhörer_耳機";

fn with_headset(kit: &Kit) -> Pulse<'_> {
    let server = Pulse::start(&kit.sandbox);
    let arguments =
        format!("sink_name=headset sink_properties=device.description={HEADSET} format=float32le rate=48000");
    server.pactl(&["load-module", "module-null-sink", &arguments, "norewinds=1"]);
    server
}

fn make_tone(kit: &Kit) {
    run(kit.sandbox.command("sox").args("-D -n -r 48000 -c 2 tone.wav synth 60 sine 1000 vol 0.5".split(' ')));
}

/// Whether some tenth of a second is the tone and nothing else. Wine may break it now and then.
fn holds_the_tone(samples: &[f32], rate: u32) -> bool {
    let mut tones = samples.chunks_exact(rate as usize / 10).map(|piece| Tone::fit(piece, 1_000.0, rate));
    tones.any(|tone| (tone.amplitude - 0.5).abs() < 1e-3 && tone.noise_db() < -90.0)
}

fn wait_for_the_tone(monitor: &Recorder) {
    let from = monitor.samples().len() / 2;
    wait_until("the tone", || holds_the_tone(&channel(&monitor.samples(), 2, 0)[from..], 48_000));
}

#[test]
fn testaudioinfo_lists_the_devices_in_utf8() {
    let kit = Kit::new();
    let _server = with_headset(&kit);
    let listed = text(&run(&mut kit.wine(&kit.compile("examples/c/testaudioinfo.c", &["-laulos"]))).stdout);
    for expected in ["Driver in use: wasapi", "speakers", HEADSET, "(default)", "2 channels, 48000 Hz"] {
        assert!(listed.contains(expected), "{expected}: {listed}");
    }
}

#[test]
fn loopwave_plays_the_sample_with_names_beyond_ascii() {
    once_in_three_tries(|| {
        let kit = Kit::new();
        let server = with_headset(&kit);
        let monitor = server.record("headset");
        fs::copy(SAMPLE_WAV, kit.sandbox.file("Grüße 音.wav")).unwrap();
        let mut command = kit.wine(&kit.compile("examples/c/loopwave.c", &["-laulos"]));
        command.env("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", "16384");
        run(command.args(["--loops", "1", "--device", HEADSET, "Grüße 音.wav"]));
        assert_monitor_heard_the_sample(&kit.sandbox, &monitor);
    });
}

#[test]
fn a_tone_is_recorded() {
    let kit = Kit::new();
    let server = Pulse::start(&kit.sandbox);
    let monitor = server.record("speakers");
    make_tone(&kit);
    let _player = Running::quietly(kit.sandbox.command("paplay").arg("tone.wav"));
    wait_for_the_tone(&monitor);
    run(&mut kit.wine(&kit.compile("tests/cross/c/record.c", &["-laulos"])));
    assert!(holds_the_tone(&floats(&fs::read(kit.sandbox.file("recorded.raw")).unwrap()), 44_100));
}

#[test]
fn every_kind_of_apartment_works_and_is_left_as_it_was() {
    let kit = Kit::new();
    let _server = Pulse::start(&kit.sandbox);
    let done = run(&mut kit.wine(&kit.compile("tests/cross/c/apartments.c", &["-laulos", "-lole32"])));
    assert_eq!(text(&done.stdout), "0 0 0 0 ", "{}", text(&done.stderr));
}

/// Wine reports a stream that the server has killed as Windows reports an invalidated device.
#[test]
fn an_invalidated_stream_is_reopened() {
    let kit = Kit::new();
    let server = Pulse::start(&kit.sandbox);
    server.pactl(&["load-module", "module-cli-protocol-unix"]);
    let monitor = server.record("speakers");
    make_tone(&kit);
    let _player = Running::quietly(kit.wine(&kit.compile("examples/c/loopwave.c", &["-laulos"])).arg("tone.wav"));
    wait_for_the_tone(&monitor);
    let streams = || -> Vec<String> {
        server
            .pactl(&["list", "short", "sink-inputs"])
            .lines()
            .filter_map(|line| Some(line.split_once('\t')?.0.into()))
            .collect()
    };
    let killed = streams();
    let mut console = UnixStream::connect(kit.sandbox.file("pulse/cli")).unwrap();
    killed.iter().for_each(|stream| writeln!(console, "kill-sink-input {stream}").unwrap());
    wait_until("another stream", || streams().iter().any(|stream| !killed.contains(stream)));
    wait_for_the_tone(&monitor);
}
