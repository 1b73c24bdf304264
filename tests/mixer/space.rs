//! The listener, against its formulas. `programs::openal` holds it to OpenAL Soft.

use std::time::Duration;

use aulos::mixer::{Audio, DistanceModel, Emitter, Listener, Mixer, Placement, Track};
use aulos_test_support::measure::{Tone, breaks, channel, decibels};

use crate::rig::*;

pub fn world(channels: usize, listener: Listener) -> Mixer {
    let mixer = mixer(channels);
    mixer.set_listener(Some(listener)).unwrap();
    mixer
}

pub fn sounding_at(mixer: &Mixer, audio: &Audio, at: [f32; 3]) -> Track {
    let track = playing(mixer, audio, forever());
    track.set_placement(point(at)).unwrap();
    track
}

#[test]
fn the_default_listener_hears_what_sdl3_mixer_does() {
    for (channels, at) in [(2, [1.0, 2.0, -3.0]), (6, [-4.0, 0.0, 1.0]), (8, [0.1, 0.0, 0.2]), (2, [0.0; 3])] {
        let heard = [mixer(channels), world(channels, Listener::default())].map(|mixer| {
            let _track = sounding_at(&mixer, &tone(440.0, 44_100), at);
            render(&mixer, 1_000)
        });
        assert_sound(&heard[1], &heard[0], 1e-6);
    }
}

#[test]
fn a_listener_that_turns_and_moves_hears_the_world_the_other_way() {
    // It faces +x from (10, 0, 0), and lies on its right side, so that its right is downwards.
    let lying = settings!(Listener { position: [10.0, 0.0, 0.0], forward: [3.0, 0.0, 0.0], up: [1.0, 0.0, 2.0] });
    let mixer = world(2, lying);
    let track = sounding_at(&mixer, &mono(&[1.0]), [10.0, -2.0, 0.0]);
    assert_eq!(render(&mixer, 1), [0.0, 0.5]);
    track.set_emitter(settings!(Emitter { relative: true })).and(track.set_placement(point([-4.0, 0.0, 0.0]))).unwrap();
    track.play(forever()).unwrap();
    assert_eq!(render(&mixer, 1), [0.25, 0.0], "a new play begins where it is");
    mixer.set_listener(None).and(track.set_placement(point([2.0, 0.0, 0.0]))).unwrap();
    assert_eq!(render(&mixer, 1), [0.0, 0.5]);
}

#[test]
fn each_distance_model_follows_its_formula_between_the_two_distances() {
    let models = [DistanceModel::Inverse, DistanceModel::Linear, DistanceModel::Exponential];
    let formulas: [fn(f32) -> f32; 3] =
        [|d| 2.0 / (2.0 + 0.5 * (d - 2.0)), |d| 1.0 - 0.5 * (d - 2.0) / 18.0, |d| (d / 2.0).powf(-0.5)];
    for (model, formula) in models.into_iter().zip(formulas) {
        for distance in [0.0, 1.0, 2.0, 7.0, 20.0, 3e38_f32] {
            let mixer = world(1, Listener::default());
            let track = sounding_at(&mixer, &mono(&[1.0]), [0.0, distance, 0.0]);
            let emitter =
                settings!(Emitter { distance_model: model, min_distance: 2.0, max_distance: 20.0, rolloff: 0.5 });
            track.set_emitter(emitter).unwrap();
            assert_sound(&render(&mixer, 1), &[formula(distance.clamp(2.0, 20.0))], 1e-6);
        }
    }
}

#[test]
fn the_doppler_shift_is_right_to_a_thousandth_on_top_of_the_ratio() {
    for (own, listeners) in [(30.0, 0.0), (-60.0, 0.0), (0.0, -20.0), (100.0, 50.0), (5_000.0, 0.0), (0.0, 5_000.0_f32)]
    {
        let mixer = world(1, settings!(Listener { velocity: [0.0, 0.0, listeners] }));
        let track = sounding_at(&mixer, &tone(1_000.0, 44_100), [0.0, 0.0, -1.0]);
        track.set_frequency_ratio(1.25).unwrap();
        render(&mixer, 100);
        track.set_velocity([7.0, 0.0, own]).unwrap();
        let shift = ((343.3 - listeners).max(0.0) / (343.3 - own).max(0.0)).clamp(0.25, 4.0);
        let hertz = hertz_of(&render(&mixer, 14_400)[9_600..]);
        assert!((hertz / f64::from(1_250.0 * shift) - 1.0).abs() < 1e-3, "{hertz} Hz at {own} and {listeners}");
    }
}

#[test]
fn air_and_occlusion_take_what_is_stated_from_5_khz_and_spare_the_bass() {
    for (air, occlusion, hertz, expected_db) in
        [(2.0, 0.0, 5_000.0, -10.0), (2.0, 0.0, 200.0, 0.0), (0.0, 1.0, 5_000.0, -36.0), (0.0, 0.5, 200.0, -6.0)]
    {
        let mixer = world(1, settings!(Listener { meters_per_unit: 2.0 }));
        let track = sounding_at(&mixer, &tone(hertz, RATE), [0.0, 0.0, -51.0]);
        track.set_emitter(settings!(Emitter { air_absorption: air })).and(track.set_occlusion(occlusion)).unwrap();
        let level = decibels(Tone::fit(&render(&mixer, 2_400)[480..], hertz, RATE).amplitude * 51.0 / 0.5);
        assert!((level - expected_db).abs() < 0.1, "{level} dB at {hertz} Hz, not {expected_db}");
    }
}

/// The strongest of the lines that steps at 60 Hz put beside a tone of 1 kHz, from 300 Hz away.
fn zipper_db(samples: &[f32]) -> f64 {
    let window = |index: usize| (std::f32::consts::PI * index as f32 / samples.len() as f32).sin().powi(4);
    let windowed: Vec<_> = samples.iter().enumerate().map(|(index, sample)| sample * window(index)).collect();
    let level = |hertz| Tone::fit(&windowed, hertz, RATE).amplitude;
    decibels((5..20).map(|line| level(1_000.0 + 60.0 * f64::from(line))).fold(0.0, f64::max) / level(1_000.0))
}

#[test]
fn changes_that_come_once_a_frame_make_no_zipper() {
    type Change = fn(&Track, f32);
    let changes: [Change; 4] = [
        |track, time| track.set_placement(point([0.0, 0.0, -1.0 - 8.0 * time])).unwrap(),
        |track, time| {
            let forward = [(2.0 * time).sin(), 0.0, -(2.0 * time).cos()];
            track.mixer().set_listener(Some(settings!(Listener { forward: forward }))).unwrap();
        },
        |track, time| track.set_occlusion(2.0 * time).unwrap(),
        |track, time| track.set_velocity([0.0, 0.0, 5.0 * time]).unwrap(),
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mixer = world(2, Listener::default());
        let track = sounding_at(&mixer, &tone(1_000.0, RATE), [0.0, 0.0, -1.0]);
        let frames = (0..24).flat_map(|frame| {
            change(&track, frame as f32 / 60.0);
            channel(&render(&mixer, 800), 2, 0)
        });
        let zipper = zipper_db(&frames.collect::<Vec<_>>());
        assert!(zipper < -80.0, "change {index}: {zipper} dB");
    }
}

#[test]
fn occlusion_comes_and_goes_without_a_tick() {
    let heard = [100, 512].map(|block_frames| {
        let mixer = world(1, Listener::default());
        let track = sounding_at(&mixer, &tone(1_000.0, RATE), [0.0, 0.0, -1.0]);
        let amounts = [0.0, 0.02, 0.0, 1.0, 0.0].into_iter().flat_map(|amount| {
            track.set_occlusion(amount).unwrap();
            render_in(&mixer, 9_605, block_frames)
        });
        amounts.collect::<Vec<_>>()
    });
    assert_eq!(breaks(&heard[0], 1_000.0, RATE, 1e-3), [0_usize; 0]);
    assert_sound(&heard[1], &heard[0], 1e-5);
}

#[test]
fn a_jump_is_nine_tenths_heard_in_the_smoothing_time_and_never_passes_the_head() {
    let heard = BLOCK_SIZES.map(|block_frames| {
        let mixer = world(1, settings!(Listener { smoothing: Duration::from_millis(100) }));
        let track = sounding_at(&mixer, &mono(&[1.0; 64]), [-10.0, 0.0, 0.0]);
        render(&mixer, 100);
        track.set_placement(point([5.0, 0.0, 0.0])).unwrap();
        render_in(&mixer, 24_000, block_frames)
    });
    assert!(heard[0].is_sorted() && (heard[0][4_800] - 0.19).abs() < 0.003 && heard[0][23_999] == 0.2);
    heard.iter().for_each(|other| assert_sound(other, &heard[0], 1e-6));
}

#[test]
fn a_glide_between_kinds_of_placement_begins_and_ends_where_the_listener_hears_it() {
    let mixer = world(2, settings!(Listener { position: [100.0, 0.0, 0.0] }));
    let track = sounding_at(&mixer, &tone(1_000.0, RATE), [98.0, 0.0, 0.0]);
    let mut heard = render(&mixer, 492);
    for placement in [Placement::Unplaced, point([104.0, 0.0, 0.0])] {
        track.glide_placement(placement, 2_400).unwrap();
        heard.extend(render(&mixer, 4_800));
    }
    assert!((0..2).all(|side| breaks(&channel(&heard, 2, side), 1_000.0, RATE, 1e-3).is_empty()));
    assert_sound(&heard[heard.len() - 2..], &[0.0, 0.125], 2e-3);
}

#[test]
fn settings_out_of_range_are_refused_and_change_nothing() {
    let mixer = world(1, Listener::default());
    let (track, nan) = (sounding_at(&mixer, &mono(&[1.0]), [0.0, 2.0, 0.0]), f32::NAN);
    let listeners = [
        settings!(Listener { position: [nan, 0.0, 0.0] }),
        settings!(Listener { velocity: [f32::INFINITY; 3] }),
        settings!(Listener { forward: [0.0; 3] }),
        settings!(Listener { up: [0.0, 0.0, 5.0] }),
        settings!(Listener { speed_of_sound: 0.0 }),
        settings!(Listener { doppler_factor: -1.0 }),
        settings!(Listener { meters_per_unit: nan }),
        settings!(Listener { smoothing: Duration::MAX }),
    ];
    let emitters = [
        settings!(Emitter { min_distance: 0.0 }),
        settings!(Emitter { max_distance: 0.5 }),
        settings!(Emitter { rolloff: nan }),
        settings!(Emitter { cone_outer_degrees: 90.0 }),
        settings!(Emitter { cone_inner_degrees: -1.0 }),
        settings!(Emitter { cone_outer_gain: 2.0 }),
        settings!(Emitter { air_absorption: 11.0 }),
    ];
    assert!(listeners.into_iter().all(|listener| mixer.set_listener(Some(listener)).is_err()));
    assert!(emitters.into_iter().all(|emitter| track.set_emitter(emitter).is_err()));
    assert!(track.set_velocity([nan; 3]).is_err() && track.set_direction([nan; 3]).is_err());
    assert!(track.set_occlusion(nan).is_err() && track.set_occlusion(1.1).is_err());
    assert_eq!((mixer.listener(), track.emitter()), (Some(Listener::default()), Emitter::default()));
    assert_eq!(render(&mixer, 600), [0.5; 600]);
}

#[test]
fn the_largest_numbers_give_finite_sound() {
    let (big, rng) = (f32::MAX, &mut fastrand::Rng::with_seed(17));
    let mixer = mixer(2);
    let track = sounding_at(&mixer, &tone(440.0, 44_100), [0.0; 3]);
    for _ in 0..200 {
        let size = |rng: &mut fastrand::Rng| rng.choice([f32::MIN_POSITIVE, 1.0, big]).unwrap();
        let vector = |rng: &mut fastrand::Rng| [(); 3].map(|()| size(rng) * rng.i8(-1..=1) as f32);
        let (position, velocity, scale) = (vector(rng), vector(rng), size(rng));
        let listener = settings!(Listener {
            position: position,
            velocity: velocity,
            speed_of_sound: size(rng),
            doppler_factor: size(rng),
            meters_per_unit: scale
        });
        let model = rng.choice([DistanceModel::Inverse, DistanceModel::Linear, DistanceModel::Exponential]).unwrap();
        let emitter = settings!(Emitter {
            distance_model: model,
            min_distance: size(rng),
            rolloff: size(rng),
            air_absorption: rng.u8(..2).into(),
            cone_inner_degrees: 0.0,
            relative: rng.bool()
        });
        mixer.set_listener(Some(listener)).and(track.set_emitter(emitter)).unwrap();
        track.set_velocity(vector(rng)).and(track.set_direction(vector(rng))).unwrap();
        track.glide_placement(point(vector(rng)), rng.u64(..600)).unwrap();
        assert!(render(&mixer, 300).iter().all(|sample| sample.abs() < 0.9), "{listener:?} {emitter:?}");
    }
}
