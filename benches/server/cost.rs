//! Processor time while playing in real time, ours and the server's, beside SDL3's.

use std::{
    fs, process, thread,
    time::{Duration, Instant},
};

use aulos::DeviceId;
use aulos_test_support::{pulse::Pulse, sandbox::Sandbox};

use crate::{
    median,
    sdl3::Sdl3,
    start,
    voices::{looping, voices},
};

const ROUNDS: usize = 5;

/// The processor time of a process's present threads.
fn processor_time(process_id: u32) -> Duration {
    let of_thread = |thread: fs::DirEntry| {
        fs::read_to_string(thread.path().join("schedstat")).ok()?.split(' ').next()?.parse::<u64>().ok()
    };
    Duration::from_nanos(
        fs::read_dir(format!("/proc/{process_id}/task")).unwrap().flatten().filter_map(of_thread).sum(),
    )
}

/// The shares of a core, in per cent, that this process uses while this thread sleeps, and that it and the server do.
fn percentages(server: &Pulse<'_>) -> [f64; 2] {
    thread::sleep(Duration::from_secs(1));
    let times = || [process::id(), server.process.0.id()].map(processor_time);
    let (before, start) = (times(), Instant::now());
    thread::sleep(Duration::from_secs(2));
    let (after, elapsed) = (times(), start.elapsed());
    let [own, served] = [0, 1].map(|index| 100.0 * (after[index] - before[index]).div_duration_f64(elapsed));
    [own, own + served]
}

pub fn measure(sandbox: &Sandbox) {
    let server = Pulse::start(sandbox);
    fs::write(sandbox.file("asound.conf"), "pcm.default { type pulse }").unwrap();
    println!("{:40}{:>8}{:>8}{:>8}", "per cent of a core", "SDL3", "Aulos", "ratio");
    for (driver, count) in [("pulseaudio", 8), ("pulseaudio", 0), ("alsa", 0), ("dummy", 0)] {
        let round = |_| {
            let sdl3 = Sdl3::open(driver);
            sdl3.play(voices(count));
            let theirs = percentages(&server);
            drop(sdl3);
            let (device, streams) =
                (start(driver).open(DeviceId::DEFAULT_PLAYBACK).unwrap(), voices(count).map(looping));
            let streams: Vec<_> = streams.collect();
            device.bind(&streams.iter().collect::<Vec<_>>()).unwrap();
            (theirs, percentages(&server))
        };
        let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
        for (index, whose) in ["", ", with the server"].iter().enumerate().take(if driver == "dummy" { 1 } else { 2 }) {
            let over =
                |pick: fn(f64, f64) -> f64| median(rounds.iter().map(|(a, b)| pick(a[index], b[index])).collect());
            let (theirs, ours, ratio) = (over(|a, _| a), over(|_, b| b), over(|a, b| a / b));
            println!("{:40}{theirs:8.2}{ours:8.2}{ratio:7.2}x", format!("{driver}, {count} voices{whose}"));
        }
    }
}
