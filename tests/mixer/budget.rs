//! Virtual voices: which tracks are heard, and that the others lose nothing.

use std::sync::Arc;

use aulos::{
    AudioStream,
    mixer::{Audio, Loops, Mixer, Track},
};
use aulos_test_support::measure::{Tone, breaks};

use crate::rig::*;

fn with_budget(voices: usize) -> Mixer {
    let mixer = mixer(1);
    mixer.set_voice_budget(Some(voices));
    mixer
}

/// The last sample after long enough for a ranking and a fade.
fn settled(mixer: &Mixer) -> f32 {
    render(mixer, 4_000)[3_999]
}

#[test]
fn the_most_important_and_then_the_loudest_are_heard_from_their_first_frame() {
    let mixer = with_budget(2);
    let tracks = [1.0, 2.0, 4.0, 8.0].map(|share| {
        let track = steady(&mixer, 1.0);
        track.set_gain(share / 16.0).unwrap();
        track
    });
    assert_eq!(render(&mixer, 8_000), [0.75; 8_000]);
    assert_eq!(tracks.each_ref().map(Track::is_virtual), [true, true, false, false]);
    tracks[0].set_priority(1);
    assert_eq!(settled(&mixer), 9.0 / 16.0);
    tracks[3].set_placement(point([0.0, 0.0, 100.0])).unwrap();
    assert_eq!(settled(&mixer), 5.0 / 16.0);
    tracks[3].glide_placement(point([0.0, 0.0, 1.0]), 100).unwrap();
    assert_eq!(settled(&mixer), 9.0 / 16.0, "a track is moved in its sleep");
    tracks[0].set_gain(0.0).and(tracks[1].set_gain(0.375)).unwrap();
    assert_eq!(settled(&mixer), 14.0 / 16.0, "no priority gets silence a voice");
    tracks[3].pause();
    assert_eq!(settled(&mixer), 10.0 / 16.0);
    tracks[3].resume();
    mixer.set_voice_budget(None);
    tracks[1].set_gain(0.125).unwrap();
    assert_eq!(settled(&mixer), 14.0 / 16.0);
    assert!(!tracks.iter().any(Track::is_virtual));
}

#[test]
#[cfg(feature = "buses")]
fn a_groups_gain_and_pause_count() {
    let mixer = with_budget(1);
    let [outer, inner] = crate::buses::groups(&mixer);
    let (loud, _soft) = (steady_in(&inner, 0.5), steady(&mixer, 0.25));
    inner.set_parent(Some(&outer)).and(outer.set_gain(0.125)).unwrap();
    assert_eq!(settled(&mixer), 0.25);
    outer.pause();
    render(&mixer, 1_234);
    assert_eq!(loud.position() % 100, 0);
    outer.resume();
    outer.set_gain(2.0).unwrap();
    assert_eq!(settled(&mixer), 1.0);
}

#[test]
fn a_track_goes_and_comes_back_without_a_click_and_in_its_phase() {
    for (rate, block_frames) in [(RATE, 512), (44_100, 300), (8_000, 512)] {
        let mixer = with_budget(1);
        let (track, rival) = (playing(&mixer, &tone(1_000.0, rate), forever()), loaded(&mixer, &mono(&[0.0; 20_000])));
        render(&mixer, 480);
        let mut heard = render_in(&mixer, 972, block_frames);
        rival.play(once().priority(1)).unwrap();
        heard.extend(render_in(&mixer, 15_000, block_frames));
        assert!(track.is_virtual() && heard[2_000..].iter().all(|sample| *sample == 0.0));
        heard.extend(render_in(&mixer, 12_828, block_frames));
        assert_eq!(breaks(&heard, 1_000.0, RATE, 1.5e-3), [0_usize; 0], "at {rate} Hz");
        let [before, after] = [&heard[..960], &heard[27_840..]].map(|part| Tone::fit(part, 1_000.0, RATE));
        assert!((before.phase - after.phase).abs() < 1e-4 && (after.amplitude - 0.5).abs() < 1e-3);
    }
}

/// Plays a random scene, and notes all that a program can see of its tracks.
fn observe(seed: u64, budget: Option<usize>) -> Vec<String> {
    let (mixer, rng, seen) = (mixer(2), &mut fastrand::Rng::with_seed(seed), Log::new());
    mixer.set_voice_budget(budget);
    let sound = |rng: &mut fastrand::Rng| match (rng.u8(..4), ramp(rng.choice([30, 700, 9_000]).unwrap())) {
        (0, samples) => Audio::from_bytes(wav(&samples)).unwrap(),
        (channels, samples) => audio(1 + usize::from(channels == 1), [RATE, 44_100, 8_000][rng.usize(..3)], &samples),
    };
    let options = |rng: &mut fastrand::Rng| {
        let loops = rng.choice([Loops::Forever, Loops::Times(0), Loops::Times(3), Loops::Times(400)]).unwrap();
        let options = once().loops(loops).loop_start(rng.u64(..2) * 7).fade_in(rng.u64(..2) * 20_000);
        [options, options.end(12), options.stop_after(15_000), options.append_silence(99)][rng.usize(..4)]
    };
    let tracks: Vec<_> = (0..8).map(|_| playing(&mixer, &sound(rng), options(rng))).collect();
    for (index, track) in tracks.iter().enumerate() {
        let (seen, mut again) = (seen.clone(), index % 2 == 0);
        track.set_stopped_callback(move |track| {
            seen.push(format!("{:09} {index} stops", track.mixer().clock()));
            if std::mem::take(&mut again) {
                track.play(once().loops(Loops::Times(20))).unwrap();
            }
        });
    }
    for _ in 0..12 {
        render_in(&mixer, rng.usize(1..9_000), rng.choice([333, 512]).unwrap());
        let track = &tracks[rng.usize(..tracks.len())];
        let status = (track.state(), track.position(), track.loops(), track.fade_frames());
        seen.push(format!("{:09} {status:?}", mixer.clock()));
        match rng.u8(..9) {
            0 => track.set_frequency_ratio(0.5 + 2.0 * rng.f32()).unwrap(),
            1 => track.glide_frequency_ratio(0.5 + rng.f32(), 3_000).unwrap(),
            2 => track.stop(rng.u64(..5_000)),
            3 => track.stop_at(mixer.clock() + rng.u64(..20_000), 100),
            4 => track.enqueue(&sound(rng), options(rng)).unwrap(),
            5 => track.play(options(rng)).unwrap(),
            6 => mixer.all().pause(),
            7 => track.seek(5).unwrap(),
            _ => track.set_loops(Loops::Times(2)),
        }
        if rng.bool() {
            mixer.all().resume();
        }
    }
    let mut seen = seen.take();
    seen.sort();
    seen
}

#[test]
fn virtual_tracks_keep_their_places_loops_and_callbacks_to_the_frame() {
    for seed in 0..24 {
        assert_eq!(observe(seed, Some(seed as usize % 3)), observe(seed, None), "seed {seed}");
    }
}

#[test]
fn a_virtual_track_still_reads_its_stream_and_shows_its_callbacks_the_sound() {
    let (mixer, samples, cooked) = (with_budget(0), ramp(9_000), Log::new());
    let (stream, streamed) = (Arc::new(AudioStream::new(spec(1, RATE), None)), mixer.create_track().unwrap());
    streamed.set_stream(stream.clone()).and(stream.put(&samples)).and(streamed.play(once())).unwrap();
    let (watched, shown) = (playing(&mixer, &mono(&samples), once()), cooked.clone());
    watched.set_cooked_callback(move |_, _, samples| samples.iter().for_each(|sample| shown.push(*sample)));
    assert_eq!(render(&mixer, 8_000), [0.0; 8_000]);
    assert_eq!((streamed.position(), cooked.take()), (8_000, samples[..8_000].to_vec()));
}

#[test]
fn a_faint_track_that_a_callback_starts_is_not_heard_beyond_the_budget() {
    let mixer = with_budget(1);
    let (_loud, cue, faint) =
        (steady(&mixer, 0.5), loaded(&mixer, &mono(&[1.0; 100])), loaded(&mixer, &mono(&[1.0; 900])));
    cue.set_gain(0.1).and(faint.set_gain(0.01)).and(cue.play(once())).unwrap();
    cue.set_stopped_callback(move |_| faint.play(once()).unwrap());
    assert_eq!(render(&mixer, 2_000), [0.5; 2_000]);
}

#[test]
#[cfg(feature = "listener")]
fn a_virtual_track_keeps_up_with_its_doppler_shift() {
    let positions = [None, Some(0)].map(|budget| {
        let mixer = crate::space::world(1, Default::default());
        mixer.set_voice_budget(budget);
        let track = crate::space::sounding_at(&mixer, &mono(&[0.0; 100_000]), [-30.0, 0.0, -5.0]);
        track.set_velocity([40.0, 0.0, 0.0]).and(track.glide_placement(point([10.0, 0.0, -5.0]), 48_000)).unwrap();
        render(&mixer, 48_000);
        track.position()
    });
    assert!(positions[0] > 50_000 && positions[0].abs_diff(positions[1]) < 200, "{positions:?}");
}

#[test]
#[cfg(feature = "buses")]
fn a_track_that_is_heard_only_by_its_send_gets_a_voice_when_that_group_is_turned_up() {
    let mixer = with_budget(1);
    let [muted, wet] = crate::buses::groups(&mixer);
    let (sent, _soft) = (steady_in(&muted, 0.5), steady(&mixer, 0.25));
    muted.set_gain(0.0).and(wet.set_gain(0.0)).and(sent.set_send(&wet, 1.0)).unwrap();
    assert_eq!(settled(&mixer), 0.25);
    wet.set_gain(1.5).unwrap();
    assert_eq!(settled(&mixer), 0.75);
}
