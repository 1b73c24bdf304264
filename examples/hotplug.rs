//! Prints device events as they happen.

mod common;

use std::{
    collections::HashMap,
    io::{self, Write},
    process::ExitCode,
    time::Duration,
};

use aulos::{AudioSystem, Event, Hints};
use clap::Parser;
use common::{Result, Ticker};

/// Prints what happens to audio devices, until Ctrl-C.
#[derive(Parser)]
#[command(name = "hotplug", version)]
struct Arguments {
    /// Stop after this long
    #[arg(long, value_parser = common::seconds)]
    seconds: Option<Duration>,
}

fn main() -> ExitCode {
    common::conclude("hotplug", watch(&Arguments::parse()))
}

fn watch(arguments: &Arguments) -> Result {
    let ticker = Ticker::new(arguments.seconds)?;
    let system = AudioSystem::with_hints(Hints::from_env().with("AULOS_AUDIO_WAIT_FOR_DEVICE", 1))?;
    // A device that has gone can no longer be asked for its name.
    let mut names = HashMap::new();
    while ticker.tick() {
        while let Some(event) = system.poll_event() {
            let (id, what) = match event {
                Event::Added(id) => (id, "added".to_owned()),
                Event::Removed(id) => (id, "removed".to_owned()),
                Event::DefaultChanged(id) => (id, "now the default".to_owned()),
                Event::FormatChanged(id) => {
                    (id, system.device_info(id).map_or(String::new(), |i| format!("now {}", i.spec)))
                }
                Event::VolumeChanged(id) => (id, system.volume(id).map_or(String::new(), |v| format!("now at {v:?}"))),
                Event::Error { message, .. } => {
                    writeln!(io::stdout(), "error: {message}")?;
                    continue;
                }
                _ => continue,
            };
            let name =
                names.entry(id).or_insert_with(|| system.device_info(id).map(|info| info.name).unwrap_or_default());
            writeln!(io::stdout(), "{} device {id} ({name}): {what}", id.direction())?;
        }
    }
    Ok(())
}
