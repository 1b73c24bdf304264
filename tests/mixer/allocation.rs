//! A warm mixer does not allocate while it renders.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering::SeqCst},
};

use aulos::{
    AudioStream,
    mixer::{Audio, Group, Limiter, Mixer, Placement, Track},
};
use aulos_test_support::allocator::{Counting, allocations, heap_calls};

use crate::{device::Speaker, rig::*};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Everything at once: every kind of input and callback, restarts, and every addition.
fn busy_scene(mixer: &Mixer) -> (Vec<Track>, Group) {
    let group = mixer.create_group().unwrap();
    group.set_postmix(|_, _, _| {});
    mixer.set_limiter(Some(Limiter::default())).and(mixer.set_frequency_ratio(1.1)).unwrap();
    mixer.add_effect(|_, _| {}, || {}).unwrap();
    mixer.set_metering(true);
    let sounds = [
        tone(440.0, 44_100),
        audio(2, 22_050, &ramp(700)),
        audio(6, RATE, &ramp(6_000)),
        Audio::sine(100.0, 0.1, 8_000, Some(300.into())).unwrap(),
        Audio::from_bytes(wav(&ramp(3_000))).unwrap(),
    ];
    let track = |index: usize| {
        let (sound, other) = (&sounds[index % 5], sounds[(index + 1) % 4].clone());
        let track = playing(mixer, sound, forever());
        match index % 8 {
            0 => {
                track.set_stopped_callback(|track| track.play(once().fade_in(50)).unwrap());
                track.play(once()).unwrap();
            }
            1 => {
                track.set_stopped_callback(move |track| track.set_audio(&other).and(track.play(once())).unwrap());
                track.stop(100);
            }
            2 => track.set_raw_callback(|track, _, _| track.set_gain(0.3).unwrap()),
            3 => {
                track.set_cooked_callback(|track, _, _| {
                    track.set_placement(Placement::Point { x: 1.0, y: 0.0, z: 2.0 }).unwrap()
                });
                track.add_effect(|_, _| {}, || {}).and(track.set_low_pass(Some(500.0))).unwrap();
                track.set_metering(true);
            }
            4 => {
                let (stream, silence) = (Arc::new(AudioStream::new(spec(1, 32_000), None)), [0.0_f32; 2_000]);
                stream
                    .set_get_callback(move |stream, demand| stream.put(&silence[..demand.additional_frames]).unwrap());
                track.set_stream(stream).unwrap();
            }
            5 => track.set_group(Some(&group)).unwrap(),
            _ => {}
        }
        track
    };
    ((0..64).map(track).collect(), group)
}

/// Changes that the program's own thread makes between blocks, which the mixer has not met before.
fn stir(mixer: &Mixer, tracks: &[Track], step: usize) {
    let plain = &tracks[step % 8 * 8 + 6];
    plain.glide_frequency_ratio([0.3, 7.0, 1.0][step % 3], 900).unwrap();
    plain.glide_placement(Placement::Bearing { degrees: step as f32 * 50.0, distance: 0.5 }, 700).unwrap();
    plain.crossfade_to(&tracks[step % 8 * 8 + 7], once(), 1_500).unwrap();
    plain.enqueue(&tracks[0].audio().unwrap(), once()).unwrap();
    mixer.play_audio(&tracks[0].audio().unwrap()).unwrap();
}

#[test]
fn generating_into_memory_allocates_nothing() {
    let mixer = mixer(2);
    let ((tracks, _group), mut samples) = (busy_scene(&mixer), vec![0.0_f32; 6_000]);
    render(&mixer, 20_000);
    for step in 0..30 {
        stir(&mixer, &tracks, step);
        let before = allocations();
        mixer.generate(&mut samples[..2 * [3_000, 1, 480][step % 3]]).unwrap();
        assert_eq!(allocations(), before, "step {step}");
    }
}

#[test]
fn a_devices_thread_neither_allocates_nor_frees() {
    let (speaker, mixer) = Speaker::with_mixer(2);
    let ((tracks, _group), seen) = (busy_scene(&mixer), Arc::new(AtomicU64::new(0)));
    let inside = seen.clone();
    mixer.set_postmix(move |_, _, _| inside.store(heap_calls(), SeqCst));
    speaker.hear(40);
    let before = seen.load(SeqCst);
    for step in 0..30 {
        stir(&mixer, &tracks, step);
        // Nothing else holds this sound, so the mixer thread is the last to let go of it.
        mixer.play_audio(&mono(&[0.1; 100])).unwrap();
        speaker.hear(3);
        assert_eq!(seen.load(SeqCst), before, "step {step}");
    }
}

/// Every part of a game's sound at once, with tracks that change sides of the budget.
#[test]
#[cfg(feature = "default")]
fn buses_effects_space_and_stretching_neither_allocate_nor_free_on_a_devices_thread() {
    use aulos::mixer::{Delay, Emitter, Listener, Reverb};

    let (speaker, mixer) = Speaker::with_mixer(2);
    let ([music, speech, world, cave], seen) = (crate::buses::groups(&mixer), Arc::new(AtomicU64::new(0)));
    cave.insert_effect(Reverb::default()).and(music.duck_under(&speech, 9.0)).unwrap();
    let sounds = [tone(440.0, 44_100), audio(2, 22_050, &ramp(700))];
    let tracks: Vec<_> = (0..24).map(|index| playing(&mixer, &sounds[index % 2], forever())).collect();
    mixer.set_listener(Some(Listener::default())).and(mixer.set_headphones(Some(&aulos::Hrtf::built_in()))).unwrap();
    mixer.set_voice_budget(Some(6));
    let inside = seen.clone();
    mixer.set_postmix(move |_, _, _| inside.store(heap_calls(), SeqCst));
    speaker.hear(10);
    let before = seen.load(SeqCst);
    for (step, track) in tracks.iter().enumerate() {
        track.set_group(Some([&music, &speech, &world][step % 3])).and(track.glide_send(&cave, 0.5, 500)).unwrap();
        world.set_parent([None, Some(&music), Some(&cave)][step % 3]).unwrap();
        [Group::pause, Group::resume][step % 2](&world);
        let echo = track.insert_effect(Delay::default()).unwrap();
        track.glide_placement(point([step as f32, 1.0, -2.0]), 300).unwrap();
        track.set_velocity([-400.0, 0.0, 0.0]).and(track.set_occlusion(0.5)).unwrap();
        track.set_emitter(settings!(Emitter { air_absorption: 1.0 })).unwrap();
        track.set_priority(step as i32);
        track.set_pitch([0.0, 12.0, -5.0][step % 3]).and(track.enqueue(&sounds[(step + 1) % 2], forever())).unwrap();
        track.set_loops(aulos::mixer::Loops::Times(0));
        speaker.hear(3);
        track.remove_effect(echo).unwrap();
        speaker.hear(3);
        assert_eq!(seen.load(SeqCst), before, "step {step}");
    }
}
