//! Reduces measured responses to twelve filters, and a grid of their weights.
//!
//! 1. Each pair of responses becomes two minimum-phase filters and the delay between them.
//! 2. They are divided by their average over all directions. That takes out the loudspeaker, and the
//!    ear canal, which the listener brings.
//! 3. Each cell of the grid takes a blend of the nearest pairs.
//! 4. The principal components of all the cells' filters are the twelve.

use std::{
    f32::consts::{FRAC_1_SQRT_2, FRAC_PI_2, PI, TAU},
    sync::Arc,
};

use microfft::{Complex32, complex::cfft_1024, inverse::ifft_1024};

use super::{
    FILTERS, Hrtf,
    hrtf::{COLUMNS, FULL_WEIGHT, LONGEST_DELAY_MICROSECONDS, ROWS, Set},
};
use crate::error::{Result, fail};

const SIZE: usize = 1_024;
const BINS: usize = SIZE / 2 + 1;
const FILTER_SECONDS: f32 = 0.002;
/// The frequencies at which filters are compared. They lie closer in the bass, as the ear's bands do.
const PROBES: usize = 64;
/// No loudspeaker of a measurement is true below this, and a head does nothing there.
const BASS_HERTZ: f32 = 200.0;
/// The delay is fitted mostly below this, where the ear goes by it.
const TIMING_HERTZ: f32 = 1_200.0;

type Spectrum = [Complex32; SIZE];

/// The responses of the left and the right ear to a sound from one direction.
pub(crate) struct Measurement<'a> {
    /// To the right, up and back. Its length is 1.
    pub direction: [f32; 3],
    pub responses: [&'a [f32]; 2],
    /// A further delay of the right ear, which is not in its response.
    pub right_lag_frames: f32,
}

impl Measurement<'_> {
    /// Both ears' spectra, from shortly before the sound reaches the first.
    fn spectra(&self) -> [Spectrum; 2] {
        let peak = self.responses.iter().copied().flatten().fold(0.0f32, |peak, sample| peak.max(sample.abs()));
        let onsets = self.responses.iter().filter_map(|ear| ear.iter().position(|sample| sample.abs() > 0.1 * peak));
        let start = onsets.min().unwrap_or(0).saturating_sub(32);
        self.responses.map(|response| {
            let mut spectrum = [Complex32::default(); SIZE];
            spectrum.iter_mut().zip(&response[start..]).take(SIZE / 2).for_each(|(bin, sample)| bin.re = *sample);
            *cfft_1024(&mut spectrum)
        })
    }
}

fn magnitude(bin: Complex32) -> f32 {
    bin.re.hypot(bin.im)
}

/// The spectrum with these magnitudes whose energy comes soonest, by folding its cepstrum.
fn minimum_phase(magnitude_of: impl Fn(usize) -> f32) -> Spectrum {
    let mut spectrum = std::array::from_fn(|bin| Complex32::new(magnitude_of(bin.min(SIZE - bin)).ln(), 0.0));
    let cepstrum = ifft_1024(&mut spectrum);
    cepstrum[1..SIZE / 2].iter_mut().for_each(|term| *term *= 2.0);
    cepstrum[BINS..].fill(Complex32::default());
    cfft_1024(cepstrum).map(|log| Complex32::new(log.im.cos(), log.im.sin()) * log.re.exp())
}

fn timing_weight(bin: usize, rate: f32) -> f32 {
    1.0 / (1.0 + (bin as f32 * rate / SIZE as f32 / TIMING_HERTZ).powi(6))
}

/// The frames by which the right ear's model must be delayed to stand to the left's as was measured.
fn right_lag_frames(measured: &[Spectrum; 2], models: &[Spectrum; 2], rate: f32) -> f32 {
    let mut cross = [Complex32::default(); SIZE];
    for bin in 1..SIZE / 2 {
        let excess = measured[1][bin] * measured[0][bin].conj() * (models[1][bin] * models[0][bin].conj()).conj();
        cross[bin] = excess * (timing_weight(bin, rate) / magnitude(excess).max(1e-30));
    }
    let correlation = ifft_1024(&mut cross);
    let at = |lag: i32| correlation[lag.rem_euclid(SIZE as i32) as usize].re;
    let reach = (rate * f32::from(LONGEST_DELAY_MICROSECONDS) * 1e-6) as i32;
    let best = (-reach..=reach).fold(0, |best, lag| if at(lag) > at(best) { lag } else { best });
    let bend = (2.0 * at(best) - at(best - 1) - at(best + 1)).max(1e-30);
    best as f32 + (0.5 * (at(best + 1) - at(best - 1)) / bend).clamp(-0.5, 0.5)
}

fn elevation_of(cell: usize) -> f32 {
    (cell / COLUMNS) as f32 / (ROWS - 1) as f32 * PI - FRAC_PI_2
}

/// The measurements that make up a cell, and their shares. One in the cell's own direction has nearly all.
fn blend(cell: usize, measurements: &[Measurement]) -> Vec<(usize, f32)> {
    let (up, level) = elevation_of(cell).sin_cos();
    let (right, ahead) = ((cell % COLUMNS) as f32 / COLUMNS as f32 * TAU).sin_cos();
    let direction = [right * level, up, -ahead * level];
    let closeness = |other: &Measurement| {
        let square: f32 = (0..3).map(|axis| (direction[axis] - other.direction[axis]).powi(2)).sum();
        (square + 1e-4).powi(-3)
    };
    let mut shares: Vec<_> = measurements.iter().map(closeness).enumerate().collect();
    shares.select_nth_unstable_by(31.min(measurements.len() - 1), |a, b| b.1.total_cmp(&a.1));
    shares.truncate(32);
    let sum: f32 = shares.iter().map(|(_, share)| share).sum();
    shares.iter().map(|(index, share)| (*index, share / sum)).collect()
}

/// The root of each frequency's mean power over the sphere, kept within 40 dB of the strongest.
fn diffuse_field(measurements: &[Measurement], blends: &[Vec<(usize, f32)>]) -> Result<[f32; BINS]> {
    let mut areas = vec![0.0; measurements.len()];
    for (cell, blend) in blends.iter().enumerate() {
        blend.iter().for_each(|(index, share)| areas[*index] += share * elevation_of(cell).cos());
    }
    let (whole, mut powers) = (2.0 * areas.iter().sum::<f32>(), [0.0; BINS]);
    for (measurement, area) in measurements.iter().zip(areas) {
        for spectrum in &measurement.spectra() {
            powers.iter_mut().zip(spectrum).for_each(|(power, bin)| *power += bin.norm_sqr() * area / whole);
        }
    }
    let strongest = powers.iter().fold(0.0, |a: f32, b| a.max(*b));
    if strongest < 1e-16 {
        fail!(Malformed, "the SOFA file's responses are silent");
    }
    Ok(powers.map(|power| power.max(strongest * 1e-4).sqrt()))
}

/// Fades a filter out by the end of `taps` frames.
fn shortened(mut spectrum: Spectrum, taps: usize) -> Spectrum {
    let response = ifft_1024(&mut spectrum);
    for (tap, sample) in response.iter_mut().enumerate() {
        *sample *= ((taps.saturating_sub(tap) as f32 * 3.0 / taps as f32).min(1.0) * FRAC_PI_2).sin().powi(2);
    }
    *cfft_1024(response)
}

fn probe_bin(probe: usize, rate: f32) -> usize {
    let hertz = 100.0 + ((0.45 * rate).min(16_000.0) - 100.0) * (probe as f32 / (PROBES - 1) as f32).powf(2.5);
    (hertz / rate * SIZE as f32).round() as usize
}

/// A filter as one row of numbers: its spectrum at the probes, and then its taps.
fn row_of(mut spectrum: Spectrum, rate: f32, taps: usize) -> Vec<f32> {
    let probed = (0..PROBES).map(|probe| spectrum[probe_bin(probe, rate)]);
    let mut row: Vec<f32> = probed.flat_map(|bin| [bin.re, bin.im]).collect();
    row.extend(ifft_1024(&mut spectrum)[..taps].iter().map(|sample| sample.re));
    row
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut [f32], row: &[f32], factor: f32) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * factor);
}

/// Finds, by power iteration, the row that explains most of the others' probes, and takes it out of
/// them. Returns it, and how much of it each had.
fn take_component(rows: &mut [Vec<f32>]) -> (Vec<f32>, Vec<f32>) {
    let (mut component, mut scores) = (vec![1.0; rows[0].len()], Vec::new());
    for _ in 0..16 {
        let length = dot(&component[..2 * PROBES], &component).sqrt().max(1e-20);
        scores = rows.iter().map(|row| dot(&row[..2 * PROBES], &component) / length).collect();
        // The floor leaves rounding errors alone, where a simple set has no more components.
        let total = dot(&scores, &scores).max(1e-6);
        component.fill(0.0);
        rows.iter().zip(&scores).for_each(|(row, score)| add_scaled(&mut component, row, score / total));
    }
    rows.iter_mut().zip(&scores).for_each(|(row, score)| add_scaled(row, &component, -score));
    (component, scores)
}

/// There is at least one measurement, all are finite, and the rate is from 8,000 to 192,000.
pub(crate) fn reduce(measurements: &[Measurement], rate: u32) -> Result<Hrtf> {
    let (hertz, taps) = (rate as f32, (rate as f32 * FILTER_SECONDS) as usize);
    let blends: Vec<_> = (0..ROWS * COLUMNS).map(|cell| blend(cell, measurements)).collect();
    let average = diffuse_field(measurements, &blends)?;
    let model = |measurement: &Measurement| {
        let measured = measurement.spectra();
        let models = [0, 1].map(|ear| {
            minimum_phase(|bin| {
                let above_bass = (bin as f32 * hertz / SIZE as f32 / BASS_HERTZ - 0.5).clamp(0.0, 1.0);
                (magnitude(measured[ear][bin]) / average[bin]).clamp(0.003, 30.0).powf(above_bass) * FRAC_1_SQRT_2
            })
        });
        let models = models.map(|spectrum| shortened(spectrum, taps));
        let lag_frames = right_lag_frames(&measured, &models, hertz) + measurement.right_lag_frames;
        (models.map(|spectrum| row_of(spectrum, hertz, taps)), lag_frames)
    };
    let models: Vec<_> = measurements.iter().map(model).collect();

    let mut cells = vec![[0; 2 * FILTERS + 1]; blends.len()];
    let (mut rows, mut scales) = (Vec::new(), Vec::new());
    for (cell, blend) in blends.iter().enumerate() {
        for ear in 0..2 {
            let mut row = vec![0.0; 2 * PROBES + taps];
            blend.iter().for_each(|(index, share)| add_scaled(&mut row, &models[*index].0[ear], *share));
            // The far ear counts as much as the near one, and the crowded cells near the poles count less.
            let scale = (dot(&row[..2 * PROBES], &row) / elevation_of(cell).cos().max(0.2)).sqrt();
            rows.push(row.iter().map(|value| value / scale).collect());
            scales.push(scale);
        }
    }

    let mut filters = Vec::new();
    for filter in 0..FILTERS {
        let (component, scores) = take_component(&mut rows);
        let weights: Vec<f32> = scores.iter().zip(&scales).map(|(score, scale)| score * scale).collect();
        let largest = weights.iter().fold(1e-20, |largest: f32, weight| largest.max(weight.abs()));
        filters.extend(component[2 * PROBES..].iter().map(|tap| tap * largest));
        for (row, weight) in weights.iter().enumerate() {
            cells[row / 2][row % 2 * FILTERS + filter] = (weight / largest * FULL_WEIGHT).round() as i16;
        }
    }
    for (cell, blend) in blends.iter().enumerate() {
        let lag_frames = blend.iter().map(|(index, share)| models[*index].1 * share).sum::<f32>();
        let microseconds = (lag_frames / hertz * 1e6).round() as i16;
        cells[cell][2 * FILTERS] = microseconds.clamp(-LONGEST_DELAY_MICROSECONDS, LONGEST_DELAY_MICROSECONDS);
    }
    Ok(Hrtf(Arc::new(Set { rate, filters, cells })))
}
