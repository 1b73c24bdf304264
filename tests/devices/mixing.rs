//! Logical devices, binding, and what comes out.

use std::collections::HashSet;

use aulos::{AudioStream, DeviceId, Direction, OpenOptions, SampleFormat, Spec};
use aulos_test_support::measure::{Tone, channel, sine};

use crate::{PERIOD, Rig, assert_fails, floats, steady};

#[test]
fn logical_devices_have_their_own_gain_and_pause() {
    let rig = Rig::playback();
    let [music, effects] = [(); 2].map(|()| rig.system().open(rig.id).unwrap());
    let streams = [steady(0.5, 3), steady(0.125, 3), steady(0.0625, 3)];
    music.bind(&[&streams[0]]).unwrap();
    effects.bind(&[&streams[1], &streams[2]]).unwrap();
    music.set_gain(0.5).unwrap();
    assert_eq!(rig.pull(1), [0.25 + 0.125 + 0.0625; PERIOD]);

    effects.pause();
    assert_eq!((music.is_paused(), effects.is_paused()), (false, true));
    assert_eq!(rig.pull(2), [0.25; 2 * PERIOD]);
    effects.resume();
    assert_eq!(rig.pull(3), [[0.1875; PERIOD], [0.1875; PERIOD], [0.0; PERIOD]].concat());

    assert_fails(music.set_gain(f32::NAN), "NaN");
    assert_eq!(music.gain(), 0.5);
}

#[test]
fn a_postmix_callback_gets_its_own_devices_sound_after_the_gain() {
    let rig = Rig::playback();
    let [inverted, plain] = [(); 2].map(|()| rig.system().open(rig.id).unwrap());
    let streams = [steady(0.5, 2), steady(0.125, 2)];
    inverted.bind(&[&streams[0]]).unwrap();
    plain.bind(&[&streams[1]]).unwrap();
    inverted.set_gain(0.5).unwrap();
    inverted.set_postmix(|spec, samples| {
        assert_eq!(spec, floats(1, 48_000));
        samples.iter_mut().for_each(|sample| *sample = -*sample * *sample);
    });
    assert_eq!(rig.pull(1), [0.125 - 0.0625; PERIOD]);
    inverted.clear_postmix();
    assert_eq!(rig.pull(1), [0.375; PERIOD]);
}

#[test]
fn the_final_mix_is_clipped_and_holds_no_nan() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream(rig.id, floats(1, 48_000)).unwrap();
    stream.put(&[7.0, -7.0, f32::NAN, f32::INFINITY, 0.5]).unwrap();
    assert_eq!(rig.pull(1)[..6], [1.0, -1.0, 0.0, 1.0, 0.5, 0.0]);
}

#[test]
fn a_bind_that_fails_binds_nothing() {
    let rig = Rig::playback();
    let [first, second] = [(); 2].map(|()| rig.system().open(rig.id).unwrap());
    let (taken, free) = (steady(0.0, 1), AudioStream::new(floats(2, 8_000), floats(3, 9_000)));
    first.bind(&[&taken]).unwrap();
    assert_fails(second.bind(&[&free, &taken]), "already bound");
    assert_fails(second.bind(&[&free, &free]), "already bound");
    assert!(free.device().is_none());
    assert_eq!(free.output_spec(), Some(floats(3, 9_000)));
    assert_eq!(taken.device().unwrap().id(), first.id());
}

#[test]
fn an_unbound_stream_keeps_its_sound_and_can_be_bound_elsewhere() {
    let rig = Rig::playback();
    let [first, second] = [(); 2].map(|()| rig.system().open(rig.id).unwrap());
    let stream = steady(0.5, 3);
    first.bind(&[&stream]).unwrap();
    rig.pull(1);
    second.unbind(&[&stream]);
    assert_eq!(rig.pull(1), [0.5; PERIOD]);
    first.unbind(&[&stream]);
    assert_eq!(rig.pull(1), [0.0; PERIOD]);
    second.bind(&[&stream]).unwrap();
    drop(second);
    assert!(stream.device().is_none());
    first.bind(&[&stream]).unwrap();
    assert_eq!(rig.pull(2), [[0.5; PERIOD], [0.0; PERIOD]].concat());
}

#[test]
fn a_stream_opened_with_its_device_keeps_it_to_itself_and_closes_it() {
    let rig = Rig::playback();
    let stream = rig.system().open_stream_with(rig.id, OpenOptions::new().paused(true)).unwrap();
    let device = stream.device().unwrap();
    assert!(device.is_paused());
    assert_eq!(stream.input_spec(), Some(floats(1, 48_000)));
    assert_fails(device.bind(&[&steady(0.0, 1)]), "one stream");
    device.unbind(&[&stream]);
    assert!(stream.device().is_some());
    drop(stream);
    assert_fails(rig.system().device_info(device.id()), "no open device");
    assert_eq!(device.status().physical, None);
}

#[test]
fn a_stream_is_converted_to_the_device() {
    let rig = Rig::playback();
    let spec = Spec::new(SampleFormat::S24Be, 2, 44_100).unwrap();
    let id = rig.driver.add_device(Direction::Playback, "second", spec, 441).unwrap();
    let stream = rig.system().open_stream(id, floats(1, 8_000)).unwrap();
    stream.set_output_spec(floats(5, 1_000));
    assert_eq!(stream.output_spec(), Some(spec));
    stream.put(&sine(1_000.0, 8_000, 8_000, 0.5)).unwrap();
    let tone = Tone::fit(&channel(&rig.pull_from(id, 2 * 441 * 90), 2, 1)[1_000..], 1_000.0, 44_100);
    assert!((tone.amplitude - 0.5).abs() < 1e-3 && tone.noise_db() < -96.0, "{tone:?}");
}

#[test]
fn ids_are_never_zero_or_reused_and_say_what_they_name() {
    let mut seen = HashSet::from([0]);
    for direction in [Direction::Playback, Direction::Recording, Direction::Playback] {
        let rig = Rig::new(direction);
        let logicals = [(); 2].map(|()| rig.system().open(rig.id).unwrap().id());
        assert!(rig.id.is_physical() && !logicals[0].is_physical());
        for id in [rig.id, logicals[0], logicals[1]] {
            assert!(id.direction() == direction && seen.insert(id.get()));
        }
    }
    assert_eq!([DeviceId::DEFAULT_PLAYBACK.get(), DeviceId::DEFAULT_RECORDING.get()], [0xFFFF_FFFF, 0xFFFF_FFFE]);
}

#[test]
fn random_binding_always_plays_exactly_the_bound_streams() {
    let mut random = fastrand::Rng::with_seed(7);
    let rig = Rig::playback();
    let devices = [(); 3].map(|()| rig.system().open(rig.id).unwrap());
    let level = |index: usize| 0.5_f32.powi(index as i32 + 1);
    let mut streams: Vec<_> = (0..20).map(|index| steady(level(index), 300)).collect();
    for _ in 0..300 {
        for _ in 0..random.usize(..8) {
            let (index, device) = (random.usize(..streams.len()), &devices[random.usize(..3)]);
            match random.u8(..5) {
                0 => streams[index] = steady(level(index), 300),
                1 | 2 => device.unbind(&[&streams[index]]),
                _ => assert_eq!(streams[index].device().is_none(), device.bind(&[&streams[index]]).is_ok()),
            }
        }
        let bound = streams.iter().enumerate().filter(|(_, stream)| stream.device().is_some());
        assert_eq!(rig.pull(1), [bound.map(|(index, _)| level(index)).sum::<f32>(); PERIOD]);
    }
}
