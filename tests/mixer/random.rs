//! Seeded random calls, from callbacks and from other threads.

use std::{
    io::Cursor,
    sync::{Arc, Mutex},
    thread,
};

use aulos::{
    AudioStream, Decoder, Quality,
    mixer::{Audio, Group, Limiter, Loops, Mixer, Placement, PlayOptions, Track},
};
use fastrand::Rng;

use crate::{device::Speaker, rig::*};

struct World {
    random: Mutex<Rng>,
    tracks: Mutex<Vec<Track>>,
    group: Mutex<Option<Arc<Group>>>,
    sounds: Vec<Audio>,
}

fn any_options(random: &mut Rng, clock: u64) -> PlayOptions {
    (0..random.u8(..4)).fold(once(), |options, _| match random.u8(..10) {
        0 => options.loops(Loops::Forever),
        1 => options.loops(Loops::Times(random.u32(..4))),
        2 => options.start(random.u64(..300)),
        3 => options.end(random.u64(..900)),
        4 => options.loop_start(random.u64(..300)),
        5 => options.fade_in(random.u64(..900)),
        6 => options.append_silence(random.u64(..300)),
        7 => options.halt_when_exhausted(false),
        8 => options.stop_after(random.u64(..900)),
        _ => options.start_at(clock + random.u64(..900)),
    })
}

impl World {
    fn new(mixer: &Mixer, seed: u64) -> Arc<Self> {
        let shapes =
            [(1, RATE, 0), (1, RATE, 700), (2, 44_100, 1_500), (6, 8_000, 200), (1, 192_000, 5), (8, 96_000, 3_000)];
        let mut sounds: Vec<_> =
            shapes.map(|(channels, rate, frames)| audio(channels, rate, &ramp(channels * frames))).into();
        sounds.push(Audio::from_bytes(wav(&ramp(5_000))).unwrap());
        let tracks = (0..4).map(|_| mixer.create_track().unwrap()).collect();
        Arc::new(Self {
            random: Mutex::new(Rng::with_seed(seed)),
            tracks: Mutex::new(tracks),
            group: Mutex::default(),
            sounds,
        })
    }

    /// What a callback does: now and then, anything.
    fn meddler(self: &Arc<Self>) -> impl Fn() + Send + use<> {
        let world = Arc::downgrade(self);
        move || {
            world.upgrade().filter(|world| world.random.lock().unwrap().u8(..3) == 0).map_or((), |world| world.act())
        }
    }

    /// Many of these calls are meant to fail.
    fn act(self: &Arc<Self>) {
        let random = &mut self.random.lock().unwrap().fork();
        let slot = random.usize(..4);
        let [track, other] = [slot, random.usize(..4)].map(|slot| self.tracks.lock().unwrap()[slot].clone());
        let (mixer, sound, meddle) = (track.mixer(), &self.sounds[random.usize(..self.sounds.len())], self.meddler());
        let (options, span) = (any_options(random, mixer.clock()), random.u64(..3) * random.u64(..400));
        let ratio = [1.0, 1.0, 0.5, 1.1, 2.5, 0.01, 100.0][random.usize(..7)];
        let (a, b) = (random.f32(), random.f32());
        let places = [
            Placement::Unplaced,
            Placement::Stereo { left: a, right: b },
            Placement::Point { x: a - 0.5, y: 0.0, z: b - 0.5 },
            Placement::Bearing { degrees: a * 720.0, distance: b },
        ];
        match random.u8(..38) {
            0..5 => _ = track.play(options),
            5..8 => _ = track.set_audio(sound),
            8 => _ = track.enqueue(sound, options),
            9 => track.stop(span),
            10 => track.stop_at(mixer.clock() + random.u64(..900), span),
            11 => track.pause(),
            12 => mixer.all().resume(),
            13 => _ = track.seek(span),
            14 | 15 => _ = track.glide_frequency_ratio(ratio, span),
            16 | 17 => _ = track.glide_placement(places[random.usize(..4)], span),
            18 => _ = track.glide_gain(a, span),
            19 => _ = track.crossfade_to(&other, options, span),
            20 => _ = track.set_low_pass(random.bool().then_some(a * 40_000.0)),
            21 => track.set_stopped_callback(move |_| meddle()),
            22 => track.set_raw_callback(move |_, _, _| meddle()),
            23 => track.set_cooked_callback(move |_, _, _| meddle()),
            24 => _ = track.add_effect(move |_, _| meddle(), self.meddler()),
            25 => mixer.set_postmix(move |_, _, _| meddle()),
            26 => {
                let group = Arc::new(mixer.create_group().unwrap());
                group.set_postmix(move |_, _, _| meddle());
                _ = track.set_group(Some(&group));
                let _old = self.group.lock().unwrap().replace(group);
            }
            27 => {
                track.destroy();
                let new = loaded(mixer, sound);
                let _old = std::mem::replace(&mut self.tracks.lock().unwrap()[slot], new);
            }
            28 => {
                let stream = Arc::new(AudioStream::new(spec(2, 32_000), None));
                stream.set_get_callback(move |stream, _| (meddle(), _ = stream.put(&[0.1_f32; 90])).0);
                _ = track.set_stream(stream);
            }
            29 => _ = track.set_decoder(Decoder::from_reader(Cursor::new(wav(&ramp(3_000)))).unwrap()),
            30 => track.clear_input(),
            31 => _ = mixer.play_audio(sound),
            32 => _ = mixer.all().play(options),
            33 => mixer.all().stop(span),
            34 => _ = mixer.set_frequency_ratio(ratio.min(4.0)),
            35 => mixer.set_quality([Quality::Fast, Quality::Good, Quality::Best][random.usize(..3)]),
            36 => _ = mixer.set_limiter(random.bool().then(Limiter::default)),
            _ => _ = (track.position(), track.remaining_frames(), track.fade_frames(), track.clear_effects()),
        }
    }
}

fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("AULOS_TEST_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn any_call_is_safe_from_any_callback_and_the_same_calls_give_the_same_sound() {
    for seed in seeds(40) {
        let [first, second] = [(); 2].map(|()| {
            let mixer = mixer([1, 2, 6][seed as usize % 3]);
            let (world, mut heard) = (World::new(&mixer, seed), Vec::new());
            for step in 0..100 {
                (0..3).for_each(|_| world.act());
                heard.extend(render(&mixer, [1, 30, 200, 600][step % 4]));
            }
            drop(world);
            heard
        });
        assert!(first == second, "seed {seed}");
        assert!(first.iter().all(|sample| sample.abs() <= 1.0), "seed {seed}");
    }
}

#[test]
fn threads_that_call_anything_while_a_device_plays_neither_hang_nor_break_it() {
    for seed in seeds(4) {
        let (speaker, mixer) = Speaker::with_mixer(2);
        let world = World::new(&mixer, seed);
        thread::scope(|scope| {
            let callers = [(); 3].map(|()| scope.spawn(|| (0..400).for_each(|_| (world.act(), thread::yield_now()).0)));
            while !callers.iter().all(|caller| caller.is_finished()) {
                speaker.hear(1);
            }
        });
        drop(world);
        mixer.all().stop(0);
        mixer.set_frequency_ratio(1.0).and(mixer.set_limiter(None)).unwrap();
        let _track = steady(&mixer, 0.5);
        assert_sound(&speaker.hear(10)[9_000..], &[0.5; 600], 1e-3);
    }
}
