//! Inputs that are decoded ahead: slow disks, failing ones, and sounds that are fired often.

use std::{
    sync::{Arc, atomic::Ordering::SeqCst},
    thread,
    time::Duration,
};

use aulos::{
    Error,
    mixer::{Audio, Loops, Mixer, Placement, Track, TrackState},
};
use aulos_test_support::{
    allocator::{held_bytes, peak_bytes},
    measure::channel,
    process::wait_until,
};

use crate::{
    device::{DiskState, PERIOD, Speaker, on_disk},
    rig::*,
};

fn streamed(mixer: &Mixer, samples: &[f32]) -> (Track, Arc<DiskState>) {
    let ((decoder, disk), track) = (on_disk(samples), mixer.create_track().unwrap());
    track.set_decoder(decoder).unwrap();
    (track, disk)
}

fn hear_to_the_end(speaker: &Speaker, track: &Track) -> Vec<f32> {
    let mut heard = Vec::new();
    wait_until("the track to end", || {
        heard.extend(speaker.hear(20));
        track.state() == TrackState::Stopped
    });
    heard
}

#[test]
fn tracks_that_are_started_or_moved_together_wait_for_each_other_and_for_nobody_else() {
    for way in 0..5 {
        let ((speaker, mixer), source) = (Speaker::with_mixer(4), ramp(300_000));
        let [(fast, _), (slow, disk)] = [(); 2].map(|()| streamed(&mixer, &source));
        let (stems, other) = ([fast, slow, loaded(&mixer, &mono(&source))], steady(&mixer, 0.25));
        for (speaker, track) in stems.iter().chain([&other]).enumerate() {
            track.set_channel_map(Some(&[0, 1, 2, 3].map(|channel| (channel == speaker).then_some(0)))).unwrap();
        }
        stems.iter().for_each(|stem| stem.tag("stems"));
        if way == 2 {
            stems.iter().for_each(|stem| (stem.play(once()).unwrap(), speaker.hear(1)).0);
        }
        if way >= 3 {
            stems.iter().for_each(|stem| (stem.play(once()).unwrap(), stem.pause(), stem.seek(150_000).unwrap()).0);
        }
        disk.stalled.store(true, SeqCst);
        let start = if way == 0 { 0 } else { 150_000 };
        match (way, [1, 2, 4].contains(&way).then(|| mixer.lock())) {
            (0, _) => mixer.tagged("stems").play(once()).unwrap(),
            (3, _) => mixer.tagged("stems").resume(),
            (4, _lock) => stems.iter().for_each(Track::resume),
            (1, _lock) => stems.iter().for_each(|stem| stem.play(once().start(start as u64)).unwrap()),
            (_, _lock) => stems.iter().for_each(|stem| stem.seek(start as u64).unwrap()),
        }
        let mut heard = speaker.hear(40);
        disk.stalled.store(false, SeqCst);
        heard.extend(hear_to_the_end(&speaker, &stems[1]));
        assert!(heard.chunks(4).all(|frame| frame == [frame[0], frame[0], frame[0], 0.25]), "way {way}");
        assert!(channel(&heard, 4, 0).iter().filter(|sample| **sample != 0.0).eq(&source[start..]), "way {way}");
    }
}

#[test]
fn a_source_is_left_alone_unless_its_track_plays() {
    let (speaker, mixer) = Speaker::with_mixer(1);
    let (track, disk) = streamed(&mixer, &ramp(900_000));
    let assert_left_alone = |when| {
        let reads = disk.readers.lock().unwrap().len();
        speaker.hear(5);
        thread::sleep(Duration::from_millis(30));
        assert_eq!(disk.readers.lock().unwrap().len(), reads, "{when}");
    };
    assert_left_alone("before it is played");
    for _ in 0..3 {
        track.play(forever().start(100_000)).unwrap();
        speaker.hear(2);
        track.stop(0);
        assert_left_alone("after a stop");
    }
    track.play(once().start(890_000)).unwrap();
    hear_to_the_end(&speaker, &track);
    assert_left_alone("after its end");
}

#[test]
fn a_pause_waits_for_the_read_that_is_under_way() {
    let (_speaker, mixer) = Speaker::with_mixer(1);
    let (track, disk) = streamed(&mixer, &ramp(900_000));
    disk.stalled.store(true, SeqCst);
    track.play(once()).unwrap();
    wait_until("the disk to hang", || disk.is_waiting.load(SeqCst));
    let reads = thread::scope(|scope| {
        scope.spawn(|| {
            wait_until("the pause", || track.state() == TrackState::Paused);
            disk.stalled.store(false, SeqCst);
        });
        track.pause();
        disk.readers.lock().unwrap().len()
    });
    thread::sleep(Duration::from_millis(30));
    assert_eq!(disk.readers.lock().unwrap().len(), reads);
}

#[test]
fn a_failed_read_ends_that_play_with_an_error_and_the_next_is_whole() {
    let (source, (speaker, on_device), in_memory) = (ramp(60_000), Speaker::with_mixer(1), mixer(1));
    for mixer in [&on_device, &in_memory] {
        let (track, disk) = streamed(mixer, &source);
        let play = |options| {
            track.play(options).unwrap();
            let heard = if *mixer == on_device { hear_to_the_end(&speaker, &track) } else { render(mixer, 130_000) };
            heard.into_iter().filter(|sample| *sample != 0.0).collect::<Vec<_>>()
        };
        disk.fails_once_at.store(60_000, SeqCst);
        let heard = play(forever());
        assert!((20_000..45_000).contains(&heard.len()) && heard == source[..heard.len()], "{}", heard.len());
        let error = track.error().unwrap();
        assert!(matches!(*error, Error::Io(_)) && error.to_string().contains("a bad sector"), "{error}");

        assert!(play(once().loops(Loops::Times(1))) == source.repeat(2) && track.error().is_none());
    }
}

#[test]
fn loops_of_any_length_are_read_ahead_to_the_frame() {
    let (source, mut random) = (ramp(700_000), fastrand::Rng::with_seed(11));
    // It is too long to be kept decoded.
    let sound = Audio::from_bytes(wav(&source)).unwrap();
    for frames in [1, 700, 1_024, 5_000, 16_000, 17_500, 40_000] {
        let ((speaker, mixer), start) =
            (Speaker::with_mixer(1), [0, random.usize(..4_000), random.usize(..600_000)][frames % 3]);
        let options = forever().start(start as u64).loop_start(start as u64).end((start + frames) as u64);
        let _track = playing(&mixer, &sound, options);
        assert!(speaker.hear(200).iter().eq(source[start..][..frames].iter().cycle().take(200 * PERIOD)), "{frames}");
    }
}

#[test]
fn files_that_hang_do_not_hold_up_one_that_does_not() {
    let ((speaker, mixer), source) = (Speaker::with_mixer(2), ramp(30_000));
    let hanging = [(); 5].map(|()| streamed(&mixer, &[0.0; 30_000]));
    for (track, disk) in &hanging {
        disk.stalled.store(true, SeqCst);
        track.play(once()).unwrap();
        wait_until("the disk to hang", || disk.is_waiting.load(SeqCst));
    }
    let (track, _) = streamed(&mixer, &source);
    track.set_placement(Placement::Stereo { left: 1.0, right: 0.0 }).and(track.play(once())).unwrap();
    assert!(hear_to_the_end(&speaker, &track).into_iter().filter(|sample| *sample != 0.0).eq(source));
    hanging.iter().for_each(|(_, disk)| disk.stalled.store(false, SeqCst));
}

#[test]
fn a_short_sound_is_decoded_once_within_the_budget_and_goes_with_its_audio() {
    // Each decodes to 2 MB, and the budget is 32 MiB.
    let (mixer, source) = (mixer(1), ramp(500_000));
    let (file, mut heard, before) = (Arc::<[u8]>::from(wav(&source)), vec![0.0_f32; 500_001], held_bytes());
    let sounds = [(); 20].map(|()| Audio::from_bytes(file.clone()).unwrap());
    let mut fire = |sound| {
        let ((), bytes) = peak_bytes(|| (mixer.play_audio(sound).unwrap(), _ = mixer.generate(&mut heard).unwrap()).0);
        assert!(heard[..500_000] == source);
        bytes
    };
    let kept = sounds.iter().filter(|sound| fire(sound) > 2_000_000).count();
    assert_eq!((kept, fire(&sounds[0]) < 1_000), (16, true));
    drop(sounds);
    assert!(held_bytes() - before < 100_000);
}
