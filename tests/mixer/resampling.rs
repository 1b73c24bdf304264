//! Tracks at other rates and pitches.

use std::sync::Arc;

use aulos::{
    AudioStream, Quality,
    mixer::{Loops, Mixer, Placement, TrackState},
};
use aulos_test_support::measure::{Tone, breaks, channel, sine};

use crate::rig::*;

#[track_caller]
fn assert_clean_tone(samples: &[f32], hertz: f64) {
    let tone = Tone::fit(&samples[200..], hertz, RATE);
    assert!(tone.noise_db() < -96.0 && (tone.amplitude - 0.5).abs() < 0.005, "{tone:?}");
}

#[test]
fn a_resampled_loop_has_no_seam_and_does_not_depend_on_the_block_size() {
    for (rate, ratio) in [(44_100, 1.0), (22_050, 1.0), (96_000, 1.0), (48_000, 1.375), (8_000, 0.5), (48_000, 5.0)] {
        let heard = BLOCK_SIZES.map(|block| {
            let mixer = mixer(1);
            let track = playing(&mixer, &tone(1_000.0, rate), forever());
            track.set_frequency_ratio(ratio).unwrap();
            render_in(&mixer, 12_000, block)
        });
        assert_clean_tone(&heard[0], 1_000.0 * f64::from(ratio));
        heard.iter().for_each(|other| assert_sound(other, &heard[0], 0.0));
    }
}

#[test]
fn a_resampled_sound_comes_out_whole_and_as_a_stream_gives_it() {
    let source = sine(997.0, 44_100, 3_001, 0.5);
    for (quality, ratio) in [(Quality::Fast, 100.0), (Quality::Good, 1.0), (Quality::Good, 30.0), (Quality::Best, 0.7)]
    {
        let stream = AudioStream::new(spec(1, 44_100), spec(1, RATE));
        stream.set_quality(quality);
        stream.set_frequency_ratio(ratio).unwrap();
        stream.put(&source).unwrap();
        stream.flush();
        let mut expected = vec![0.0_f32; stream.available_frames()];
        stream.get(&mut expected).unwrap();
        for block in BLOCK_SIZES {
            let mixer = mixer(1);
            mixer.set_quality(quality);
            let track = playing(&mixer, &audio(1, 44_100, &source), once());
            track.set_frequency_ratio(ratio).unwrap();
            let stops = stops_of(&track);
            assert_sound(&render_in(&mixer, 5_000, block), &expected, 1e-6);
            assert_eq!(stops.take(), [expected.len() as u64]);
        }
    }
}

#[test]
fn restarting_from_the_stopped_callback_or_the_queue_sounds_like_a_loop() {
    for rate in [48_000, 44_100] {
        let sound = audio(1, rate, &sine(1_234.5, rate, 1_001, 0.5));
        let looped = mixer(1);
        let _track = playing(&looped, &sound, once().loops(Loops::Times(2)));
        let expected = render(&looped, 4_000);
        for block in BLOCK_SIZES {
            let mixer = mixer(1);
            let (track, mut restarts) = (playing(&mixer, &sound, once()), 0..2);
            track.set_stopped_callback(move |track| restarts.next().map_or((), |_| track.play(once()).unwrap()));
            assert_sound(&render_in(&mixer, 4_000, block), &expected, 0.0);

            let stops = stops_of(&track);
            (0..3).for_each(|_| track.enqueue(&sound, once()).unwrap());
            assert_eq!(track.queued(), 2);
            assert_sound(&render_in(&mixer, 4_000, block), &expected, 0.0);
            assert_eq!((stops.take().len(), track.queued()), (1, 0));
        }
    }
}

#[test]
fn a_resampled_track_reports_and_fades_from_the_frame_that_is_heard() {
    let mixer = mixer(1);
    let track = playing(&mixer, &audio(1, 24_000, &[0.5; 310]), forever());
    let stops = stops_of(&track);
    render(&mixer, 600);
    assert_eq!(track.position(), 300);
    track.stop(200);
    assert_eq!(track.fade_frames(), -200);
    let expected: Vec<_> = (0..400).map(|frame| 0.5 * (1.0 - frame as f32 / 400.0)).collect();
    assert_sound(&render(&mixer, 500), &expected, 1e-3);
    assert_eq!(stops.take(), [1_000]);
}

#[test]
fn tracks_that_share_one_resampler_sound_as_they_do_alone() {
    for outputs in [1, 2, 6] {
        // A cooked callback needs the track's own samples, which keeps it out of any sum.
        let [shared, alone] = [false, true].map(|alone| {
            let (mixer, mut random) = (mixer(outputs), fastrand::Rng::with_seed(7));
            let (mut tracks, mut heard) = (Vec::new(), Vec::new());
            for index in 0..90 {
                let channels = [1, 2, 6][index % 3];
                let noise: Vec<_> =
                    (0..random.usize(50..4_000) * channels).map(|_| random.f32() * 0.04 - 0.02).collect();
                let options = if random.bool() { forever() } else { once().fade_in(300) };
                let track = playing(&mixer, &audio(channels, [44_100, 22_050][index % 2], &noise), options);
                if random.bool() {
                    track.set_placement(Placement::Bearing { degrees: random.f32() * 360.0, distance: 0.2 }).unwrap();
                }
                if alone {
                    track.set_cooked_callback(|_, _, _| {});
                }
                tracks.push(track);
                if index % 6 == 5 {
                    heard.extend(render(&mixer, [480, 640, 320][index / 6 % 3]));
                    tracks[random.usize(..tracks.len())].stop(random.u64(..2) * 100);
                }
            }
            heard
        });
        assert_sound(&shared, &alone, 1e-6);
    }
}

#[test]
fn pitch_and_placement_change_in_mid_sound_without_a_click() {
    let mixer = mixer(2);
    let stereo: Vec<_> = sine(100.0, RATE, 4_800, 0.5).iter().flat_map(|sample| [*sample; 2]).collect();
    let track = playing(&mixer, &audio(2, RATE, &stereo), forever());
    let mut heard = render(&mixer, 777);
    for ratio in [1.01, 0.9, 1.0, 1.2] {
        track.set_frequency_ratio(ratio).unwrap();
        heard.extend(render(&mixer, 555));
        mixer.set_frequency_ratio(1.0 / ratio).unwrap();
        heard.extend(render(&mixer, 333));
    }
    track.set_placement(Placement::Bearing { degrees: -90.0, distance: 0.0 }).unwrap();
    heard.extend(render(&mixer, 500));
    assert_eq!(breaks(&channel(&heard, 2, 0), 100.0, RATE, 2e-3), []);
}

#[test]
fn the_mixers_ratio_changes_the_pitch_and_the_length_of_the_whole_mix() {
    let mixer = mixer(1);
    mixer.set_frequency_ratio(2.0).unwrap();
    mixer.play_audio(&tone(1_000.0, RATE)).unwrap();
    let mut heard = [0.0; 3_000];
    assert_eq!(mixer.generate(&mut heard).unwrap(), 2_400);
    assert_clean_tone(&heard[..2_200], 2_000.0);
}

#[test]
fn a_stream_that_is_fed_just_in_time_plays_without_a_break_and_to_its_end() {
    let (mixer, stream) = (mixer(1), Arc::new(AudioStream::new(spec(1, 44_100), None)));
    let track = mixer.create_track().unwrap();
    track.set_stream(stream.clone()).unwrap();
    track.play(once().halt_when_exhausted(false)).unwrap();
    let mut heard = Vec::new();
    for piece in sine(1_000.0, 44_100, 4_410, 0.5).chunks(441) {
        stream.put(piece).unwrap();
        heard.extend(render(&mixer, 480));
    }
    // The first block comes short by what the filter reads ahead, and the last frames come after all.
    assert_clean_tone(&heard[480..], 1_000.0);
    assert_ne!(render(&mixer, 480)[3], 0.0);
    assert_eq!((track.position(), track.state()), (4_410, TrackState::Playing));
}

#[test]
fn the_lowest_and_highest_rates_and_ratios_give_the_right_length() {
    let highest = i32::MAX as u32;
    for (from, to, ratio) in [1, 8_000, highest]
        .into_iter()
        .flat_map(|from| [1, RATE, highest].map(|to| (from, to)))
        .flat_map(|(from, to)| [0.01, 1.0, 100.0].map(|ratio| (from, to, ratio)))
    {
        let mixer = Mixer::new(spec(1, to));
        let track = playing(&mixer, &audio(1, from, &[0.5; 3_000]), once());
        track.set_frequency_ratio(ratio).unwrap();
        // A pitched rate is a whole number of hertz, within the range of any other rate.
        let pitched = f64::from(from as f32 * ratio).floor().clamp(1.0, highest.into());
        let expected = (3_000.0 * f64::from(to) / pitched).min(2_000.0);
        let frames = mixer.generate(&mut [0.0_f32; 2_000]).unwrap();
        assert!((frames as f64 - expected).abs() <= 1.0, "{from} to {to} Hz at {ratio}: {frames} frames");
    }
}
