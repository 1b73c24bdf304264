//! Stands in for `stretch.rs` in a build without that feature.

use super::Strip;
use crate::{error::Result, format::Spec};

#[derive(Default)]
pub(in crate::mixer) struct Stretch {}

impl Stretch {
    pub fn is_on(&self) -> bool {
        false
    }

    pub fn has_more(&self) -> bool {
        false
    }

    pub fn speed(&self) -> f32 {
        1.0
    }

    pub fn input_ahead(&self, unplayed: usize) -> usize {
        unplayed
    }

    pub fn input_for(&self, frames: u64) -> u64 {
        frames
    }

    pub fn take_had_input(&mut self) -> bool {
        false
    }

    pub fn restart(&mut self) {}

    pub fn make_neutral(&mut self) {}

    pub fn tune(&mut self, _: (usize, u32)) -> Result<()> {
        Ok(())
    }
}

impl Strip {
    pub(super) fn reserve_stretcher(&mut self, _: Spec) -> Result<()> {
        Ok(())
    }
}
