//! What a driver says about its devices.

use std::fmt;

use crate::{
    error::Error,
    format::{MAX_CHANNELS, SampleFormat, Spec},
};

/// Whether a device plays or records.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Loudspeakers, headphones and the like.
    Playback,
    /// Microphones, line inputs and monitors.
    Recording,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Playback { "playback" } else { "recording" })
    }
}

/// A physical device's system volume, which all programs share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Volume {
    /// As the desktop's slider shows it: 1.0 is 100%. Of channels that differ, the loudest.
    pub level: f32,
    /// Whether the device is silenced, whatever its level.
    pub muted: bool,
}

/// Specs that a device can be opened at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpecRange {
    /// The sample format.
    pub format: SampleFormat,
    /// The channel count.
    pub channels: usize,
    /// The lowest rate.
    pub min_rate: u32,
    /// The highest rate.
    pub max_rate: u32,
}

impl SpecRange {
    /// Every spec there is, for a device that takes whatever it is given.
    pub(super) fn all() -> Vec<Self> {
        let range = |format, channels| Self { format, channels, min_rate: 1, max_rate: super::request::MAX_RATE };
        SampleFormat::ALL.iter().flat_map(|format| (1..=MAX_CHANNELS).map(|count| range(*format, count))).collect()
    }
}

/// One device in one scan.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Endpoint {
    pub direction: Direction,
    /// Unique in its direction, and the same after a restart.
    pub key: String,
    /// Changes when the device has been replaced by another of the same key.
    pub serial: u64,
    pub name: String,
    /// What the device runs at when nobody asks for anything else.
    pub spec: Spec,
    pub period_frames: usize,
    pub is_default: bool,
    /// The key of the playback device whose sound this one records.
    pub monitor_of: Option<String>,
    pub volume: Option<Volume>,
    /// False if opening it again after a fault would destroy something, such as a file.
    pub reopens: bool,
    /// A server moves streams between its devices, and takes those for the default wherever that goes.
    pub server_routes: bool,
}

impl Endpoint {
    pub fn new(direction: Direction, key: &str, name: &str, spec: Spec, period_frames: usize) -> Self {
        // A name ends up in C strings and on terminals.
        let name: String = name.chars().map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
        let name = if name.trim().is_empty() { key } else { name.trim() }.to_owned();
        let key = key.to_owned();
        Self {
            direction,
            key,
            serial: 0,
            name,
            spec,
            period_frames,
            is_default: false,
            monitor_of: None,
            volume: None,
            reopens: true,
            server_routes: false,
        }
    }

    pub fn gone(&self) -> Error {
        Error::NoDevice(format!("the device {:?} has gone", self.name))
    }

    pub fn cannot_open(&self, cause: &Error) -> Error {
        let message = format!("cannot open the {} device {:?}: {cause}", self.direction, self.name);
        match cause {
            Error::NoDevice(_) => Error::NoDevice(message),
            Error::TimedOut(_) => Error::TimedOut(message),
            _ => Error::Driver(message),
        }
    }

    pub fn is_same_device(&self, other: &Self) -> bool {
        (self.direction, &self.key, self.serial) == (other.direction, &other.key, other.serial)
    }
}
