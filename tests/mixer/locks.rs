//! What a call waits for, and what it must not.

use std::{
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
        mpsc,
    },
    thread,
    time::Duration,
};

use aulos::mixer::{Audio, Limiter, Loops, Mixer, Placement, Steal, Track, TrackState};
use aulos_test_support::{measure::channel, process::wait_until};
use fastrand::Rng;

use crate::{device::Speaker, rig::*};

/// Renders 512 frames on another thread, and runs `meanwhile` while the track's cooked callback hangs.
fn while_a_callback_hangs(mixer: &Mixer, track: &Track, meanwhile: impl FnOnce()) -> Vec<f32> {
    let ((entered, has_entered), (release, released)) = (mpsc::channel(), mpsc::channel::<()>());
    track.set_cooked_callback(move |track, _, _| {
        entered.send(()).unwrap();
        let outcome = released.recv_timeout(Duration::from_secs(30));
        assert_eq!(outcome, Err(mpsc::RecvTimeoutError::Disconnected), "a call waited for this callback");
        track.clear_cooked_callback();
    });
    thread::scope(|scope| {
        let rendering = scope.spawn(|| render(mixer, 512));
        has_entered.recv().unwrap();
        meanwhile();
        drop(release);
        rendering.join().unwrap()
    })
}

#[test]
fn no_call_on_another_track_waits_for_a_callback() {
    let (mixer, log) = (mixer(2), Log::new());
    let (hanging, track, sound) =
        (steady(&mixer, 0.0), steady(&mixer, 0.0), Audio::from_bytes(wav(&ramp(9_000))).unwrap());
    let pool = mixer.create_voice_pool(1, Steal::Oldest).unwrap();
    let [stopped, done] =
        ["stopped", "done"].map(|entry| (log.clone(), entry)).map(|(log, entry)| move || log.push(entry));
    while_a_callback_hangs(&mixer, &hanging, || {
        hanging.set_gain(0.5).and(hanging.glide_frequency_ratio(2.0, 9)).unwrap();
        track.set_audio(&sound).and(track.play(forever())).and(track.seek(7_000)).unwrap();
        track
            .glide_placement(Placement::Point { x: 1.0, y: 0.0, z: 0.0 }, 99)
            .and(track.set_low_pass(Some(99.0)))
            .unwrap();
        assert_eq!((track.position(), track.loops(), hanging.gain()), (7_000, Loops::Forever, 0.5));
        track.tag("all");
        mixer.tagged("all").pause();
        assert_eq!(track.state(), TrackState::Paused);
        mixer.tagged("all").set_gain(0.1).and(mixer.tagged("all").play(once())).unwrap();
        mixer.set_gain(0.5).and(mixer.set_limiter(Some(Limiter::default()))).and(mixer.play_audio(&sound)).unwrap();
        (0..2).for_each(|_| assert!(pool.play(&sound, once()).unwrap().is_some()));
        let (group, other) = (mixer.create_group().unwrap(), loaded(&mixer, &sound));
        group.set_postmix(|_, _, _| {});
        other.set_group(Some(&group)).and(track.crossfade_to(&other, once(), 99)).unwrap();
        drop((group, other));

        track.add_effect(|_, _| {}, done).unwrap();
        track.set_stopped_callback(move |_| stopped());
        mixer.tagged("all").stop(0);
        assert_eq!((track.state(), log.take().len()), (TrackState::Stopped, 0));
    });
    // Callbacks run under the lock, so its holder has run these.
    assert_eq!(log.take(), ["done", "stopped"]);
}

#[test]
fn a_call_on_a_tag_lands_in_one_frame_though_some_of_its_tracks_have_been_mixed() {
    type Call = fn(aulos::mixer::Selection<'_>);
    let calls: [(Call, f32); 3] = [
        (|tag| tag.pause(), 0.0),
        (|tag| tag.set_gain(0.5).unwrap(), 0.125),
        (|tag| tag.play(forever()).unwrap(), 0.25),
    ];
    for (index, (call, level)) in calls.into_iter().enumerate() {
        let mixer = mixer(1);
        let (before, hanging, after) = (steady(&mixer, 0.125), steady(&mixer, 0.0), steady(&mixer, 0.125));
        [&before, &after].iter().for_each(|track| track.tag("pair"));
        let heard = while_a_callback_hangs(&mixer, &hanging, || call(mixer.tagged("pair")));
        // Starting again cuts off what was playing.
        assert!(index == 2 || heard == [0.25; 512]);
        assert_eq!(render(&mixer, 7), [level; 7]);
        assert_eq!(before.position(), after.position());
    }
}

#[test]
fn a_glide_that_comes_in_the_middle_of_a_block_does_not_jump() {
    let mixer = mixer(2);
    let (before, hanging, after) = (steady(&mixer, 0.5), steady(&mixer, 0.0), steady(&mixer, 0.5));
    before.set_placement(Placement::Stereo { left: 1.0, right: 0.0 }).unwrap();
    after.set_placement(Placement::Stereo { left: 0.0, right: 1.0 }).unwrap();
    let glide =
        |gain| before.glide_gain(gain, 2_000).and(after.glide_gain(gain, 2_000)).and(mixer.glide_gain(gain, 2_000));
    glide(0.0).unwrap();
    let mut heard = render(&mixer, 100);
    heard.extend(while_a_callback_hangs(&mixer, &hanging, || glide(1.0).unwrap()));
    heard.extend(render(&mixer, 3_000));
    for side in [0, 1].map(|side| channel(&heard, 2, side)) {
        assert!(side.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 6e-4) && side[3_500] == 0.5);
    }
}

#[test]
fn destroying_a_track_waits_for_its_own_callback_even_one_that_has_removed_itself() {
    let (mixer, stage) = (mixer(1), Arc::new(AtomicUsize::new(0)));
    let (track, inside) = (steady(&mixer, 0.5), stage.clone());
    track.set_raw_callback(move |track, _, _| {
        track.clear_raw_callback();
        inside.store(1, SeqCst);
        wait_until("the track to be destroyed", || track.input_spec().is_none());
        thread::sleep(Duration::from_millis(20));
        inside.store(2, SeqCst);
    });
    thread::scope(|scope| {
        scope.spawn(|| render(&mixer, 10));
        wait_until("the callback", || stage.load(SeqCst) == 1);
        track.destroy();
        assert_eq!(stage.load(SeqCst), 2);
    });
}

/// A sound manager's threads call the mixer under a mutex that its callbacks take too. Meanwhile one
/// more turns two tracks that cancel each other, under the mixer's lock.
#[test]
fn seeded_threads_that_share_a_mutex_with_the_callbacks_neither_hang_nor_split_a_locked_change() {
    for seed in 0..3 {
        let ((speaker, mixer), manager, is_over) =
            (Speaker::with_mixer(1), Arc::new(Mutex::new(0)), AtomicBool::new(false));
        let pair = [0.5, -0.5].map(|value| steady(&mixer, value));
        let sounds = [mono(&[0.0; 300]), Audio::from_bytes(wav(&[0.0; 9_000])).unwrap()];
        let tracks = [(); 6].map(|()| {
            let (track, manager) = (loaded(&mixer, &sounds[0]), manager.clone());
            track.set_raw_callback(move |_, _, _| *manager.lock().unwrap() += 1);
            track.tag("managed");
            track
        });
        let manage = |mut random: Rng| {
            for _ in 0..1_500 {
                let (_held, track) = (manager.lock().unwrap(), &tracks[random.usize(..6)]);
                match random.u8(..9) {
                    0 | 1 => track.play(once().start(random.u64(..300))).unwrap(),
                    2 => track.set_audio(&sounds[random.usize(..2)]).unwrap(),
                    3 => track.stop(random.u64(..2) * 50),
                    4 => track.glide_placement(Placement::Point { x: random.f32(), y: 0.0, z: 1.0 }, 99).unwrap(),
                    5 => track.glide_frequency_ratio(0.5 + random.f32(), 99).unwrap(),
                    6 => mixer.tagged("managed").set_gain(random.f32()).unwrap(),
                    7 => drop(playing(&mixer, &sounds[1], once())),
                    _ => _ = (track.state(), track.position(), mixer.clock(), mixer.all().oldest()),
                }
            }
        };
        thread::scope(|scope| {
            let managers = [0, 1].map(|index| scope.spawn(move || manage(Rng::with_seed(2 * seed + index))));
            scope.spawn(|| {
                let mut random = Rng::with_seed(seed);
                while !is_over.load(SeqCst) {
                    let (lock, gain) = (mixer.lock(), random.f32());
                    pair.iter().for_each(|track| (track.set_gain(gain).unwrap(), thread::yield_now()).0);
                    drop(lock);
                    thread::sleep(Duration::from_micros(100));
                }
            });
            let mut loudest = 0.0_f32;
            while !managers.iter().all(|manager| manager.is_finished()) || *manager.lock().unwrap() == 0 {
                tracks[0].play(once()).unwrap();
                loudest = speaker.hear(1).into_iter().fold(loudest, |loudest, sample| loudest.max(sample.abs()));
            }
            is_over.store(true, SeqCst);
            assert_eq!(loudest, 0.0, "seed {seed}");
        });
    }
}
