//! Records to a WAV file.

mod common;

use std::{path::PathBuf, process::ExitCode, time::Duration};

use aulos::{AudioSystem, Direction, SampleFormat};
use clap::Parser;
use common::{Result, Ticker};

/// Records 16-bit sound to a WAV file, until Ctrl-C.
#[derive(Parser)]
#[command(name = "record", version)]
struct Arguments {
    /// Stop after this much sound
    #[arg(long, value_parser = common::seconds)]
    seconds: Option<Duration>,
    /// The device's name, or part of it, as testaudioinfo shows it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Record what a playback device plays, instead of a microphone
    #[arg(long)]
    monitor: bool,
    /// The WAV file to write
    file: PathBuf,
}

fn main() -> ExitCode {
    common::conclude("record", record(&Arguments::parse()))
}

fn record(Arguments { seconds, device, monitor, file }: &Arguments) -> Result {
    let (ticker, system) = (Ticker::new(None)?, AudioSystem::new()?);
    let id = match monitor {
        true => system.monitor(common::find_device(&system, Direction::Playback, device.as_deref())?)?,
        false => common::find_device(&system, Direction::Recording, device.as_deref())?,
    };
    let info = system.device_info(id)?;
    let spec = info.spec.with_format(SampleFormat::S16);
    let stream = system.open_stream(id, spec)?;
    let header = hound::WavSpec {
        channels: spec.channels() as u16,
        sample_rate: spec.rate(),
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut wav =
        hound::WavWriter::create(file, header).map_err(|e| format!("cannot create {}: {e}", file.display()))?;
    println!("Recording {} ({spec}) to {}", info.name, file.display());

    let most_in_a_wav = u64::from(u32::MAX - 1024) / spec.frame_bytes() as u64;
    let mut left = seconds.map_or(u64::MAX, |seconds| spec.frames_in(seconds)).min(most_in_a_wav);
    let (mut samples, mut going) = (vec![0_i16; spec.rate() as usize * spec.channels()], true);
    while going && left > 0 {
        going = ticker.tick();
        let frames = (stream.get(&mut samples)? as u64).min(left);
        samples[..frames as usize * spec.channels()].iter().try_for_each(|sample| wav.write_sample(*sample))?;
        wav.flush()?;
        left -= frames;
    }
    println!("Recorded {:.1?}", spec.duration_of(wav.duration().into()));
    Ok(wav.finalize()?)
}
