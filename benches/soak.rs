//! Voices, devices and defaults come and go on several threads against a private PulseAudio server.
//! It fails if a thread hangs, the sound stops, or memory, threads or descriptors grow.
//!
//! `cargo bench --bench soak -- [MINUTES]`; half an hour by default.

use std::{
    env, fs,
    process::{self, ExitCode},
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioStream, AudioSystem, Device, DeviceId, Direction, Duplex, Hints, SampleFormat, Spec};
use aulos_test_support::{measure::sine, process::wait_until, pulse::Pulse, sandbox::Sandbox};
use fastrand::Rng;

const SAMPLE_INTERVAL: Duration = Duration::from_secs(5);
/// A thread that has not finished a round in this long has hung.
const HUNG: Duration = Duration::from_secs(30);

fn main() -> ExitCode {
    let Some(sandbox) = Sandbox::around_this_process() else {
        // Large blocks come and go with the voices and devices. Unless its threshold is fixed,
        // glibc keeps freed ones in every arena, and that noise would hide a leak of our own.
        let status = Sandbox::new().run_this_program_with(&[("GLIBC_TUNABLES", "glibc.malloc.mmap_threshold=131072")]);
        return if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE };
    };
    let minutes = env::args().find_map(|argument| argument.parse().ok()).unwrap_or(30.0);
    let server = Pulse::start(&sandbox);
    let system = AudioSystem::with_hints(Hints::new().with("AULOS_AUDIO_DRIVER", "pulseaudio")).unwrap();
    let shared = system.open(DeviceId::DEFAULT_PLAYBACK).unwrap();
    let (rounds, ending) = ([const { AtomicU64::new(0) }; 5], AtomicBool::new(false));
    let repeat = |index: usize, round: &mut dyn FnMut(&mut Rng)| {
        let mut random = Rng::with_seed(index as u64);
        while !ending.load(Relaxed) {
            round(&mut random);
            rounds[index].fetch_add(1, Relaxed);
        }
    };
    thread::scope(|scope| {
        scope.spawn(|| repeat(0, &mut |random| voices(random, &shared)));
        scope.spawn(|| repeat(1, &mut |random| voices(random, &shared)));
        scope.spawn(|| repeat(2, &mut |random| devices(random, &system)));
        scope.spawn(|| repeat(3, &mut |random| devices(random, &system)));
        scope.spawn(|| {
            let mut server = Some(server);
            repeat(4, &mut |random| change_the_server(random, &sandbox, &mut server));
        });
        let usage = watch(Duration::from_secs_f64(60.0 * minutes), &rounds, &shared);
        wait_until("the default device to be playing", || shared.status().physical.is_some());
        ending.store(true, Relaxed);
        let [a, b, c, d, changes] = rounds.each_ref().map(|count| count.load(Relaxed));
        println!("{minutes} minutes: {} bursts of voices, {} device rounds, {changes} server changes", a + b, c + d);
        judge(&usage)
    })
}

fn nap(random: &mut Rng, most_ms: u64) {
    thread::sleep(Duration::from_millis(random.u64(..most_ms)));
}

fn voice(random: &mut Rng) -> AudioStream {
    let spec = Spec::new(SampleFormat::F32, random.usize(1..=2), random.u32(8_000..96_000)).unwrap();
    let (stream, tone) = (AudioStream::new(spec, spec), sine(440.0, spec.rate(), 2 * random.usize(50..4_000), 0.02));
    stream.put(&tone).unwrap();
    if random.bool() {
        stream.set_get_callback(move |stream, demand| {
            (0..(2 * demand.additional_frames).div_ceil(tone.len())).for_each(|_| stream.put(&tone).unwrap());
        });
    }
    stream
}

fn voices(random: &mut Rng, device: &Device) {
    let streams: Vec<_> = (0..random.usize(1..8)).map(|_| voice(random)).collect();
    device.bind(&streams.iter().collect::<Vec<_>>()).unwrap();
    for stream in &streams {
        nap(random, 30);
        match random.u8(..4) {
            0 => device.unbind(&[stream]),
            1 => stream.clear(),
            _ => stream.set_frequency_ratio(0.25 + 3.0 * random.f32()).unwrap(),
        }
    }
}

fn devices(random: &mut Rng, system: &AudioSystem) {
    nap(random, 200);
    while random.u8(..4) > 0 && system.poll_event().is_some() {}
    let mut ids: Vec<_> = system.devices(Direction::Playback).iter().map(|device| device.id).collect();
    ids.push(DeviceId::DEFAULT_PLAYBACK);
    // A device may go between any two of these calls.
    let id = ids[random.usize(..ids.len())];
    let Ok(device) = system.open(id) else { return };
    let monitor = system.monitor(id).and_then(|monitor| system.open(monitor));
    let _duplex = monitor.as_ref().map(|monitor| Duplex::new(monitor, 1, &device, 2, 48_000, |_, _| ()));
    voices(random, &device);
    let last = voice(random);
    device.bind(&[&last]).unwrap();
    let _ = last.drain(Duration::from_millis(300));
}

fn change_the_server<'a>(random: &mut Rng, sandbox: &'a Sandbox, server: &mut Option<Pulse<'a>>) {
    if random.u8(..20) == 0 {
        *server = None;
        nap(random, 1_000);
    }
    let server = server.get_or_insert_with(|| Pulse::start(sandbox));
    let layout = ["mono", "front-left,front-right", "front-left,front-right,rear-left,rear-right"][random.usize(..3)];
    let module = server.add_sink("headset", [44_100, 48_000, 96_000][random.usize(..3)], layout);
    for _ in 0..random.u8(1..4) {
        server.pactl(&["set-default-sink", ["headset", "speakers"][random.usize(..2)]]);
        nap(random, 1_000);
    }
    server.pactl(&["unload-module", &module]);
    nap(random, 1_000);
}

/// Samples resident kilobytes, threads and descriptors, and ends the process if anything stands still.
fn watch(length: Duration, rounds: &[AtomicU64], device: &Device) -> Vec<[usize; 3]> {
    let progress = || rounds.iter().map(|count| count.load(Relaxed)).chain([device.status().clock_frames]);
    let start = Instant::now();
    let (mut last, mut usage): (Vec<_>, _) = (progress().map(|count| (count, start)).collect(), Vec::new());
    while start.elapsed() < length {
        thread::sleep(SAMPLE_INTERVAL);
        for (index, (count, last)) in progress().zip(&mut last).enumerate() {
            if count != last.0 {
                *last = (count, Instant::now());
            } else if last.1.elapsed() > HUNG {
                eprintln!("thread {index} has hung after {:?}", start.elapsed());
                process::abort();
            }
        }
        let status = fs::read_to_string("/proc/self/status").unwrap();
        let resident = status.split("VmRSS:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
        let entries = |folder| fs::read_dir(folder).unwrap().count();
        usage.push([resident, entries("/proc/self/task"), entries("/proc/self/fd")]);
    }
    usage
}

/// Sets the median of the last quarter against that of the second, by when all is warm.
fn judge(usage: &[[usize; 3]]) -> ExitCode {
    let mut flat = true;
    for (index, (name, slack)) in [("resident KB", 2_048), ("threads", 8), ("descriptors", 12)].into_iter().enumerate()
    {
        let medians = [0, 1, 2, 3].map(|quarter| {
            let mut values: Vec<_> = usage[quarter * usage.len() / 4..(quarter + 1) * usage.len() / 4]
                .iter()
                .map(|all| all[index])
                .collect();
            values.sort_unstable();
            values[values.len() / 2]
        });
        println!("{name}, by quarter: {medians:?}");
        flat &= medians[3] <= medians[1] + slack;
    }
    if flat { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
