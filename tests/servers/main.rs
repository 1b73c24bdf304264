//! Real sound servers, each started privately from Debian's packages.
#![cfg(all(target_os = "linux", feature = "pulseaudio"))]

mod alsa;
mod choice;
mod desktop;
mod guest;
#[cfg(feature = "jack")]
mod jack;
#[cfg(feature = "pipewire")]
mod pipewire;
mod pulse_buffer;
mod pulse_changes;
mod pulse_environment;
mod pulse_hardware;
mod pulse_list;
mod pulse_sound;

use std::f64::consts::TAU;

use aulos::{AudioStream, AudioSystem, DeviceId, Direction, Event, Hints, OpenOptions, SampleFormat, Spec};
use aulos_test_support::{
    judge,
    measure::Tone,
    process::{wait_for, wait_until},
};

const AMPLITUDE: f64 = 0.25;
const STEREO: &str = "front-left,front-right";
/// SDL's 7.1 in PulseAudio's words. The first six are its 5.1.
const SURROUND: [&str; 8] =
    ["front-left", "front-right", "front-center", "lfe", "rear-left", "rear-right", "side-left", "side-right"];

fn floats(channels: usize, rate: u32) -> Spec {
    Spec::new(SampleFormat::F32, channels, rate).unwrap()
}

fn hints(driver: &str) -> Hints {
    Hints::new().with("AULOS_AUDIO_DRIVER", driver)
}

fn start(driver: &str) -> AudioSystem {
    AudioSystem::with_hints(hints(driver)).unwrap()
}

/// A period long enough for a machine that is busy with other tests.
fn relaxed(channels: usize) -> OpenOptions {
    OpenOptions::new().spec(floats(channels, 48_000)).period_frames(2_048)
}

fn named(system: &AudioSystem, direction: Direction, name: &str) -> DeviceId {
    wait_for(name, || system.devices(direction).iter().find(|device| device.name == name).map(|device| device.id))
}

fn names(system: &AudioSystem, direction: Direction) -> Vec<String> {
    system.devices(direction).into_iter().map(|device| device.name).collect()
}

/// Reads events up to the one given.
#[track_caller]
fn expect_event(system: &AudioSystem, event: Event) {
    wait_for(&format!("{event:?}"), || std::iter::from_fn(|| system.poll_event()).find(|next| *next == event));
}

/// Each channel has a tone of its own.
fn hertz(channel: usize) -> f64 {
    400.0 + 130.0 * channel as f64
}

/// Each channel must have the tone of the source channel that `sources` names, or silence for `None`, in
/// all that has been recorded since the tones began.
#[track_caller]
fn expect_tones(rate: u32, sources: &[Option<usize>], recording: impl FnMut() -> Vec<f32>) {
    let frequencies: Vec<_> = sources.iter().map(|source| source.map(hertz)).collect();
    let is_right = |(tone, source): (&Tone, &Option<usize>)| {
        let full = source.map_or(0.0, |_| AMPLITUDE);
        (tone.amplitude - full).abs() < 1e-3 && tone.residual < 1e-4 * AMPLITUDE
    };
    for tones in judge::unbroken_tones(rate, &frequencies, recording) {
        assert!(tones.iter().zip(sources).all(is_right), "the channels hold {tones:.6?}");
    }
}

/// Plays each channel's tone until the stream is dropped.
fn play_tones(system: &AudioSystem, id: DeviceId, channels: usize) -> AudioStream {
    play_tones_with(system, id, channels, relaxed(channels))
}

fn play_tones_with(system: &AudioSystem, id: DeviceId, channels: usize, options: OpenOptions) -> AudioStream {
    std::sync::LazyLock::force(&judge::STALLS);
    let stream = system.open_stream_with(id, options.spec(floats(channels, 48_000))).unwrap();
    let mut clock = 0..;
    stream.set_get_callback(move |stream, demand| {
        let frame = |time: u32| (0..channels).map(move |c| AMPLITUDE * (TAU * hertz(c) * f64::from(time) / 48e3).sin());
        let frames = clock.by_ref().take(demand.additional_frames).flat_map(frame);
        stream.put(&frames.map(|sample| sample as f32).collect::<Vec<_>>()).unwrap();
    });
    stream
}

#[track_caller]
fn expect_time_without_a_device(stream: &AudioStream) {
    let device = stream.device().unwrap();
    wait_until("the device to be lost", || device.status().physical.is_none());
    let heard = stream.audible_frames().unwrap();
    wait_until("time to pass", || stream.audible_frames().unwrap() > heard + 10_000);
}

fn in_order(channels: usize) -> Vec<Option<usize>> {
    (0..channels).map(Some).collect()
}

/// All that a recording stream has given so far, each time it is called.
fn listen(stream: &AudioStream) -> impl FnMut() -> Vec<f32> {
    let mut heard = Vec::new();
    move || {
        let start = heard.len();
        heard.resize(start + stream.available_frames() * stream.output_spec().unwrap().channels(), 0.0);
        stream.get(&mut heard[start..]).unwrap();
        heard.clone()
    }
}
