//! Built-in effects in their chains. What each does to the sound is measured beside its own code.

use std::time::Duration;

use aulos::mixer::{Band, Compressor, Delay, Effect, Equalizer, Mixer, Placement, Reverb, TrackState};
use aulos_test_support::measure::{Tone, channel, decibels, rms};

use crate::{buses::groups, device::Speaker, rig::*};

/// One echo at half the level, after 480 frames.
fn echo() -> Delay {
    settings!(Delay { time: Duration::from_millis(10), feedback: 0.0, wet: 0.5, dry: 1.0 })
}

fn cut(decibels: f32) -> Equalizer {
    Equalizer::new(&[Band::peak(1_000.0, -decibels, 1.0)]).unwrap()
}

fn level_db(mixer: &Mixer) -> f64 {
    decibels(Tone::fit(&channel(&render(mixer, 960), mixer.spec().channels(), 0), 1_000.0, RATE).amplitude / 0.5)
}

#[test]
fn a_tail_outlasts_its_source_on_a_track_a_group_and_the_output_and_then_ends() {
    for (owner, block_frames) in (0..3).flat_map(|owner| [7, 512].map(|frames| (owner, frames))) {
        let mixer = mixer(1);
        let ([group], track) = (groups(&mixer), loaded(&mixer, &mono(&[0.5, 0.25])));
        track.set_group(Some(&group)).unwrap();
        let stops = stops_of(&track);
        match owner {
            0 => track.insert_effect(echo()),
            1 => group.insert_effect(echo()),
            _ => mixer.insert_effect(echo()),
        }
        .unwrap();
        let mut expected = [0.0; 482];
        (expected[0], expected[1], expected[480], expected[481]) = (0.5, 0.25, 0.25, 0.125);
        for _ in 0..2 {
            let start = mixer.clock();
            track.play(once()).unwrap();
            assert_sound(&render_in(&mixer, 400, block_frames), &expected[..400], 1e-6);
            assert_eq!((track.state(), stops.take()), (TrackState::Stopped, vec![start + 2]));
            let mut rest = [0.0_f32; 4_000];
            assert!(mixer.generate(&mut rest).unwrap() >= 82, "the tail counts as sound");
            assert_sound(&rest, &expected[400..], 1e-6);
            assert_eq!(mixer.generate(&mut rest).unwrap(), 0, "owner {owner} is still at work");
        }
    }
}

#[test]
fn the_programs_effects_and_the_built_in_ones_run_in_the_order_given() {
    let (mixer, seen) = (mixer(1), Log::new());
    let (track, after) = (loaded(&mixer, &mono(&[0.5; 600])), seen.clone());
    track.add_effect(|_, samples| samples.iter_mut().for_each(|x| *x *= 0.5), || {}).unwrap();
    let id = track.insert_effect(echo()).unwrap();
    track.add_effect(move |_, samples| after.push(samples[samples.len() - 1]), || {}).unwrap();
    track.play(once()).unwrap();
    render_in(&mixer, 4_000, 400);
    assert_eq!(seen.take(), [0.25, 0.375]);
    // The program's have ended with the play, and the built-in one has not.
    track.play(once()).unwrap();
    assert_eq!((render(&mixer, 500)[499], track.effect(id).unwrap()), (0.75, Effect::Delay(echo())));
    track.clear_effects();
    assert!(track.effect(id).is_err() && track.remove_effect(id).is_err());
}

#[test]
fn inserting_changing_and_removing_an_effect_make_no_click() {
    let mixer = mixer(1);
    let ([group], track) = (groups(&mixer), playing(&mixer, &tone(1_000.0, RATE), forever()));
    track.set_group(Some(&group)).unwrap();
    // Each change comes at a peak of the tone.
    let mut heard = render(&mixer, 972);
    let mut step = |expected_db: f64| {
        heard.extend(render(&mixer, 2_400));
        let level = decibels(Tone::fit(&heard[heard.len() - 480..], 1_000.0, RATE).amplitude / 0.5);
        assert!((level - expected_db).abs() < 0.1, "{level} dB, not {expected_db}");
    };
    let ids = [track.insert_effect(cut(6.0)), group.insert_effect(cut(3.0)), mixer.insert_effect(cut(1.0))];
    let ids = ids.map(Result::unwrap);
    step(-10.0);
    track.set_effect(ids[0], cut(12.0)).and(group.set_effect(ids[1], cut(0.0))).unwrap();
    step(-13.0);
    track.remove_effect(ids[0]).and(group.remove_effect(ids[1])).and(mixer.remove_effect(ids[2])).unwrap();
    step(0.0);
    assert_eq!(aulos_test_support::measure::breaks(&heard, 1_000.0, RATE, 2e-3), [0_usize; 0]);
}

#[test]
fn music_ducks_under_speech_by_what_was_asked_whatever_the_mixers_gain() {
    for gain in [1.0, 0.001] {
        let mixer = mixer(2);
        let [music, speech] = groups(&mixer);
        let (song, voice) = (playing(&mixer, &tone(1_000.0, RATE), forever()), loaded(&mixer, &tone(300.0, RATE)));
        song.set_group(Some(&music)).and(voice.set_group(Some(&speech))).and(mixer.set_gain(gain)).unwrap();
        let id = music.duck_under(&speech, 12.0).unwrap();
        let ducking_after = |frames| {
            render(&mixer, frames);
            decibels(gain.into()) - level_db(&mixer)
        };
        assert!(ducking_after(1).abs() < 0.01);
        voice.play(forever()).unwrap();
        assert!((ducking_after(12_000) - 12.0).abs() < 0.2);
        assert!(speech.duck_under(&music, 3.0).is_err() && music.set_parent(Some(&speech)).is_err());
        voice.stop(0);
        assert!(ducking_after(1) > 10.0 && ducking_after(3 * 48_000) < 0.1);
        music.remove_effect(id).and(music.set_parent(Some(&speech))).unwrap();
    }
}

#[test]
fn music_that_starts_during_speech_is_ducked_from_its_first_frame() {
    let mixer = mixer(1);
    let [music, speech] = groups(&mixer);
    let (voice, id) = (steady_in(&speech, 0.125), music.insert_effect(Compressor::ducking(20.0)).unwrap());
    music.set_side_chain(id, Some(&speech)).unwrap();
    render(&mixer, 20_000);
    let _song = steady_in(&music, 0.5);
    assert_sound(&render(&mixer, 2), &[0.175; 2], 1e-4);
    drop((speech, voice));
    assert!((render(&mixer, 4 * 48_000).last().unwrap() - 0.5).abs() < 1e-3);
}

#[test]
fn a_nan_in_one_track_does_not_poison_a_bus() {
    let mixer = mixer(2);
    let [group, wet] = groups(&mixer);
    let effects: [Effect; 4] = [cut(3.0).into(), echo().into(), Compressor::default().into(), Reverb::default().into()];
    effects.into_iter().for_each(|effect| _ = wet.insert_effect(effect).and(mixer.insert_effect(effect)).unwrap());
    group.set_send(&wet, 1.0).and(wet.duck_under(&group, 6.0).map(drop)).unwrap();
    let bad = playing(&mixer, &mono(&[0.1, f32::NAN, f32::INFINITY, f32::MAX, -f32::MAX, 0.1]), once());
    bad.set_group(Some(&group)).unwrap();
    let _good = playing(&mixer, &tone(1_000.0, RATE), forever());
    let heard = render(&mixer, 24_000);
    assert!(heard[2_000..].iter().all(|sample| sample.is_finite()) && rms(&heard[40_000..]) > 0.01);
}

#[test]
fn bad_settings_and_the_wrong_kind_of_effect_change_nothing() {
    let mixer = mixer(1);
    let ([group, key], track) = (groups(&mixer), steady(&mixer, 0.5));
    let id = group.insert_effect(echo()).unwrap();
    let bad = settings!(Delay { feedback: f32::NAN });
    assert!(track.insert_effect(bad).is_err() && group.set_effect(id, bad).is_err());
    assert!(group.set_effect(id, cut(1.0)).is_err() && mixer.set_effect(id, echo()).is_err());
    assert!(group.set_side_chain(id, Some(&key)).is_err() && group.duck_under(&group, 3.0).is_err());
    assert!([-1.0, 61.0, f32::NAN].into_iter().all(|decibels| group.duck_under(&key, decibels).is_err()));
    assert_eq!((group.effect(id).unwrap(), render(&mixer, 600)), (echo().into(), vec![0.5; 600]));
}

#[test]
fn a_tracks_effect_follows_its_placement_and_rings_through_a_pause() {
    let mixer = mixer(2);
    let track = loaded(&mixer, &mono(&[0.5; 2_000]));
    track.insert_effect(echo()).unwrap();
    track.set_placement(point([2.0, 0.0, 0.0])).and(track.play(once())).unwrap();
    assert_eq!(render(&mixer, 500)[998..], [0.0, 0.375]);
    track.pause();
    assert_sound(&channel(&render(&mixer, 600), 2, 1), &[0.125; 480], 1e-6);
    track.set_placement(Placement::Unplaced).unwrap();
    track.resume();
    assert_eq!(render(&mixer, 500)[998..], [0.75, 0.75]);
    track.destroy();
    assert_eq!(render(&mixer, 10), [0.0; 20]);
}

#[test]
fn an_effect_follows_its_device_to_another_layout_and_rate() {
    let (speaker, mixer) = Speaker::with_mixer(2);
    let _track = playing(&mixer, &tone(1_000.0, RATE), forever());
    mixer.insert_effect(cut(6.0)).unwrap();
    speaker.hear(2);
    let heard = speaker.replaced("Cinema", 6, 96_000).hear(10);
    let level = Tone::fit(&channel(&heard, 6, 0)[2_400..], 1_000.0, 96_000).amplitude;
    assert!((decibels(level / 0.5) + 6.0).abs() < 0.1);
}

#[test]
fn generating_counts_the_wait_for_an_echo_as_sound() {
    let mixer = mixer(1);
    mixer.insert_effect(echo()).and(mixer.play_audio(&mono(&[0.5]))).unwrap();
    assert_eq!(mixer.generate(&mut [0.0_f32; 100]).unwrap(), 100);
}
