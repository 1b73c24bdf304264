//! Makes a short tune and plays it, or renders it to a WAV file if there is no device to play on.

mod common;

use std::{f32::consts::TAU, process::ExitCode};

use aulos::{AudioStream, AudioSystem, DeviceId, Hints, SampleFormat, Spec};
use clap::Parser;
use common::Result;

const RATE: u32 = 22_050;

/// Plays a short tune.
#[derive(Parser)]
#[command(name = "chime", version)]
struct Arguments {
    /// The WAV file to render to if there is no sound device
    #[arg(default_value = "chime.wav")]
    fallback: String,
}

fn main() -> ExitCode {
    common::conclude("chime", play(&Arguments::parse().fallback))
}

fn open(hints: Hints) -> aulos::Result<AudioStream> {
    AudioSystem::with_hints(hints)?.open_stream(DeviceId::DEFAULT_PLAYBACK, Spec::new(SampleFormat::F32, 1, RATE)?)
}

fn play(fallback: &str) -> Result {
    let (stream, outcome) = match open(Hints::from_env()) {
        Ok(stream) => (stream, "Played a chime on the default device.".to_owned()),
        Err(error) => {
            println!("There is no sound device to play on ({error}).");
            let disk = Hints::new().with("AULOS_AUDIO_DRIVER", "disk").with("AULOS_AUDIO_DISK_TIMESCALE", 0);
            (open(disk.with("AULOS_AUDIO_DISK_OUTPUT_FILE", fallback))?, format!("Rendered a chime to {fallback}"))
        }
    };
    let bell = |seconds: f32, (index, hertz): (usize, f32)| {
        let age = (seconds - 0.18 * index as f32).max(0.0);
        0.2 * (TAU * hertz * age).sin() * (age * 200.0).min(1.0) * (-5.0 * age).exp()
    };
    let chord = |frame| [523.25, 659.25, 783.99, 1046.5].into_iter().enumerate().map(move |note| bell(frame, note));
    let tune: Vec<f32> = (0..2 * RATE).map(|frame| chord(frame as f32 / RATE as f32).sum()).collect();
    stream.put(&tune)?;
    stream.drain(None)?;
    drop(stream);
    println!("{outcome}");
    Ok(())
}
