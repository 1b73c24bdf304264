//! What stands in for `headphones.rs` in a build without that feature: no device folds.

use crate::{backend::Direction, dsp::Isa, format::Spec, stream::StreamSums};

pub(super) fn offered_spec(_: Direction, _: Spec) -> Option<Spec> {
    None
}

pub(super) struct Fold {
    pub surround: Vec<f32>,
    pub sums: StreamSums,
}

impl Fold {
    pub fn new(_: u32, _: usize) -> Option<Self> {
        None
    }

    pub fn finish(&mut self, _: Isa, _: &[f32]) -> &mut [f32] {
        &mut []
    }
}
