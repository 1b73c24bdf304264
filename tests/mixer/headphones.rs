//! Placed tracks on headphones. How close the ears are to the measured ones is tested beside the renderer.

use aulos::{
    Hints, Hrtf,
    mixer::{Mixer, Placement},
};
use aulos_test_support::measure::{agreement_db, breaks, channel, decibels, rms};

use crate::{device::Speaker, rig::*};

pub fn on_headphones() -> Mixer {
    let mixer = mixer(2);
    mixer.set_headphones(Some(&Hrtf::built_in())).unwrap();
    mixer
}

/// What a click from there sounds like.
pub fn response(mixer: &Mixer, placement: Placement, block_frames: usize) -> Vec<f32> {
    let track = playing(mixer, &mono(&[0.25]), once());
    track.set_placement(placement).unwrap();
    render_in(mixer, 1_500, block_frames)
}

fn onset(samples: &[f32]) -> usize {
    let peak = samples.iter().fold(0.0_f32, |peak, sample| peak.max(sample.abs()));
    samples.iter().position(|sample| sample.abs() > peak / 3.0).unwrap()
}

#[test]
fn a_sound_on_the_right_reaches_the_right_ear_first_and_louder_at_any_block_size() {
    let heard = BLOCK_SIZES.map(|frames| response(&on_headphones(), point([1.0, 0.0, 0.0]), frames));
    let (left, right) = (channel(&heard[0], 2, 0), channel(&heard[0], 2, 1));
    let lag_ms = (onset(&left) - onset(&right)) as f32 / 48.0;
    assert!((0.55..0.85).contains(&lag_ms) && decibels(rms(&right) / rms(&left)) > 8.0, "{lag_ms} ms");
    heard.iter().for_each(|other| assert_sound(other, &heard[0], 1e-6));
    let by_bearing = response(&on_headphones(), Placement::Bearing { degrees: 90.0, distance: 0.5 }, 512);
    assert_sound(&by_bearing, &response(&on_headphones(), point([2.0, 0.0, 0.0]), 512), 1e-5);
}

#[test]
fn a_gain_that_glides_is_heard_as_if_the_sound_itself_had_it() {
    let tone = aulos_test_support::measure::sine(1_000.0, 48_000, 4_800, 0.5);
    let gain_at = |frame: usize| 0.1 + 0.2 * (frame.saturating_sub(1_000) as f32 / 480.0).min(1.0);
    let scaled: Vec<f32> = tone.iter().enumerate().map(|(frame, sample)| sample * gain_at(frame)).collect();
    let [glided, expected] = [(&tone, 0.1, 0.3), (&scaled, 1.0, 1.0)].map(|(samples, from, to)| {
        let mixer = on_headphones();
        let track = playing(&mixer, &mono(samples), once());
        track.set_placement(point([-1.0, 0.0, 0.0])).and(track.set_gain(from)).unwrap();
        let before = render_in(&mixer, 1_000, 512);
        track.glide_gain(to, 480).unwrap();
        [before, render_in(&mixer, 2_000, 512)].concat()
    });
    assert_sound(&glided, &expected, 1e-3);
}

#[test]
fn front_back_and_above_are_told_apart() {
    let [front, back, above] = [[0.0, 0.0, -1.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0]];
    let [front, back, above] = [front, back, above].map(|at| response(&on_headphones(), point(at), 512));
    for (one, other) in [(&front, &back), (&front, &above), (&back, &above)] {
        assert!(agreement_db(one, other) < 8.0, "{}", agreement_db(one, other));
    }
}

#[test]
fn stereo_music_passes_untouched() {
    let (mixer, samples) = (on_headphones(), ramp(2_000));
    let _music = playing(&mixer, &audio(2, RATE, &samples), once());
    assert_sound(&render(&mixer, 1_100), &samples, 0.0);
}

#[test]
fn only_a_stereo_mixer_takes_headphones_and_it_can_take_them_off() {
    for channels in [1, 6] {
        let mixer = mixer(channels);
        assert!(mixer.set_headphones(Some(&Hrtf::built_in())).is_err() && !mixer.has_headphones());
    }
    let mixer = on_headphones();
    assert!(mixer.has_headphones());
    mixer.set_headphones(None).unwrap();
    assert_sound(&response(&mixer, point([1.0, 0.0, 0.0]), 512), &[0.0, 0.25], 0.0);
}

#[test]
fn a_sound_that_jumps_round_the_head_makes_no_click() {
    let mixer = on_headphones();
    let track = playing(&mixer, &tone(500.0, RATE), forever());
    let places = [[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 3.0, 0.0], [0.0, 0.0, 1.0]].into_iter().flat_map(|at| {
        track.set_placement(point(at)).unwrap();
        render(&mixer, 4_800)
    });
    let heard: Vec<_> = places.skip(1_000).collect();
    assert!((0..2).all(|ear| breaks(&channel(&heard, 2, ear), 500.0, RATE, 2e-3).is_empty()));
}

#[test]
#[cfg(feature = "buses")]
fn a_group_hears_its_own_tracks_as_the_ears_do_and_a_send_as_speakers_would() {
    let (mixer, expected) = (on_headphones(), response(&on_headphones(), point([1.0, 0.0, 0.0]), 512));
    let [group, wet] = crate::buses::groups(&mixer);
    let track = playing(&mixer, &mono(&[0.5]), once());
    track.set_placement(point([1.0, 0.0, 0.0])).and(track.set_group(Some(&group))).and(group.set_gain(0.5)).unwrap();
    track.set_send(&wet, 0.25).unwrap();
    let mut heard = render(&mixer, 1_500);
    heard[1] -= 0.125;
    assert_sound(&heard, &expected, 1e-6);
    assert_eq!(mixer.generate(&mut [0.0_f32; 64]).unwrap(), 0);
}

#[test]
#[cfg(feature = "listener")]
fn the_ears_turn_with_the_listener() {
    let mixer = on_headphones();
    mixer.set_listener(Some(settings!(aulos::mixer::Listener { forward: [-1.0, 0.0, 0.0] }))).unwrap();
    let expected = response(&on_headphones(), point([1.0, 1.0, 0.0]), 512);
    assert_sound(&response(&mixer, point([0.0, 1.0, -1.0]), 512), &expected, 1e-6);
}

#[test]
fn under_the_hint_a_mixer_on_a_device_is_binaural_once_and_only_while_that_is_stereo() {
    let (place, music) = (point([1.0, 1.0, 0.0]), ramp(600));
    let expected = response(&on_headphones(), place, 512);
    let (mut speaker, mixer) = Speaker::with_hints(2, Hints::new().with("AULOS_HEADPHONES", 1));
    for name in ["Second", "Third"] {
        assert!(mixer.has_headphones() && mixer.spec().channels() == 2);
        let click = playing(&mixer, &mono(&[0.25]), once());
        click.set_placement(place).unwrap();
        assert_sound(&speaker.hear(4), &expected, 1e-6);
        let _music = playing(&mixer, &audio(2, RATE, &music), once());
        assert_sound(&speaker.hear(1), &music, 0.0);

        speaker = speaker.replaced(&format!("{name} cinema"), 8, RATE);
        speaker.hear(2);
        assert!(!mixer.has_headphones() && mixer.spec().channels() == 8);
        speaker = speaker.replaced(name, 2, RATE);
        speaker.hear(2);
    }
}
