//! Sound for headphones.
//!
//! ```text
//! voice -> delay for each ear -> twelve gains for each ear -> bus -> one filter for each plane -> ears
//! ```
//!
//! Once its delay is taken out, an ear's response in any direction is close to a weighted sum of the
//! same twelve filters. So a voice is only delayed and panned, and the bus is convolved once.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

mod bus;
mod hrtf;
#[cfg(feature = "sofa")]
pub(crate) mod reduce;
mod source;
mod surround;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

use bus::Bus;
pub use hrtf::Hrtf;
pub(crate) use {source::BinauralSource, surround::Surround};

use super::{BLOCK_FRAMES, Isa, check_effect_rate, simd::LANES};
use crate::error::Result;

/// The filters that every response is a sum of, and so the planes of each ear's bus.
const FILTERS: usize = 12;
const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// A bus that voices are added to, and its convolution.
#[derive(Clone)]
pub(crate) struct Binaural {
    hrtf: Hrtf,
    rate: u32,
    /// At this rate, one after another, each backwards and `taps` long.
    filters: Arc<[f32]>,
    taps: usize,
    bus: Bus,
    /// The frames, from the start of this block, that the bus will still sound for.
    sounding_frames: usize,
    /// Room for one voice, with its history.
    voice: Box<[f32]>,
}

impl Binaural {
    pub fn new(hrtf: &Hrtf, rate: u32) -> Result<Self> {
        check_effect_rate(rate)?;
        let filters = hrtf.reversed_filters(rate);
        let taps = filters.len() / FILTERS;
        Ok(Self {
            hrtf: hrtf.clone(),
            rate,
            filters: filters.into(),
            taps,
            bus: Bus::new(taps),
            sounding_frames: 0,
            voice: vec![0.0; BinauralSource::TAIL_FRAMES + BLOCK_FRAMES + 2 * LANES].into(),
        })
    }

    /// Convolves the block, adds it to the ears, and starts the next.
    pub fn render(&mut self, isa: Isa, left: &mut [f32], right: &mut [f32]) {
        if !self.is_quiet() {
            self.sounding_frames = self.sounding_frames.saturating_sub(left.len());
            self.bus.render(isa, &self.filters, [left, right]);
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.sounding_frames == 0
    }

    #[cfg(feature = "mixer")]
    pub fn reset(&mut self) {
        self.bus.clear();
        self.sounding_frames = 0;
    }
}
