//! What a program and its hints ask of a device that is being opened.

use super::Direction;
use crate::{
    error::{Result, fail},
    format::{MAX_CHANNELS, SampleFormat, Spec},
    hints::Hints,
};

pub(crate) const MAX_PERIOD_FRAMES: usize = 1 << 16;
/// No device is opened faster than this. Streams have no such limit.
pub(super) const MAX_RATE: u32 = 768_000;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Request {
    /// The spec of the program's own sound. It never makes the device worse.
    pub spec: Option<Spec>,
    pub period_frames: Option<usize>,
    /// From the hints. These are followed wherever the device allows.
    pub format: Option<SampleFormat>,
    pub channels: Option<usize>,
    pub rate: Option<u32>,
}

impl Request {
    pub fn new(hints: &Hints, spec: Option<Spec>, period_frames: Option<usize>) -> Result<Self> {
        if let Some(frames) = period_frames.filter(|frames| !(1..=MAX_PERIOD_FRAMES).contains(frames)) {
            fail!(InvalidArgument, "a period must have 1 to {MAX_PERIOD_FRAMES} frames, not {frames}");
        }
        Ok(Self {
            spec,
            period_frames: period_frames.or(hints.count("AULOS_AUDIO_DEVICE_SAMPLE_FRAMES", MAX_PERIOD_FRAMES)?),
            format: hints.read("AULOS_AUDIO_FORMAT", "a format such as S16 or F32LE", SampleFormat::from_name)?,
            channels: hints.count("AULOS_AUDIO_CHANNELS", MAX_CHANNELS)?,
            rate: hints.count("AULOS_AUDIO_FREQUENCY", MAX_RATE)?,
        })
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
        (spec, self.period_frames.unwrap_or(usual))
    }
}
