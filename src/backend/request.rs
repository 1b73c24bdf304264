//! What a program and its hints ask of a device that is being opened.

use super::Direction;
use crate::{
    error::{Result, fail},
    format::{MAX_CHANNELS, SampleFormat, Spec},
    hints::Hints,
};

/// Shorter periods than this cost a real device more in waking up than they can gain.
#[cfg(feature = "native")]
pub(super) const MIN_PERIOD_FRAMES: usize = 16;
pub(crate) const MAX_PERIOD_FRAMES: usize = 1 << 16;
/// No device is opened faster than this. Streams have no such limit.
pub(super) const MAX_RATE: u32 = 768_000;

/// A period as long in time as `frames` are at 48 kHz, rounded up to a power of two.
#[cfg(feature = "native")]
pub(super) fn period_at(spec: Spec, frames: usize) -> usize {
    (frames * spec.rate() as usize / 48_000).next_power_of_two().clamp(MIN_PERIOD_FRAMES, MAX_PERIOD_FRAMES)
}

/// A device's own rate and channels, as floats, which is how it is opened wherever it can be.
#[cfg(feature = "native")]
pub(super) fn floats(channels: usize, rate: u32) -> Result<Spec> {
    // Sound systems disagree on what seven channels are, and each can fold eight into its seven.
    Spec::new(SampleFormat::F32, if channels >= 7 { MAX_CHANNELS } else { channels }, rate.min(MAX_RATE))
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Request {
    /// The spec of the program's own sound. It never makes the device worse.
    pub spec: Option<Spec>,
    pub period_frames: Option<usize>,
    /// The program makes or takes its sound in blocks of this many of its own frames.
    pub block_frames: Option<usize>,
    /// The program wants the default device, whichever that is or becomes.
    pub follows_default: bool,
    /// From the hints. These are followed wherever the device allows.
    pub format: Option<SampleFormat>,
    pub channels: Option<usize>,
    pub rate: Option<u32>,
    /// From its hint: a stereo playback device folds surround sound.
    pub headphones: bool,
}

impl Request {
    pub fn new(hints: &Hints, spec: Option<Spec>, period_frames: Option<usize>) -> Result<Self> {
        if let Some(frames) = period_frames.filter(|frames| !(1..=MAX_PERIOD_FRAMES).contains(frames)) {
            fail!(InvalidArgument, "a period must have 1 to {MAX_PERIOD_FRAMES} frames, not {frames}");
        }
        Ok(Self {
            spec,
            period_frames: period_frames.or(hints.count("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", MAX_PERIOD_FRAMES)?),
            block_frames: None,
            follows_default: false,
            format: hints.read("AULOS_AUDIO_FORMAT", "a format such as S16 or F32LE", SampleFormat::from_name)?,
            channels: hints.count("AULOS_AUDIO_CHANNELS", MAX_CHANNELS)?,
            rate: hints.count("AULOS_AUDIO_FREQUENCY", MAX_RATE)?,
            headphones: hints.headphones(),
        })
    }

    /// The length of the program's blocks in frames at `rate`.
    pub fn block_at(&self, rate: u32) -> Option<usize> {
        let frames = self.block_frames? as u64 * u64::from(rate) / u64::from(self.spec?.rate());
        Some(frames.clamp(1, MAX_PERIOD_FRAMES as u64) as usize)
    }

    /// The spec and period of a device that has none of its own: the program's spec, raised to the
    /// hints or else to CD quality, so that a poor first open does not spoil later ones.
    pub fn for_virtual_device(&self, direction: Direction) -> (Spec, usize) {
        let format = self.format.unwrap_or(SampleFormat::S16);
        let channels = self.channels.unwrap_or(if direction == Direction::Playback { 2 } else { 1 });
        let rate = self.rate.unwrap_or(44_100);
        let spec = match self.spec {
            None => Spec::new(format, channels, rate),
            Some(own) => Spec::new(
                if own.format().sample_bytes() >= format.sample_bytes() { own.format() } else { format },
                channels.max(own.channels()),
                rate.max(own.rate().min(MAX_RATE)),
            ),
        };
        let spec = spec.expect("every part comes from a spec or a checked hint");
        let usual = match spec.rate() {
            ..=22_050 => 512,
            22_051..=48_000 => 1024,
            48_001..=96_000 => 2048,
            _ => 4096,
        };
        (spec, self.period_frames.or(self.block_at(spec.rate())).unwrap_or(usual))
    }
}
