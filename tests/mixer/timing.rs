//! The mixer's clock: scheduled starts and stops, the queue and the crossfade.

use std::f32::consts::FRAC_PI_2;

use aulos::mixer::{Loops, Placement, Span, TrackState};
use aulos_test_support::measure::channel;

use crate::rig::*;

#[test]
fn a_track_starts_and_stops_at_exact_frames_of_the_clock() {
    for rate in [48_000, 44_100] {
        let alone = mixer(1);
        let _track = playing(&alone, &tone(1_000.0, rate), forever().start(7));
        let expected = [vec![0.0; 1_134], render(&alone, 777)].concat();
        for block in BLOCK_SIZES {
            let mixer = mixer(1);
            render(&mixer, 100);
            let track = playing(&mixer, &tone(1_000.0, rate), forever().start(7).start_at(1_234));
            let stops = stops_of(&track);
            track.stop_at(1_234 + 777, Span::ZERO);
            assert_eq!((mixer.clock(), track.state()), (100, TrackState::Playing));
            assert_sound(&render_in(&mixer, 2_500, block), &expected, 0.0);
            assert_eq!((stops.take(), mixer.clock()), (vec![2_011], 2_600));
        }
    }
}

#[test]
fn a_frame_that_has_passed_means_at_once_and_a_pause_does_not_put_off_a_stop() {
    let mixer = mixer(1);
    render(&mixer, 100);
    let track = playing(&mixer, &mono(&ramp(500)), once().start_at(3));
    let stops = stops_of(&track);
    assert_eq!(render(&mixer, 5), ramp(5));
    track.stop_at(150, Span::ZERO);
    track.pause();
    render(&mixer, 95);
    track.play(once().start_at(10_000)).unwrap();
    track.stop(1_000);
    track.play(once()).unwrap();
    track.stop_at(0, 1_000);
    assert_sound(&render(&mixer, 10), &[], 0.0);
    assert_eq!(stops.take(), [150, 200, 200]);
}

#[test]
fn the_queue_joins_sounds_of_any_spec_and_each_keeps_its_options() {
    for block in BLOCK_SIZES {
        let mixer = mixer(2);
        let track = playing(&mixer, &mono(&[0.5; 3]), once());
        let stops = stops_of(&track);
        track.enqueue(&mono(&[]), forever()).unwrap();
        track
            .enqueue(&audio(2, RATE, &[0.0, 0.0, 0.1, 0.2]), once().start(1).loop_start(1).loops(Loops::Times(1)))
            .unwrap();
        track.enqueue(&audio(1, 16_000, &[0.0; 100]), once()).unwrap();
        track.enqueue(&mono(&[0.25]), once()).unwrap();
        let expected = [&[0.5; 6][..], &[0.1, 0.2, 0.1, 0.2], &[0.0; 600], &[0.25; 2]].concat();
        assert_sound(&render_in(&mixer, 400, block), &expected, 0.0);
        assert_eq!(stops.take(), [306]);
    }
}

#[test]
fn stopping_empties_the_queue() {
    for fade in [0, 50] {
        let mixer = mixer(1);
        let track = playing(&mixer, &mono(&[0.0; 10]), once());
        track.enqueue(&mono(&[0.5; 10]), once()).unwrap();
        track.stop(fade);
        assert_sound(&render(&mixer, 100), &[], 0.0);
        assert_eq!((track.queued(), track.state()), (0, TrackState::Stopped));
    }
}

#[test]
fn a_crossfade_keeps_the_power_constant_on_every_frame() {
    for block in BLOCK_SIZES {
        let mixer = mixer(2);
        let (old, new) = (steady(&mixer, 1.0), loaded(&mixer, &mono(&[1.0; 77])));
        old.set_placement(Placement::Stereo { left: 1.0, right: 0.0 }).unwrap();
        new.set_placement(Placement::Stereo { left: 0.0, right: 1.0 }).unwrap();
        let stops = stops_of(&old);
        old.crossfade_to(&new, forever().start_at(200), 1_000).unwrap();
        let angle = |frame: i32| (frame - 200).clamp(0, 1_000) as f32 / 1_000.0 * FRAC_PI_2;
        let expected: Vec<_> = (0..1_500).flat_map(|frame| [angle(frame).cos(), angle(frame).sin()]).collect();
        assert_sound(&render_in(&mixer, 1_500, block), &expected, 1e-6);
        assert_eq!(stops.take(), [1_200]);
    }
}

#[test]
fn a_crossfade_that_interrupts_another_does_not_jump() {
    let mixer = mixer(1);
    let [first, second, third] = [(); 3].map(|()| loaded(&mixer, &mono(&[0.5; 100])));
    first.play(forever()).unwrap();
    first.crossfade_to(&second, forever(), 2_000).unwrap();
    let mut heard = render(&mixer, 700);
    second.crossfade_to(&third, forever(), 1_000).unwrap();
    first.stop_at(1_300, 600);
    heard.extend(render(&mixer, 2_000));
    assert!(channel(&heard, 1, 0).windows(2).all(|pair| (pair[1] - pair[0]).abs() < 2e-3));
    assert_eq!(heard[1_700..], [0.5; 1_000]);
}
