//! Glides, the low-pass filter, the limiter and the meters.

use std::{f64::consts::TAU, time::Duration};

use aulos::mixer::{Limiter, Placement};
use aulos_test_support::measure::{Tone, channel, decibels, sine};

use crate::rig::*;

#[test]
fn gains_and_pan_glide_in_straight_lines_on_every_frame() {
    let line =
        |from: f32, to: f32, frames: usize, frame: usize| from + (to - from) * frame.min(frames) as f32 / frames as f32;
    let expected: Vec<_> = (0..1_200)
        .flat_map(|frame| {
            let gain = 0.5 * line(1.0, 0.2, 700, frame) * line(1.0, 1.5, 480, frame);
            [gain * line(1.0, 0.0, 999, frame), gain * line(1.0, 0.5, 999, frame)]
        })
        .collect();
    for block in BLOCK_SIZES {
        let mixer = mixer(2);
        let track = steady(&mixer, 0.5);
        render(&mixer, 13);
        track.glide_gain(0.2, 700).unwrap();
        track.glide_placement(Placement::Stereo { left: 0.0, right: 0.5 }, 999).unwrap();
        mixer.glide_gain(1.5, Duration::from_millis(10)).unwrap();
        assert_sound(&render_in(&mixer, 1_200, block), &expected, 1e-6);
    }
}

#[test]
fn a_new_glide_sets_out_from_where_the_last_has_got_to() {
    let mixer = mixer(1);
    let track = steady(&mixer, 1.0);
    track.glide_gain(0.0, 100).unwrap();
    render(&mixer, 50);
    assert_eq!(track.gain(), 0.5);
    track.glide_gain(1.0, 2).unwrap();
    assert_eq!(render(&mixer, 4), [0.5, 0.75, 1.0, 1.0]);
}

#[test]
fn a_gliding_position_is_heard_where_it_is_and_a_bearing_takes_the_shorter_way() {
    let point = |x| Placement::Point { x, y: 0.0, z: -2.0 };
    let bearing = |degrees| Placement::Bearing { degrees, distance: 0.0 };
    for (from, to, halfway) in [(point(-6.0), point(8.0), point(1.0)), (bearing(330.0), bearing(50.0), bearing(10.0))] {
        let mixer = mixer(6);
        let track = steady(&mixer, 1.0);
        track.set_placement(halfway).unwrap();
        let expected = render(&mixer, 1);
        track.set_placement(from).and(track.glide_placement(to, 6_400)).unwrap();
        let heard = render(&mixer, 7_000);
        assert_sound(&heard[3_200 * 6..][..6], &expected, 1e-5);
        assert!(heard.iter().zip(&heard[6..]).all(|(before, after)| (after - before).abs() < 3e-3));
        assert_eq!(track.placement(), to);
    }
}

#[test]
fn no_glide_jumps_whatever_the_kinds_of_placement_the_layouts_and_the_glide_that_it_interrupts() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut any_placement = || match (random.u8(..4), random.f32(), random.f32()) {
        (0, ..) => Placement::Unplaced,
        (1, left, right) => Placement::Stereo { left, right },
        (2, x, z) => Placement::Point { x: 4.0 * x - 2.0, y: 0.0, z: -1.0 - z },
        (_, turn, distance) => Placement::Bearing { degrees: 360.0 * turn, distance },
    };
    for case in 0..96 {
        let (channels, outputs, rate) = ([1, 2, 6, 8][case % 4], [1, 2, 6][case % 3], [RATE, 44_100][case / 12 % 2]);
        let (mixer, frame) = (mixer(outputs), [0.4, -0.3, 0.2, 0.1, -0.2, 0.3, 0.1, -0.1]);
        let track = playing(&mixer, &audio(channels, rate, &frame[..channels].repeat(50)), forever());
        track.set_placement(any_placement()).and(track.set_low_pass((case / 24 % 2 == 1).then_some(900.0))).unwrap();
        track.set_metering(case >= 48);
        let mut heard = render(&mixer, 500).split_off(499 * outputs);
        for frames in [1_100, 333, 77, 900, 1_100] {
            track.glide_placement(any_placement(), 1_000).unwrap();
            heard.extend(render_in(&mixer, frames, 300));
        }
        let steepest = heard.iter().zip(&heard[outputs..]).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
        assert!(steepest < 5e-3, "case {case}: {steepest}");
        // It has arrived where setting the placement would have put it.
        track.set_placement(track.placement()).unwrap();
        assert_sound(&render(&mixer, 1), &heard[heard.len() - outputs..], 1e-4);
    }
}

#[test]
fn a_pitch_that_is_given_a_new_glide_in_every_block_follows_them_all_without_a_click() {
    let mixer = mixer(1);
    let track = playing(&mixer, &tone(1_000.0, RATE), forever());
    let (mut ratio, mut turns, mut heard, mut expected) = (1.0, 0.0, Vec::new(), Vec::new());
    for block in 0..40 {
        let target = 1.0 + 0.05 * (block as f32 * 0.4).sin();
        track.glide_frequency_ratio(target, 528).unwrap();
        heard.extend(render(&mixer, 512));
        let growth = (f64::from(target) / ratio).powf(1.0 / 528.0);
        for _ in 0..512 {
            expected.push(0.5 * (TAU * turns).sin() as f32);
            (turns, ratio) = (turns + ratio * growth.sqrt() / 48.0, ratio * growth);
        }
    }
    // Steps are whole hertz, so the phase drifts a little, but smoothly.
    let error: Vec<_> = heard.iter().zip(expected).map(|(heard, expected)| heard - expected).skip(100).collect();
    assert!(error.iter().all(|error| error.abs() < 0.02));
    assert!(error.windows(3).all(|three| (three[0] - 1.983 * three[1] + three[2]).abs() < 1e-4));
}

#[test]
fn a_pitch_glide_is_an_exponential_sweep_at_every_block_size() {
    let frames = 9_600.0;
    let turns = |frame: f64| 200.0 / f64::from(RATE) * frames / 4_f64.ln() * (4_f64.powf(frame / frames) - 1.0);
    let expected: Vec<_> = (0..9_600).map(|frame| 0.5 * (TAU * turns(frame.into())).sin() as f32).collect();
    let heard = BLOCK_SIZES.map(|block| {
        let mixer = mixer(1);
        let track = playing(&mixer, &tone(200.0, RATE), forever());
        track.glide_frequency_ratio(4.0, 9_600).unwrap();
        render_in(&mixer, 9_600, block)
    });
    assert_sound(&heard[0], &expected, 3e-3);
    heard.iter().for_each(|other| assert_sound(other, &heard[0], 0.0));
}

#[test]
fn the_low_pass_has_a_butterworth_response() {
    for hertz in [100.0, 1_000.0, 2_000.0, 8_000.0] {
        let mixer = mixer(2);
        let track = playing(&mixer, &tone(hertz, RATE), forever());
        track.set_low_pass(Some(1_000.0)).unwrap();
        let heard = Tone::fit(&channel(&render_in(&mixer, 6_000, 100), 2, 1)[1_000..], hertz, RATE);
        let warped = |hertz: f64| (TAU / 2.0 * hertz / f64::from(RATE)).tan();
        let expected = 0.5 / (1.0 + (warped(hertz) / warped(1_000.0)).powi(4)).sqrt();
        assert!(
            decibels(heard.amplitude / expected).abs() < 0.01 && heard.noise_db() < -100.0,
            "{hertz} Hz: {heard:?}"
        );
    }
}

#[test]
fn a_nan_does_not_stay_in_the_low_pass() {
    let mixer = mixer(1);
    let track = playing(&mixer, &mono(&[f32::NAN, 0.5]), forever().loop_start(1));
    track.set_low_pass(Some(5_000.0)).unwrap();
    assert_sound(&render(&mixer, 1_000)[900..], &[0.5; 100], 1e-6);
}

#[test]
fn the_limiter_only_delays_a_quiet_sound() {
    let (mixer, source) = (mixer(1), sine(440.0, RATE, 1_000, 0.9));
    mixer.set_limiter(Some(Limiter::default())).unwrap();
    mixer.play_audio(&mono(&source)).unwrap();
    let mut heard = [0.0; 2_000];
    assert_eq!(mixer.generate(&mut heard[..500]).unwrap(), 500);
    mixer.set_limiter(Some(Limiter::default())).unwrap();
    assert_eq!(mixer.generate(&mut heard[500..]).unwrap(), 740);
    assert_sound(&heard, &[vec![0.0; 240], source].concat(), 0.0);
}

#[test]
fn the_limiter_turns_a_loud_tone_down_without_distorting_it_and_then_recovers() {
    let (mixer, mut limiter) = (mixer(1), Limiter::default());
    limiter.ceiling = 0.8;
    mixer.set_limiter(Some(limiter)).unwrap();
    let track = playing(&mixer, &tone(1_000.0, RATE), forever());
    track.set_gain(10.0).unwrap();
    let loud = Tone::fit(&render(&mixer, 4_800)[1_000..], 1_000.0, RATE);
    assert!((loud.amplitude - 0.8).abs() < 1e-3 && loud.noise_db() < -90.0, "{loud:?}");
    track.set_gain(1.0).unwrap();
    let later = Tone::fit(&render(&mixer, 48_000)[43_200..], 1_000.0, RATE);
    assert!((later.amplitude - 0.5).abs() < 1e-3, "{later:?}");
}

#[test]
fn the_limiter_is_down_in_time_for_any_peak_by_a_smooth_gain_on_all_channels() {
    let (mixer, mut random) = (mixer(2), fastrand::Rng::with_seed(3));
    let spikes: Vec<_> = (0..20_000).map(|_| if random.u32(..700) == 0 { random.f32() * 20.0 } else { 0.1 }).collect();
    mixer.set_limiter(Some(Limiter::default())).unwrap();
    mixer.play_audio(&audio(2, RATE, &spikes.iter().flat_map(|spike| [*spike, 0.5]).collect::<Vec<_>>())).unwrap();
    let heard = render_in(&mixer, 20_240, 333).split_off(480);
    let gains: Vec<_> = channel(&heard, 2, 1).iter().map(|pilot| pilot / 0.5).collect();
    assert!(gains.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 1.0 / 240.0));
    let unclipped: Vec<_> = spikes.iter().zip(gains).map(|(spike, gain)| spike * gain).collect();
    assert_sound(&channel(&heard, 2, 0), &unclipped, 1e-6);
    assert!(heard.iter().all(|sample| *sample <= 0.98) && heard.iter().any(|sample| *sample > 0.97));
}

#[test]
fn meters_give_the_peak_and_rms_since_they_were_last_read() {
    let mixer = mixer(2);
    let track = playing(&mixer, &tone(1_000.0, RATE), once());
    track.set_placement(Placement::Bearing { degrees: 90.0, distance: 0.5 }).unwrap();
    track.set_metering(true);
    mixer.set_metering(true);
    render_in(&mixer, 9_600, 100);
    for _read_again_at_once in 0..2 {
        let (own, output) = (track.levels().unwrap(), mixer.levels().unwrap());
        assert_sound(
            &[own.peak(), own.rms(), output.peak(), output.rms()].concat(),
            &[0.5, 0.25, 0.0, 0.25, 0.0, 0.125],
            1e-6,
        );
    }
    render(&mixer, 1);
    assert_eq!((track.levels().unwrap().peak(), mixer.levels().unwrap().rms()), (&[0.0][..], &[0.0; 2][..]));
}
