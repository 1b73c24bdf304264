//! Measures devices against a private PulseAudio server.
//!
//! `cargo bench --bench server -- [cost] [latency] [blocks] [recovery] [endurance]`; all of them by default.

mod cost;
mod endurance;
mod latency;
mod sdl2;
mod sdl3;
mod voices;

use std::{env, process::ExitCode, time::Instant};

use aulos::{AudioSystem, DeviceId, Event, Hints, SampleFormat, Spec};
use aulos_test_support::{process::wait_until, pulse::Pulse, sandbox::Sandbox};

/// Finds a function of either SDL by its name after `SDL_`.
macro_rules! function {
    ($library:expr, $name:ident: $type:ty) => {
        // SAFETY: the types are those of SDL's headers, and SDL has quit before it is unloaded.
        unsafe { *$library.get::<$type>(concat!("SDL_", stringify!($name)).as_bytes()).unwrap() }
    };
}
use function;

fn main() -> ExitCode {
    let Some(sandbox) = Sandbox::around_this_process() else {
        // Built out here, where the compiler has its usual environment.
        aulos_reference::prefix();
        // The server is found through the environment, so start again inside its sandbox.
        let status = Sandbox::new().run_this_program_again();
        return if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    };
    let wanted: Vec<_> = env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    type Measurement = fn(&Sandbox);
    let all: [(&str, Measurement); 5] = [
        ("cost", cost::measure),
        ("latency", latency::of_streams),
        ("blocks", latency::of_blocks),
        ("recovery", recovery),
        ("endurance", endurance::measure),
    ];
    for (_, measure) in all.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name)) {
        measure(&sandbox);
    }
    ExitCode::SUCCESS
}

fn start(driver: &str) -> AudioSystem {
    AudioSystem::with_hints(Hints::from_env().with("AULOS_AUDIO_DRIVER", driver)).unwrap()
}

fn mono(rate: u32) -> Spec {
    Spec::new(SampleFormat::F32, 1, rate).unwrap()
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Times how long each change takes to be noticed, from the moment that it has been made.
fn recovery(sandbox: &Sandbox) {
    let server = Pulse::start(sandbox);
    let system = start("pulseaudio");
    let device = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
    let time = |what: &str, done: &mut dyn FnMut() -> bool| {
        let start = Instant::now();
        wait_until(what, done);
        println!("{what}: {} ms", start.elapsed().as_millis());
    };
    let sounding_on = |name: &str| {
        system.device_info(device.id()).is_ok_and(|info| info.name == name) && device.status().physical.is_some()
    };
    while system.poll_event().is_some() {}
    server.add_sink("headset", 44_100, "front-left,front-right");
    time("a new sink to its event", &mut || matches!(system.poll_event(), Some(Event::Added(_))));
    server.pactl(&["set-default-sink", "headset"]);
    time("a new default to playing on it", &mut || sounding_on("headset"));
    drop(server);
    time("a killed server to keeping time", &mut || device.status().physical.is_none());
    let _server = Pulse::start(sandbox);
    time("a restarted server to playing on it", &mut || sounding_on("speakers"));
}
