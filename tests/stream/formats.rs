//! Sample formats at an unchanged rate.

use aulos::{AudioStream, Quality, SampleFormat, Sound, mix_audio};
use fastrand::Rng;

use crate::common::*;

fn convert(from: SampleFormat, bytes: &[u8], to: SampleFormat, gain: f32) -> Vec<u8> {
    let stream = AudioStream::new(spec(from, 1, 48_000), spec(to, 1, 48_000));
    stream.set_gain(gain).unwrap();
    stream.put_bytes(bytes).unwrap();
    read_all_bytes(&stream)
}

#[test]
fn every_format_converts_to_every_other_within_half_a_step() {
    let rng = &mut Rng::with_seed(1);
    for from in FORMATS {
        let bytes = noise_bytes(rng, spec(from, 1, 48_000), 1_501);
        for (to, gain) in FORMATS.into_iter().flat_map(|to| [(to, 1.0), (to, 0.3)]) {
            let converted = decode(to, &convert(from, &bytes, to, gain));
            assert_eq!(converted.len(), 1_501);
            let step = if to.is_float() { 0.0 } else { 1.0 / full_scale(to) };
            for (actual, source) in converted.into_iter().zip(decode(from, &bytes)) {
                let expected = (source * f64::from(gain)).min(1.0 - step);
                assert!((actual - expected).abs() <= step / 2.0 + 1e-7, "{from} to {to}: {actual} for {expected}");
            }
        }
    }
}

#[test]
fn a_change_of_byte_order_keeps_all_32_bits() {
    let bytes: Vec<u8> = (0..=255).collect();
    let swapped: Vec<u8> = bytes.chunks(4).flat_map(|sample| sample.iter().rev()).copied().collect();
    assert_eq!(convert(SampleFormat::S32Le, &bytes, SampleFormat::S32Le, 1.0), bytes);
    assert_eq!(convert(SampleFormat::S32Le, &bytes, SampleFormat::S32Be, 1.0), swapped);
}

#[test]
fn every_16_bit_value_survives_a_trip_through_wider_formats() {
    let bytes: Vec<u8> = (i16::MIN..=i16::MAX).flat_map(i16::to_le_bytes).collect();
    for wide in FORMATS.into_iter().filter(|format| format.sample_bytes() > 2) {
        let there = convert(SampleFormat::S16Le, &bytes, wide, 1.0);
        assert!(convert(wide, &there, SampleFormat::S16Le, 1.0) == bytes, "{wide}");
    }
}

#[test]
fn floats_beyond_full_scale_clip_and_a_nan_is_silence() {
    let samples = [1.0, 1.5, 1e30, f32::INFINITY, -1.0, -1.5, -1e30, f32::NEG_INFINITY, f32::NAN].repeat(9);
    for to in FORMATS.into_iter().filter(|format| !format.is_float()) {
        let top = 1.0 - 1.0 / full_scale(to);
        let converted = convert(SampleFormat::F32, bytemuck::cast_slice(&samples), to, 1.0);
        assert_eq!(decode(to, &converted), [top, top, top, top, -1.0, -1.0, -1.0, -1.0, 0.0].repeat(9), "{to}");
    }
}

#[test]
fn float_output_is_not_clipped() {
    let stream = mono(48_000, 48_000, Quality::Good);
    stream.set_gain(4.0).unwrap();
    assert_eq!(through(&stream, &[0.5, -2.0]), [2.0, -8.0]);
}

#[test]
fn u8_silence_is_0x80_however_it_comes_about() {
    for (channels, rate, gain) in [(2, 48_000, 1.0), (6, 48_000, 1.0), (2, 44_100, 1.0), (2, 44_100, 0.0)] {
        let stream = AudioStream::new(spec(SampleFormat::U8, 2, 48_000), spec(SampleFormat::U8, channels, rate));
        stream.set_gain(gain).unwrap();
        stream.set_input_channel_map(Some(&[Some(0), None])).unwrap();
        stream.put(&[0x80_u8, 0xff].repeat(480)).unwrap();
        stream.flush();
        assert_eq!(read_all_bytes(&stream), vec![0x80; rate as usize / 100 * channels]);
    }
}

#[test]
fn buffers_need_no_alignment() {
    let rng = &mut Rng::with_seed(2);
    for (seed, offset) in (0..60).zip([1, 2, 3].into_iter().cycle()) {
        let (aligned, skewed) = (any_stream(seed), any_stream(seed));
        let bytes = noise_bytes(rng, aligned.input_spec().unwrap(), 700);
        aligned.put_bytes(&bytes).unwrap();
        skewed.put_bytes(&[&vec![0; offset], &bytes[..]].concat()[offset..]).unwrap();
        let expected = read_all_bytes(&aligned);
        let mut actual = vec![0; offset + expected.len()];
        skewed.get_bytes(&mut actual[offset..]).unwrap();
        assert!(actual[offset..] == expected, "seed {seed}");
    }
}

#[test]
fn converting_a_whole_sound_equals_streaming_it() {
    let rng = &mut Rng::with_seed(3);
    for case in 0..40 {
        let (from, to, quality) = (any_spec(rng), any_spec(rng), rng.choice(QUALITIES).unwrap());
        let frames = any_size(rng, 20_000) - 1;
        let sound = Sound::new(from, noise_bytes(rng, from, frames)).unwrap();
        let stream = AudioStream::new(from, to);
        stream.set_quality(quality);
        stream.put_bytes(sound.bytes()).unwrap();
        stream.flush();
        assert!(sound.convert(to, quality).unwrap().bytes() == read_all_bytes(&stream), "case {case}");
    }
}

#[test]
fn a_conversion_that_cannot_fit_in_memory_is_an_error() {
    let sound = Sound::new(spec(SampleFormat::U8, 1, 1), vec![0; 1 << 20]).unwrap();
    assert_fails(sound.convert(floats(8, 2_000_000_000), Quality::Good), "out of memory");
}

#[test]
fn mixing_buffers_adds_and_clips_in_every_format() {
    let rng = &mut Rng::with_seed(4);
    for (format, volume) in FORMATS.into_iter().flat_map(|format| [(format, 1.0), (format, 0.25)]) {
        let [before, source] = [(); 2].map(|()| noise_bytes(rng, spec(format, 1, 1), 333));
        let mut sum = before.clone();
        mix_audio(&mut sum, &source, format, volume).unwrap();
        let terms = decode(format, &before).into_iter().zip(decode(format, &source));
        for (actual, (a, b)) in decode(format, &sum).into_iter().zip(terms) {
            let expected = (a + b * f64::from(volume)).clamp(-1.0, 1.0);
            assert!((actual - expected).abs() <= 1.0 / full_scale(format) + 1e-7, "{format}: {actual} for {expected}");
        }
    }
    assert_fails(mix_audio(&mut [0; 4], &[0; 2], SampleFormat::S16, 1.0), "2 bytes into 4");
    assert_fails(mix_audio(&mut [0; 3], &[0; 3], SampleFormat::S16, 1.0), "partial");
    assert_fails(mix_audio(&mut [0; 2], &[0; 2], SampleFormat::S16, f32::NAN), "NaN");
}
