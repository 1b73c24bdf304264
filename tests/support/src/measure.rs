//! Making and measuring sound, with nothing but arithmetic.

use std::f64::consts::TAU;

/// A ratio of amplitudes in decibels.
pub fn decibels(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

/// A mono sine that starts at phase zero.
pub fn sine(hertz: f64, rate: u32, frames: usize, amplitude: f64) -> Vec<f32> {
    (0..frames).map(|frame| (amplitude * (TAU * hertz * frame as f64 / f64::from(rate)).sin()) as f32).collect()
}

/// Little-endian bytes as floats.
pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

/// One channel of interleaved samples.
pub fn channel(samples: &[f32], channels: usize, index: usize) -> Vec<f32> {
    samples.iter().skip(index).step_by(channels).copied().collect()
}

/// The root of the mean square.
pub fn rms(samples: &[f32]) -> f64 {
    (samples.iter().map(|sample| f64::from(*sample).powi(2)).sum::<f64>() / samples.len() as f64).sqrt()
}

/// How far `signal` stands above its difference from `other`, over the length that they share.
pub fn agreement_db(signal: &[f32], other: &[f32]) -> f64 {
    let difference: Vec<f32> = signal.iter().zip(other).map(|(a, b)| a - b).collect();
    decibels(rms(&signal[..difference.len()]) / rms(&difference))
}

/// The samples from the first to the last that is louder than `threshold`.
pub fn trimmed(samples: &[f32], threshold: f32) -> &[f32] {
    let loud = |sample: &f32| sample.abs() > threshold;
    match (samples.iter().position(loud), samples.iter().rposition(loud)) {
        (Some(first), Some(last)) => &samples[first..=last],
        _ => &[],
    }
}

/// The sine of a given frequency that lies closest to some samples.
#[derive(Clone, Copy, Debug)]
pub struct Tone {
    /// Its peak.
    pub amplitude: f64,
    /// Its phase at the first sample, in radians.
    pub phase: f64,
    /// The root mean square of all that is not this sine.
    pub residual: f64,
}

impl Tone {
    /// Fits by least squares, so the samples need not hold a whole number of cycles.
    pub fn fit(samples: &[f32], hertz: f64, rate: u32) -> Self {
        let basis = |frame: usize| (TAU * hertz * frame as f64 / f64::from(rate)).sin_cos();
        let [mut ss, mut sc, mut cc, mut xs, mut xc] = [0.0; 5];
        for (frame, sample) in samples.iter().enumerate() {
            let ((sin, cos), x) = (basis(frame), f64::from(*sample));
            (ss, sc, cc, xs, xc) = (ss + sin * sin, sc + sin * cos, cc + cos * cos, xs + x * sin, xc + x * cos);
        }
        let determinant = ss * cc - sc * sc;
        let (a, b) = ((xs * cc - xc * sc) / determinant, (xc * ss - xs * sc) / determinant);
        let rest = samples.iter().enumerate().map(|(frame, sample)| {
            let (sin, cos) = basis(frame);
            (f64::from(*sample) - a * sin - b * cos).powi(2)
        });
        Self { amplitude: a.hypot(b), phase: b.atan2(a), residual: (rest.sum::<f64>() / samples.len() as f64).sqrt() }
    }

    /// Noise and distortion relative to the tone.
    pub fn noise_db(&self) -> f64 {
        decibels(self.residual / (self.amplitude / 2.0_f64.sqrt()))
    }
}

/// The frames at which a sine of the given frequency jumps by more than `tolerance`.
///
/// Any three neighbours of a sine obey `x[n-1] + x[n+1] = 2 cos(w) x[n]`, whatever its phase.
pub fn breaks(samples: &[f32], hertz: f64, rate: u32, tolerance: f32) -> Vec<usize> {
    let twice_cos = 2.0 * (TAU * hertz / f64::from(rate)).cos() as f32;
    let broken = |three: &[f32]| (three[0] + three[2] - twice_cos * three[1]).abs() > tolerance;
    samples.windows(3).enumerate().filter(|(_, three)| broken(three)).map(|(frame, _)| frame + 1).collect()
}
