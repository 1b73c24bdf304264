//! `testaudioinfo`, `record`, `hotplug`, `passthrough`, the demo's `chime`, and the C calls for devices.

use std::{fs, process::Command};

use aulos_test_support::{
    artefacts::{artefact, compile_c},
    measure::{Tone, channel, rms},
    process::{Running, output, run, text, wait_until},
    pulse::Pulse,
    sandbox::Sandbox,
};

use crate::twins;

fn example(sandbox: &Sandbox, name: &str) -> Command {
    let mut command = sandbox.command(artefact(&format!("examples/{name}")));
    command.env("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", "4096");
    command
}

/// Has PulseAudio's own player sound 1 kHz at half scale on the default sink.
fn play_tone(sandbox: &Sandbox) -> Running {
    run(sandbox
        .command("sox")
        .args(["-n", "-r", "48000", "-c", "2", "tone.wav", "synth", "40", "sine", "1000", "vol", "0.5"]));
    Running::quietly(sandbox.command("paplay").arg("tone.wav"))
}

#[test]
fn both_testaudioinfos_list_the_same_devices() {
    let sandbox = Sandbox::new();
    let programs = twins("testaudioinfo", &sandbox);
    for program in &programs {
        let done = output(&mut sandbox.command(program));
        assert!(done.status.code() == Some(1) && text(&done.stderr).contains("pulseaudio: no server"), "{done:?}");
    }
    let server = Pulse::with_sinks(&sandbox, &["speakers", "headset"]);
    server.pactl(&["set-default-sink", "headset"]);
    let [rust, c] = programs.map(|program| text(&run(&mut sandbox.command(program)).stdout));
    assert_eq!(rust, c);
    for line in [
        "Driver in use: pulseaudio",
        "2 playback devices",
        "headset (default)",
        "pulseaudio:speakers",
        "F32LE, 2 channels, 48000 Hz",
    ] {
        assert!(rust.contains(line), "{rust}");
    }
}

#[test]
fn record_writes_what_the_monitor_hears() {
    let sandbox = Sandbox::new();
    let server = Pulse::start(&sandbox);
    let (monitor, _playing) = (server.record("speakers"), play_tone(&sandbox));
    wait_until("the tone", || rms(&monitor.samples()) > 0.0);
    run(example(&sandbox, "record").args(["--monitor", "--seconds", "1.5", "take.wav"]));
    let mut wav = hound::WavReader::open(sandbox.file("take.wav")).unwrap();
    assert_eq!((wav.duration(), wav.spec().channels), (72_000, 2));
    let samples: Vec<_> = wav.samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32_768.0).collect();
    let tone = Tone::fit(&channel(&samples, 2, 1), 1_000.0, 48_000);
    assert!((tone.amplitude - 0.5).abs() < 1e-3 && tone.noise_db() < -85.0, "{tone:?}");
}

#[test]
fn passthrough_plays_what_it_records() {
    let sandbox = Sandbox::new();
    let server = Pulse::with_sinks(&sandbox, &["speakers", "headset"]);
    let (monitor, _playing) = (server.record("headset"), play_tone(&sandbox));
    let mut command = example(&sandbox, "passthrough");
    let mut running = Running::quietly(
        command.env("AULOS_AUDIO_INCLUDE_MONITORS", "1").args(["--from", "speakers", "--to", "headset"]),
    );
    wait_until("the tone to pass", || {
        let left = channel(&monitor.samples(), 2, 0);
        // The steering bends the pitch by up to 0.2%, so look at only ten cycles.
        let tone = Tone::fit(&left[left.len().saturating_sub(480)..], 1_000.0, 48_000);
        (tone.amplitude - 0.5).abs() < 0.01 && tone.noise_db() < -25.0
    });
    running.signal("INT");
    assert!(running.finish().unwrap().success());
}

#[test]
fn hotplug_tells_of_a_server_and_a_sink_that_come_and_go() {
    let sandbox = Sandbox::new();
    let _running = Running::start(example(&sandbox, "hotplug").stdout(fs::File::create(sandbox.file("log")).unwrap()));
    let expect = |line: &str| wait_until(line, || fs::read_to_string(sandbox.file("log")).unwrap().contains(line));
    let server = Pulse::start(&sandbox);
    expect("(speakers): added");
    let module = server.add_sink("headset", 48_000, "mono");
    server.pactl(&["set-default-sink", "headset"]);
    expect("(headset): now the default");
    server.pactl(&["unload-module", &module]);
    expect("(headset): removed");
}

#[test]
fn the_chime_is_played_or_else_rendered() {
    let sandbox = Sandbox::new();
    let said = text(&run(example(&sandbox, "chime").arg("demo.wav")).stdout);
    assert!(said.contains("no sound device") && said.contains("demo.wav"), "{said}");
    let mut wav = hound::WavReader::open(sandbox.file("demo.wav")).unwrap();
    assert!(wav.duration() >= 88_200 && wav.samples::<f32>().any(|sample| sample.unwrap() > 0.2));

    let server = Pulse::start(&sandbox);
    let monitor = server.record("speakers");
    assert!(text(&run(&mut example(&sandbox, "chime")).stdout).contains("Played"));
    assert!(monitor.samples().iter().any(|sample| *sample > 0.2));
}

#[test]
fn c_reaches_every_addition_for_devices() {
    let sandbox = Sandbox::new();
    let server = Pulse::with_sinks(&sandbox, &["speakers", "headset"]);
    let (_pace, monitor) = (server.record("speakers"), server.record("headset"));
    run(&mut sandbox.command(compile_c("tests/programs/additions.c", sandbox.path())));
    assert!(monitor.samples().iter().any(|sample| (sample + 0.25).abs() < 1e-3));
    assert_eq!(server.pactl(&["get-sink-mute", "speakers"]), "Mute: yes");
}
