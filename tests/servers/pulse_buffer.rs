//! The server's buffer: how it grows and shrinks, and what it is for a program that works in blocks.

use std::{
    f64::consts::TAU,
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioStream, Device, DeviceId, Direction, OpenOptions};
use aulos_test_support::{
    process::{wait_for, wait_until},
    pulse::Pulse,
    sandbox::isolated,
};

use crate::{
    AMPLITUDE, SURROUND, expect_tones, floats, hertz, in_order,
    judge::{STALLS, from_now, has_stalled_since},
    named, play_tones_with, start,
};

/// The most that the server has queued for the one stream, over some looks.
fn queued_ms(server: &Pulse<'_>) -> f64 {
    let look = |_| {
        let shown = server.pactl(&["list", "sink-inputs"]);
        shown.split("Buffer Latency: ").nth(1).unwrap().split(' ').next().unwrap().parse::<f64>().unwrap() / 1e3
    };
    (0..8).map(look).fold(0.0, f64::max)
}

/// Causes underruns until more than 70 ms are queued, and says how much is.
fn grow(device: &Device, queued_ms: impl Fn() -> f64) -> f64 {
    wait_for("the buffer to grow", || {
        let mut nap = Some(Duration::from_millis(130));
        device.set_postmix(move |_, _| nap.take().into_iter().for_each(thread::sleep));
        thread::sleep(Duration::from_millis(400));
        Some(queued_ms()).filter(|ms| *ms > 70.0)
    })
}

#[test]
fn the_buffer_grows_in_place_after_underruns_and_shrinks_without_a_break() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let monitor = server.record("speakers");
        let playing = play_tones_with(&start("pulseaudio"), DeviceId::DEFAULT_PLAYBACK, 2, OpenOptions::new());
        let (device, streams) = (playing.device().unwrap(), server.streams());
        let period_frames = device.status().period_frames;
        let grown_ms = grow(&device, || queued_ms(&server));
        assert!(device.status().underruns >= 5, "{:?}", device.status());

        let since_growing = from_now(2, || monitor.samples());
        wait_until("the buffer to shrink", || {
            thread::sleep(Duration::from_secs(1));
            queued_ms(&server) < grown_ms - 15.0
        });
        monitor.wait_for_more(24_000);
        expect_tones(48_000, &in_order(2), since_growing);
        assert_eq!((server.streams(), device.status().period_frames), (streams, period_frames));
    });
}

#[test]
fn a_grown_buffer_bridges_a_late_callback_in_surround_on_both_servers() {
    isolated(|sandbox| {
        for start_server in [Pulse::with_sinks, Pulse::on_pipewire] {
            let server = start_server(sandbox, &["speakers"]);
            server.add_sink("surround", 48_000, &SURROUND[..6].join(","));
            let (monitor, system) = (server.record("surround"), start("pulseaudio"));
            let playing =
                play_tones_with(&system, named(&system, Direction::Playback, "surround"), 6, OpenOptions::new());
            let device = playing.device().unwrap();
            grow(&device, || device.status().latency.as_secs_f64() * 1e3 - 15.0);

            let (since_growing, mut nap) = (from_now(6, || monitor.samples()), Some(Duration::from_millis(35)));
            device.set_postmix(move |_, _| nap.take().into_iter().for_each(thread::sleep));
            expect_tones(48_000, &in_order(6), since_growing);
        }
    });
}

fn play_blocks(block_frames: usize) -> AudioStream {
    let (options, mut clock) = (OpenOptions::new().spec(floats(1, 44_100)), 0..);
    let tone = move |block: &mut [f32]| {
        let sample = |frame: u32| (AMPLITUDE * (TAU * hertz(0) * f64::from(frame) / 44_100.0).sin()) as f32;
        block.fill_with(|| sample(clock.next().unwrap()));
    };
    STALLS.all();
    start("pulseaudio").open_blocks(DeviceId::DEFAULT_PLAYBACK, options, block_frames, tone).unwrap()
}

fn hold_lock(stream: &AudioStream, ms: u64) {
    let _lock = stream.lock();
    thread::sleep(Duration::from_millis(ms));
}

#[test]
fn a_lock_of_most_of_a_block_leaves_no_gap() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let (monitor, playing) = (server.record("speakers"), play_blocks(8_192));
        monitor.wait_for_more(48_000);
        for _ in 0..8 {
            hold_lock(&playing, 110);
            thread::sleep(Duration::from_millis(57));
        }
        expect_tones(48_000, &[Some(0); 2], || monitor.samples());
    });
}

#[test]
fn less_than_a_block_is_queued_behind_a_callback_also_after_long_locks() {
    isolated(|sandbox| {
        let server = Pulse::start(sandbox);
        let _pace = server.record("speakers");
        for block_frames in [2_048, 8_192] {
            let (began, playing, block_ms) = (Instant::now(), play_blocks(block_frames), block_frames as f64 / 44.1);
            thread::sleep(Duration::from_millis(600));
            for _ in 0..3 {
                hold_lock(&playing, 2 * block_ms as u64);
                thread::sleep(Duration::from_millis(150));
            }
            assert!(playing.device().unwrap().status().underruns >= 3);
            // A stall of the machine is a reason to grow.
            let limit_ms = 0.85 * block_ms + if has_stalled_since(began) { 40.0 } else { 10.0 };
            let queued_ms = queued_ms(&server);
            assert!(queued_ms < limit_ms, "{queued_ms} ms are queued for blocks of {block_ms} ms");
        }
    });
}
