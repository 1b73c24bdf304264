//! Pitch, length, level and clicks of stretched sound.

use std::f64::consts::{PI, TAU};

use aulos_test_support::measure::{Tone, breaks, decibels, rms, sine};

use super::*;
use crate::dsp::tests::noise;

const RATE: u32 = 48_000;
const SPEEDS: [f64; 6] = [0.25, 0.5, 0.8, 1.3, 2.0, 4.0];

/// Stretches planes of equal length, in pieces of uneven sizes, at a speed that depends on the frames made.
fn stretch_planes(input: &[f32], channels: usize, rate: u32, mut speed: impl FnMut(usize) -> f64) -> Vec<Vec<f32>> {
    let (mut stretcher, rng) = (Stretcher::new(channels, rate).unwrap(), &mut fastrand::Rng::with_seed(4));
    let (stride, mut pushed, mut heard) = (input.len() / channels, 0, vec![Vec::new(); channels]);
    let mut block = vec![0.0; channels * BLOCK_FRAMES];
    while !stretcher.is_drained() {
        stretcher.set_speed(speed(heard[0].len()));
        if stretcher.wanted_frames() > 0 {
            assert!(stretcher.room_frames() >= stretcher.wanted_frames() + BLOCK_FRAMES);
            let frames = rng.usize(1..=BLOCK_FRAMES).min(stride - pushed);
            stretcher.push(Planes { samples: &input[pushed..], stride, channels, frames });
            pushed += frames;
            if pushed == stride {
                stretcher.finish();
            }
        }
        let frames = stretcher.pull(Isa::best(), &mut block, BLOCK_FRAMES, rng.usize(1..=BLOCK_FRAMES));
        heard.iter_mut().zip(block.chunks(BLOCK_FRAMES)).for_each(|(heard, plane)| heard.extend(&plane[..frames]));
    }
    assert_eq!(stretcher.held_frames(), 0);
    heard
}

fn stretch(input: &[f32], speed: f64) -> Vec<f32> {
    stretch_planes(input, 1, RATE, |_| speed).remove(0)
}

/// Checks a tone's pitch, by the turn of its phase from piece to piece, and each piece's level.
fn assert_is_tone(heard: &[f32], hertz: f64, what: &str) {
    let pieces: Vec<_> = heard[..heard.len() - 960].chunks_exact(960).map(|it| Tone::fit(it, hertz, RATE)).collect();
    let cycle = TAU * hertz * 960.0 / f64::from(RATE);
    let turn: f64 = pieces.windows(2).map(|two| (two[1].phase - two[0].phase - cycle + PI).rem_euclid(TAU) - PI).sum();
    let cents = 1_200.0 * (1.0 + turn / (cycle * (pieces.len() - 1) as f64)).log2();
    let level_db = pieces.iter().map(|piece| decibels(piece.amplitude / 0.5).abs()).fold(0.0, f64::max);
    println!("{hertz} Hz, {what}: {cents:.2} cents, {level_db:.2} dB");
    assert!(cents.abs() < 1.0 && level_db < 0.1, "{hertz} Hz, {what}: {cents} cents, {level_db} dB");
}

#[test]
fn at_speed_one_it_copies() {
    let input = noise(&mut fastrand::Rng::with_seed(1), 60_001);
    assert_eq!(stretch(&input, 1.0), input);
}

#[test]
fn a_tone_keeps_its_pitch_and_level_and_gets_its_length() {
    for (speed, hertz) in SPEEDS.into_iter().flat_map(|speed| [55.0, 441.3, 3_217.0, 11_003.0].map(|it| (speed, it))) {
        let heard = stretch(&sine(hertz, RATE, (19_200.0 * speed) as usize, 0.5), speed);
        assert_eq!(heard.len(), 19_200);
        assert_is_tone(&heard, hertz, &format!("speed {speed}"));
    }
}

#[test]
fn the_speed_changes_without_a_click_and_the_channels_stay_together() {
    let tone = sine(233.0, RATE, 60_000, 0.5);
    let input: Vec<f32> = tone.iter().copied().chain(tone.iter().map(|sample| -sample)).collect();
    let heard = stretch_planes(&input, 2, RATE, |made| SPEEDS[made / 2_000 * 5 % 6]);
    assert_is_tone(&heard[0], 233.0, "changing");
    assert_eq!(breaks(&heard[0][..heard[0].len() - 960], 233.0, RATE, 1e-3), [0; 0]);
    assert!(heard[0].iter().zip(&heard[1]).all(|(left, right)| *left == -right));
}

#[test]
fn each_note_of_a_chord_and_noise_keep_their_levels() {
    let notes = [220.0, 277.2, 329.6];
    let tones = notes.map(|hertz| sine(hertz, RATE, 30_000, 0.2));
    let chord: Vec<f32> = (0..30_000).map(|frame| tones.iter().map(|tone| tone[frame]).sum()).collect();
    let hiss = noise(&mut fastrand::Rng::with_seed(1), 30_000);
    for speed in [0.5, 0.8, 2.0] {
        let heard = stretch(&chord, speed);
        for (piece, hertz) in heard.chunks_exact(4_800).flat_map(|piece| notes.map(|hertz| (piece, hertz))) {
            let level_db = decibels(Tone::fit(piece, hertz, RATE).amplitude / 0.2);
            assert!(level_db.abs() < 1.0, "{hertz} Hz at speed {speed}: {level_db} dB");
        }
        assert!(decibels(rms(&stretch(&hiss, speed)) / rms(&hiss)).abs() < 0.3);
    }
}

#[test]
fn every_click_is_heard_once_whole_and_on_time() {
    let burst: Vec<f32> =
        (0..700).map(|frame| 0.7 * (frame as f32 * 0.3).cos() * (frame as f32 / -150.0).exp()).collect();
    let cases = [(&[0.7][..], 4_801, 0.0), (&burst, 6_007, 0.0), (&[0.7], 11_003, 0.1)];
    for (speed, (click, spacing, hum)) in SPEEDS.into_iter().flat_map(|speed| cases.map(|case| (speed, case))) {
        let mut input = sine(110.0, RATE, 6 * spacing, hum);
        for first in (0..6).map(|index| index * spacing) {
            input[first..].iter_mut().zip(click).for_each(|(sample, click)| *sample += click);
        }
        let (heard, mut starts, mut last_loud) = (stretch(&input, speed), Vec::new(), None);
        for frame in (0..heard.len()).filter(|frame| heard[*frame].abs() > hum as f32 * 1.1 + 0.02) {
            starts.extend(last_loud.replace(frame).is_none_or(|last| frame - last > 48).then_some(frame));
        }
        assert_eq!(starts.len(), 6, "speed {speed}, every {spacing}: {starts:?}");
        for (index, start) in starts.into_iter().enumerate() {
            let late_ms = (start as f64 - (index * spacing) as f64 / speed) / 48.0;
            assert!(late_ms.abs() < 10.0, "speed {speed}, every {spacing}: click {index} is {late_ms} ms late");
            assert!((heard[start] - input[index * spacing]).abs() < 0.02, "speed {speed}: {}", heard[start]);
        }
    }
}

#[test]
fn any_sound_at_any_speeds_comes_out_finite() {
    let rng = &mut fastrand::Rng::with_seed(9);
    for round in 0..60 {
        let (rate, channels) = ([4_000, 8_000, 11_025][round % 3], 1 + round % 2);
        let mut input = noise(rng, channels * [1, 30, 700, 9_000, 9_000][round % 5]);
        for piece in input.chunks_mut(rng.usize(20..400)) {
            let gain = [0.0, 0.0, 1e-3, 1.0, f32::NAN, f32::MAX][rng.usize(..6)];
            piece.iter_mut().for_each(|sample| *sample *= gain);
        }
        let (steady, mut speeds) = (SPEEDS[rng.usize(..6)], rng.fork());
        let heard =
            stretch_planes(&input, channels, rate, |_| if round < 30 { steady } else { SPEEDS[speeds.usize(..6)] });
        assert!(heard.concat().iter().all(|sample| sample.abs() < 2.0));
    }
}
