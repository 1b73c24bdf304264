//! The clock, the audible position and draining.

use std::{
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioSystem, DeviceId};

use crate::{PERIOD, Rig, assert_fails, floats, on_driver, steady};

#[test]
fn a_clock_starts_at_its_own_opening_and_runs_while_paused() {
    let rig = Rig::playback();
    let early = rig.system().open(rig.id).unwrap();
    rig.pull(3);
    let late = rig.system().open(rig.id).unwrap();
    late.pause();
    rig.pull(2);
    assert_eq!([&early, &late].map(|device| device.status().clock_frames as usize), [5 * PERIOD, 2 * PERIOD]);
    let status = late.status();
    assert_eq!((status.physical, status.period_frames, status.underruns), (Some(rig.id), PERIOD, 0));
    assert!(status.load > 0.0 && status.latency.is_zero());
}

#[test]
fn the_audible_position_counts_input_frames_at_any_pitch() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(rig.id, floats(2, 12_000)).unwrap();
    stream.put(&[0.0_f32; 2 * 1_000]).unwrap();
    assert_eq!(stream.audible_frames().unwrap(), 0);
    rig.pull(10);
    assert_eq!(stream.audible_frames().unwrap(), 160);
    stream.set_frequency_ratio(2.0).unwrap();
    rig.pull(10);
    assert_eq!(stream.audible_frames().unwrap(), 480);
    stream.flush();
    rig.pull(50);
    assert_eq!(stream.audible_frames().unwrap(), 1_000);
}

#[test]
fn drain_returns_after_the_last_frame_even_if_a_callback_keeps_putting() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(rig.id, floats(1, 44_100)).unwrap();
    stream.put(&[0.5_f32; 4_410]).unwrap();
    stream.set_get_callback(|stream, demand| stream.put(&vec![0.0_f32; demand.additional_frames]).unwrap());
    rig.pull(74);
    assert_fails(stream.drain(Duration::from_millis(10)), "not all been heard");
    thread::scope(|scope| {
        let draining = scope.spawn(|| stream.drain(None));
        while !draining.is_finished() {
            rig.pull(1);
        }
        draining.join().unwrap().unwrap();
    });
    assert!(stream.audible_frames().unwrap() >= 4_410);
}

#[test]
fn drain_fails_at_once_where_it_could_never_end() {
    let rig = Rig::playback();
    let (device, stream) = (rig.system().open(rig.id).unwrap(), steady(0.5, 1));
    assert_fails(stream.drain(None), "not bound");
    device.bind(&[&stream]).unwrap();
    device.pause();
    assert_fails(stream.drain(None), "paused");
    device.resume();
    let (report, outcome) = std::sync::mpsc::channel();
    stream.set_get_callback(move |stream, _| report.send(stream.drain(None)).unwrap());
    rig.pull(1);
    assert_fails(outcome.recv().unwrap(), "callback");
}

#[test]
fn the_dummy_driver_never_runs_ahead_of_real_time() {
    let (system, start) = (AudioSystem::with_hints(on_driver("dummy")).unwrap(), Instant::now());
    let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 8_000)).unwrap();
    stream.put(&[0.0_f32; 2_000]).unwrap();
    stream.drain(None).unwrap();
    assert!(start.elapsed() >= Duration::from_millis(249));
}
