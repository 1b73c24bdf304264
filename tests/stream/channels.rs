//! Channel counts, maps and remix matrices.

use aulos::{AudioStream, Quality, SampleFormat};
use aulos_test_support::measure::channel;
use fastrand::Rng;

use crate::common::*;

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    (1..=8).flat_map(|inputs| (1..=8).map(move |outputs| (inputs, outputs)))
}

/// A row for each output, found by sending an impulse down each input.
fn standard_levels(inputs: usize, outputs: usize) -> Vec<f32> {
    let impulses: Vec<f32> = (0..inputs * inputs).map(|index| f32::from(index % (inputs + 1) == 0)).collect();
    let responses = through(&AudioStream::new(floats(inputs, 48_000), floats(outputs, 48_000)), &impulses);
    (0..outputs).flat_map(|output| channel(&responses, outputs, output)).collect()
}

fn mapped(samples: &[f32], map: &[Option<usize>]) -> Vec<f32> {
    samples.chunks(map.len()).flat_map(|frame| map.iter().map(|source| source.map_or(0.0, |at| frame[at]))).collect()
}

fn remixed(samples: &[f32], inputs: usize, levels: &[f32]) -> Vec<f32> {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum();
    samples.chunks(inputs).flat_map(|frame| levels.chunks(inputs).map(move |row| dot(frame, row))).collect()
}

/// Dense, sparse, or a mixdown that is then panned, since each takes its own path.
fn any_levels(rng: &mut Rng, inputs: usize, outputs: usize) -> Vec<f32> {
    match rng.u8(..3) {
        0 => noise(rng, inputs * outputs),
        1 => (0..inputs * outputs).map(|_| if rng.usize(..inputs.max(2)) == 0 { rng.f32() } else { 0.0 }).collect(),
        _ => noise(rng, outputs).into_iter().flat_map(|pan| vec![pan / inputs as f32; inputs]).collect(),
    }
}

#[test]
fn no_standard_conversion_can_clip_or_loses_a_channel_other_than_the_subwoofer() {
    for (inputs, outputs) in pairs() {
        let levels = standard_levels(inputs, outputs);
        assert!(levels.chunks(inputs).all(|row| row.iter().sum::<f32>() <= 1.002), "{inputs} to {outputs}");
        for input in 0..inputs {
            assert!(channel(&levels, inputs, input).iter().any(|level| *level > 0.0), "{inputs} to {outputs}");
        }
    }
    assert_eq!(standard_levels(1, 2), [1.0, 1.0]);
    assert_eq!(standard_levels(2, 1), [0.5, 0.5]);
    assert_eq!(standard_levels(2, 4), [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
}

#[test]
fn maps_matrix_gain_and_resampling_compose_as_if_done_one_by_one() {
    let rng = &mut Rng::with_seed(1);
    for ((inputs, outputs), round) in pairs().flat_map(|pair| (0..8).map(move |round| (pair, round))) {
        let rate = [48_000, 44_100, 48_000, 144_000][round % 4];
        let format = if rng.bool() { SampleFormat::S16 } else { SampleFormat::F32 };
        let input = spec(format, inputs, rate);
        let stream = AudioStream::new(input, floats(outputs, 48_000));
        let mut levels = standard_levels(inputs, outputs);
        if round >= 4 {
            levels = any_levels(rng, inputs, outputs);
            stream.set_remix_matrix(Some(&levels)).unwrap();
        }
        let [before, after] = [inputs, outputs].map(|channels| match rng.bool() {
            true => any_map(rng, channels),
            false => (0..channels).map(Some).collect(),
        });
        stream.set_input_channel_map(Some(&before)).unwrap();
        stream.set_output_channel_map(Some(&after)).unwrap();
        let gain = if rng.bool() { 1.0 } else { 0.7 };
        stream.set_gain(gain).unwrap();
        let frames = rng.usize(1..1_300);
        let bytes = noise_bytes(rng, input, frames);
        stream.put_bytes(&bytes).unwrap();
        stream.flush();
        let actual = read_all(&stream);

        let samples: Vec<f32> = decode(format, &bytes).into_iter().map(|sample| sample as f32 * gain).collect();
        let samples = mapped(&remixed(&mapped(&samples, &before), inputs, &levels), &after);
        for output in 0..outputs {
            let expected = through(&mono(rate, 48_000, Quality::Good), &channel(&samples, outputs, output));
            assert_close(&channel(&actual, outputs, output), &expected, 1e-5, (inputs, outputs, round));
        }
    }
}

#[test]
fn a_map_moves_integers_without_changing_them() {
    let stereo = spec(SampleFormat::S32, 3, 48_000);
    let stream = AudioStream::new(stereo, stereo);
    stream.set_output_channel_map(Some(&[Some(2), None, Some(2)])).unwrap();
    stream.put(&[1, 2, i32::MAX - 1]).unwrap();
    let mut frame = [7; 3];
    stream.get(&mut frame).unwrap();
    assert_eq!(frame, [i32::MAX - 1, 0, i32::MAX - 1]);
}

#[test]
fn a_nan_in_a_muted_channel_does_not_spread() {
    for (inputs, outputs, rate) in [(2, 1, 48_000), (2, 2, 44_100), (6, 2, 48_000), (6, 2, 44_100), (8, 6, 48_000)] {
        let stream = AudioStream::new(floats(inputs, rate), floats(outputs, 48_000));
        let map: Vec<_> = (0..inputs).map(|channel| (channel != 1).then_some(channel)).collect();
        stream.set_input_channel_map(Some(&map)).unwrap();
        let samples: Vec<f32> = (0..inputs * 100).map(|at| if at % inputs == 1 { f32::NAN } else { 0.5 }).collect();
        assert!(through(&stream, &samples).iter().all(|sample| sample.is_finite()), "{inputs} to {outputs}");
    }
}

#[test]
fn queued_sound_keeps_the_input_map_that_it_came_with() {
    let stream = AudioStream::new(floats(2, 48_000), floats(2, 48_000));
    stream.put(&[1.0_f32, 2.0]).unwrap();
    stream.set_input_channel_map(Some(&[Some(1), Some(0)])).unwrap();
    assert_eq!(through(&stream, &[3.0, 4.0]), [1.0, 2.0, 4.0, 3.0]);
}

#[test]
fn a_map_lasts_until_the_channel_count_changes() {
    let stream = AudioStream::new(floats(2, 48_000), floats(2, 48_000));
    stream.set_input_channel_map(Some(&[Some(1), None])).unwrap();
    stream.set_input_spec(spec(SampleFormat::S16, 2, 8_000));
    assert_eq!(stream.input_channel_map(), Some(vec![Some(1), None]));
    stream.set_input_spec(floats(3, 8_000));
    assert_eq!(stream.input_channel_map(), None);
}

#[test]
fn bad_maps_and_matrices_are_refused_and_change_nothing() {
    let stream = AudioStream::new(floats(2, 48_000), floats(1, 48_000));
    stream.set_remix_matrix(Some(&[1.0, -1.0])).unwrap();
    assert_fails(stream.set_input_channel_map(Some(&[Some(0)])), "1 entries for 2 channels");
    assert_fails(stream.set_output_channel_map(Some(&[Some(1)])), "names channel 1");
    assert_fails(stream.set_remix_matrix(Some(&[1.0])), "needs 2 levels");
    assert_fails(stream.set_remix_matrix(Some(&[1.0, f32::NAN])), "NaN");
    assert_eq!(through(&stream, &[0.75, 0.25]), [0.5]);
    stream.set_remix_matrix(None).unwrap();
    assert_eq!(through(&stream, &[0.5, 0.25]), [0.375]);
}
