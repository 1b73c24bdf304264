//! How many frames come out, and that cutting the work differently changes nothing.

use aulos::{AudioStream, Quality};
use fastrand::Rng;

use crate::common::*;

/// Reads up to `frames` frames, and holds the stream to what it said was available.
fn read(stream: &AudioStream, frames: usize, output: &mut Vec<u8>) {
    let (frame_bytes, available) = (stream.output_spec().unwrap().frame_bytes(), stream.available_frames());
    let mut bytes = vec![0; frames * frame_bytes];
    let len = stream.get_bytes(&mut bytes).unwrap();
    assert_eq!(len, frames.min(available) * frame_bytes);
    assert_eq!(stream.available_frames(), available - len / frame_bytes);
    output.extend(&bytes[..len]);
}

#[test]
fn output_does_not_depend_on_how_puts_and_gets_are_cut() {
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(!seed);
        let (whole, cut) = (any_stream(seed), any_stream(seed));
        let input = whole.input_spec().unwrap();
        let mut actual = Vec::new();
        for _ in 0..rng.usize(1..=2) {
            let frames = rng.usize(1..2_500);
            let sound = noise_bytes(rng, input, frames);
            whole.put_bytes(&sound).unwrap();
            whole.flush();
            let mut rest = &sound[..];
            while !rest.is_empty() {
                let piece = rest.split_off(..rest.len().min(any_size(rng, 1_000) * input.frame_bytes())).unwrap();
                match rng.bool() {
                    true => cut.put_bytes(piece).unwrap(),
                    false => cut.put_shared(std::sync::Arc::new(piece.to_vec())).unwrap(),
                }
                for _ in 0..rng.usize(..4) {
                    read(&cut, any_size(rng, 3_000), &mut actual);
                }
            }
            cut.flush();
        }
        actual.extend(read_all_bytes(&cut));
        assert!(actual == read_all_bytes(&whole), "seed {seed}: {whole:?}");
        assert_eq!((cut.queued_bytes(), whole.queued_bytes()), (0, 0));
    }
}

#[test]
fn available_is_what_a_read_gives_whatever_was_changed_before() {
    for seed in 0..150 {
        let (rng, stream) = (&mut Rng::with_seed(seed), any_stream(seed));
        for _ in 0..60 {
            match rng.u8(..16) {
                0 => stream.set_input_spec(any_spec(rng)),
                1 => stream.set_output_spec(any_spec(rng)),
                2 => stream.set_frequency_ratio(100.0_f32.powf(rng.f32() * 2.0 - 1.0).clamp(0.01, 100.0)).unwrap(),
                3 => stream.set_frequency_ratio(1.0).unwrap(),
                4 => stream.set_quality(rng.choice(QUALITIES).unwrap()),
                5 => stream.flush(),
                6 if rng.bool() => stream.clear(),
                6..11 => {
                    let frames = any_size(rng, 1_000);
                    stream.put_bytes(&noise_bytes(rng, stream.input_spec().unwrap(), frames)).unwrap();
                }
                _ => read(&stream, any_size(rng, 1_000), &mut Vec::new()),
            }
        }
    }
}

#[test]
fn a_flushed_sound_gives_every_output_frame_that_starts_within_it() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..500 {
        let (from, to, frames) = (any_spec(rng).rate(), any_spec(rng).rate(), any_size(rng, 2_000));
        let stream = mono(from, to, rng.choice(QUALITIES).unwrap());
        let expected = (frames * to as usize).div_ceil(from as usize);
        assert_eq!(through(&stream, &vec![0.0; frames]).len(), expected, "{frames} frames from {from} to {to} Hz");
    }
}

#[test]
fn flush_releases_the_frames_held_for_the_filter() {
    let stream = mono(24_000, 48_000, Quality::Good);
    stream.put(&[0.0_f32; 100]).unwrap();
    assert_eq!(read_all(&stream).len(), 2 * (100 - 16));
    assert_eq!(stream.queued_bytes(), 16 * 4);
    stream.flush();
    assert_eq!(read_all(&stream).len(), 2 * 16);
}

#[test]
fn position_has_not_drifted_after_an_hour() {
    // A minute's worth of a tone that repeats every 147 frames, muted for all but the last of them.
    let cycle = aulos_test_support::measure::sine(3_000.0, 44_100, 147, 1.0);
    let minute = std::sync::Arc::new(bytemuck::cast_slice::<f32, u8>(&cycle.repeat(300 * 60)).to_vec());
    let stream = mono(44_100, 48_000, Quality::Good);
    (0..61).for_each(|_| stream.put_shared(minute.clone()).unwrap());
    stream.set_gain(0.0).unwrap();
    let mut block = [0.0_f32; 4_096];
    for _ in 0..42_188 {
        assert_eq!(stream.get(&mut block).unwrap(), block.len());
    }
    stream.set_gain(1.0).unwrap();
    stream.get(&mut block).unwrap();
    // The tone's period is 16 output frames, which divides the block.
    assert_close(&block, &aulos_test_support::measure::sine(3_000.0, 48_000, 4_096, 1.0), 1e-4, "after an hour");
}

#[test]
fn a_muted_stream_keeps_its_place() {
    let sound = noise(&mut Rng::with_seed(2), 3_000);
    let expected = through(&mono(44_100, 48_000, Quality::Good), &sound);
    let stream = mono(44_100, 48_000, Quality::Good);
    stream.put(&sound).unwrap();
    stream.flush();
    stream.set_gain(0.0).unwrap();
    let mut muted = [1.0_f32; 1_111];
    stream.get(&mut muted).unwrap();
    assert_eq!(muted, [0.0; 1_111]);
    stream.set_gain(1.0).unwrap();
    assert_eq!(read_all(&stream), expected[1_111..]);
}

#[test]
fn the_extremes_of_rate_and_ratio_work() {
    let most = i32::MAX as u32;
    for (from, to, ratio) in [
        (1, most, 0.01),
        (most, 1, 100.0),
        (most, most - 1, 1.0),
        (most, most, 0.01),
        (1, 1, 100.0),
        (most, 48_000, 1.0),
    ] {
        for quality in QUALITIES {
            let stream = mono(from, to, quality);
            stream.set_frequency_ratio(ratio).unwrap();
            stream.put(&[0.25_f32; 1_000]).unwrap();
            stream.flush();
            let (available, mut output) = (stream.available_frames(), [f32::NAN; 700]);
            let frames = stream.get(&mut output).unwrap();
            assert!(frames > 0 && frames == available.min(700));
            assert!(output[..frames].iter().all(|sample| (-0.01..0.3).contains(sample)), "{from} to {to} Hz");
        }
    }
}

#[test]
fn one_thread_can_put_while_another_reads() {
    let sound = noise(&mut Rng::with_seed(3), 200_000);
    let expected = through(&mono(44_100, 48_000, Quality::Good), &sound);
    let stream = mono(44_100, 48_000, Quality::Good);
    let mut actual: Vec<f32> = Vec::new();
    std::thread::scope(|scope| {
        let putter = scope.spawn(|| sound.chunks(333).for_each(|piece| stream.put(piece).unwrap()));
        while !putter.is_finished() {
            let mut block = [0.0; 500];
            let frames = stream.get(&mut block).unwrap();
            actual.extend(&block[..frames]);
        }
    });
    actual.extend(through(&stream, &[]));
    assert!(actual == expected);
}
