//! Sixty-four voices of one tone beside a thread that never rests.
//!
//! Aulos and SDL3 play at the same time, each to a sink of its own, so that both meet the same stalls.

use std::{
    hint,
    time::{Duration, Instant},
};

use aulos::Direction;
use aulos_test_support::{
    measure::{breaks, trimmed},
    pulse::Pulse,
    sandbox::Sandbox,
    stalls::Stalls,
};

use crate::{
    sdl3::Sdl3,
    start,
    voices::{HERTZ, looping, voices},
};

const VOICES: u32 = 64;
const RATE: u32 = 48_000;
const LENGTH: Duration = Duration::from_secs(600);
/// How closely a place in a recording can be matched to the clock.
const SLACK: Duration = Duration::from_millis(200);
const SHORTEST_STALL: Duration = Duration::from_millis(4);

/// Lists the breaks in a tone that began at `began`, each with the longest stall near it.
fn report(player: &str, heard: &[f32], tolerance: f32, began: Instant, stalls: Option<&Stalls>) {
    let tone = &trimmed(heard, 0.01)[1_000..];
    // Recording goes on while the recordings are read, which is no part of the trial.
    let tone = &tone[..tone.len().min(LENGTH.as_secs() as usize * RATE as usize)];
    let mut jumps = breaks(tone, HERTZ, RATE, tolerance);
    jumps.dedup_by(|later, earlier| *later - *earlier < RATE as usize / 10);
    println!("{player}: {} breaks in {} s", jumps.len(), tone.len() / RATE as usize);
    for at in jumps.iter().map(|frame| *frame as f64 / f64::from(RATE)) {
        match stalls.and_then(|stalls| stalls.longest_near(began + Duration::from_secs_f64(at), SLACK)) {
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
    let (streams, stalls): (Vec<_>, _) =
        (voices(VOICES).map(looping).collect(), Stalls::of_the_machine(SHORTEST_STALL));
    theirs.play(voices(VOICES));
    ours.bind(&streams.iter().collect::<Vec<_>>()).unwrap();
    let began = Instant::now();
    while began.elapsed() < LENGTH {
        hint::spin_loop();
    }
    let (status, [sdl3, aulos]) = (ours.status(), monitors.map(|monitor| monitor.samples()));
    report("Aulos", &aulos, 2e-4, began, stalls.as_ref());
    // Above the noise of SDL3's resampler, and far below the jump at any gap.
    report("SDL3", &sdl3, 5e-3, began, stalls.as_ref());
    if let Some(stalls) = stalls.as_ref().map(Stalls::all) {
        let longest = stalls.iter().map(|stall| stall.end - stall.start).max().unwrap_or_default();
        println!("a processor stalled for over {:?} {} times, at most for {longest:.0?}", SHORTEST_STALL, stalls.len());
    } else {
        println!("stalls were not watched for, since that takes a real-time priority of 90");
    }
    println!("{status:?}");
}
