//! Recording devices.

use std::time::Duration;

use aulos::{AudioStream, Direction, SampleFormat, Spec};

use crate::{PERIOD, Rig, floats};

fn ramp(periods: usize) -> Vec<f32> {
    (0..periods * PERIOD).map(|frame| frame as f32 / 32_768.0).collect()
}

#[test]
fn every_bound_stream_gets_the_sound_in_its_own_spec() {
    let rig = Rig::new(Direction::Recording);
    let device = rig.system().open(rig.id).unwrap();
    let (plain, wide) =
        (AudioStream::new(None, None), AudioStream::new(None, Spec::new(SampleFormat::S16, 2, 48_000).unwrap()));
    device.bind(&[&plain, &wide]).unwrap();
    rig.driver.push(rig.id, &ramp(2)).unwrap();
    device.pause();
    rig.driver.push(rig.id, &ramp(1)).unwrap();

    let (mut as_floats, mut as_integers) = ([0.0_f32; 4 * PERIOD], [0_i16; 8 * PERIOD]);
    assert_eq!([plain.get(&mut as_floats).unwrap(), wide.get(&mut as_integers).unwrap()], [2 * PERIOD; 2]);
    assert_eq!(as_floats[..2 * PERIOD], ramp(2));
    assert!(as_integers[..4 * PERIOD].iter().enumerate().all(|(index, sample)| *sample as usize == index / 2));
}

#[test]
fn gain_and_postmix_touch_only_their_own_logical_device() {
    let rig = Rig::new(Direction::Recording);
    let streams = [(); 2].map(|()| rig.system().open_stream(rig.id, floats(1, 48_000)).unwrap());
    let device = streams[0].device().unwrap();
    device.set_gain(0.5).unwrap();
    device.set_postmix(|_, samples| samples.iter_mut().for_each(|sample| *sample += 0.125));
    rig.driver.push(rig.id, &[0.5; PERIOD]).unwrap();
    let heard = streams.each_ref().map(|stream| {
        let mut heard = [0.0_f32; PERIOD];
        stream.get(&mut heard).unwrap();
        heard
    });
    assert_eq!(heard, [[0.375; PERIOD], [0.5; PERIOD]]);
}

#[test]
fn an_unread_stream_keeps_the_newest_sound_and_counts_the_rest() {
    let rig = Rig::new(Direction::Recording);
    let stream = rig.system().open_stream(rig.id, floats(1, 48_000)).unwrap();
    stream.set_recording_limit(Duration::from_millis(10));
    rig.driver.push(rig.id, &ramp(100)).unwrap();
    let mut heard = [0.0_f32; 1_000];
    assert_eq!((stream.get(&mut heard).unwrap(), stream.dropped_frames()), (480, 100 * PERIOD as u64 - 480));
    assert_eq!(heard[..480], ramp(100)[100 * PERIOD - 480..]);
}

#[test]
fn the_limit_is_five_minutes_unless_it_is_set() {
    let rig = Rig::new(Direction::Recording);
    let id = rig.driver.add_device(Direction::Recording, "slow", floats(1, 100), 1_000).unwrap();
    let stream = rig.system().open_stream(id, floats(1, 100)).unwrap();
    rig.driver.push(id, &[0.0; 32_000]).unwrap();
    assert_eq!((stream.available_frames(), stream.dropped_frames()), (30_000, 2_000));
}
