//! Measures devices against a private PulseAudio server.
//!
//! `cargo bench --bench server -- [latency] [recovery] [idle] [endurance]`; all of them by default.

mod endurance;
mod sdl3;
mod stalls;

use std::{
    env, fs,
    io::Read,
    process::{ExitCode, Stdio},
    sync::mpsc,
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioSystem, DeviceId, Event, Hints, SampleFormat, Spec};
use aulos_test_support::{
    measure::floats,
    process::{Running, wait_until},
    pulse::Pulse,
    sandbox::Sandbox,
};

use self::sdl3::Sdl3;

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
    let all: [(&str, Measurement); 4] =
        [("latency", latency), ("recovery", recovery), ("idle", idle), ("endurance", endurance::measure)];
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

/// Puts clicks, and sets the time that each takes to reach the monitor against what the device says.
fn latency(sandbox: &Sandbox) {
    let _server = Pulse::start(sandbox);
    let mut command = sandbox.command("parec");
    command.args([
        "--device=speakers.monitor",
        "--format=float32le",
        "--channels=1",
        "--rate=48000",
        "--latency-msec=2",
    ]);
    let mut recorder = Running::start(command.stdout(Stdio::piped()).stderr(Stdio::null()));
    let (mut pipe, (report, clicks)) = (recorder.0.stdout.take().unwrap(), mpsc::channel());
    thread::spawn(move || {
        let mut block = [0; 4 * 48];
        while pipe.read_exact(&mut block).is_ok() {
            if floats(&block).iter().any(|sample| *sample > 0.1) && report.send(Instant::now()).is_err() {
                break;
            }
        }
    });
    let stream = start("pulseaudio").open_stream(DeviceId::DEFAULT_PLAYBACK, mono(48_000)).unwrap();
    let device = stream.device().unwrap();
    thread::sleep(Duration::from_secs(2));
    let click = |index: u64| {
        thread::sleep(Duration::from_micros(40_000 + 731 * index));
        let (promised, put) = (device.status().latency, Instant::now());
        stream.put(&[0.8_f32]).unwrap();
        ((clicks.recv().unwrap() - put).as_secs_f64() * 1e3, promised.as_secs_f64() * 1e3)
    };
    let (measured, promised): (Vec<_>, Vec<_>) = (0..101).map(click).unzip();
    let errors: Vec<_> =
        measured.iter().zip(&promised).map(|(measured, promised)| (measured - promised).abs()).collect();
    let (worst, status) = (errors.iter().copied().fold(0.0, f64::max), device.status());
    println!("put to monitor: median {:.1} ms; the query says {:.1} ms", median(measured), median(promised));
    println!("error of the query: median {:.1} ms, worst {worst:.1} ms of 101 clicks", median(errors));
    println!("period {} frames, {} underruns", status.period_frames, status.underruns);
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

/// The processor time of this process's present threads.
fn processor_time() -> Duration {
    let of_thread = |thread: fs::DirEntry| {
        fs::read_to_string(thread.path().join("schedstat")).ok()?.split(' ').next()?.parse::<u64>().ok()
    };
    Duration::from_nanos(fs::read_dir("/proc/self/task").unwrap().flatten().filter_map(of_thread).sum())
}

/// The share of a core that this process uses while this thread sleeps, in per cent.
fn resting_percent() -> f64 {
    thread::sleep(Duration::from_secs(1));
    let (before, start) = (processor_time(), Instant::now());
    thread::sleep(Duration::from_secs(10));
    100.0 * (processor_time() - before).div_duration_f64(start.elapsed())
}

fn idle(sandbox: &Sandbox) {
    let _server = Pulse::start(sandbox);
    let plugin = "pcm.default { type pulse }";
    fs::write(sandbox.file("asound.conf"), plugin).unwrap();
    for driver in ["dummy", "alsa", "pulseaudio"] {
        let sdl3 = Sdl3::open(driver);
        let theirs = resting_percent();
        drop(sdl3);
        let device = start(driver).open(DeviceId::DEFAULT_PLAYBACK).unwrap();
        let (ours, period_frames) = (resting_percent(), device.status().period_frames);
        println!("an open, silent {driver} device, period {period_frames}: {ours:.2}% of a core; SDL3's, {theirs:.2}%");
    }
}
