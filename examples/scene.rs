//! Plays a small game scene: looping music, a car that drives past, and a crossfade to other music.

mod common;

use std::{f32::consts::TAU, path::PathBuf, process::ExitCode, time::Duration};

use aulos::{
    AudioSystem, DeviceId, SampleFormat, Spec,
    mixer::{Audio, Limiter, Loops, Mixer, Placement, PlayOptions, TrackState},
};
use clap::Parser;
use common::{Result, Ticker, conclude};

/// The sounds are made at this rate, and the mixer converts them to the device's.
const RATE: u32 = 44_100;

/// Plays a small game scene: looping music, a car that drives past, and a crossfade to other music.
#[derive(Parser)]
struct Arguments {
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

/// Plucked notes over a drone.
fn tune(drone_hertz: f32, notes_a_second: f32) -> Result<Audio> {
    generate(|time| {
        let beat = time * notes_a_second;
        let hertz = drone_hertz * [2.0, 2.5, 3.0, 2.5][beat as usize % 4];
        let loudness = (beat.fract() * 50.0).min(1.0) * (1.0 - beat.fract()).powi(3);
        0.1 * (TAU * drone_hertz * time).sin() + 0.2 * loudness * (TAU * hertz * time).sin()
    })
}

fn play(arguments: Arguments) -> Result {
    let load = |path: Option<PathBuf>, drone_hertz, speed| {
        path.map_or_else(|| tune(drone_hertz, speed), |path| Ok(Audio::open(path)?))
    };
    let (calm_music, battle_music) = (load(arguments.calm, 262.0, 2.0)?, load(arguments.battle, 440.0, 8.0)?);
    let engine = generate(|time| (time * 90.0).fract() - 0.5)?;

    let system = AudioSystem::new()?;
    let mixer = Mixer::on_device(system.open(DeviceId::DEFAULT_PLAYBACK)?)?;
    mixer.set_limiter(Some(Limiter::default()))?;
    let (calm, battle, car) = (mixer.create_track()?, mixer.create_track()?, mixer.create_track()?);
    calm.set_audio(&calm_music)?;
    battle.set_audio(&battle_music)?;
    car.set_audio(&engine)?;
    car.set_low_pass(Some(900.0))?;
    car.set_placement(Placement::Point { x: -8.0, y: 0.0, z: -2.0 })?;

    // Nothing is mixed while the lock is held, so the whole scene is laid out from one frame.
    let lock = mixer.lock();
    let (start, spec, ms) = (mixer.clock(), mixer.spec(), Duration::from_millis);
    let at = |time| start + spec.frames_in(ms(time));
    let looping = PlayOptions::new().loops(Loops::Forever);
    calm.play(looping.fade_in(ms(300)))?;
    car.play(looping.fade_in(ms(300)))?;
    car.glide_placement(Placement::Point { x: 8.0, y: 0.0, z: -2.0 }, ms(3_500))?;
    car.stop_at(at(3_800), ms(400));
    calm.crossfade_to(&battle, looping.start_at(at(4_000)), ms(1_500))?;
    battle.stop_at(at(7_200), ms(600));
    drop(lock);

    println!("Calm music, a car from left to right, and then a crossfade to battle music.");
    let ticker = Ticker::new(None)?;
    while battle.state() != TrackState::Stopped && ticker.tick() {}
    Ok(())
}

fn main() -> ExitCode {
    conclude("scene", play(Arguments::parse()))
}
