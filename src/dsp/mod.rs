//! Kernels over slices, free of threads and I/O.
#![allow(unsafe_code)]

#[cfg(all(test, any(feature = "effects", feature = "headphones")))]
pub(crate) mod analysis;
#[cfg(feature = "headphones")]
pub(crate) mod binaural;
mod denormals;
#[cfg(feature = "effects")]
pub(crate) mod effects;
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
#[cfg(feature = "stretch")]
pub(crate) mod stretch;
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

/// Rounds towards zero, in the way that is vectorised: on WebAssembly with a saturating cast, and elsewhere without.
///
/// # Safety
/// The result fits.
#[inline(always)]
unsafe fn truncate(value: f32) -> i32 {
    // SAFETY: promised by the caller.
    if cfg!(target_feature = "simd128") { value as i32 } else { unsafe { value.to_int_unchecked() } }
}

pub(crate) fn check_gain(gain: f32) -> Result<f32> {
    if !(gain >= 0.0 && gain.is_finite()) {
        fail!(InvalidArgument, "the gain must be a finite number from 0 up, not {gain}");
    }
    Ok(gain)
}

/// Fails for a rate at which delay lines and filters, whose lengths are times, would be empty or huge.
#[cfg(any(feature = "effects", feature = "headphones", feature = "stretch"))]
pub(crate) fn check_effect_rate(rate: u32) -> Result<()> {
    if !(4_000..=384_000).contains(&rate) {
        fail!(Unsupported, "effects, headphones and tempo need a rate of 4000 to 384000 Hz, not {rate}");
    }
    Ok(())
}

/// Silence in place of a NaN, an infinity, or a sample so large that sums and squares of it could become one.
#[cfg(any(feature = "effects", feature = "headphones", feature = "stretch"))]
#[inline(always)]
fn finite_or_silent(sample: f32) -> f32 {
    if sample.abs() < 1e6 { sample } else { 0.0 }
}
