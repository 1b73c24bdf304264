//! The listener against OpenAL Soft, on seeded random worlds.

use std::{
    ffi::{c_char, c_int, c_void},
    ptr::null,
};

use aulos::mixer::{DistanceModel, Emitter, Listener};
use aulos_test_support::measure::{Tone, channel, decibels, rms, sine};
use libloading::Library;

use crate::{
    rig::*,
    space::{sounding_at, world},
};

const FRAMES: usize = 4_800;

#[derive(Clone, Copy, Debug, Default)]
struct Scene {
    listener: Listener,
    emitter: Emitter,
    position: [f32; 3],
    velocity: [f32; 3],
    direction: [f32; 3],
}

impl Scene {
    fn random(rng: &mut fastrand::Rng) -> Self {
        let vector = |rng: &mut fastrand::Rng, size: f32| [(); 3].map(|()| size * (2.0 * rng.f32() - 1.0));
        let (forward, tilt) = (vector(rng, 1.0), vector(rng, 1.0));
        // OpenAL Soft takes these two to be at right angles.
        let up = [1, 2, 0].map(|a| forward[a] * tilt[(a + 1) % 3] - forward[(a + 1) % 3] * tilt[a]);
        let listener = settings!(Listener {
            position: vector(rng, 10.0),
            velocity: vector(rng, 30.0),
            forward: forward,
            up: up,
            speed_of_sound: 300.0 + 100.0 * rng.f32(),
            doppler_factor: 2.0 * rng.f32()
        });
        let model = rng.choice([DistanceModel::Inverse, DistanceModel::Linear, DistanceModel::Exponential]).unwrap();
        let inner = 200.0 * rng.f32();
        let emitter = settings!(Emitter {
            distance_model: model,
            min_distance: 0.5 + 8.0 * rng.f32(),
            max_distance: 10.0 + 20.0 * rng.f32(),
            rolloff: 0.9 * rng.f32(),
            cone_inner_degrees: inner,
            cone_outer_degrees: inner + 160.0 * rng.f32(),
            cone_outer_gain: 0.1 + 0.5 * rng.f32(),
            relative: rng.bool()
        });
        Self {
            listener,
            emitter,
            position: vector(rng, 10.0),
            velocity: vector(rng, 30.0),
            direction: vector(rng, 1.0),
        }
    }

    fn on_aulos(&self, channels: usize, hertz: f64) -> Vec<f32> {
        let mixer = world(channels, self.listener);
        let track = sounding_at(&mixer, &tone(hertz, RATE), self.position);
        track.set_emitter(self.emitter).and(track.set_velocity(self.velocity)).unwrap();
        track.set_direction(self.direction).unwrap();
        render(&mixer, 2 * FRAMES).split_off(FRAMES * channels)
    }

    /// The numbers are those of OpenAL's headers.
    #[allow(unsafe_code)]
    fn on_openal(&self, library: &Library, channels: usize, hertz: f64) -> Vec<f32> {
        type Handle = *mut c_void;
        macro_rules! al {
            ($name:ident($($type:ty),*) $(-> $result:ty)?) => {
                // SAFETY: the types are those of OpenAL's headers, and the library outlives the call.
                unsafe { *library.get::<extern "C" fn($($type),*) $(-> $result)?>(stringify!($name).as_bytes()).unwrap() }
            };
        }
        let Self { listener, emitter, .. } = self;
        // Floats, with neither HRTF nor a limiter.
        let attributes =
            [0x1990, 0x14ff + channels as c_int, 0x1991, 0x1406, 0x1007, RATE as c_int, 0x1992, 0, 0x199A, 0, 0];
        let device = al!(alcLoopbackOpenDeviceSOFT(*const c_char) -> Handle)(null());
        let context = al!(alcCreateContext(Handle, *const c_int) -> Handle)(device, attributes.as_ptr());
        assert!(al!(alcMakeContextCurrent(Handle) -> bool)(context) && !context.is_null());

        let orientation = [listener.forward, listener.up].concat();
        for (name, values) in [(0x1004, &listener.position[..]), (0x1006, &listener.velocity), (0x100F, &orientation)] {
            al!(alListenerfv(c_int, *const f32))(name, values.as_ptr());
        }
        al!(alListenerf(c_int, f32))(0x2_0004, listener.meters_per_unit);
        al!(alSpeedOfSound(f32))(listener.speed_of_sound);
        al!(alDopplerFactor(f32))(listener.doppler_factor);
        al!(alDistanceModel(c_int))(match emitter.distance_model {
            DistanceModel::Inverse => 0xD002,
            DistanceModel::Linear => 0xD004,
            _ => 0xD006,
        });

        let (mut buffer, mut source, samples) = (0, 0, sine(hertz, RATE, FRAMES, 0.5));
        al!(alGenBuffers(c_int, &mut u32))(1, &mut buffer);
        let fill = al!(alBufferData(u32, c_int, *const f32, c_int, c_int));
        fill(buffer, 0x1_0010, samples.as_ptr(), 4 * FRAMES as c_int, RATE as c_int);
        al!(alGenSources(c_int, &mut u32))(1, &mut source);
        for (name, value) in [(0x1009, buffer as c_int), (0x1007, 1), (0x202, emitter.relative.into())] {
            al!(alSourcei(u32, c_int, c_int))(source, name, value);
        }
        for (name, vector) in [(0x1004, &self.position), (0x1006, &self.velocity), (0x1005, &self.direction)] {
            al!(alSourcefv(u32, c_int, &[f32; 3]))(source, name, vector);
        }
        let distances = [(0x1020, emitter.min_distance), (0x1023, emitter.max_distance), (0x1021, emitter.rolloff)];
        let cone = [
            (0x1001, emitter.cone_inner_degrees),
            (0x1002, emitter.cone_outer_degrees),
            (0x1022, emitter.cone_outer_gain),
        ];
        for (name, value) in distances.into_iter().chain(cone).chain([(0x2_0007, emitter.air_absorption)]) {
            al!(alSourcef(u32, c_int, f32))(source, name, value);
        }
        al!(alSourcePlay(u32))(source);
        assert_eq!(al!(alGetError() -> c_int)(), 0);

        let mut heard = vec![0.0; 2 * FRAMES * channels];
        al!(alcRenderSamplesSOFT(Handle, *mut f32, c_int))(device, heard.as_mut_ptr(), 2 * FRAMES as c_int);
        al!(alDeleteSources(c_int, &u32))(1, &source);
        al!(alDeleteBuffers(c_int, &u32))(1, &buffer);
        al!(alcMakeContextCurrent(Handle) -> bool)(std::ptr::null_mut());
        al!(alcDestroyContext(Handle))(context);
        al!(alcCloseDevice(Handle) -> bool)(device);
        heard.split_off(FRAMES * channels)
    }
}

/// One test, since OpenAL has one current context.
#[test]
#[allow(unsafe_code)]
fn gain_pitch_side_and_air_are_those_of_openal_soft() {
    // SAFETY: loading it only sets up its own state.
    let library = &unsafe { Library::new("libopenal.so.1") }.expect("OpenAL Soft is installed");
    let both =
        |scene: &Scene, channels, hertz| [scene.on_aulos(channels, hertz), scene.on_openal(library, channels, hertz)];
    // Each has its own level for a sound that is right at the listener.
    let gap_db = |[ours, theirs]: &[Vec<f32>; 2]| {
        let level = |samples: &[f32]| Tone::fit(samples, hertz_of(samples), RATE).amplitude;
        decibels(level(ours) / level(theirs))
    };
    let ahead = Scene { position: [0.0, 0.0, -1.0], ..Scene::default() };
    let (offset_db, rng, mut sides) = (gap_db(&both(&ahead, 1, 500.0)), &mut fastrand::Rng::with_seed(3), 0);
    for scene in std::iter::repeat_with(|| Scene::random(rng)).take(60) {
        let heard = both(&scene, 1, 500.0);
        let (gap_db, shift) = (gap_db(&heard) - offset_db, hertz_of(&heard[0]) / hertz_of(&heard[1]));
        assert!(gap_db.abs() < 0.05 && (shift - 1.0).abs() < 1e-3, "{gap_db} dB, {shift}: {scene:?}");

        // The two pan by different laws, but a sound that is well to one side is on that side in both.
        let [ours, theirs] =
            both(&scene, 2, 500.0).map(|heard| rms(&channel(&heard, 2, 1)) / rms(&channel(&heard, 2, 0)));
        if decibels(theirs).abs() > 3.0 {
            assert_eq!(ours > 1.0, theirs > 1.0, "{scene:?}");
            sides += 1;
        }
    }
    assert!(sides > 20);
    for (distance, factor) in [(40.0, 1.0), (100.0, 2.0), (30.0, 10.0)] {
        let emitter = settings!(Emitter { air_absorption: factor, rolloff: 0.8 });
        let gap_db =
            gap_db(&both(&Scene { position: [0.0, 0.0, -distance], emitter, ..ahead }, 1, 5_000.0)) - offset_db;
        assert!(gap_db.abs() < 0.1, "{gap_db} dB at {distance} m in air of {factor}");
    }
}
