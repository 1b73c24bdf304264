//! Buses, effects, space, the budget and stretching all at once, changed at random and from callbacks too.

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

use aulos::{
    Hrtf,
    mixer::{Band, Compressor, Delay, Effect, Emitter, Equalizer, Group, Listener, Loops, Mixer, Placement, Track},
};
use fastrand::Rng;

use crate::rig::*;

struct Stage {
    rng: Rng,
    tracks: Vec<Track>,
    groups: Vec<Group>,
}

impl Stage {
    /// Makes one call, which may well be refused.
    fn stir(&mut self, mixer: &Mixer) {
        let Self { rng, tracks, groups } = self;
        let (index, over) = (rng.usize(..tracks.len()), rng.choice([0_u64, 1, 300, 5_000]).unwrap());
        let (track, group, other) = (&tracks[index], &groups[rng.usize(..4)], &groups[rng.usize(..4)]);
        let vector = [(); 3].map(|()| 8.0 * rng.f32() - 4.0);
        let samples = vec![0.05; 6 * rng.choice([1, 150, 3_000]).unwrap()];
        let sound = audio(rng.choice([1, 1, 2, 6]).unwrap(), rng.choice([RATE, 44_100, 8_000]).unwrap(), &samples);
        let options = once().loops(rng.choice([Loops::Times(0), Loops::Times(9), Loops::Forever]).unwrap());
        let effects: [Effect; 3] = [
            settings!(Delay { time: Duration::from_millis(2), feedback: 0.1 }).into(),
            Equalizer::new(&[Band::low_pass(900.0)]).unwrap().into(),
            Compressor::default().into(),
        ];
        let bearing = Placement::Bearing { degrees: 90.0 * vector[0], distance: 0.5 };
        let placements =
            [Placement::Unplaced, Placement::Stereo { left: 1.0, right: 0.5 }, bearing, point(vector), point(vector)];
        match rng.u8(..28) {
            0..=2 => _ = track.set_audio(&sound).and(track.play(options.priority(rng.i32(0..2)))),
            3 => _ = track.enqueue(&sound, options),
            4 => track.stop(over),
            5 => [Track::pause, Track::resume, Track::resume][rng.usize(..3)](track),
            6..=8 => _ = track.glide_placement(placements[rng.usize(..5)], over),
            9 => _ = track.set_velocity(vector.map(|part| 60.0 * part)).and(track.set_occlusion(rng.f32())),
            10 => _ = track.set_emitter(settings!(Emitter { air_absorption: 10.0, relative: rng.bool() })),
            11 => _ = track.glide_frequency_ratio(0.2 + 5.0 * rng.f32(), over),
            12 => {
                _ = track.set_tempo([0.5, 1.0, 2.0][rng.usize(..3)]).and(track.set_pitch(12.0 * rng.i8(-1..=1) as f32))
            }
            13 => _ = track.set_group(rng.bool().then_some(group)),
            14 => _ = track.glide_send(group, rng.u8(..2) as f32 / 2.0, over),
            15 => _ = track.insert_effect(effects[rng.usize(..3)]),
            16 => _ = group.insert_effect(effects[rng.usize(..3)]),
            17 => _ = (track.clear_effects(), group.clear_effects()),
            18 => _ = group.set_parent(rng.bool().then_some(other)),
            19 => _ = group.glide_send(other, rng.u8(..2) as f32 / 2.0, over).and(group.glide_gain(rng.f32(), over)),
            20 => _ = group.duck_under(other, 6.0),
            21 => [Group::pause, Group::resume, Group::resume][rng.usize(..3)](group),
            22 => mixer.set_voice_budget(rng.choice([None, Some(0), Some(2), Some(2)]).unwrap()),
            23 => _ = mixer.set_listener((rng.u8(..4) > 0).then(|| settings!(Listener { position: vector }))),
            24 => _ = mixer.set_headphones(rng.bool().then(Hrtf::built_in).as_ref()),
            25 => _ = track.seek(rng.u64(..200)).and(mixer.play_audio(&sound)),
            26 => groups[rng.usize(..4)] = mixer.create_group().unwrap(),
            _ => tracks[index] = mixer.create_track().unwrap(),
        }
    }
}

fn play(seed: u64) -> Vec<f32> {
    let (mixer, mut rng) = (mixer([2, 2, 1, 6][seed as usize % 4]), Rng::with_seed(seed));
    let tracks = (0..6).map(|_| steady(&mixer, 0.05)).collect();
    let stage = Stage { rng: rng.fork(), tracks, groups: crate::buses::groups::<4>(&mixer).into() };
    let (stage, mut heard) = (Arc::new(Mutex::new(stage)), Vec::new());
    let weak = Arc::downgrade(&stage);
    let stir = move |mixer: &Mixer| {
        if let Some(mut stage) = weak.upgrade().as_ref().and_then(|stage| stage.try_lock().ok()) {
            stage.stir(mixer);
        }
    };
    for _ in 0..60 {
        let (callback, locked) = (stir.clone(), stage.lock().unwrap());
        let (track, group) = (&locked.tracks[rng.usize(..6)], &locked.groups[rng.usize(..4)]);
        match rng.u8(..40) {
            0..=3 => track.set_stopped_callback(move |track| callback(track.mixer())),
            4 => track.set_raw_callback(move |track, _, _| callback(track.mixer())),
            5 => track.set_cooked_callback(move |track, _, _| callback(track.mixer())),
            6 => group.set_postmix(move |group, _, _| callback(group.mixer())),
            _ => {}
        }
        drop(locked);
        (0..3).for_each(|_| stir(&mixer));
        heard.extend(render(&mixer, rng.usize(1..1_200)));
    }
    // Once nothing plays, everything comes to rest.
    let stage = Arc::into_inner(stage).unwrap().into_inner().unwrap();
    mixer.all().stop(0);
    render(&mixer, 96_000);
    let mut rest = [1.0_f32; 600];
    assert_eq!((mixer.generate(&mut rest).unwrap(), rest), (0, [0.0; 600]), "seed {seed}");
    drop(stage);
    heard
}

#[test]
fn any_calls_give_finite_sound_that_is_the_same_each_time_and_dies_away() {
    for seed in (0..8).chain([92]) {
        let heard = play(seed);
        assert!(heard.iter().all(|sample| sample.is_finite()), "seed {seed}");
        assert!(seed > 1 || heard == play(seed), "seed {seed}");
    }
}
