//! Plays a WAV file over and over.

mod common;

use std::{
    num::NonZeroU64,
    path::PathBuf,
    process::ExitCode,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use aulos::{AudioStream, AudioSystem, Direction, Event, Sound};
use clap::Parser;
use common::{Result, Ticker};
use indicatif::{ProgressBar, ProgressStyle};

/// Plays a WAV file over and over, until Ctrl-C.
#[derive(Parser)]
#[command(name = "loopwave", version)]
struct Arguments {
    /// Play it this many times, then exit
    #[arg(long, value_name = "N")]
    loops: Option<NonZeroU64>,
    /// The device's name, or part of it, as testaudioinfo shows it
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// The WAV file
    file: PathBuf,
}

fn main() -> ExitCode {
    common::conclude("loopwave", play(&Arguments::parse()))
}

fn play(arguments: &Arguments) -> Result {
    let sound = aulos::load_wav(&arguments.file)?;
    let (spec, frames) = (sound.spec(), sound.frames());
    if frames == 0 {
        return Err(format!("{} holds no sound", arguments.file.display()).into());
    }
    let ticker = Ticker::new(None)?;
    let system = AudioSystem::new()?;
    let id = common::find_device(&system, Direction::Playback, arguments.device.as_deref())?;
    let stream = system.open_stream(id, spec)?;
    let device = stream.device().ok_or("the device has closed")?;
    let name = system.device_info(id).map_or_else(|_| "the first device to appear".into(), |info| info.name);
    println!("Playing {} ({spec}, {:.1?}) on {name}", arguments.file.display(), sound.duration());

    let all_put = feed(&stream, sound, arguments.loops);
    let bar = ProgressBar::new(frames).with_style(ProgressStyle::with_template("{msg} [{wide_bar}] {percent:>3}%")?);
    let mut trouble = String::from("it was unplugged");
    while !all_put.load(Relaxed) || stream.queued_bytes() > 0 {
        if !ticker.tick() {
            bar.abandon();
            return Ok(());
        }
        while let Some(event) = system.poll_event() {
            match event {
                Event::Error { message, .. } => trouble = message,
                Event::Removed(id) if id == device.id() => return Err(format!("{name} was lost: {trouble}").into()),
                _ => {}
            }
        }
        let heard = stream.audible_frames()?;
        bar.set_message(format!(
            "loop {}, {:5.1} s",
            heard / frames + 1,
            spec.duration_of(heard % frames).as_secs_f32()
        ));
        bar.set_position(heard % frames);
    }
    stream.drain(Duration::from_secs(30))?;
    bar.finish_and_clear();
    Ok(())
}

/// Has the stream ask for the sound as it needs it. The flag is set once the last loop has been put.
fn feed(stream: &AudioStream, sound: Sound, loops: Option<NonZeroU64>) -> Arc<AtomicBool> {
    let all_put = Arc::new(AtomicBool::new(false));
    let (flag, mut offset, mut played) = (all_put.clone(), 0, 0);
    stream.set_get_callback(move |stream, demand| {
        let mut wanted = demand.additional_frames * sound.spec().frame_bytes();
        while wanted > 0 && !flag.load(Relaxed) {
            let piece = &sound.bytes()[offset..sound.bytes().len().min(offset + wanted)];
            if stream.put_bytes(piece).is_err() {
                return;
            }
            (wanted, offset) = (wanted - piece.len(), (offset + piece.len()) % sound.bytes().len());
            played += u64::from(offset == 0);
            if loops.is_some_and(|loops| played == loops.get()) {
                stream.flush();
                flag.store(true, Relaxed);
            }
        }
    });
    all_put
}
