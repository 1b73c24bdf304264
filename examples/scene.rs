//! A short walk: a car that passes, a cave, speech that ducks the music, and slow motion.

mod common;

use std::{f32::consts::TAU, path::PathBuf, process::ExitCode, time::Duration};

use aulos::{
    AudioSystem, DeviceId, Hrtf, SampleFormat, Spec,
    mixer::{
        Audio, Band, Delay, EffectId, Emitter, Equalizer, Group, Limiter, Listener, Loops, Mixer, Placement,
        PlayOptions, Reverb, ReverbPreset, Track,
    },
};
use clap::Parser;
use common::{Result, Ticker, conclude};

/// The sounds are made at this rate, and the mixer converts them to the output's.
const RATE: u32 = 44_100;
const SECONDS: f32 = 13.0;

/// Plays a short walk: a car that passes, a cave, speech that ducks the music, and slow motion.
#[derive(Parser)]
struct Arguments {
    /// Write the sound to this WAV file, and play nothing
    #[arg(long, value_name = "FILE.wav")]
    output: Option<PathBuf>,
    /// Place the sounds for headphones, not speakers
    #[arg(long)]
    headphones: bool,
    /// The first music, in place of a generated tune
    calm: Option<PathBuf>,
    /// The second music, in place of a generated tune
    battle: Option<PathBuf>,
}

/// Two seconds of mono sound, from a function of time.
fn generate(wave: impl Fn(f32) -> f32) -> Result<Audio> {
    let bytes: Vec<_> = (0..2 * RATE).flat_map(|frame| wave(frame as f32 / RATE as f32).to_ne_bytes()).collect();
    Ok(Audio::raw(Spec::new(SampleFormat::F32, 1, RATE)?, bytes))
}

/// A note that is struck at each whole `beat`, and has died by the next.
fn pluck(beat: f32, hertz: f32, time: f32) -> f32 {
    (beat.fract() * 50.0).min(1.0) * (1.0 - beat.fract()).powi(3) * (TAU * hertz * time).sin()
}

/// Plucked notes over a drone.
fn tune(drone_hertz: f32, notes_a_second: f32) -> Result<Audio> {
    generate(|time| {
        let beat = time * notes_a_second;
        let hertz = drone_hertz * [2.0, 2.5, 3.0, 2.5][beat as usize % 4];
        0.1 * (TAU * drone_hertz * time).sin() + 0.2 * pluck(beat, hertz, time)
    })
}

/// Syllables without words: a buzz, with a resonance that moves.
fn babble(time: f32) -> f32 {
    let resonance = 900.0 + 400.0 * (TAU * 1.5 * time).sin();
    let partial = |hertz: f32| (TAU * hertz * time).sin() / (1.0 + ((hertz - resonance) / 200.0).powi(2));
    0.15 * (TAU * 2.0 * time).sin().powi(2) * (1..16).map(|harmonic| partial(150.0 * harmonic as f32)).sum::<f32>()
}

struct Scene {
    mixer: Mixer,
    /// Music, speech, the world, what is outdoors in that, and the cave's reverb.
    groups: [Group; 5],
    /// Calm music, battle music, a voice, a car and a drip.
    tracks: [Track; 5],
    crickets: Vec<Track>,
    muffling: EffectId,
}

impl Scene {
    fn new(mixer: Mixer, arguments: &Arguments) -> Result<Self> {
        let music_from = |path: &Option<PathBuf>, drone_hertz, speed| {
            path.as_ref().map_or_else(|| tune(drone_hertz, speed), |path| Ok(Audio::open(path)?))
        };
        let track = |audio: &Audio, group: &Group| -> Result<Track> {
            let track = mixer.create_track()?;
            track.set_audio(audio).and_then(|()| track.set_group(Some(group)))?;
            Ok(track)
        };
        if arguments.headphones {
            mixer.set_headphones(Some(&Hrtf::built_in()))?;
        }
        mixer.set_limiter(Some(Limiter::default()))?;
        mixer.set_voice_budget(Some(12));
        let muffling = mixer.insert_effect(Equalizer::default())?;

        let group = || mixer.create_group();
        let [music, speech, world, outdoors, cave] = [group()?, group()?, group()?, group()?, group()?];
        outdoors.set_parent(Some(&world))?;
        music.duck_under(&speech, 12.0)?;
        let mut reverb = Reverb::from(ReverbPreset::Cave);
        reverb.dry = 0.0;
        cave.insert_effect(reverb)?;
        speech.set_send(&cave, 0.5)?;

        let calm = track(&music_from(&arguments.calm, 262.0, 2.0)?, &music)?;
        let battle = track(&music_from(&arguments.battle, 440.0, 8.0)?, &music)?;
        let voice = track(&generate(babble)?, &speech)?;
        let car = track(&generate(|time| (time * 90.0).fract() - 0.5)?, &outdoors)?;
        let mut emitter = Emitter::default();
        (emitter.min_distance, emitter.air_absorption) = (4.0, 1.0);
        car.set_emitter(emitter)?;
        car.set_low_pass(Some(1_500.0))?;
        car.set_velocity([20.0, 0.0, 0.0])?;
        let drip = track(&generate(|time| 0.6 * pluck((time.fract() * 12.0).min(1.0), 1_900.0, time))?, &world)?;
        drip.set_placement(Placement::Point { x: 1.0, y: 2.0, z: -10.0 })?;
        drip.insert_effect(Delay::default())?;
        // More crickets than the budget has voices: the nearest are heard.
        let chirp = generate(|time| 0.03 * pluck(time * 15.0, 4_300.0, time))?;
        let crickets = (0..40).map(|_| track(&chirp, &outdoors)).collect::<Result<Vec<_>>>()?;

        // Nothing is mixed while the lock is held, so the whole scene is laid out from one frame.
        let (lock, ms) = (mixer.lock(), Duration::from_millis);
        let at = |time| mixer.clock() + mixer.spec().frames_in(ms(time));
        let looping = PlayOptions::new().loops(Loops::Forever).priority(1);
        for (index, cricket) in (0_u8..).zip(&crickets) {
            let (x, z) = (f32::from(index % 8) * 2.0 - 7.0, -f32::from(index / 8));
            cricket.set_placement(Placement::Point { x, y: -1.0, z })?;
            cricket.set_frequency_ratio(0.9 + f32::from(index) / 200.0)?;
            cricket.play(looping.priority(0))?;
        }
        car.set_placement(Placement::Point { x: -40.0, y: 0.0, z: -7.0 })?;
        car.play(looping.fade_in(ms(300)))?;
        calm.play(looping.fade_in(ms(300)))?;
        drip.play(looping.start_at(at(4_000)))?;
        voice.play(PlayOptions::new().priority(1).start_at(at(5_000)))?;
        calm.crossfade_to(&battle, looping.start_at(at(8_000)), ms(1_000))?;
        for track in crickets.iter().chain([&car, &drip, &battle]) {
            track.stop_at(at(12_000), ms(600));
        }
        drop(lock);
        let (groups, tracks) = ([music, speech, world, outdoors, cave], [calm, battle, voice, car, drip]);
        Ok(Self { mixer, groups, tracks, crickets, muffling })
    }

    /// What a game does once a frame. Returns whether the walk goes on.
    fn update(&self, time: f32) -> Result<bool> {
        let ([_, _, world, _, cave], [_, battle, _, car, drip]) = (&self.groups, &self.tracks);
        let ramp = |from: f32, to: f32| ((time - from) / (to - from)).clamp(0.0, 1.0);
        let mut listener = Listener::default();
        (listener.position[2], listener.velocity[2]) = (-1.2 * time, -1.2);
        self.mixer.set_listener(Some(listener))?;
        car.set_placement(Placement::Point { x: 20.0 * time - 40.0, y: 0.0, z: -7.0 })?;

        let inside = ramp(4.0, 5.0);
        world.glide_send(cave, inside, Duration::from_millis(40))?;
        self.crickets.iter().chain([car]).try_for_each(|track| track.set_occlusion(inside))?;

        let slow = ramp(9.5, 10.0);
        battle.set_tempo(1.0 - slow / 2.0)?;
        drip.set_pitch(-12.0 * slow)?;
        self.mixer.set_effect(self.muffling, Equalizer::new(&[Band::high_shelf(1_500.0, -18.0 * slow)])?)?;
        Ok(time < SECONDS)
    }
}

fn walk(arguments: &Arguments) -> Result {
    let mixer = match arguments.output {
        Some(_) => Mixer::new(Spec::new(SampleFormat::F32, 2, 48_000)?),
        None => Mixer::on_device(AudioSystem::new()?.open(DeviceId::DEFAULT_PLAYBACK)?)?,
    };
    let scene = Scene::new(mixer, arguments)?;
    let (mixer, start) = (&scene.mixer, scene.mixer.clock());
    let time = || mixer.spec().duration_of(mixer.clock() - start).as_secs_f32();
    println!("A car from left to right, a cave, a voice over the music, and slow motion.");
    let Some(path) = &arguments.output else {
        let ticker = Ticker::new(None)?;
        while scene.update(time())? && ticker.tick() {}
        return Ok(());
    };
    let sample_format = hound::SampleFormat::Float;
    let header = hound::WavSpec { channels: 2, sample_rate: 48_000, bits_per_sample: 32, sample_format };
    let failed = |cause| format!("cannot write {}: {cause}", path.display());
    let (mut writer, mut frame) = (hound::WavWriter::create(path, header).map_err(failed)?, [0.0_f32; 2 * 800]);
    while scene.update(time())? {
        mixer.generate(&mut frame)?;
        frame.iter().try_for_each(|sample| writer.write_sample(*sample)).map_err(failed)?;
    }
    Ok(writer.finalize().map_err(failed)?)
}

fn main() -> ExitCode {
    conclude("scene", walk(&Arguments::parse()))
}
