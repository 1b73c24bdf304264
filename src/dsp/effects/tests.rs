//! Each effect against its formula, and what all of them promise.

use std::{f64::consts::TAU, time::Duration};

use aulos_test_support::measure::{Tone, breaks, decibels, rms, sine};

use super::*;
use crate::dsp::{
    BLOCK_FRAMES, FlushDenormals, Isa,
    analysis::{energy, gain_db, octave},
    planes::Planes,
    tests::noise,
};

const RATE: u32 = 48_000;

fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// Takes planes of equal length through a state, in blocks of uneven sizes.
macro_rules! run {
    ($state:expr, $channels:expr, $samples:expr) => {{
        let (mut samples, mut done, _flush): (Vec<f32>, _, _) = ($samples, 0, FlushDenormals::enable());
        let (frames, rng) = (samples.len() / $channels, &mut fastrand::Rng::with_seed(1));
        while done < frames {
            let count = rng.usize(1..=BLOCK_FRAMES).min(frames - done);
            $state.process(Isa::best(), &mut samples[done..], frames, count);
            done += count;
        }
        samples
    }};
}

fn impulse(frames: usize) -> Vec<f32> {
    (0..frames).map(|frame| f32::from(frame == 0)).collect()
}

/// The analogue prototype's gain, at the frequency to which the bilinear transform maps `hertz`.
fn formula_db(band: Band, hertz: f64) -> f64 {
    let warp = |hertz: f64| (TAU / 2.0 * hertz / f64::from(RATE)).tan();
    let (w, q, a) =
        (warp(hertz) / warp(band.hertz.into()), f64::from(band.q), 10f64.powf(f64::from(band.gain_db) / 40.0));
    let size = |square: f64, linear: f64, constant: f64| (constant - square * w * w).hypot(linear * w);
    decibels(match band.kind {
        BandKind::HighPass => size(1.0, 0.0, 0.0) / size(1.0, 1.0 / q, 1.0),
        BandKind::LowPass => 1.0 / size(1.0, 1.0 / q, 1.0),
        BandKind::LowShelf => a * size(1.0, a.sqrt() / q, a) / size(a, a.sqrt() / q, 1.0),
        BandKind::HighShelf => a * size(a, a.sqrt() / q, 1.0) / size(1.0, a.sqrt() / q, a),
        BandKind::Peak => size(1.0, a / q, 1.0) / size(1.0, 1.0 / (a * q), 1.0),
    })
}

#[test]
fn bands_alone_and_together_follow_their_formulas() {
    let bands = [
        Band::high_pass(30.0),
        Band { q: 4.0, ..Band::low_pass(9_000.0) },
        Band::low_shelf(200.0, -9.0),
        Band::high_shelf(5_000.0, 12.0),
        Band::peak(1_000.0, 18.0, 8.0),
        Band::peak(15_000.0, -30.0, 0.5),
    ];
    for bands in bands.chunks(1).chain([&bands[..]]) {
        let mut state = EqualizerState::new(&Equalizer::new(bands).unwrap(), 1, RATE).unwrap();
        let heard = run!(state, 1, impulse(12_000));
        for hertz in [20.0, 30.0, 200.0, 940.0, 1_000.0, 5_000.0, 9_000.0, 15_000.0, 20_000.0] {
            let error = gain_db(&heard, hertz, RATE) - bands.iter().map(|band| formula_db(*band, hertz)).sum::<f64>();
            assert!(error.abs() < 0.01, "{bands:?} at {hertz} Hz: {error} dB");
        }
    }
}

#[test]
fn echoes_come_on_time_each_quieter_by_the_feedback() {
    let mut state = DelayState::new(&Delay { time: ms(2), feedback: 0.5, wet: 0.25, dry: 0.75 }, 2, RATE).unwrap();
    let heard = run!(state, 2, [vec![0.0; 1_000], impulse(1_000)].concat());
    assert_eq!(energy(&heard[..1_000]), 0.0);
    for (frame, sample) in heard[1_000..].iter().enumerate() {
        let echo = if frame % 96 == 0 { 0.5f32.powi(frame as i32 / 96 + 1) } else { 0.0 };
        assert_eq!(*sample, if frame == 0 { 0.75 } else { echo }, "frame {frame}");
    }
}

#[test]
fn a_longer_delay_does_not_bring_back_sound_whose_tail_has_died() {
    let short = Delay { time: ms(5), feedback: 0.0, ..Delay::default() };
    let mut state = DelayState::new(&short, 1, RATE).unwrap();
    run!(state, 1, impulse(1_000));
    assert!(state.is_quiet());
    state.set(&Delay { time: ms(100), ..short });
    assert_eq!(energy(&run!(state, 1, vec![0.0; 6_000])), 0.0);
}

#[test]
fn the_compressor_settles_on_its_curve() {
    let settings =
        Compressor { threshold_db: -20.0, knee_db: 10.0, range_db: 12.0, makeup_db: 3.0, ..Default::default() };
    // Below the knee, at its middle, above it, and past the range.
    for (level_db, reduction_db) in [(-30.0, 0.0), (-20.0, 0.75 * 25.0 / 20.0), (-12.0, 6.0), (0.0, 12.0)] {
        let mut state = CompressorState::new(&settings, 1, RATE).unwrap();
        let heard = run!(state, 1, sine(1_000.0, RATE, 9_600, 10f64.powf(level_db / 20.0)));
        let tone = Tone::fit(&heard[7_200..], 1_000.0, RATE);
        assert!((decibels(tone.amplitude) - (level_db - reduction_db + 3.0)).abs() < 0.05, "{level_db}: {tone:?}");
        assert!(tone.noise_db() < -60.0, "{level_db}: {tone:?}");
    }
}

#[test]
fn a_side_chain_ducks_in_the_attack_time_and_lets_go_in_the_release_time() {
    let settings = Compressor { attack: ms(20), release: ms(100), ..Compressor::ducking(12.0) };
    let mut state = CompressorState::new(&settings, 1, RATE).unwrap();
    let (key, mut heard) = (sine(500.0, RATE, 480, 0.3), vec![1.0; 19_200]);
    for (index, block) in heard.chunks_mut(480).enumerate() {
        state.process_keyed(
            Planes { samples: &key, stride: 0, channels: usize::from(index < 20), frames: 480 },
            block,
            0,
            480,
        );
    }
    let down_db: Vec<f64> = heard.iter().map(|gain| -decibels(f64::from(*gain))).collect();
    assert!((down_db[9_599] - 12.0).abs() < 0.05, "{}", down_db[9_599]);
    let attack = down_db.iter().position(|db| *db > 12.0 * 0.632).unwrap();
    let release = down_db[9_600..].iter().position(|db| *db < 12.0 * 0.368).unwrap();
    assert!(attack.abs_diff(960) < 20 && release.abs_diff(4_800) < 50, "{attack} and {release} frames");
}

/// The time for 60 dB, from the slope of the energy that is still to come between -5 and -35 dB.
fn decay_seconds(response: &[f32], rate: u32) -> f64 {
    let frame_at = |db: f64| {
        let mut rest = energy(response) * (1.0 - 10f64.powf(db / 10.0));
        response.iter().take_while(|sample| (rest -= f64::from(**sample).powi(2), rest > 0.0).1).count()
    };
    2.0 * (frame_at(-35.0) - frame_at(-5.0)) as f64 / f64::from(rate)
}

fn reverberation(settings: Reverb, rate: u32) -> Vec<f32> {
    let mut state = ReverbState::new(&Reverb { wet: 1.0, dry: 0.0, ..settings }, 1, rate).unwrap();
    run!(state, 1, impulse(frames_of(settings.decay.mul_f32(0.9) + ms(100), rate)))
}

#[test]
fn reverb_decays_in_the_time_that_is_set() {
    let presets = ReverbPreset::ALL.map(|preset| (preset.into(), RATE));
    let others = [(300, 8_000), (1_000, 22_050), (600, 96_000)];
    let others = others.map(|(decay, rate)| (Reverb { decay: ms(decay), ..Reverb::default() }, rate));
    for (settings, rate) in presets.into_iter().chain(others) {
        let heard = reverberation(settings, rate);
        for (band, heard) in
            [("500 Hz", octave(&heard, 500.0, rate)), ("1 kHz", octave(&heard, 1e3, rate)), ("all", heard)]
        {
            let ratio = decay_seconds(&heard, rate) / settings.decay.as_secs_f64();
            println!("{:?} at {rate} Hz, {band}: {ratio:.3}", settings.decay);
            assert!((ratio - 1.0).abs() < 0.1, "{settings:?} at {rate} Hz, {band}: {ratio}");
        }
    }
}

#[test]
fn damping_shortens_the_treble() {
    let treble = |damping| {
        let heard = reverberation(Reverb { damping, decay: ms(800), ..Reverb::default() }, RATE);
        decay_seconds(&octave(&octave(&heard, 14_000.0, RATE), 14_000.0, RATE), RATE)
    };
    assert!((treble(0.0) / 0.8 - 1.0).abs() < 0.1 && treble(1.0) < 0.4, "{} and {} s", treble(0.0), treble(1.0));
}

/// In noise, the strongest of 500 frequencies stands about 8 dB above their mean.
#[test]
fn no_mode_rings_in_the_late_tail() {
    for preset in ReverbPreset::ALL {
        let (settings, rate) = (Reverb::from(preset), 8_000);
        let heard = reverberation(settings, rate);
        let late = &heard[heard.len() / 2..][..2_048];
        let window = |frame: usize| (TAU / 2.0 * frame as f64 / 2_048.0).sin().powi(2) as f32;
        let late: Vec<f32> = late.iter().enumerate().map(|(frame, sample)| sample * window(frame)).collect();
        let powers: Vec<f64> =
            (50..550).map(|step| 10f64.powf(gain_db(&late, f64::from(step) * 3.0, rate) / 10.0)).collect();
        let above_db = 10.0 * (powers.iter().fold(0.0, |a, b| b.max(a)) * 500.0 / powers.iter().sum::<f64>()).log10();
        println!("{preset:?}: {above_db:.1} dB");
        assert!(above_db < 12.0, "{preset:?}: {above_db} dB");
    }
}

#[test]
fn reverberation_is_as_loud_as_its_source_and_differs_on_each_speaker_but_the_lfe() {
    for (decay, channels) in [(300, 2), (1_500, 2), (600, 6)] {
        let settings = Reverb { decay: ms(decay), wet: 1.0, dry: 0.0, ..Reverb::default() };
        let (mut state, frames) = (ReverbState::new(&settings, channels, RATE).unwrap(), 24_000);
        let mut source = octave(&impulse(frames), 1_000.0, RATE);
        source.resize(frames * channels, 0.0);
        let heard = run!(state, channels, source.clone());
        let level_db = 10.0 * (energy(&heard) / energy(&source)).log10();
        assert!(level_db.abs() < 2.0, "{decay} ms, {channels} channels: {level_db} dB");
        let planes: Vec<&[f32]> = heard.chunks(frames).collect();
        let shared: f64 = planes[0].iter().zip(planes[1]).map(|(a, b)| f64::from(a * b)).sum();
        assert!(shared.abs() < 0.3 * energy(planes[0]), "{}", shared / energy(planes[0]));
        assert!(planes.iter().enumerate().all(|(channel, plane)| (energy(plane) == 0.0) == (channel == 3)));
    }
}

macro_rules! common_promises {
    ($module:ident, $State:ident, $first:expr, $second:expr) => {
        mod $module {
            use super::*;

            #[test]
            fn settings_change_without_a_click_and_arrive() {
                let (tone, settings) = (sine(220.0, RATE, 48_000, 0.25), [$first, $second]);
                let mut state = $State::new(&settings[0], 1, RATE).unwrap();
                let mut heard = run!(state, 1, tone[..12_000].to_vec());
                // Some changes come before the last has finished.
                for (index, range) in [12_000..12_500, 12_500..15_000, 15_000..48_000].into_iter().enumerate() {
                    state.set(&settings[(index + 1) % 2]);
                    heard.extend(run!(state, 1, tone[range].to_vec()));
                }
                assert_eq!(breaks(&heard[11_000..], 220.0, RATE, 2e-3), [0; 0]);
                let mut fresh = $State::new(&settings[1], 1, RATE).unwrap();
                let settled = run!(fresh, 1, tone);
                assert!(decibels(rms(&heard[44_000..]) / rms(&settled[44_000..])).abs() < 0.1);
            }

            #[test]
            fn what_is_not_finite_counts_as_silence_and_a_reset_forgets_all() {
                let mut clean = noise(&mut fastrand::Rng::with_seed(2), 6_000);
                let mut broken = clean.clone();
                for (index, bad) in [(10, f32::NAN), (700, f32::INFINITY), (3_001, f32::MIN)] {
                    (clean[index], broken[index]) = (0.0, bad);
                }
                let mut state = $State::new(&$first, 2, RATE).unwrap();
                let expected = run!(state, 2, clean);
                state.reset();
                assert!(state.is_quiet());
                assert_eq!(run!(state, 2, broken), expected);
            }

            #[test]
            fn it_is_quiet_once_its_tail_has_died_and_no_sooner() {
                let mut state = $State::new(&$first, 1, RATE).unwrap();
                run!(state, 1, sine(220.0, RATE, 200, 0.9));
                assert!(!state.is_quiet());
                assert!((0..400).any(|_| (run!(state, 1, vec![0.0; 256]), state.is_quiet()).1));
                assert!(run!(state, 1, vec![0.0; 12_000]).iter().all(|sample| sample.abs() < 1e-5));
            }

            #[test]
            fn it_works_at_the_extreme_rates_and_refuses_others() {
                for (rate, channels) in [(4_000, 8), (384_000, 1)] {
                    let mut state = $State::new(&$first, channels, rate).unwrap();
                    state.set(&$second);
                    let heard = run!(state, channels, noise(&mut fastrand::Rng::with_seed(3), 8_000));
                    assert!(heard.iter().all(|sample| sample.abs() < 20.0));
                }
                assert!($State::new(&$first, 1, 3_999).is_err_and(|error| error.to_string().contains("3999")));
            }
        }
    };
}

common_promises!(
    of_the_equalizer,
    EqualizerState,
    Equalizer::new(&[Band::low_pass(15_000.0), Band::peak(220.0, 9.0, 2.0)]).unwrap(),
    Equalizer::new(&[Band::high_pass(400.0), Band::low_shelf(300.0, -6.0), Band::peak(100.0, 6.0, 1.0)]).unwrap()
);
common_promises!(
    of_the_delay,
    DelayState,
    Delay { time: ms(20), ..Delay::default() },
    Delay { time: ms(43), feedback: 0.1, wet: 1.0, dry: 0.5 }
);
common_promises!(
    of_the_compressor,
    CompressorState,
    Compressor::default(),
    Compressor { threshold_db: -30.0, makeup_db: 12.0, attack: ms(2), ..Compressor::default() }
);
common_promises!(
    of_the_reverb,
    ReverbState,
    Reverb { pre_delay: ms(40), ..ReverbPreset::Room.into() },
    Reverb { decay: ms(300), size: 0.0, pre_delay: ms(0), damping: 1.0, wet: 1.0, dry: 0.2 }
);

#[test]
fn a_value_out_of_range_is_named() {
    let results = [
        (Reverb { decay: ms(99), ..Default::default() }.check(), "decay must be from 100ms to 30s, not 99ms"),
        (Reverb { size: f32::NAN, ..Default::default() }.check(), "size must be from 0 to 1, not NaN"),
        (Delay { feedback: 1.0, ..Default::default() }.check(), "feedback must be from 0 to 0.99, not 1"),
        (Compressor { ratio: 0.5, ..Default::default() }.check(), "ratio must be 1 or more, not 0.5"),
        (Compressor::ducking(-6.0).check(), "not -6"),
        (Equalizer::new(&[Band::peak(100.0, 0.0, 0.0)]).map(drop), "Q must be from 0.1 to 40, not 0"),
        (Equalizer::new(&[Band::low_pass(100.0); 9]).map(drop), "at most 8 bands, not 9"),
        ("shed".parse::<ReverbPreset>().map(drop), "\"shed\"; the presets are room, bathroom, hall"),
    ];
    for (result, expected) in results {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
    assert_eq!("Hall".parse::<ReverbPreset>().unwrap(), ReverbPreset::Hall);
}
