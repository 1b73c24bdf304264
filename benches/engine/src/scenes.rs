//! A game's scenes on Aulos's mixer and on OpenAL Soft: 64 looping voices around the listener.

use std::{
    f32::consts::TAU,
    ffi::{CStr, c_char, c_int},
    ptr::null,
    sync::LazyLock,
};

use crate::{
    cases::Case,
    library::{AULOS_MIXER, F32, Handle, Spec, function},
    work::{self, BLOCK, SPEAKERS, Work},
};

const VOICES: usize = 64;
const CROWD: usize = 10_000;
const SOURCE: Spec = Spec { format: F32, channels: 1, rate: 44_100 };
/// The blocks in which a voice goes once round the listener.
const ORBIT_BLOCKS: usize = 256;

#[derive(Clone, Copy, Default)]
struct Scene {
    /// Each voice has a pitch of its own.
    pitched: bool,
    /// Each is moved before every block, and if it is pitched, so is its pitch.
    moving: bool,
    low_pass: bool,
    /// Each is given a velocity too, from which a listener works out the Doppler shift.
    velocities: bool,
    headphones: bool,
    /// Each sends to one reverb.
    reverb: bool,
}

trait Engine {
    fn add(&mut self, samples: &[f32], at: [f32; 3], pitch: f32);
    fn change(&self, voice: usize, at: &[f32; 3], pitch: Option<f32>);
    fn set_velocity(&self, voice: usize, velocity: &[f32; 3]);
    fn render(&self, output: &mut [f32]);
}

pub fn cases() -> impl Iterator<Item = Case> {
    let motions = [("still", false, false), ("pitched", true, false), ("moving", false, true), ("Doppler", true, true)];
    let filters = [("", false, [5.0, 2.0, 2.0, 1.5]), (", low-pass", true, [2.0, 1.5, 1.5, 1.2])];
    let plain = filters.into_iter().flat_map(move |(remark, low_pass, targets)| {
        motions.into_iter().zip(targets).map(move |((name, pitched, moving), target)| {
            (format!("{name}{remark}"), Scene { pitched, moving, low_pass, ..Scene::default() }, Some(target))
        })
    });
    let moving = Scene { moving: true, ..Scene::default() };
    let rich = [
        ("moving, with velocities and a listener".into(), Scene { velocities: true, ..moving }, None),
        ("moving, on headphones".into(), Scene { headphones: true, ..moving }, Some(3.0)),
        ("moving, with a send to one reverb".into(), Scene { reverb: true, ..moving }, Some(1.5)),
    ];
    let beside_openal = plain.chain(rich).map(|(name, scene, target)| Case {
        name: format!("scene, {VOICES} voices, {name}"),
        peer: "OpenAL Soft",
        ours: Box::new(move || play(Aulos::new(scene), scene)),
        theirs: Box::new(move || play(OpenAl::new(scene), scene)),
        target,
    });
    beside_openal.chain([("before every block", 1), ("every 100 ms", 9)].map(|(often, blocks)| Case {
        name: format!("crowd, {CROWD} tracks with a budget of {VOICES}, each moved {often}"),
        peer: "64 alone",
        ours: Box::new(move || crowd(CROWD, blocks)),
        theirs: Box::new(move || crowd(VOICES, blocks)),
        target: Some(0.25),
    }))
}

/// For each block, a place and a factor for the pitch.
fn orbit() -> Vec<([f32; 3], f32)> {
    let place = |step: usize| {
        let (sine, cosine) = (TAU * step as f32 / ORBIT_BLOCKS as f32).sin_cos();
        let distance = 3.0 + 2.0 * sine * cosine;
        ([distance * sine, 0.0, -distance * cosine], 1.0 + 0.03 * sine)
    };
    (0..ORBIT_BLOCKS).map(place).collect()
}

fn samples_of(voice: usize) -> &'static [f32] {
    &work::tones()[..44_100 + 37 * voice]
}

/// Each voice starts a block after the one before.
fn play(mut engine: impl Engine + 'static, scene: Scene) -> Work {
    let pitch = move |voice: usize| if scene.pitched { 0.8 + 0.45 * (0.3 + voice as f32 * 0.618).fract() } else { 1.0 };
    let (orbit, mut output, mut blocks) = (orbit(), vec![0.0; 2 * BLOCK], 0);
    for voice in 0..VOICES {
        engine.add(samples_of(voice), orbit[voice * 97 % ORBIT_BLOCKS].0, pitch(voice));
        engine.render(&mut output);
    }
    assert!(output.iter().any(|sample| sample.abs() > 1e-3), "the scene is silent");
    work::repeated(move || {
        blocks += 1;
        for voice in (0..VOICES).filter(|_| scene.moving) {
            let [(at, shift), (next, _)] = [0, 1].map(|ahead| &orbit[(voice * 97 + blocks + ahead) % ORBIT_BLOCKS]);
            engine.change(voice, at, scene.pitched.then(|| pitch(voice) * shift));
            if scene.velocities {
                let blocks_a_second = SPEAKERS.rate as f32 / BLOCK as f32;
                engine.set_velocity(voice, &[0, 1, 2].map(|axis| (next[axis] - at[axis]) * blocks_a_second));
            }
        }
        engine.render(&mut output);
        BLOCK
    })
}

/// Tracks on ever wider orbits, which overlap, so that they keep taking each other's voices. Each is
/// sent gliding to a new place once in `every` blocks.
fn crowd(count: usize, every: usize) -> Work {
    let (mut engine, orbit) = (Aulos::new(Scene::default()), orbit());
    if count > VOICES {
        assert!(function!(AULOS_MIXER, SetMixerVoiceBudget(Handle, c_int) -> bool)(engine.mixer, VOICES as c_int));
    }
    let widths: Vec<f32> = (0..count).map(|track| (1.0 + track as f32 / VOICES as f32).sqrt()).collect();
    let place =
        move |track: usize, block: usize| orbit[(track * 97 + block) % ORBIT_BLOCKS].0.map(|x| x * widths[track]);
    let sounds: Vec<_> = (0..VOICES).map(|voice| engine.load(samples_of(voice))).collect();
    let (mut output, mut blocks) = (vec![0.0; 2 * BLOCK], 0);
    for track in 0..count {
        engine.start(sounds[track % VOICES], place(track, 0), 1.0);
        if track < VOICES {
            engine.render(&mut output);
        }
    }
    work::repeated(move || {
        blocks += 1;
        for track in (blocks % every..count).step_by(every) {
            let glide_ms = Aulos::GLIDE_MS * every as i64;
            assert!((engine.glide_position)(engine.tracks[track], &place(track, blocks), glide_ms));
        }
        engine.render(&mut output);
        BLOCK
    })
}

struct Aulos {
    mixer: Handle,
    scene: Scene,
    /// The group that the tracks send to.
    reverb: Option<Handle>,
    set_velocity: Option<extern "C" fn(Handle, &[f32; 3]) -> bool>,
    tracks: Vec<Handle>,
    glide_position: extern "C" fn(Handle, &[f32; 3], i64) -> bool,
    glide_pitch: extern "C" fn(Handle, f32, i64) -> bool,
    generate: extern "C" fn(Handle, *mut f32, c_int) -> c_int,
}

impl Aulos {
    /// A block's length, rounded up.
    const GLIDE_MS: i64 = 11;

    fn new(scene: Scene) -> Self {
        let mixer = function!(AULOS_MIXER, CreateMixer(&Spec) -> Handle)(&SPEAKERS);
        // Room for any struct of settings.
        let mut settings = [0_u32; 64];
        assert!(!scene.headphones || function!(AULOS_MIXER, SetMixerHeadphones(Handle, bool) -> bool)(mixer, true));
        let set_velocity = scene.velocities.then(|| {
            assert!(function!(AULOS_MIXER, InitListener(&mut [u32; 64]) -> bool)(&mut settings));
            assert!(function!(AULOS_MIXER, SetMixerListener(Handle, &[u32; 64]) -> bool)(mixer, &settings));
            function!(AULOS_MIXER, SetTrackVelocity(Handle, &[f32; 3]) -> bool)
        });
        let reverb = scene.reverb.then(|| {
            let group = function!(AULOS_MIXER, CreateGroup(Handle) -> Handle)(mixer);
            let hall = c"hall".as_ptr();
            assert!(function!(AULOS_MIXER, InitReverb(&mut [u32; 64], *const c_char) -> bool)(&mut settings, hall));
            assert!(function!(AULOS_MIXER, InsertGroupEffect(Handle, &[u32; 64]) -> u64)(group, &settings) != 0);
            group
        });
        Self {
            mixer,
            scene,
            reverb,
            set_velocity,
            tracks: Vec::new(),
            glide_position: function!(AULOS_MIXER, GlideTrack3DPosition(Handle, &[f32; 3], i64) -> bool),
            glide_pitch: function!(AULOS_MIXER, GlideTrackFrequencyRatio(Handle, f32, i64) -> bool),
            generate: function!(AULOS_MIXER, Generate(Handle, *mut f32, c_int) -> c_int),
        }
    }

    fn load(&self, samples: &[f32]) -> Handle {
        let load = function!(AULOS_MIXER, LoadRawAudio(Handle, *const f32, usize, &Spec) -> Handle);
        load(self.mixer, samples.as_ptr(), size_of_val(samples), &SOURCE)
    }

    fn start(&mut self, audio: Handle, at: [f32; 3], pitch: f32) {
        let send = |track, to| function!(AULOS_MIXER, SetTrackSend(Handle, Handle, f32) -> bool)(track, to, 0.5);
        let track = function!(AULOS_MIXER, CreateTrack(Handle) -> Handle)(self.mixer);
        assert!(
            function!(AULOS_MIXER, SetTrackAudio(Handle, Handle) -> bool)(track, audio)
                && function!(AULOS_MIXER, SetTrackGain(Handle, f32) -> bool)(track, 0.1)
                && (self.glide_position)(track, &at, 0)
                && (self.glide_pitch)(track, pitch, 0)
                && self.reverb.is_none_or(|reverb| send(track, reverb))
                && (!self.scene.low_pass
                    || function!(AULOS_MIXER, SetTrackLowPass(Handle, f32) -> bool)(track, 3_000.0))
                && function!(AULOS_MIXER, PlayTrack(Handle, u32) -> bool)(track, 0)
                && function!(AULOS_MIXER, SetTrackLoops(Handle, c_int) -> bool)(track, -1)
        );
        self.tracks.push(track);
    }
}

impl Engine for Aulos {
    fn add(&mut self, samples: &[f32], at: [f32; 3], pitch: f32) {
        self.start(self.load(samples), at, pitch);
    }

    fn set_velocity(&self, voice: usize, velocity: &[f32; 3]) {
        assert!(self.set_velocity.is_some_and(|set| set(self.tracks[voice], velocity)));
    }

    fn change(&self, voice: usize, at: &[f32; 3], pitch: Option<f32>) {
        assert!((self.glide_position)(self.tracks[voice], at, Self::GLIDE_MS));
        assert!(pitch.is_none_or(|pitch| (self.glide_pitch)(self.tracks[voice], pitch, Self::GLIDE_MS)));
    }

    fn render(&self, output: &mut [f32]) {
        assert!((self.generate)(self.mixer, output.as_mut_ptr(), size_of_val(output) as c_int) >= 0);
    }
}

static OPENAL: LazyLock<libloading::Library> = LazyLock::new(|| {
    // SAFETY: loading it only sets up its own state.
    unsafe { libloading::Library::new("libopenal.so.1") }.expect("OpenAL Soft is installed")
});

macro_rules! al {
    ($name:ident($($type:ty),*) $(-> $result:ty)?) => {
        // SAFETY: the types are those of OpenAL's headers, and the library is never unloaded.
        unsafe { *OPENAL.get::<extern "C" fn($($type),*) $(-> $result)?>(stringify!($name)).unwrap() }
    };
}

const AL_PITCH: c_int = 0x1003;
const AL_POSITION: c_int = 0x1004;
const AL_LOOPING: c_int = 0x1007;
const AL_BUFFER: c_int = 0x1009;
const AL_GAIN: c_int = 0x100A;
const AL_FORMAT_MONO_FLOAT32: c_int = 0x1_0010;
const AL_NUM_RESAMPLERS_SOFT: c_int = 0x1210;
const AL_SOURCE_RESAMPLER_SOFT: c_int = 0x1212;
const AL_RESAMPLER_NAME_SOFT: c_int = 0x1213;
const AL_DIRECT_FILTER: c_int = 0x2_0005;
const AL_FILTER_TYPE: c_int = 0x8001;
const AL_FILTER_LOWPASS: c_int = 1;
const AL_LOWPASS_GAINHF: c_int = 2;
const AL_VELOCITY: c_int = 0x1006;
const AL_AUXILIARY_SEND_FILTER: c_int = 0x2_0006;
const AL_EFFECT_TYPE: c_int = 0x8001;
const AL_EFFECT_EAXREVERB: c_int = 0x8000;
const AL_EFFECTSLOT_EFFECT: c_int = 1;
const ALC_HRTF_SOFT: c_int = 0x1992;
/// Stereo floats at 48 kHz, without a limiter.
const CONTEXT_ATTRIBUTES: [c_int; 8] = [0x1990, 0x1501, 0x1991, 0x1406, 0x1007, 48_000, 0x199A, 0];

/// A loopback device, with the 24-tap resampler. It is the current one until the next is made.
struct OpenAl {
    device: Handle,
    low_pass: bool,
    /// The effect slot that the sources send to.
    reverb: Option<u32>,
    resampler: c_int,
    sources: Vec<u32>,
    set_vector: extern "C" fn(u32, c_int, &[f32; 3]),
    set_float: extern "C" fn(u32, c_int, f32),
    render: extern "C" fn(Handle, *mut f32, c_int),
}

impl OpenAl {
    fn new(scene: Scene) -> Self {
        let attributes = [&CONTEXT_ATTRIBUTES[..], &[ALC_HRTF_SOFT, scene.headphones.into(), 0]].concat();
        let device = al!(alcLoopbackOpenDeviceSOFT(*const c_char) -> Handle)(null());
        let context = al!(alcCreateContext(Handle, *const c_int) -> Handle)(device, attributes.as_ptr());
        assert!(!context.is_null() && al!(alcMakeContextCurrent(Handle) -> bool)(context));
        let mut has_hrtf = 0;
        al!(alcGetIntegerv(Handle, c_int, c_int, &mut c_int))(device, ALC_HRTF_SOFT, 1, &mut has_hrtf);
        assert_eq!(has_hrtf != 0, scene.headphones);
        let reverb = scene.reverb.then(|| {
            let (mut effect, mut slot) = (0, 0);
            al!(alGenEffects(c_int, &mut u32))(1, &mut effect);
            al!(alEffecti(u32, c_int, c_int))(effect, AL_EFFECT_TYPE, AL_EFFECT_EAXREVERB);
            al!(alGenAuxiliaryEffectSlots(c_int, &mut u32))(1, &mut slot);
            al!(alAuxiliaryEffectSloti(u32, c_int, c_int))(slot, AL_EFFECTSLOT_EFFECT, effect as c_int);
            slot
        });
        let is_wanted = |index: &c_int| {
            let name = al!(alGetStringiSOFT(c_int, c_int) -> *const c_char)(AL_RESAMPLER_NAME_SOFT, *index);
            // SAFETY: each resampler has a name.
            unsafe { CStr::from_ptr(name) == c"23rd order Sinc" }
        };
        Self {
            device,
            low_pass: scene.low_pass,
            reverb,
            resampler: (0..al!(alGetInteger(c_int) -> c_int)(AL_NUM_RESAMPLERS_SOFT)).find(is_wanted).unwrap(),
            sources: Vec::new(),
            set_vector: al!(alSourcefv(u32, c_int, &[f32; 3])),
            set_float: al!(alSourcef(u32, c_int, f32)),
            render: al!(alcRenderSamplesSOFT(Handle, *mut f32, c_int)),
        }
    }
}

impl Engine for OpenAl {
    fn add(&mut self, samples: &[f32], at: [f32; 3], pitch: f32) {
        let (mut buffer, mut source, mut filter, set) = (0, 0, 0, al!(alSourcei(u32, c_int, c_int)));
        al!(alGenBuffers(c_int, &mut u32))(1, &mut buffer);
        let fill = al!(alBufferData(u32, c_int, *const f32, c_int, c_int));
        fill(buffer, AL_FORMAT_MONO_FLOAT32, samples.as_ptr(), size_of_val(samples) as c_int, SOURCE.rate);
        al!(alGenSources(c_int, &mut u32))(1, &mut source);
        set(source, AL_BUFFER, buffer as c_int);
        set(source, AL_LOOPING, 1);
        set(source, AL_SOURCE_RESAMPLER_SOFT, self.resampler);
        (self.set_float)(source, AL_GAIN, 0.1);
        if let Some(slot) = self.reverb {
            al!(alSource3i(u32, c_int, c_int, c_int, c_int))(source, AL_AUXILIARY_SEND_FILTER, slot as c_int, 0, 0);
        }
        if self.low_pass {
            al!(alGenFilters(c_int, &mut u32))(1, &mut filter);
            al!(alFilteri(u32, c_int, c_int))(filter, AL_FILTER_TYPE, AL_FILTER_LOWPASS);
            al!(alFilterf(u32, c_int, f32))(filter, AL_LOWPASS_GAINHF, 0.1);
            set(source, AL_DIRECT_FILTER, filter as c_int);
        }
        self.sources.push(source);
        self.change(self.sources.len() - 1, &at, Some(pitch));
        al!(alSourcePlay(u32))(source);
        assert_eq!(al!(alGetError() -> c_int)(), 0);
    }

    fn change(&self, voice: usize, at: &[f32; 3], pitch: Option<f32>) {
        (self.set_vector)(self.sources[voice], AL_POSITION, at);
        pitch.into_iter().for_each(|pitch| (self.set_float)(self.sources[voice], AL_PITCH, pitch));
    }

    fn set_velocity(&self, voice: usize, velocity: &[f32; 3]) {
        (self.set_vector)(self.sources[voice], AL_VELOCITY, velocity);
    }

    fn render(&self, output: &mut [f32]) {
        (self.render)(self.device, output.as_mut_ptr(), (output.len() / 2) as c_int);
    }
}
