//! What programs for classic SDL_mixer and MikMod rely on.

use std::{
    f32::consts::FRAC_1_SQRT_2,
    sync::{Arc, OnceLock},
    time::Duration,
};

use aulos::mixer::{Placement, Span, Steal, Track, TrackState, VoicePool};

use crate::rig::*;

/// Plays an endless sound, and returns the number of its voice.
fn voice_for(pool: &VoicePool, priority: i32) -> Option<usize> {
    let track = pool.play(&mono(&[0.125]), forever().priority(priority)).unwrap()?;
    pool.voices().iter().position(|voice| *voice == track)
}

#[test]
fn a_pool_picks_a_free_voice_and_then_steals_the_least_important_but_never_a_reserved_one() {
    let mixer = mixer(1);
    let pool = mixer.create_voice_pool(4, Steal::LeastImportant).unwrap();
    pool.set_reserved(1);
    assert_eq!([5, 1, 1].map(|priority| voice_for(&pool, priority)), [Some(1), Some(2), Some(3)]);
    let stops = stops_of(&pool.voice(2).unwrap());
    assert_eq!([0, 1, 9, 9, 9].map(|priority| voice_for(&pool, priority)), [None, Some(2), Some(3), Some(2), Some(1)]);
    assert_eq!(stops.take().len(), 2);
    assert_eq!(render(&mixer, 1), [0.375]);

    pool.resize(2).unwrap();
    assert_eq!((pool.voice_count(), render(&mixer, 1)), (2, vec![0.125]));
    drop(pool);
    assert_eq!(render(&mixer, 1), [0.0]);
}

#[test]
fn a_full_pool_can_steal_the_oldest_whatever_its_priority_or_none() {
    let mixer = mixer(1);
    for (steal, stolen) in [(Steal::Oldest, [Some(0), Some(1), Some(0)]), (Steal::Never, [None; 3])] {
        let pool = mixer.create_voice_pool(2, steal).unwrap();
        assert_eq!([9, 1].map(|priority| voice_for(&pool, priority)), [Some(0), Some(1)]);
        assert_eq!([-9, -9, 99].map(|priority| voice_for(&pool, priority)), stolen);
    }
}

#[test]
fn a_voice_keeps_its_gain_and_forgets_where_the_last_sound_was() {
    let mixer = mixer(2);
    let pool = mixer.create_voice_pool(1, Steal::Oldest).unwrap();
    let voice = pool.play(&mono(&[0.5]), forever()).unwrap().unwrap();
    voice.set_gain(0.5).unwrap();
    voice.set_placement(Placement::Stereo { left: 0.0, right: 1.0 }).unwrap();
    voice.set_frequency_ratio(3.0).unwrap();
    assert!(pool.play(&mono(&[0.5]), once().start(2)).is_err());
    assert_eq!(voice.state(), TrackState::Playing);
    pool.play(&mono(&[0.5]), once()).unwrap();
    assert_eq!(render(&mixer, 2), [0.25, 0.25, 0.0, 0.0]);
}

#[test]
fn a_tag_finds_its_free_oldest_and_newest_track() {
    let mixer = mixer(1);
    let [a, b, c, untagged] = [(); 4].map(|()| loaded(&mixer, &mono(&[0.1; 100])));
    [&a, &b, &c].iter().for_each(|track| track.tag("steps"));
    let steps = mixer.tagged("steps");
    assert_eq!((steps.oldest(), steps.newest(), steps.tracks().len()), (None, None, 3));
    [&untagged, &c, &a].iter().for_each(|track| track.play(once()).unwrap());
    c.pause();
    assert_eq!([steps.find_free(), steps.oldest(), steps.newest()], [&b, &c, &a].map(|track| Some(track.clone())));
    [&b, &c].iter().for_each(|track| track.play(once()).unwrap());
    assert_eq!([steps.find_free(), steps.oldest(), steps.newest()], [None, Some(a), Some(c)]);
    assert_eq!(mixer.all().oldest(), Some(untagged));
}

#[test]
fn a_track_stops_after_its_time_whatever_its_pitch_and_pauses_do_not_count() {
    for block in BLOCK_SIZES {
        let mixer = mixer(1);
        let track = playing(&mixer, &tone(500.0, 22_050), forever().stop_after(Duration::from_millis(10)));
        let stops = stops_of(&track);
        render_in(&mixer, 100, block);
        track.pause();
        render_in(&mixer, 1_000, block);
        track.resume();
        assert_eq!(render_in(&mixer, 600, block).iter().rposition(|sample| *sample != 0.0), Some(379));

        track.play(forever()).unwrap();
        track.stop_after(Some(5.into()));
        track.stop_after(None);
        render_in(&mixer, 50, block);
        track.stop_after(Some(20.into()));
        render_in(&mixer, 50, block);
        assert_eq!(stops.take(), [1_480, 1_770]);
    }
}

#[test]
fn a_bearing_pans_by_its_angle_and_fades_by_its_distance() {
    let frame = |channels, degrees, distance| {
        let mixer = mixer(channels);
        let track = steady(&mixer, 1.0);
        track.set_placement(Placement::Bearing { degrees, distance }).unwrap();
        render(&mixer, 1)
    };
    assert_sound(&frame(2, 0.0, 0.0), &[FRAC_1_SQRT_2; 2], 1e-6);
    assert_sound(&frame(2, 90.0, 0.75), &[0.0, 0.25], 1e-6);
    assert_sound(&frame(2, 270.0, 0.5), &[0.5, 0.0], 1e-6);
    assert_sound(&frame(2, -450.0, 1.0), &[], 0.0);
    assert_sound(&frame(6, 180.0, 0.0), &[0.0, 0.0, 0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2], 1e-6);
    for (channels, degrees) in (1..=8).flat_map(|channels| (0..72).map(move |step| (channels, step as f32 * 5.0))) {
        let levels = frame(channels, degrees, 0.0);
        let power: f32 = levels.iter().map(|level| level * level).sum();
        assert!((power - 1.0).abs() < 1e-5 && levels.iter().all(|level| *level > -1e-6), "{degrees}°: {levels:?}");
    }
}

#[test]
fn reversed_stereo_exchanges_every_pair_on_a_track_or_the_output() {
    let (mixer, frame) = (mixer(8), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]);
    let track = playing(&mixer, &audio(8, RATE, &frame), forever());
    for (on_track, on_mixer) in [(true, false), (false, true), (true, true)] {
        track.set_reverse_stereo(on_track);
        mixer.set_reverse_stereo(on_mixer);
        assert_eq!(
            render(&mixer, 1),
            if on_track == on_mixer { frame } else { [0.2, 0.1, 0.3, 0.4, 0.6, 0.5, 0.8, 0.7] }
        );
    }
}

#[test]
fn stereo_on_a_mono_mixer_is_the_mean_of_both_sides() {
    let mixer = mixer(1);
    let track = playing(&mixer, &audio(2, RATE, &[0.5, 0.25]), once());
    track.set_placement(Placement::Stereo { left: 1.0, right: 0.5 }).unwrap();
    assert_eq!(render(&mixer, 2), [0.3125, 0.0]);
}

fn apply(change: fn(f32) -> f32) -> impl FnMut(aulos::Spec, &mut [f32]) {
    move |_, samples| samples.iter_mut().for_each(|sample| *sample = change(*sample))
}

fn note(log: &Log<&'static str>, entry: &'static str) -> impl Fn() + use<> {
    let log = log.clone();
    move || log.push(entry)
}

#[test]
fn effects_run_in_order_and_each_is_done_once() {
    let (mixer, log) = (mixer(1), Log::new());
    let track = steady(&mixer, 0.125);
    let add = track.add_effect(apply(|sample| sample + 0.125), note(&log, "add")).unwrap();
    track.add_effect(apply(|sample| sample * 2.0), note(&log, "double")).unwrap();
    mixer.add_effect(apply(|sample| sample * sample), note(&log, "square")).unwrap();
    let negate = mixer.add_effect(apply(|sample| -sample), note(&log, "negate")).unwrap();
    assert_eq!(render(&mixer, 1), [-0.25]);

    track.remove_effect(add).and(mixer.remove_effect(negate)).unwrap();
    assert!(track.remove_effect(add).is_err() && mixer.remove_effect(add).is_err());
    assert_eq!((render(&mixer, 1), log.take()), (vec![0.0625], vec!["add", "negate"]));

    let stopped = note(&log, "stopped");
    track.set_stopped_callback(move |_| stopped());
    track.stop(Span::ZERO);
    track.add_effect(|_, _| {}, note(&log, "late")).unwrap();
    drop(mixer);
    assert_eq!(log.take(), ["double", "stopped", "late", "square"]);
}

#[test]
fn an_effect_covers_the_last_frame_of_its_sound_and_none_of_the_next() {
    for block in BLOCK_SIZES {
        let (mixer, log) = (mixer(1), Log::new());
        let track = playing(&mixer, &audio(1, 24_000, &[0.5; 100]), once());
        track.add_effect(apply(|_| 0.0), note(&log, "done")).unwrap();
        track.set_stopped_callback(|track| track.play(forever()).unwrap());
        assert_sound(&render_in(&mixer, 300, block), &[&[0.0; 200][..], &[0.5; 100]].concat(), 1e-4);
        assert_eq!(log.take(), ["done"]);
    }
}

#[test]
fn an_effect_that_removes_itself_is_done_after_it_has_returned() {
    let (mixer, log, id) = (mixer(1), Log::new(), Arc::new(OnceLock::new()));
    let track = steady(&mixer, 0.5);
    let (own_track, own_id, returning) = (Track::clone(&track), id.clone(), note(&log, "returning"));
    let process = move |_, _: &mut [f32]| (own_track.remove_effect(*own_id.get().unwrap()).unwrap(), returning()).0;
    id.set(track.add_effect(process, note(&log, "done")).unwrap()).unwrap();
    render(&mixer, 2_000);
    assert_eq!(log.take(), ["returning", "done"]);
}
