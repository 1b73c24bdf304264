//! Format, channels and rate.

use std::{fmt, time::Duration};

use super::{MAX_CHANNELS, SampleFormat};
use crate::error::{Result, fail};

/// A sample format, a channel count and a rate. Every `Spec` is valid.
///
/// Channels are interleaved in SDL's order, which `docs/streams.md` lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spec {
    format: SampleFormat,
    channels: u8,
    rate: u32,
}

impl Spec {
    pub(crate) const MAX_RATE: u32 = i32::MAX as u32;

    /// Fails unless there are 1 to 8 channels and the rate is 1 to 2³¹ - 1 frames a second.
    pub fn new(format: SampleFormat, channels: usize, rate: u32) -> Result<Self> {
        if !(1..=MAX_CHANNELS).contains(&channels) {
            fail!(InvalidArgument, "a spec needs 1 to {MAX_CHANNELS} channels, not {channels}");
        }
        if !(1..=Self::MAX_RATE).contains(&rate) {
            fail!(InvalidArgument, "a spec needs a rate of 1 to {} Hz, not {rate}", Self::MAX_RATE);
        }
        Ok(Self { format, channels: channels as u8, rate })
    }

    /// How each sample is stored.
    pub const fn format(self) -> SampleFormat {
        self.format
    }

    /// Samples in a frame.
    pub const fn channels(self) -> usize {
        self.channels as usize
    }

    /// Frames in a second.
    pub const fn rate(self) -> u32 {
        self.rate
    }

    /// The size of one frame.
    pub const fn frame_bytes(self) -> usize {
        self.format.sample_bytes() * self.channels()
    }

    /// The same channels and rate in another format.
    #[must_use]
    pub const fn with_format(self, format: SampleFormat) -> Self {
        Self { format, ..self }
    }

    /// How long that many frames last.
    pub fn duration_of(self, frames: u64) -> Duration {
        let rate = u64::from(self.rate);
        Duration::new(frames / rate, (frames % rate * 1_000_000_000 / rate) as u32)
    }

    /// How many whole frames fit in that time.
    pub fn frames_in(self, duration: Duration) -> u64 {
        (duration.as_nanos() * u128::from(self.rate) / 1_000_000_000).try_into().unwrap_or(u64::MAX)
    }

    /// The frames in that many bytes, which must hold no part of a frame.
    pub(crate) fn whole_frames(self, bytes: usize) -> Result<usize> {
        let frame_bytes = self.frame_bytes();
        if !bytes.is_multiple_of(frame_bytes) {
            fail!(InvalidArgument, "{bytes} bytes end in a partial frame: a frame has {frame_bytes} bytes");
        }
        Ok(bytes / frame_bytes)
    }
}

/// Writes, for example, `S16LE, 2 channels, 44100 Hz`.
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.channels == 1 { "" } else { "s" };
        write!(f, "{}, {} channel{plural}, {} Hz", self.format, self.channels, self.rate)
    }
}
