//! Kernels over slices, free of threads and I/O.
#![allow(unsafe_code)]

mod denormals;
pub(crate) mod fused;
#[cfg(feature = "mixer")]
pub(crate) mod gain;
mod isa;
#[cfg(feature = "mixer")]
mod limit;
#[cfg(feature = "mixer")]
mod low_pass;
mod mix;
#[cfg(feature = "mixer")]
pub(crate) mod pan;
pub(crate) mod pcm;
pub(crate) mod planes;
#[cfg(feature = "capi")]
pub(crate) mod predict;
#[cfg(feature = "mixer")]
mod prefetch;
#[cfg(all(feature = "capi", feature = "mixer"))]
pub(crate) mod remix;
pub(crate) mod resample;
mod simd;
pub(crate) mod sum;
#[cfg(test)]
mod tests;
pub(crate) mod voice;

pub(crate) use denormals::FlushDenormals;
pub(crate) use isa::Isa;
pub use mix::mix_audio;
pub use resample::Quality;
#[cfg(feature = "mixer")]
pub(crate) use {limit::LookAhead, low_pass::LowPass, prefetch::prefetch};

use crate::error::{Result, fail};

/// Output frames taken through all the stages at a time, so that they stay in the L1 cache.
pub(crate) const BLOCK_FRAMES: usize = 512;
/// The distance between the planes of a block. The padding keeps them in different cache sets.
pub(crate) const BLOCK_STRIDE: usize = BLOCK_FRAMES + 16;

/// What a kernel does with the samples already in its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Write {
    Replace,
    Add,
}

#[inline(always)]
fn store<const ADD: bool>(slot: &mut f32, value: f32) {
    *slot = if ADD { *slot + value } else { value };
}

pub(crate) fn check_gain(gain: f32) -> Result<f32> {
    if !(gain >= 0.0 && gain.is_finite()) {
        fail!(InvalidArgument, "the gain must be a finite number from 0 up, not {gain}");
    }
    Ok(gain)
}
