//! What the example programs share.
#![allow(dead_code, reason = "each program uses a part")]

use std::{
    error::Error,
    process::ExitCode,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
    time::{Duration, Instant},
};

use aulos::{AudioSystem, DeviceId, Direction};

pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Prints the error, if there is one, for a person rather than a debugger.
pub fn conclude(program: &str, result: Result) -> ExitCode {
    let Err(error) = result else { return ExitCode::SUCCESS };
    // A reader such as `head` that has seen enough is no failure.
    if error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("{program}: {error}");
    ExitCode::FAILURE
}

/// The default device, or the one with this name or unique ID, or the only one whose name holds it.
pub fn find_device(system: &AudioSystem, direction: Direction, name: Option<&str>) -> Result<DeviceId> {
    let Some(name) = name else {
        return Ok(if direction == Direction::Playback {
            DeviceId::DEFAULT_PLAYBACK
        } else {
            DeviceId::DEFAULT_RECORDING
        });
    };
    let devices = system.devices(direction);
    if let Some(device) = devices.iter().find(|device| device.name == name || device.unique_id == name) {
        return Ok(device.id);
    }
    let like: Vec<_> =
        devices.iter().filter(|device| device.name.to_lowercase().contains(&name.to_lowercase())).collect();
    if let [device] = like[..] {
        return Ok(device.id);
    }
    let names: Vec<_> = devices.iter().map(|device| &device.name).collect();
    let how_many = if like.is_empty() { "no" } else { "more than one" };
    Err(format!("{how_many} {direction} device is called {name:?}; there are {names:?}").into())
}

/// Reads a command line's count of seconds.
pub fn seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "it must be a number of seconds from 0 up".into())
}

/// Paces a main loop until Ctrl-C, or until its time is up.
pub struct Ticker {
    interrupted: Arc<AtomicBool>,
    start: Instant,
    limit: Option<Duration>,
}

impl Ticker {
    pub fn new(limit: Option<Duration>) -> Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        let flag = interrupted.clone();
        ctrlc::set_handler(move || {
            // A second Ctrl-C ends a program that is stuck, say on a pipe.
            if flag.swap(true, Relaxed) {
                std::process::exit(130);
            }
        })?;
        Ok(Self { interrupted, start: Instant::now(), limit })
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    /// Sleeps a moment, and says whether to go on.
    pub fn tick(&self) -> bool {
        thread::sleep(Duration::from_millis(20));
        !self.is_interrupted() && self.limit.is_none_or(|limit| self.start.elapsed() < limit)
    }
}
