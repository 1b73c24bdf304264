//! Plays what a microphone hears.

mod common;

use std::{process::ExitCode, time::Duration};

use aulos::{AudioSystem, Direction, Duplex};
use clap::Parser;
use common::{Result, Ticker};
use indicatif::ProgressBar;

/// Plays what a recording device hears, until Ctrl-C. Wear headphones: loudspeakers will howl.
#[derive(Parser)]
#[command(name = "passthrough", version)]
struct Arguments {
    /// The recording device's name, or part of it
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
    /// The playback device's name, or part of it
    #[arg(long, value_name = "NAME")]
    to: Option<String>,
    /// Stop after this long
    #[arg(long, value_parser = common::seconds)]
    seconds: Option<Duration>,
}

fn main() -> ExitCode {
    common::conclude("passthrough", pass(&Arguments::parse()))
}

fn pass(arguments: &Arguments) -> Result {
    let (ticker, system) = (Ticker::new(arguments.seconds)?, AudioSystem::new()?);
    let from = system.open(common::find_device(&system, Direction::Recording, arguments.from.as_deref())?)?;
    let to = system.open(common::find_device(&system, Direction::Playback, arguments.to.as_deref())?)?;
    let (channels, rate) = (from.status().spec.channels(), to.status().spec.rate());
    let duplex = Duplex::new(&from, channels, &to, channels, rate, |heard, to_play| to_play.copy_from_slice(heard))?;

    let describe = || format!("delay {:.1?}, {} gaps", duplex.status().latency, duplex.status().gaps);
    let spinner = ProgressBar::new_spinner();
    while ticker.tick() {
        spinner.set_message(describe());
    }
    spinner.finish_and_clear();
    println!("{}", describe());
    Ok(())
}
