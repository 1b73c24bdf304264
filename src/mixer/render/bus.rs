//! The planes that tracks are added into.

use crate::{
    dsp::{
        Isa, accumulate,
        planes::Planes,
        resample::{Filter, Output, Position},
    },
    format::MAX_CHANNELS,
    mixer::{
        placement::Gains,
        window::{SPAN, STRIDE, Window},
    },
};

/// Room for a block's source at a step of 2, with the longest filter.
const SHARED_STRIDE: usize = SPAN + 272;

/// Adds each plane of `input` to each plane of `sum`, at the level that `gains` gives the pair.
pub(super) fn add_planes(input: Planes<'_>, gains: &[[f32; MAX_CHANNELS]], sum: &mut [f32], stride: usize) {
    let isa = Isa::best();
    for (levels, plane) in gains.iter().zip(sum.chunks_mut(stride)) {
        for (channel, level) in levels[..input.channels].iter().enumerate().filter(|(_, level)| **level != 0.0) {
            accumulate(isa, input.channel(channel), *level, plane);
        }
    }
}

/// The sum of tracks that have the same step and phase, taken before they are resampled.
///
/// The filter is linear and each track keeps its own past, so the result is that of resampling each
/// one, and a track can join or leave in any block.
pub(super) struct SharedSource {
    samples: Vec<f32>,
    /// What a track must have to be added; 0 if none may be.
    phase: u64,
    /// The filter and the length of the sum, once there is one.
    filled: Option<(Filter, usize)>,
}

impl SharedSource {
    pub fn new() -> Self {
        Self { samples: vec![0.0; MAX_CHANNELS * SHARED_STRIDE], phase: 0, filled: None }
    }

    pub fn open(&mut self, phase: u64) {
        (self.phase, self.filled) = (phase, None);
    }

    /// Takes a whole block from the window, unless that is out of phase.
    pub fn try_add(&mut self, window: &mut Window, frames: usize, gains: &Gains, outputs: usize) -> bool {
        let Some((filter, step)) = window.filter() else { return false };
        if self.phase != u64::from(step.source) << 32 | u64::from(window.fraction()) {
            return false;
        }
        let source = window.source(frames);
        if source.frames > SHARED_STRIDE || self.filled.is_some_and(|(_, len)| len != source.frames) {
            return false;
        }
        if self.filled.replace((filter, source.frames)).is_none() {
            self.samples.chunks_mut(SHARED_STRIDE).take(outputs).for_each(|plane| plane[..source.frames].fill(0.0));
        }
        add_planes(source, &gains[..outputs], &mut self.samples, SHARED_STRIDE);
        true
    }

    /// Resamples the sum into `bus`, by way of `block`.
    pub fn close(&mut self, frames: usize, outputs: usize, block: &mut [f32], spare: &mut [f32], bus: &mut [f32]) {
        let Some((filter, len)) = self.filled.take() else { return };
        let (isa, start) = (Isa::best(), Position { frame: 0, fraction: self.phase as u32 });
        let sum = Planes { samples: &self.samples, stride: SHARED_STRIDE, channels: outputs, frames: len };
        filter.run(isa, start, sum, Output { samples: block, stride: STRIDE, frames }, spare);
        for (plane, sum) in block.chunks(STRIDE).zip(bus.chunks_mut(STRIDE)).take(outputs) {
            accumulate(isa, &plane[..frames], 1.0, sum);
        }
    }
}
