//! Measurements for the tests of effects and headphones.

use std::f64::consts::{PI, TAU};

/// The complex gain of an impulse response at a frequency.
pub fn response(impulse: &[f32], hertz: f64, rate: u32) -> [f64; 2] {
    let (sine, cosine) = (-TAU * hertz / f64::from(rate)).sin_cos();
    impulse
        .iter()
        .rev()
        .fold([0.0; 2], |[re, im], x| [re * cosine - im * sine + f64::from(*x), re * sine + im * cosine])
}

pub fn gain_db(impulse: &[f32], hertz: f64, rate: u32) -> f64 {
    let [re, im] = response(impulse, hertz, rate);
    20.0 * re.hypot(im).log10()
}

/// The octave around `hertz`, by two band-pass biquads.
pub fn octave(samples: &[f32], hertz: f64, rate: u32) -> Vec<f32> {
    let (sine, cosine) = (2.0 * PI * hertz / f64::from(rate)).sin_cos();
    let (alpha, mut states) = (sine / 2.0 / 1.41, [[0.0; 2]; 2]);
    let filter = |sample: &f32| {
        states.iter_mut().fold(f64::from(*sample), |input, [last, before]| {
            let next = (input + 2.0 * cosine * *last - (1.0 - alpha) * *before) / (1.0 + alpha);
            let output = alpha * (next - *before);
            (*last, *before) = (next, *last);
            output
        }) as f32
    };
    samples.iter().map(filter).collect()
}

pub fn energy(samples: &[f32]) -> f64 {
    samples.iter().map(|sample| f64::from(*sample).powi(2)).sum()
}
