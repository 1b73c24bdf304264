//! Sound for headphones.
//!
//! ```text
//! voice -> delay for each ear -> twelve gains for each ear -> bus -> one filter for each plane -> ears
//! ```
//!
//! Once its delay is taken out, an ear's response in any direction is close to a wtwelveed sum of the
//! same twelve filters. So a voice is only delayed and panned, and the bus is convolved once.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

mod hrtf;
#[cfg(feature = "sofa")]
pub(crate) mod reduce;
mod source;
mod surround;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

pub use hrtf::Hrtf;
pub(crate) use {source::BinauralSource, surround::Surround};

use super::{BLOCK_FRAMES, Isa, check_effect_rate, isa::vectorised, simd::LANES};
use crate::error::Result;

/// The filters that every response is a sum of, and so the planes of each ear's bus.
const FILTERS: usize = 12;
/// The frames that are convolved at once, in as many vectors as keep the processor busy.
const TILE_FRAMES: usize = 8 * LANES;

/// A bus that voices are added to, and its convolution.
#[derive(Clone)]
pub(crate) struct Binaural {
    hrtf: Hrtf,
    rate: u32,
    /// At this rate, one after another, each backwards and `taps` long.
    filters: Arc<[f32]>,
    taps: usize,
    /// The left ear's planes and then the right's. Each has `taps` frames of history and then the
    /// block, which is silent until voices are added.
    bus: Box<[f32]>,
    stride: usize,
    /// The frames, from the start of this block, that the bus will still sound for.
    sounding_frames: usize,
    /// Room for one voice, with its history, and for what one ear gets of it.
    voice: Box<[f32]>,
    delayed: Box<[f32]>,
}

impl Binaural {
    pub fn new(hrtf: &Hrtf, rate: u32) -> Result<Self> {
        check_effect_rate(rate)?;
        let filters = hrtf.reversed_filters(rate);
        let taps = filters.len() / FILTERS;
        // An odd number of cache lines keeps the planes in different cache sets.
        let stride = ((taps + BLOCK_FRAMES + TILE_FRAMES).div_ceil(16) | 1) * 16;
        Ok(Self {
            hrtf: hrtf.clone(),
            rate,
            filters: filters.into(),
            taps,
            bus: vec![0.0; 2 * FILTERS * stride].into(),
            stride,
            sounding_frames: 0,
            voice: vec![0.0; BinauralSource::TAIL_FRAMES + BLOCK_FRAMES + 2 * LANES].into(),
            delayed: vec![0.0; BLOCK_FRAMES + LANES].into(),
        })
    }

    /// Convolves the block, adds it to the ears, and starts the next.
    pub fn render(&mut self, isa: Isa, left: &mut [f32], right: &mut [f32]) {
        if self.is_quiet() {
            return;
        }
        let frames = left.len();
        for (planes, ear) in self.bus.chunks(FILTERS * self.stride).zip([left, right]) {
            convolve(isa, planes, &self.filters, ear);
        }
        for plane in self.bus.chunks_mut(self.stride) {
            plane.copy_within(frames..frames + self.taps, 0);
            plane[self.taps..][..frames].fill(0.0);
        }
        self.sounding_frames = self.sounding_frames.saturating_sub(frames);
    }

    pub fn is_quiet(&self) -> bool {
        self.sounding_frames == 0
    }

    pub fn reset(&mut self) {
        self.bus.fill(0.0);
        self.sounding_frames = 0;
    }
}

vectorised! {
    fn convolve<V>(planes: &[f32], filters: &[f32], ear: &mut [f32]) {
        let (stride, taps) = (planes.len() / FILTERS, filters.len() / FILTERS);
        for (tile, output) in ear.chunks_mut(TILE_FRAMES).enumerate() {
            let mut sums = [V::splat(0.0); TILE_FRAMES / LANES];
            for (plane, filter) in planes.chunks_exact(stride).zip(filters.chunks_exact(taps)) {
                for (window, tap) in plane[tile * TILE_FRAMES + 1..].array_windows::<TILE_FRAMES>().zip(filter) {
                    for part in 0..sums.len() {
                        sums[part] = V::load(&window.as_chunks().0[part]).mul_add(V::splat(*tap), sums[part]);
                    }
                }
            }
            let mut samples = [[0.0; LANES]; TILE_FRAMES / LANES];
            for part in 0..sums.len() {
                samples[part] = sums[part].to_array();
            }
            output.iter_mut().zip(samples.as_flattened()).for_each(|(output, sample)| *output += sample);
        }
    }
}
