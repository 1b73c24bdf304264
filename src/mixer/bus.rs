//! [`Bus`]: the planes that tracks and groups are added into.

use super::headphones::BusEars;
use crate::dsp::{
    BLOCK_STRIDE, Isa,
    gain::{self, Ramp, Target},
    planes::Planes,
};

/// It is silent between blocks, and whenever `has_sound` is false.
pub(super) struct Bus {
    samples: Vec<f32>,
    has_sound: bool,
    /// What placed tracks are added to instead, on headphones.
    pub ears: BusEars,
}

impl Bus {
    pub fn new(channels: usize) -> Self {
        Self { samples: vec![0.0; channels * BLOCK_STRIDE], has_sound: false, ears: BusEars::default() }
    }

    pub fn has_sound(&self) -> bool {
        self.has_sound
    }

    /// The planes from a frame of the block on. They are added to if a device has gained channels.
    pub fn target(&mut self, offset: usize, channels: usize) -> Target<'_> {
        if self.samples.len() < channels * BLOCK_STRIDE {
            self.samples.resize(channels * BLOCK_STRIDE, 0.0);
        }
        self.has_sound = true;
        Target { samples: &mut self.samples[offset..], stride: BLOCK_STRIDE, channels }
    }

    /// Adds planes from a frame of the block on.
    pub fn add(&mut self, planes: Planes<'_>, offset: usize) {
        let target = self.target(offset, planes.channels);
        for (channel, sum) in target.samples.chunks_mut(BLOCK_STRIDE).take(planes.channels).enumerate() {
            gain::add(Isa::best(), planes.channel(channel), sum);
        }
    }

    /// The same, at a level.
    pub fn add_scaled(&mut self, planes: Planes<'_>, offset: usize, level: Ramp) {
        let target = self.target(offset, planes.channels);
        for (channel, sum) in target.samples.chunks_mut(BLOCK_STRIDE).take(planes.channels).enumerate() {
            gain::add_scaled(Isa::best(), planes.channel(channel), level, sum);
        }
    }

    /// Adds all that is on it to another.
    pub fn add_to(&self, other: &mut Self) {
        gain::add(Isa::best(), &self.samples, other.target(0, self.samples.len() / BLOCK_STRIDE).samples);
    }

    /// What is on it. Without sound, that has no channels.
    pub fn planes(&self, channels: usize, frames: usize) -> Planes<'_> {
        let channels = if self.has_sound { channels } else { 0 };
        Planes { samples: &self.samples, stride: BLOCK_STRIDE, channels, frames }
    }

    /// Moves a block to planes that are `BLOCK_STRIDE` apart.
    pub fn take(&mut self, channels: usize, frames: usize, planes: &mut [f32]) {
        let own = self.target(0, channels).samples.chunks_mut(BLOCK_STRIDE);
        for (own, plane) in own.zip(planes.chunks_mut(BLOCK_STRIDE)).take(channels) {
            plane[..frames].copy_from_slice(&own[..frames]);
            own[..frames].fill(0.0);
        }
        self.has_sound = false;
    }

    pub fn clear(&mut self) {
        if std::mem::take(&mut self.has_sound) {
            self.samples.fill(0.0);
        }
    }

    /// Adds a block of what the placed tracks sound like on headphones, and returns whether there was any.
    pub fn render_ears(&mut self, frames: usize) -> bool {
        if self.ears.is_quiet() {
            return false;
        }
        self.target(0, 2);
        let (left, right) = self.samples.split_at_mut(BLOCK_STRIDE);
        self.ears.render(&mut left[..frames], &mut right[..frames]);
        true
    }
}
