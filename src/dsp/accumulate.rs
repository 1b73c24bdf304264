//! Adding one plane to another.

use super::isa::vectorised;

vectorised! {
    /// Adds `input` times `level` to `sum`, over the length that they share.
    pub(crate) fn accumulate(input: &[f32], level: f32, sum: &mut [f32]) {
        for (sum, sample) in sum.iter_mut().zip(input) {
            *sum += sample * level;
        }
    }
}
