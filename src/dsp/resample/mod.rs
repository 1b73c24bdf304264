//! Resampling with windowed-sinc tables that all streams share.
//!
//! The resampler keeps no state. Each output frame is a function of an exact [`Position`] and the
//! source frames around it, so the result cannot depend on how the work is cut into blocks.

mod bank;
mod bend;
mod filter;
mod fixed;
mod kernel;
mod plan;
mod position;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use bank::build_all_tables;
pub(crate) use bend::Bend;
pub(super) use filter::Filter;
pub(crate) use filter::{MAX_WIDTH, Output};
pub(crate) use position::{Position, Step};

use crate::{error::Result, hints::Hints};

/// How much processor time a stream spends on clean resampling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quality {
    /// 16 taps and no anti-aliasing: SDL3's sound at a lower cost.
    Fast,
    /// 32 taps, widened when the rate falls. Noise and aliasing stay below -96 dB.
    #[default]
    Good,
    /// 128 taps, widened when the rate falls. Noise and aliasing stay below -125 dB.
    Best,
}

impl Quality {
    pub(crate) fn from_hints(hints: &Hints) -> Result<Self> {
        let quality = hints.read("AULOS_RESAMPLE_QUALITY", "fast, good or best", |text| match text {
            "fast" => Some(Self::Fast),
            "good" => Some(Self::Good),
            "best" => Some(Self::Best),
            _ => None,
        });
        Ok(quality?.unwrap_or_default())
    }
}
