//! The five kinds of callback, and what may be done in them.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use aulos::{
    AudioStream,
    mixer::{Placement, Span, Track, TrackState},
};

use crate::rig::*;

#[test]
fn each_callback_sees_its_own_stage_and_passes_its_change_on() {
    let (mixer, log) = (mixer(2), Log::new());
    let (track, group) = (playing(&mixer, &audio(2, RATE, &[0.1, 0.3]), forever()), mixer.create_group().unwrap());
    track.set_gain(0.5).unwrap();
    track.set_placement(Placement::Point { x: 2.0, y: 0.0, z: 0.0 }).unwrap();
    track.set_group(Some(&group)).unwrap();
    mixer.set_gain(0.25).unwrap();
    let doubler = || {
        let log = log.clone();
        move |samples: &mut [f32]| {
            log.push(samples.to_vec());
            samples.iter_mut().for_each(|sample| *sample *= 2.0);
        }
    };
    let [raw, cooked, grouped, mixed] = [(); 4].map(|()| doubler());
    track.set_raw_callback(move |_, _, samples| raw(samples));
    track.set_cooked_callback(move |_, _, samples| cooked(samples));
    group.set_postmix(move |_, _, samples| grouped(samples));
    mixer.set_postmix(move |_, _, samples| mixed(samples));
    assert_sound(&render(&mixer, 1), &[0.0, 0.2], 1e-7);
    assert_sound(&log.take().concat(), &[0.1, 0.3, 0.2, 0.0, 0.05, 0.0, 0.1], 1e-7);
}

#[test]
fn a_groups_callback_is_heard_after_its_tracks_have_ended_and_not_after_it_is_dropped() {
    let mixer = mixer(1);
    let (track, group) = (playing(&mixer, &mono(&[0.5]), once()), mixer.create_group().unwrap());
    track.set_group(Some(&group)).unwrap();
    group.set_postmix(|_, _, samples| samples.iter_mut().for_each(|sample| *sample += 0.25));
    assert_eq!(render(&mixer, 3), [0.75, 0.25, 0.25]);
    drop(group);
    track.play(once()).unwrap();
    assert_eq!(render(&mixer, 3), [0.5, 0.0, 0.0]);
}

#[test]
fn a_track_started_by_anothers_stopped_callback_follows_it_to_the_frame() {
    for (block, second_is_older) in BLOCK_SIZES.into_iter().flat_map(|block| [(block, false), (block, true)]) {
        let mixer = mixer(1);
        let mut tracks = [(); 2].map(|()| mixer.create_track().unwrap());
        tracks.rotate_left(second_is_older.into());
        let [first, second] = tracks;
        first.set_audio(&audio(1, 24_000, &[0.0; 150])).unwrap();
        second.set_audio(&mono(&ramp(50))).unwrap();
        first.set_stopped_callback(move |_| second.play(once()).unwrap());
        first.play(once()).unwrap();
        assert_sound(&render_in(&mixer, 600, block), &[vec![0.0; 300], ramp(50)].concat(), 0.0);
    }
}

#[test]
fn a_track_that_a_callback_starts_goes_through_its_group_from_its_first_frame() {
    // The first track is in no group, in an older one than the second's, or in a newer one.
    for (block, first_group) in
        BLOCK_SIZES.into_iter().flat_map(|block| [None, Some(0), Some(2)].map(|group| (block, group)))
    {
        let mixer = mixer(1);
        let groups = [1.0, -2.0, 1.0].map(|gain| {
            let group = mixer.create_group().unwrap();
            group.set_postmix(move |_, _, samples| samples.iter_mut().for_each(|sample| *sample *= gain));
            group
        });
        let (first, second) = (playing(&mixer, &mono(&[0.5; 100]), once()), loaded(&mixer, &mono(&[0.25; 700])));
        first.set_group(first_group.map(|index| &groups[index])).and(second.set_group(Some(&groups[1]))).unwrap();
        first.set_stopped_callback(move |_| second.play(once()).unwrap());
        assert_sound(&render_in(&mixer, 900, block), &[&[0.5; 100][..], &[-0.5; 700]].concat(), 0.0);
    }
}

#[test]
fn a_group_that_is_dropped_in_the_middle_of_a_block_loses_no_frame_of_its_tracks() {
    let mixer = mixer(1);
    let (member, other, group) =
        (steady(&mixer, 0.5), playing(&mixer, &mono(&[0.0; 9]), once()), mixer.create_group().unwrap());
    group.set_postmix(|_, _, _| {});
    member.set_group(Some(&group)).unwrap();
    let mut group = Some(group);
    other.set_stopped_callback(move |_| drop(group.take()));
    assert_eq!(render(&mixer, 900), [0.5; 900]);
}

#[test]
fn a_stopped_callback_may_change_the_input_and_the_gain_for_what_follows_alone() {
    let mixer = mixer(2);
    let track = playing(&mixer, &mono(&[0.5; 2]), once());
    track.set_stopped_callback(|track| {
        track.clear_stopped_callback();
        track.set_audio(&audio(2, RATE, &[0.25, 0.75])).unwrap();
        track.set_gain(0.5).unwrap();
        track.play(once()).unwrap();
    });
    assert_sound(&render(&mixer, 8), &[0.5, 0.5, 0.5, 0.5, 0.125, 0.375], 0.0);
}

#[test]
fn a_track_destroyed_by_its_stopped_callback_loses_no_frame() {
    let [destroyed, kept] = [true, false].map(|destroy| {
        let mixer = mixer(1);
        let track = playing(&mixer, &tone(1_000.0, 44_100), once());
        track.set_stopped_callback(move |track| {
            if destroy {
                track.destroy()
            }
        });
        render_in(&mixer, 5_000, 7)
    });
    assert_sound(&destroyed, &kept, 0.0);
    assert_ne!(kept[4_798], 0.0);
}

#[test]
fn a_track_can_be_destroyed_from_each_callback_and_none_runs_afterwards() {
    for kind in 0..7 {
        let (mixer, log) = (mixer(1), Log::new());
        let (track, group) = (playing(&mixer, &mono(&[0.5; 10]), once()), mixer.create_group().unwrap());
        let _other = steady(&mixer, 0.25);
        let (victim, seen) = (track.clone(), log.clone());
        let destroy = move || {
            seen.push(victim.input_spec().is_some());
            victim.destroy();
        };
        match kind {
            0 => track.set_stopped_callback(move |_| destroy()),
            1 => track.set_raw_callback(move |_, _, _| destroy()),
            2 => track.set_cooked_callback(move |_, _, _| destroy()),
            3 => _ = track.add_effect(move |_, _| destroy(), || {}),
            4 => {
                let stream = Arc::new(AudioStream::new(spec(1, RATE), None));
                stream.set_get_callback(move |_, _| destroy());
                track.set_stream(stream).unwrap();
            }
            5 => group.set_postmix(move |group, _, _| (destroy(), group.clear_postmix()).0),
            _ => mixer.set_postmix(move |mixer, _, _| (destroy(), mixer.clear_postmix()).0),
        }
        assert_eq!(render(&mixer, 2_000)[10..], [0.25; 1_990]);
        assert_eq!(log.take(), [true], "callback {kind}");
    }
}

#[test]
fn callbacks_that_make_no_progress_do_not_hang_the_mixer() {
    let setups: [fn(&Track); 4] = [
        |track| {
            track.set_audio(&mono(&[])).unwrap();
            track.set_stopped_callback(|track| track.play(once()).unwrap());
        },
        |track| track.set_stopped_callback(|track| (track.play(once()).unwrap(), track.stop(Span::ZERO)).0),
        |track| track.set_stopped_callback(|track| track.play(once().stop_after(0)).unwrap()),
        |track| {
            track.set_frequency_ratio(1.5).unwrap();
            track.set_raw_callback(|track, _, _| track.seek(0).unwrap());
        },
    ];
    for setup in setups {
        let mixer = mixer(1);
        let (track, _other) = (playing(&mixer, &mono(&[0.0; 3]), once()), steady(&mixer, 0.25));
        setup(&track);
        assert_eq!(render(&mixer, 1_500), [0.25; 1_500]);
    }
}

#[test]
fn thousands_of_stopped_callbacks_that_call_the_mixer_each_run_once() {
    let (mixer, log) = (mixer(1), Log::new());
    let tracks: Vec<_> = (0..5_000).map(|_| steady(&mixer, 0.0)).collect();
    for (index, track) in tracks.iter().enumerate() {
        let log = log.clone();
        track.set_stopped_callback(move |track| log.push((index, track.state())));
    }
    mixer.all().stop(Span::ZERO);
    assert!(log.take().into_iter().eq((0..5_000).map(|index| (index, TrackState::Stopped))));
}

#[test]
fn generating_from_a_callback_is_an_error() {
    let (mixer, log) = (mixer(1), Log::new());
    let seen = log.clone();
    mixer.set_postmix(move |mixer, _, _| seen.push(mixer.generate(&mut [0.0_f32]).unwrap_err().to_string()));
    render(&mixer, 1);
    assert_eq!(log.take(), ["a mixer cannot generate from one of its own callbacks"]);
}

#[test]
fn a_callback_that_panics_is_dropped_and_the_mixer_plays_on() {
    let mixer = mixer(1);
    let track = steady(&mixer, 0.5);
    track.set_cooked_callback(|_, _, _| std::panic::resume_unwind(Box::new("a fault in the game")));
    assert!(catch_unwind(AssertUnwindSafe(|| render(&mixer, 10))).is_err());
    assert_eq!(render(&mixer, 100)[10..], [0.5; 90]);
}
