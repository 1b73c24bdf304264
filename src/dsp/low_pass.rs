//! A second-order Butterworth low-pass filter.
//!
//! It is a state-variable filter with trapezoidal integrators, whose cut-off can move without a
//! click. Being linear, it can be stepped eight frames at once: the eight outputs and the next state
//! are each a weighted sum of the eight inputs and the last state. So a single channel fills a vector.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

use std::f64::consts::{PI, SQRT_2};

use super::{
    Isa,
    isa::vectorised,
    simd::{LANES, Vector},
};
use crate::format::{MAX_CHANNELS, Matrix};

/// The band-pass and low-pass integrators.
type Integrators = [f32; 2];

/// A filter's cut-off, and its state for each channel.
#[derive(Clone)]
pub(crate) struct LowPass {
    pub hertz: f32,
    /// Worked out again when the cut-off or the rate has changed.
    weights: Weights,
    states: [Integrators; MAX_CHANNELS],
}

#[derive(Clone, Default)]
struct Weights {
    /// The cut-off and the rate that they are for.
    tuning: (f32, u32),
    /// Seven zeros and then the impulse response, so that each slice of eight is one input's part
    /// in the outputs.
    impulse: [f32; 2 * LANES - 1],
    /// Each integrator's part in the outputs.
    state_to_outputs: [[f32; LANES]; 2],
    /// What an input leaves in the integrators after each number of further frames, four times over.
    input_to_state: [[f32; LANES]; LANES],
    /// The *change* that each integrator makes to both in one to eight frames. At a low cut-off,
    /// single precision would lose it beside the integrator itself.
    state_to_change: [[Integrators; 2]; LANES],
}

/// One frame of the filter by its definition. Returns the output.
fn step(warped: f64, [band_state, low_state]: &mut [f64; 2], input: f64) -> f64 {
    let band = (*band_state + warped * (input - *low_state)) / (1.0 + warped * (warped + SQRT_2));
    let low = *low_state + warped * band;
    (*band_state, *low_state) = (2.0 * band - *band_state, 2.0 * low - *low_state);
    low
}

fn warp(hertz: f32, rate: u32) -> f64 {
    (PI * (f64::from(hertz) / f64::from(rate)).min(0.49)).tan()
}

impl Weights {
    fn new(hertz: f32, rate: u32) -> Self {
        let (warped, mut weights) = (warp(hertz, rate), Self { tuning: (hertz, rate), ..Self::default() });
        let starts = [[1.0, 0.0], [0.0, 1.0]];
        let (mut after_impulse, mut left_alone) = ([0.0; 2], starts);
        for frame in 0..LANES {
            weights.impulse[LANES - 1 + frame] = step(warped, &mut after_impulse, f64::from(frame == 0)) as f32;
            weights.input_to_state[frame] = std::array::from_fn(|lane| after_impulse[lane % 2] as f32);
            for from in 0..2 {
                weights.state_to_outputs[from][frame] = step(warped, &mut left_alone[from], 0.0) as f32;
                weights.state_to_change[frame][from] =
                    [0, 1].map(|to| (left_alone[from][to] - starts[from][to]) as f32);
            }
        }
        weights
    }
}

impl LowPass {
    pub fn new(hertz: f32) -> Self {
        Self { hertz, weights: Weights::default(), states: Default::default() }
    }

    /// Goes on as if the first channel had long had this value, so that it can join a sound that is under way.
    pub fn rest_at(&mut self, value: f32) {
        self.states[0] = [0.0, value];
    }

    /// Forgets the sound so far.
    pub fn reset(&mut self) {
        self.states = Default::default();
    }

    /// Goes on as if the sound so far had been mixed through the matrix.
    pub fn remix(&mut self, matrix: &Matrix) {
        let old = std::mem::take(&mut self.states);
        for (channel, state) in self.states[..matrix.outputs()].iter_mut().enumerate() {
            *state = [0, 1].map(|which| matrix.row(channel).iter().zip(old).map(|(gain, old)| gain * old[which]).sum());
        }
    }

    /// Filters the next frames of one channel.
    pub fn run(&mut self, isa: Isa, channel: usize, rate: u32, plane: &mut [f32]) {
        if self.weights.tuning != (self.hertz, rate) {
            self.weights = Weights::new(self.hertz, rate);
        }
        let state = &mut self.states[channel];
        filter(isa, &self.weights, state, plane);
        // Feedback would keep a NaN for ever, and so it would a denormal where those cannot be flushed.
        if !(1e-20..f32::INFINITY).contains(&(state[0].abs() + state[1].abs())) {
            *state = [0.0; 2];
        }
    }
}

vectorised! {
    fn filter<V>(weights: &Weights, state: &mut Integrators, plane: &mut [f32]) {
        let (whole, rest) = plane.as_chunks_mut::<LANES>();
        let mut both = repeated::<V>(*state);
        for samples in whole {
            both = eight_frames(weights, both, samples, LANES);
        }
        if !rest.is_empty() {
            let mut padded = [0.0; LANES];
            padded[..rest.len()].copy_from_slice(rest);
            both = eight_frames(weights, both, &mut padded, rest.len());
            rest.copy_from_slice(&padded[..rest.len()]);
        }
        *state = [both.to_array()[0], both.to_array()[1]];
    }
}

#[inline(always)]
fn repeated<V: Vector>([band, low]: Integrators) -> V {
    V::splat(band).zip(V::splat(low))[0]
}

/// Filters the first `frames` samples. `both` and the result hold the integrators, four times over.
#[inline(always)]
fn eight_frames<V: Vector>(weights: &Weights, both: V, samples: &mut [f32; LANES], frames: usize) -> V {
    let (mut outputs, mut change) = (V::splat(0.0), V::splat(0.0));
    for frame in 0..frames {
        let response = weights.impulse[LANES - 1 - frame..].first_chunk().expect("the response is padded");
        outputs = V::splat(samples[frame]).mul_add(V::load(response), outputs);
        change = V::splat(samples[frame]).mul_add(V::load(&weights.input_to_state[frames - 1 - frame]), change);
    }
    let doubled = both.zip(both)[0];
    let integrators = doubled.zip(doubled);
    for from in 0..2 {
        outputs = integrators[from].mul_add(V::load(&weights.state_to_outputs[from]), outputs);
        change = integrators[from].mul_add(repeated(weights.state_to_change[frames - 1][from]), change);
    }
    *samples = outputs.to_array();
    both.add(change)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::tests::noise;

    #[test]
    fn eight_frames_at_once_equal_the_definition_however_the_sound_is_cut() {
        let rng = &mut fastrand::Rng::with_seed(5);
        for (isa, hertz) in Isa::supported().flat_map(|isa| [5.0, 80.0, 3_000.0, 23_000.0].map(|hertz| (isa, hertz))) {
            let (mut samples, mut state) = (noise(rng, 20_000), [0.0; 2]);
            let expected: Vec<_> = samples.iter().map(|x| step(warp(hertz, 48_000), &mut state, (*x).into())).collect();
            let (mut filter, mut rest) = (LowPass::new(hertz), &mut samples[..]);
            while let Some(piece) = rest.split_off_mut(..rng.usize(..70).min(rest.len())) {
                filter.run(isa, 0, 48_000, piece);
                if rest.is_empty() {
                    break;
                }
            }
            let worst = samples.iter().zip(expected).map(|(a, b)| (f64::from(*a) - b).abs()).fold(0.0, f64::max);
            assert!(worst < 3e-6, "{isa:?}, {hertz} Hz: {worst}");
        }
    }

    #[test]
    fn silence_leaves_no_denormal_in_the_state() {
        let mut filter = LowPass::new(200.0);
        filter.rest_at(1.0);
        (0..100).for_each(|_| filter.run(Isa::best(), 0, 48_000, &mut [0.0; 128]));
        assert_eq!(filter.states[0], [0.0; 2]);
    }
}
