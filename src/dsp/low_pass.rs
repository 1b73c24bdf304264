//! A second-order Butterworth low-pass filter.

use std::f64::consts::{PI, SQRT_2};

use crate::format::MAX_CHANNELS;

/// A state-variable filter with trapezoidal integrators, whose cut-off can move without a click.
pub(crate) struct LowPass {
    pub hertz: f32,
    /// For each channel, the band-pass and low-pass integrators.
    held: [[f64; 2]; MAX_CHANNELS],
}

impl LowPass {
    pub fn new(hertz: f32) -> Self {
        Self { hertz, held: Default::default() }
    }

    pub fn run(&mut self, samples: &mut [f32], channels: usize, rate: u32) {
        let warped = (PI * (f64::from(self.hertz) / f64::from(rate)).min(0.49)).tan();
        let scale = 1.0 / (1.0 + warped * (warped + SQRT_2));
        for frame in samples.chunks_exact_mut(channels) {
            for (sample, [held_band, held_low]) in frame.iter_mut().zip(&mut self.held) {
                let band = (*held_band + warped * (f64::from(*sample) - *held_low)) * scale;
                let low = *held_low + warped * band;
                (*held_band, *held_low) = (2.0 * band - *held_band, 2.0 * low - *held_low);
                *sample = low as f32;
            }
        }
        // Feedback would keep a NaN for ever.
        self.held.iter_mut().filter(|held| !(held[0] + held[1]).is_finite()).for_each(|held| *held = [0.0; 2]);
    }
}
