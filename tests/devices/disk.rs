//! The disk driver.

use std::{fs, path::Path};

use aulos::{AudioSystem, DeviceId, Hints, SampleFormat, Spec};
use aulos_test_support::process::wait_until;

use crate::{assert_fails, on_driver};

fn with_file(hint: &str, path: &Path) -> Hints {
    on_driver("disk").with(hint, path.display()).with("AULOS_AUDIO_DISK_TIMESCALE", 0)
}

fn playing_to(path: &Path) -> Hints {
    with_file("AULOS_AUDIO_DISK_OUTPUT_FILE", path)
}

/// Plays eight-bit values, which every format holds exactly.
fn play(hints: Hints, samples: &[i8]) {
    let system = AudioSystem::with_hints(hints).unwrap();
    let spec = Spec::new(SampleFormat::S8, 2, 44_100).unwrap();
    let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, spec).unwrap();
    stream.put(samples).unwrap();
    stream.drain(None).unwrap();
}

fn noise() -> Vec<i8> {
    let mut random = fastrand::Rng::with_seed(3);
    (0..50_000).map(|_| random.i8(..) | 1).collect()
}

#[test]
fn raw_output_is_complete_when_the_device_has_closed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.raw");
    play(playing_to(&path).with("AULOS_AUDIO_FORMAT", "S16BE"), &noise());
    let bytes = fs::read(path).unwrap();
    let samples = bytes.as_chunks().0.iter().map(|bytes| i16::from_be_bytes(*bytes)).filter(|sample| *sample != 0);
    assert!(samples.eq(noise().into_iter().map(|sample| i16::from(sample) << 8)));
}

#[test]
fn a_name_ending_in_wav_gives_a_wav_of_any_format() {
    let folder = tempfile::tempdir().unwrap();
    for (format, bits) in [("U8", 8), ("S8", 8), ("S16BE", 16), ("S24", 24), ("S32", 32), ("F32BE", 32)] {
        let path = folder.path().join(format!("{format} é.WAV"));
        play(playing_to(&path).with("AULOS_AUDIO_FORMAT", format), &noise());
        let mut wav = hound::WavReader::open(path).unwrap();
        assert_eq!((wav.spec().bits_per_sample, wav.spec().channels, wav.spec().sample_rate), (bits, 2, 44_100));
        let mut samples: Vec<i8> = match wav.spec().sample_format {
            hound::SampleFormat::Int => {
                wav.samples::<i32>().map(|sample| (sample.unwrap() >> (bits - 8)) as i8).collect()
            }
            hound::SampleFormat::Float => wav.samples::<f32>().map(|sample| (sample.unwrap() * 128.0) as i8).collect(),
        };
        samples.retain(|sample| *sample != 0);
        assert!(samples == noise(), "{format}");
    }
}

#[test]
fn recording_gives_the_file_and_then_silence() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.raw");
    let samples: Vec<i16> = (1..=3_000).collect();
    fs::write(&path, [samples.iter().flat_map(|sample| sample.to_ne_bytes()).collect(), vec![0x55]].concat()).unwrap();
    let hints = with_file("AULOS_AUDIO_DISK_INPUT_FILE", &path).with("AULOS_AUDIO_DISK_TIMESCALE", 0.1);
    let spec = Spec::new(SampleFormat::S16, 1, 44_100).unwrap();
    let (system, options) = (AudioSystem::with_hints(hints).unwrap(), aulos::OpenOptions::new().spec(spec));
    let stream = system.open_stream_with(DeviceId::DEFAULT_RECORDING, options.paused(true)).unwrap();
    // Many periods pass, and the file's start must not go with them.
    std::thread::sleep(std::time::Duration::from_millis(30));
    stream.device().unwrap().resume();
    wait_until("the file to be read", || stream.available_frames() >= 5_000);
    let mut heard = [1_i16; 5_000];
    stream.get(&mut heard).unwrap();
    assert!(heard[..3_000] == samples && heard[3_000..] == [0; 2_000]);
}

#[test]
fn a_file_that_cannot_be_opened_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("missing").join("a.raw");
    let system =
        AudioSystem::with_hints(playing_to(&path).with("AULOS_AUDIO_DISK_INPUT_FILE", path.display())).unwrap();
    assert_fails(system.open(DeviceId::DEFAULT_PLAYBACK), &format!("cannot create {}", path.display()));
    assert_fails(system.open(DeviceId::DEFAULT_RECORDING), &format!("cannot open {}", path.display()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported_and_the_device_keeps_time() {
    use aulos::Event;
    use aulos_test_support::process::wait_for;

    use crate::floats;

    let system = AudioSystem::with_hints(playing_to(Path::new("/dev/full"))).unwrap();
    let stream = system.open_stream(DeviceId::DEFAULT_PLAYBACK, floats(2, 48_000)).unwrap();
    let message = wait_for("an error", || match system.poll_event()? {
        Event::Error { message, .. } => Some(message),
        _ => None,
    });
    assert!(message.contains("cannot write /dev/full: No space left"), "{message}");
    wait_until("the removal", || system.poll_event() == Some(Event::Removed(stream.device().unwrap().id())));
    stream.put(&[0.0_f32; 2_000]).unwrap();
    stream.drain(None).unwrap();
}
