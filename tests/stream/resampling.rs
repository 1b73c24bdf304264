//! What resampling does to tones.

use std::f64::consts::TAU;

use aulos::Quality;
use aulos_test_support::measure::{Tone, decibels, rms, sine};
use fastrand::Rng;

use crate::common::*;

const COMMON: [(u32, u32); 14] = [
    (44_100, 48_000),
    (22_050, 48_000),
    (11_025, 48_000),
    (11_025, 44_100),
    (8_000, 48_000),
    (32_000, 48_000),
    (48_000, 44_100),
    (48_000, 32_000),
    (48_000, 24_000),
    (48_000, 16_000),
    (48_000, 8_000),
    (96_000, 44_100),
    (192_000, 48_000),
    (1_789_773, 48_000),
];

/// The common conversions, and steps from 0.9 to 4.5 that are closer than the filters' cut-offs.
fn conversions() -> impl Iterator<Item = (u32, u32)> {
    COMMON.into_iter().chain((0..82).map(|index| ((43_211.0 * 1.02_f64.powi(index)) as u32, 48_000)))
}

/// The middle of what comes out for a full-scale tone, starting at output frame `MARGIN`.
fn response(from: u32, to: u32, quality: Quality, hertz: f64) -> Vec<f32> {
    let margin = margin(from, to);
    let frames = (2 * margin + 1_024) * from as usize / to as usize;
    through(&mono(from, to, quality), &sine(hertz, from, frames, 1.0))[margin..][..1_024].to_vec()
}

/// Output frames that are near enough to an end to hear it.
fn margin(from: u32, to: u32) -> usize {
    100 * to.div_ceil(from) as usize
}

fn assert_clean(quality: Quality, ceiling_db: f64, droop_db: f64) {
    for (from, to) in conversions() {
        let nyquist = f64::from(from.min(to)) / 2.0;
        for share in [0.11, 0.37, 0.59, 0.71, 0.77, 0.8] {
            let tone = Tone::fit(&response(from, to, quality, share * nyquist), share * nyquist, to);
            let case = format!("{from} to {to} Hz, at {share} of Nyquist");
            assert!(tone.noise_db() < ceiling_db, "{case}: noise at {:.1} dB", tone.noise_db());
            assert!(decibels(tone.amplitude).abs() < droop_db, "{case}: {:.3} dB", decibels(tone.amplitude));
        }
        let above = [1.2, 1.23, 1.31, 1.57, 1.99, 2.77, 4.3, 17.0].map(|share| share * nyquist);
        for hertz in above.into_iter().filter(|hertz| *hertz < f64::from(from) / 2.0) {
            let alias_db = decibels(rms(&response(from, to, quality, hertz)) * 2.0_f64.sqrt());
            assert!(alias_db < ceiling_db, "{from} to {to} Hz: {hertz} Hz comes through at {alias_db:.1} dB");
        }
    }
}

#[test]
fn good_keeps_noise_and_aliasing_below_96_db() {
    assert_clean(Quality::Good, -96.0, 0.25);
}

#[test]
fn best_keeps_noise_and_aliasing_below_125_db() {
    assert_clean(Quality::Best, -125.0, 0.01);
}

#[test]
fn fast_keeps_noise_below_60_db_up_to_half_of_nyquist() {
    for ((from, to), share) in conversions().flat_map(|rates| [(rates, 0.1), (rates, 0.5)]) {
        let hertz = share * f64::from(from.min(to)) / 2.0;
        let tone = Tone::fit(&response(from, to, Quality::Fast, hertz), hertz, to);
        assert!(tone.noise_db() < -60.0 && decibels(tone.amplitude).abs() < 0.05, "{from} to {to} Hz: {tone:?}");
    }
}

#[test]
fn output_is_aligned_with_input() {
    for ((from, to), quality) in conversions().flat_map(|rates| QUALITIES.map(|quality| (rates, quality))) {
        let expected = &sine(1_000.0, to, margin(from, to) + 1_024, 1.0)[margin(from, to)..];
        assert_close(&response(from, to, quality, 1_000.0), expected, 1e-3, (from, to, quality));
    }
}

#[test]
fn an_unchanged_rate_is_an_exact_copy_with_nothing_held_back() {
    let sound = noise(&mut Rng::with_seed(1), 1_000);
    for (from, ratio) in [(48_000, 1.0), (24_000, 2.0)] {
        let stream = mono(from, 48_000, Quality::Best);
        stream.set_frequency_ratio(ratio).unwrap();
        stream.put(&sound).unwrap();
        assert_eq!(read_all(&stream), sound);
    }
}

#[test]
fn pitch_leaves_unity_sweeps_and_returns_without_a_click() {
    for quality in QUALITIES {
        let stream = mono(48_000, 48_000, quality);
        stream.put(&sine(440.0, 48_000, 60_000, 1.0)).unwrap();
        let sweep = (0..120).map(|index| 6.0_f32.powf((index as f32 * 0.06).sin()));
        let mut place = 0.0;
        for ratio in [1.0, 1.0, 1.5].into_iter().chain(sweep).chain([1.0]) {
            stream.set_frequency_ratio(ratio).unwrap();
            let step = f64::from((48_000.0 * ratio).floor()) / 48_000.0;
            let mut block = [0.0_f32; 150];
            assert_eq!(stream.get(&mut block).unwrap(), 150);
            let expected: Vec<f32> = (0..150)
                .map(|frame| (TAU * 440.0 / 48_000.0 * (place + f64::from(frame) * step)).sin() as f32)
                .collect();
            assert_close(&block, &expected, if quality == Quality::Fast { 1e-3 } else { 2e-5 }, (quality, ratio));
            place += 150.0 * step;
        }
    }
}

#[test]
fn a_nan_does_not_outlive_the_filter() {
    for ((from, to), (quality, taps)) in COMMON.into_iter().flat_map(|rates| {
        [(Quality::Fast, 16), (Quality::Good, 48), (Quality::Best, 160)].map(|filter| (rates, filter))
    }) {
        let step = f64::from(from) / f64::from(to);
        let mut sound = vec![0.5; (1_000.0 * step.max(1.0)) as usize];
        let middle = sound.len() / 2;
        sound[middle] = f32::NAN;
        for (frame, sample) in through(&mono(from, to, quality), &sound).into_iter().enumerate() {
            let near = (frame as f64 * step - middle as f64).abs() <= f64::from(taps / 2) * step.max(1.0);
            assert!(near || sample.is_finite(), "{from} to {to} Hz, {quality:?}: frame {frame}");
        }
    }
}

#[test]
fn fast_gives_back_the_very_frames_that_its_positions_fall_on() {
    let mut rng = Rng::with_seed(20);
    let noise: Vec<f32> = (0..1_200).map(|_| rng.f32() - 0.5).collect();
    for (from, to, source_step, output_step) in [(20_000, 10_000, 2, 1), (48_000, 16_000, 3, 1), (8_000, 48_000, 1, 6)]
    {
        let output = through(&mono(from, to, Quality::Fast), &noise);
        for (given, got) in noise.iter().step_by(source_step).zip(output.iter().step_by(output_step)) {
            assert!((given - got).abs() < 1e-12, "{from} to {to} Hz: {given} became {got}");
        }
    }
}
