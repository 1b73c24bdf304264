//! Reverb, equalizer, delay and compressor.
//!
//! Each has public settings, and a state that processes planes in place. Only making a state allocates.
//! Input that is not a finite number counts as silence, since feedback would keep it for ever.

mod compressor;
mod delay;
mod equalizer;
mod line;
mod reverb;
mod reverb_settings;
#[cfg(test)]
mod tests;

use std::{ops::RangeInclusive, time::Duration};

pub use compressor::Compressor;
pub use delay::Delay;
pub use equalizer::{Band, BandKind, Equalizer};
pub use reverb_settings::{Reverb, ReverbPreset};
pub(crate) use {compressor::CompressorState, delay::DelayState, equalizer::EqualizerState, reverb::ReverbState};

use crate::error::{Result, fail};

/// How long a change of settings takes.
const GLIDE: Duration = Duration::from_millis(30);
/// A tail below this, -120 dB, has died.
const QUIET: f32 = 1e-6;

fn frames_of(time: Duration, rate: u32) -> usize {
    (time.as_secs_f64() * f64::from(rate)).round() as usize
}

fn check_number(name: &str, value: f32, range: RangeInclusive<f32>) -> Result<()> {
    if !range.contains(&value) {
        fail!(InvalidArgument, "{name} must be from {} to {}, not {value}", range.start(), range.end());
    }
    Ok(())
}

fn check_time(name: &str, time: Duration, least_ms: u64, most_ms: u64) -> Result<()> {
    let (least, most) = (Duration::from_millis(least_ms), Duration::from_millis(most_ms));
    if !(least..=most).contains(&time) {
        fail!(InvalidArgument, "{name} must be from {least:?} to {most:?}, not {time:?}");
    }
    Ok(())
}

/// Numbers that go together in straight lines to their targets.
#[derive(Clone, Copy)]
struct Gliding<const N: usize> {
    now: [f32; N],
    target: [f32; N],
    step: [f32; N],
    frames_left: usize,
    glide_frames: usize,
}

impl<const N: usize> Gliding<N> {
    fn new(values: [f32; N], rate: u32) -> Self {
        Self { now: values, target: values, step: [0.0; N], frames_left: 0, glide_frames: frames_of(GLIDE, rate) }
    }

    fn set(&mut self, target: [f32; N]) {
        if target != self.target {
            self.step = std::array::from_fn(|index| (target[index] - self.now[index]) / self.glide_frames as f32);
            (self.target, self.frames_left) = (target, self.glide_frames);
        }
    }

    /// Moves on by some frames, and returns the values there.
    #[inline(always)]
    fn advance(&mut self, frames: usize) -> [f32; N] {
        if self.frames_left > 0 {
            self.frames_left = self.frames_left.saturating_sub(frames);
            for index in 0..N {
                self.now[index] = self.target[index] - self.step[index] * self.frames_left as f32;
            }
        }
        self.now
    }

    fn arrive(&mut self) {
        (self.now, self.frames_left) = (self.target, 0);
    }
}
