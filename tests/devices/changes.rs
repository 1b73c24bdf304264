//! Devices that come and go, and defaults that move.

use aulos::{DeviceId, Direction, Event, Hints, ManualDriver};
use aulos_test_support::{
    measure::{Tone, breaks, channel, sine},
    process::wait_until,
};

use crate::{PERIOD, Rig, assert_fails, floats};

#[test]
fn a_default_device_follows_to_another_spec_and_loses_no_sound() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 24_000)).unwrap();
    let named = rig.system().open(rig.id).unwrap();
    let logical = stream.device().unwrap().id();
    stream.put(&sine(500.0, 24_000, 24_000, 0.5)).unwrap();
    rig.pull(75);
    let headset = rig.driver.add_device(Direction::Playback, "headset", floats(2, 96_000), 960).unwrap();
    rig.events();
    rig.driver.set_default(headset).unwrap();
    assert_eq!(rig.events(), [Event::DefaultChanged(headset), Event::FormatChanged(logical)]);
    assert_eq!(rig.pull(1), [0.0; PERIOD]);
    assert_eq!([logical, named.id()].map(|id| rig.system().device_info(id).unwrap().id), [headset, rig.id]);

    // A tenth of a second is fifty whole cycles, so the tone goes on from phase zero.
    let tone = Tone::fit(&channel(&rig.pull_from(headset, 2 * 960 * 20), 2, 0), 500.0, 96_000);
    assert!((tone.amplitude - 0.5).abs() < 1e-3 && tone.phase.abs() < 1e-3 && tone.noise_db() < -90.0, "{tone:?}");
    assert_eq!(stream.device().unwrap().status().clock_frames, 75 * PERIOD as u64 + 20 * 960);
}

#[test]
fn a_move_between_like_devices_leaves_no_seam() {
    let rig = Rig::playback();
    let other = rig.driver.add_device(Direction::Playback, "other", floats(1, 48_000), PERIOD).unwrap();
    let stream = rig.system().open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 44_100)).unwrap();
    stream.put(&sine(700.0, 44_100, 44_100, 0.5)).unwrap();
    let mut heard = Vec::new();
    for id in [rig.id, other].repeat(10) {
        rig.driver.set_default(id).unwrap();
        heard.extend(rig.pull_from(id, 3 * PERIOD));
    }
    assert_eq!(breaks(&heard[PERIOD..], 700.0, 48_000, 1e-4), []);
    assert!((Tone::fit(&heard[PERIOD..], 700.0, 48_000).amplitude - 0.5).abs() < 1e-3);
}

#[test]
fn a_lost_named_device_says_so_once_keeps_time_and_stays_silent() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(rig.id, floats(1, 48_000)).unwrap();
    let device = stream.device().unwrap();
    assert_eq!(rig.events(), [Event::Added(rig.id), Event::DefaultChanged(rig.id)]);
    rig.driver.remove_device(rig.id).unwrap();
    assert_eq!(rig.events(), [Event::Removed(rig.id), Event::Removed(device.id())]);
    assert_fails(rig.system().open(rig.id), "no device");

    stream.put(&[0.5_f32; 1_000]).unwrap();
    stream.drain(None).unwrap();
    let again = rig.driver.add_device(Direction::Playback, "first", floats(1, 48_000), PERIOD).unwrap();
    assert_ne!(again, rig.id);
    assert_eq!(rig.events(), [Event::Added(again), Event::DefaultChanged(again)]);
    assert_eq!(device.status().physical, None);
}

#[test]
fn a_default_device_keeps_time_without_hardware_and_sounds_when_some_returns() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(DeviceId::DEFAULT_PLAYBACK, floats(1, 48_000)).unwrap();
    stream.set_get_callback(|stream, demand| stream.put(&vec![0.5_f32; demand.additional_frames]).unwrap());
    rig.events();
    rig.driver.remove_device(rig.id).unwrap();
    assert_eq!(rig.events(), [Event::Removed(rig.id)]);
    wait_until("the clock to run", || stream.device().unwrap().status().clock_frames > 1_000);
    let new = rig.driver.add_device(Direction::Playback, "new", floats(1, 48_000), PERIOD).unwrap();
    assert_eq!(rig.pull_from(new, PERIOD), [0.5; PERIOD]);
}

#[test]
fn the_default_opens_before_any_device_exists_only_with_the_hint() {
    assert_fails(ManualDriver::new().unwrap().system().open(DeviceId::DEFAULT_PLAYBACK), "no playback device");

    let driver = ManualDriver::with_hints(Hints::new().with("AULOS_AUDIO_WAIT_FOR_DEVICE", 1)).unwrap();
    let stream = driver.system().open_stream(DeviceId::DEFAULT_RECORDING, floats(1, 48_000)).unwrap();
    wait_until("silence to be recorded", || stream.available_frames() > 0);
    let id = driver.add_device(Direction::Recording, "late", floats(1, 48_000), PERIOD).unwrap();
    driver.push(id, &[0.5; PERIOD]).unwrap();
    let mut heard = vec![0.0; stream.available_frames()];
    stream.get(&mut heard).unwrap();
    assert_eq!(heard[heard.len() - PERIOD - 1..], [&[0.0][..], &[0.5; PERIOD]].concat());
}

#[test]
fn an_unread_event_queue_keeps_only_the_newest() {
    let rig = Rig::playback();
    let mut last = rig.id;
    for _ in 0..600 {
        last = rig.driver.add_device(Direction::Playback, "flaky", floats(1, 8_000), 1).unwrap();
        rig.driver.remove_device(last).unwrap();
    }
    let events = rig.events();
    assert_eq!((events.len(), events.last()), (1_024, Some(&Event::Removed(last))));
}

#[test]
fn a_unique_id_outlives_the_system_and_a_name_stays_plain_text() {
    let [first, second] = [(); 2].map(|()| {
        let driver = ManualDriver::new().unwrap();
        let id = driver.add_device(Direction::Playback, "Écouteurs %s\x1b[2J\0", floats(2, 8_000), 8).unwrap();
        driver.system().device_info(id).unwrap()
    });
    assert!(first.id != second.id && first.unique_id == second.unique_id);
    assert_eq!(first.name, "Écouteurs %s [2J");
}
