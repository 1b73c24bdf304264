//! Sixty-four voices of one tone, at rates and pitches of their own, beside a thread that never rests.
//!
//! Aulos and SDL3 play at the same time, each to a sink of its own, so that both meet the same stalls.

use std::{
    f64::consts::TAU,
    hint,
    ops::Range,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioStream, Direction};
use aulos_test_support::{
    measure::{breaks, trimmed},
    pulse::Pulse,
    sandbox::Sandbox,
};

use crate::{mono, sdl3::Sdl3, stalls, start};

const HERTZ: f64 = 441.0;
const RATE: u32 = 48_000;
const LENGTH: Duration = Duration::from_secs(600);
/// How closely a place in a recording can be matched to the clock, in seconds.
const NEAR: f64 = 0.2;

/// For each voice: its rate, the ratio that pitches it to the common tone, and a cycle of whole frames.
fn voices() -> impl Iterator<Item = (u32, f32, Vec<f32>)> {
    (0..64).map(|index| {
        let (rate, cycle) = ([22_050, 44_100, 48_000][index as usize % 3], 64 + index);
        let wave = (0..cycle).map(|frame| (TAU * f64::from(frame) / f64::from(cycle)).sin() as f32 / 128.0);
        (rate, (HERTZ * f64::from(cycle) / f64::from(rate)) as f32, wave.collect())
    })
}

fn looping((rate, ratio, wave): (u32, f32, Vec<f32>)) -> AudioStream {
    let stream = AudioStream::new(mono(rate), None);
    stream.set_frequency_ratio(ratio).unwrap();
    stream.set_get_callback(move |stream, demand| {
        (0..demand.additional_frames.div_ceil(wave.len())).for_each(|_| stream.put(&wave).unwrap());
    });
    stream
}

/// Lists the breaks in a tone that began at `began`, each with the longest stall near it.
fn report(player: &str, heard: &[f32], tolerance: f32, began: Instant, stalls: &[Range<Instant>]) {
    let tone = &trimmed(heard, 0.01)[1_000..];
    // Recording goes on while the recordings are read, which is no part of the trial.
    let tone = &tone[..tone.len().min(LENGTH.as_secs() as usize * RATE as usize)];
    let mut jumps = breaks(tone, HERTZ, RATE, tolerance);
    jumps.dedup_by(|later, earlier| *later - *earlier < RATE as usize / 10);
    println!("{player}: {} breaks in {} s", jumps.len(), tone.len() / RATE as usize);
    let seconds = |instant: Instant| (instant - began).as_secs_f64();
    for at in jumps.iter().map(|frame| *frame as f64 / f64::from(RATE)) {
        let near = stalls.iter().filter(|stall| (seconds(stall.start) - NEAR..seconds(stall.end) + NEAR).contains(&at));
        match near.map(|stall| stall.end - stall.start).max() {
            Some(stall) => println!("  at {at:.2} s, by a stall of {} ms", stall.as_millis()),
            None => println!("  at {at:.2} s"),
        }
    }
}

pub fn measure(sandbox: &Sandbox) {
    let server = Pulse::with_sinks(sandbox, &[]);
    let monitors = ["sdl3", "aulos"].map(|sink| {
        server.add_sink(sink, RATE, "mono");
        server.record(sink)
    });
    server.pactl(&["set-default-sink", "sdl3"]);
    let (theirs, system) = (Sdl3::open("pulseaudio"), start("pulseaudio"));
    let sink = system.devices(Direction::Playback).into_iter().find(|device| device.name == "aulos").unwrap();
    let ours = system.open(sink.id).unwrap();
    let (streams, done): (Vec<_>, _) = (voices().map(looping).collect(), &AtomicBool::new(false));
    theirs.play(voices());
    ours.bind(&streams.iter().collect::<Vec<_>>()).unwrap();
    let began = Instant::now();
    let watched: Option<Vec<_>> = thread::scope(|scope| {
        let watch = |processor| scope.spawn(move || stalls::watch(processor, done));
        let watchers: Vec<_> = stalls::processors().into_iter().map(watch).collect();
        while began.elapsed() < LENGTH {
            hint::spin_loop();
        }
        done.store(true, Relaxed);
        watchers.into_iter().map(|watcher| watcher.join().unwrap()).collect()
    });
    let (status, [sdl3, aulos]) = (ours.status(), monitors.map(|monitor| monitor.samples()));
    let stalls = watched.as_ref().map_or_else(Vec::new, |processors| processors.concat());
    report("Aulos", &aulos, 2e-4, began, &stalls);
    // Above the noise of SDL3's resampler, and far below the jump at any gap.
    report("SDL3", &sdl3, 5e-3, began, &stalls);
    if watched.is_some() {
        let longest = stalls.iter().map(|stall| stall.end - stall.start).max().unwrap_or_default();
        println!(
            "a processor stalled for over {:?} {} times, at most for {longest:.0?}",
            stalls::SHORTEST,
            stalls.len()
        );
    } else {
        println!("stalls were not watched for, since that takes a real-time priority of 90");
    }
    println!("{status:?}");
}
