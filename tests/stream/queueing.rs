//! The ways to put sound, and what the queue does with it.

use std::sync::Arc;

use aulos::{AudioStream, Quality, SampleFormat, Spec};
use fastrand::Rng;

use crate::common::*;

#[test]
fn queued_sound_stays_in_the_spec_that_it_came_in() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (stream, output) = (AudioStream::new(None, any_spec(rng)), any_spec(rng));
        let (mut expected, mut queued) = (Vec::new(), 0);
        for _ in 0..4 {
            let input = any_spec(rng);
            let sound = noise_bytes(rng, input, 300);
            let alone = AudioStream::new(input, output);
            alone.put_bytes(&sound).unwrap();
            alone.flush();
            expected.extend(read_all_bytes(&alone));
            stream.set_input_spec(input);
            stream.put_bytes(&sound).unwrap();
            queued += sound.len();
        }
        stream.flush();
        stream.set_output_spec(output);
        assert_eq!(stream.queued_bytes(), queued);
        assert!(read_all_bytes(&stream) == expected, "seed {seed}");
    }
}

#[test]
fn a_large_put_equals_small_ones() {
    let rng = &mut Rng::with_seed(1);
    for (format, channels) in [(SampleFormat::S24, 7), (SampleFormat::U8, 5), (SampleFormat::F32, 8)] {
        let spec = spec(format, channels, 48_000);
        let (stream, sound) = (AudioStream::new(spec, spec), noise_bytes(rng, spec, 20_000));
        let (small, large) = sound.split_at(10 * spec.frame_bytes());
        [small, large, small].into_iter().for_each(|piece| stream.put_bytes(piece).unwrap());
        assert!(read_all_bytes(&stream) == [&sound, small].concat());
    }
}

#[test]
fn planar_channels_are_interleaved_and_missing_ones_are_silent() {
    let spec = spec(SampleFormat::U8, 4, 48_000);
    let stream = AudioStream::new(spec, spec);
    let (up, down): (Vec<u8>, Vec<u8>) = (0..5_000).map(|frame| (frame as u8, !(frame as u8))).unzip();
    stream.put_planar(&[&up, &[], &down]).unwrap();
    let expected: Vec<u8> = up.iter().flat_map(|sample| [*sample, 0x80, !sample, 0x80]).collect();
    assert!(read_all_bytes(&stream) == expected);

    let stream = AudioStream::new(floats(2, 48_000), floats(2, 48_000));
    stream.put_planar::<f32>(&[&[1.0, 2.0], &[3.0, 4.0], &[5.0, 6.0]]).unwrap();
    assert_fails(stream.put_planar::<f32>(&[&[1.0, 2.0], &[3.0]]), "differ in length");
    assert_eq!(read_all(&stream), [1.0, 3.0, 2.0, 4.0]);
}

#[test]
fn a_shared_sound_is_let_go_once_it_is_read_cleared_or_dropped() {
    let sound = Arc::new(vec![0_u8; 4_000]);
    let holders = || Arc::strong_count(&sound) - 1;
    let stream = mono(48_000, 48_000, Quality::Good);
    (0..3).for_each(|_| stream.put_shared(sound.clone()).unwrap());
    stream.get(&mut [0.0_f32; 999]).unwrap();
    assert_eq!(holders(), 3);
    stream.get(&mut [0.0_f32; 1]).unwrap();
    assert_eq!(holders(), 2);
    stream.clear();
    assert_eq!((holders(), stream.queued_bytes(), stream.available_frames()), (0, 0, 0));
    stream.put_shared(sound.clone()).unwrap();
    drop(stream);
    assert_eq!(holders(), 0);
}

#[test]
fn nothing_from_before_a_clear_is_heard_after_it() {
    let stream = mono(44_100, 48_000, Quality::Good);
    stream.put(&[1.0_f32; 500]).unwrap();
    stream.get(&mut [0.0_f32; 101]).unwrap();
    stream.clear();
    assert_eq!(through(&stream, &[0.0; 147]), [0.0; 160]);
}

#[test]
fn bad_calls_name_their_cause_and_change_nothing() {
    assert_fails(Spec::new(SampleFormat::U8, 9, 1), "not 9");
    assert_fails(Spec::new(SampleFormat::U8, 1, 0), "not 0");
    assert_fails(AudioStream::new(None, floats(1, 1)).put(&[0.0_f32]), "no input format");
    assert_fails(AudioStream::new(floats(1, 1), None).get_bytes(&mut [0; 4]), "no output format");

    let stream = AudioStream::new(floats(2, 48_000), floats(2, 48_000));
    stream.put(&[0.25_f32, 0.5]).unwrap();
    assert_fails(stream.put(&[0.0_f32; 3]), "partial frame");
    assert_fails(stream.put_bytes(&vec![0; 100_001]), "partial frame");
    assert_fails(stream.put_shared(Arc::new([0; 7])), "partial frame");
    assert_fails(stream.put(&[0_i16; 4]), "S16");
    assert_fails(stream.get(&mut [0_i32; 4]), "S32");
    for bad in [-1.0, f32::NAN, f32::INFINITY] {
        assert_fails(stream.set_gain(bad), "gain");
    }
    for bad in [0.009, 100.1, f32::NAN] {
        assert_fails(stream.set_frequency_ratio(bad), "0.01 to 100");
    }
    assert_eq!(stream.get(&mut [0.0_f32]).unwrap(), 0);
    assert_eq!(read_all(&stream), [0.25, 0.5]);
}
