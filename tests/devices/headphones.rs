//! `AULOS_HEADPHONES`: a stereo device that is offered as 7.1.

use aulos::{AudioStream, AudioSystem, DeviceId, Direction, Hints, ManualDriver};
use aulos_test_support::measure::{Tone, channel, decibels, sine};

use crate::{PERIOD, Rig, floats, on_driver};

const FRAMES: usize = 30 * PERIOD;

impl Rig {
    pub fn headphones(channels: usize) -> Self {
        let driver = ManualDriver::with_hints(Hints::new().with("AULOS_HEADPHONES", 1)).unwrap();
        let id = driver.add_device(Direction::Playback, "first", floats(channels, 48_000), PERIOD).unwrap();
        Self { driver, id }
    }
}

/// A stream with a tone on one of its channels.
fn tone_on(speaker: usize, channels: usize, hertz: f64) -> AudioStream {
    let stream = AudioStream::new(floats(channels, 48_000), floats(channels, 48_000));
    let frame = |sample| (0..channels).map(move |channel| if channel == speaker { sample } else { 0.0 });
    stream.put(&sine(hertz, 48_000, FRAMES, 0.25).into_iter().flat_map(frame).collect::<Vec<f32>>()).unwrap();
    stream
}

fn ears(heard: &[f32], hertz: f64) -> [Tone; 2] {
    [0, 1].map(|ear| Tone::fit(&channel(heard, 2, ear)[480..], hertz, 48_000))
}

#[test]
fn only_a_stereo_playback_device_is_offered_as_surround() {
    for (channels, offered) in [(1, 1), (2, 8), (6, 6)] {
        let rig = Rig::headphones(channels);
        assert_eq!(rig.system().device_info(rig.id).unwrap().spec, floats(offered, 48_000));
        assert!(rig.system().supported_specs(rig.id).unwrap().iter().any(|range| range.channels == offered));
        let device = rig.system().open(rig.id).unwrap();
        assert_eq!(
            [device.status().spec, rig.system().device_info(rig.id).unwrap().spec],
            [floats(offered, 48_000); 2]
        );
        let microphone = rig.driver.add_device(Direction::Recording, "microphone", floats(2, 48_000), PERIOD).unwrap();
        assert_eq!(rig.system().open(microphone).unwrap().status().spec.channels(), 2);
    }
}

#[test]
fn mono_and_stereo_pass_untouched_with_or_without_a_postmix() {
    for (channels, postmix) in [(1, false), (2, false), (2, true)] {
        let (rig, stream) = (Rig::headphones(2), tone_on(0, channels, 500.0));
        let device = rig.system().open(rig.id).unwrap();
        if postmix {
            device.set_postmix(|spec, samples| assert_eq!((spec.channels(), samples.len()), (8, 8 * PERIOD)));
        }
        device.bind(&[&stream]).unwrap();
        let (heard, tone) = (rig.pull_from(rig.id, 2 * FRAMES), sine(500.0, 48_000, FRAMES, 0.25));
        assert_eq!(channel(&heard, 2, 0), tone);
        assert_eq!(channel(&heard, 2, 1), if channels == 1 { tone } else { vec![0.0; FRAMES] });
    }
}

/// At 500 Hz, a sphere of a head's size delays the far ear by 0.75 ms times the sine of the angle.
#[test]
fn each_speaker_is_heard_from_its_place_beside_untouched_music() {
    let speakers = [(6, 0, -30.0), (6, 2, 0.0), (6, 5, 135.0), (8, 1, 30.0), (8, 4, -135.0), (8, 6, -90.0)];
    for (channels, speaker, degrees) in speakers {
        let (rig, game, music) = (Rig::headphones(2), tone_on(speaker, channels, 500.0), tone_on(0, 2, 2_000.0));
        let device = rig.system().open(rig.id).unwrap();
        device.bind(&[&game, &music]).unwrap();
        let heard = rig.pull_from(rig.id, 2 * FRAMES);
        let [left, right] = ears(&heard, 500.0);
        let left_lag_ms = ((right.phase - left.phase) / std::f64::consts::PI + 1.0).rem_euclid(2.0) - 1.0;
        let error_ms = left_lag_ms - 0.75 * f64::to_radians(degrees).sin();
        assert!(error_ms.abs() < 0.1, "channel {speaker} of {channels}: {left_lag_ms} ms");
        assert!(decibels(left.amplitude.max(right.amplitude) / 0.25).abs() < 4.5, "{left:?} {right:?}");
        let [left, right] = ears(&heard, 2_000.0);
        assert!((left.amplitude - 0.25).abs() < 1e-4 && right.amplitude < 1e-4, "{left:?} {right:?}");
    }
}

#[test]
fn a_device_that_would_take_the_programs_channels_stays_stereo() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.wav");
    let hints = on_driver("disk").with("AULOS_AUDIO_DISK_OUTPUT_FILE", path.display()).with("AULOS_HEADPHONES", 1);
    let system = AudioSystem::with_hints(hints.with("AULOS_AUDIO_CHANNELS", 6)).unwrap();
    let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, floats(6, 48_000)).unwrap();
    assert_eq!(stream.output_spec(), Some(floats(8, 48_000)));
    drop((stream, system));
    assert_eq!(hound::WavReader::open(path).unwrap().spec().channels, 2);
}
