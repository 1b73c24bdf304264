//! A parametric equalizer.
//!
//! Each band is a state-variable filter with trapezoidal integrators. Its response is that of the
//! usual bilinear biquad, but it stays stable and smooth while its settings move. The kinds differ
//! only in how its outputs are mixed, so one kind can glide into another.

use std::{f32::consts::FRAC_1_SQRT_2, f64::consts::PI};

use super::{GLIDE, QUIET, check_number, frames_of};
use crate::{
    dsp::{Isa, check_effect_rate, finite_or_silent},
    error::{Result, fail},
    format::MAX_CHANNELS,
};

/// The shape of a [`Band`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BandKind {
    /// Takes away what is below the frequency, by 12 dB an octave.
    HighPass,
    /// Takes away what is above the frequency, by 12 dB an octave.
    LowPass,
    /// Applies the gain below the frequency, and half of it in decibels there.
    LowShelf,
    /// Applies the gain above the frequency, and half of it in decibels there.
    HighShelf,
    /// Applies the gain around the frequency.
    Peak,
}

/// One filter of an [`Equalizer`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Band {
    /// Its shape.
    pub kind: BandKind,
    /// Its corner or centre: 10 to 100,000. One above 49% of the rate acts as that.
    pub hertz: f32,
    /// From -48 to 24. A high-pass or a low-pass ignores it.
    pub gain_db: f32,
    /// How narrow a peak is, or how sharp a corner: 0.1 to 40. A corner overshoots above 0.707.
    pub q: f32,
}

impl Band {
    /// A Butterworth high-pass, which is 3 dB down at `hertz`.
    pub const fn high_pass(hertz: f32) -> Self {
        Self { kind: BandKind::HighPass, hertz, gain_db: 0.0, q: FRAC_1_SQRT_2 }
    }

    /// A Butterworth low-pass, which is 3 dB down at `hertz`.
    pub const fn low_pass(hertz: f32) -> Self {
        Self { kind: BandKind::LowPass, ..Self::high_pass(hertz) }
    }

    /// The steepest low shelf that does not overshoot.
    pub const fn low_shelf(hertz: f32, gain_db: f32) -> Self {
        Self { kind: BandKind::LowShelf, gain_db, ..Self::high_pass(hertz) }
    }

    /// The steepest high shelf that does not overshoot.
    pub const fn high_shelf(hertz: f32, gain_db: f32) -> Self {
        Self { kind: BandKind::HighShelf, gain_db, ..Self::high_pass(hertz) }
    }

    /// A peak, or a dip if the gain is negative. A `q` of 1.41 makes it an octave wide.
    pub const fn peak(hertz: f32, gain_db: f32, q: f32) -> Self {
        Self { kind: BandKind::Peak, hertz, gain_db, q }
    }
}

/// The settings of an equalizer: bands that the sound passes one after another. The default has none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equalizer {
    bands: [Band; Self::MAX_BANDS],
    count: usize,
}

impl Default for Equalizer {
    fn default() -> Self {
        Self { bands: [Band::peak(1_000.0, 0.0, 1.0); Self::MAX_BANDS], count: 0 }
    }
}

impl Equalizer {
    const MAX_BANDS: usize = 8;

    /// Fails if there are more than eight bands, or a value is out of range.
    pub fn new(bands: &[Band]) -> Result<Self> {
        if bands.len() > Self::MAX_BANDS {
            fail!(InvalidArgument, "an equalizer has at most {} bands, not {}", Self::MAX_BANDS, bands.len());
        }
        let mut equalizer = Self { count: bands.len(), ..Self::default() };
        equalizer.bands[..bands.len()].copy_from_slice(bands);
        equalizer.check().map(|()| equalizer)
    }

    /// The bands that it was made with.
    pub fn bands(&self) -> &[Band] {
        &self.bands[..self.count]
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.bands().iter().try_for_each(|band| {
            check_number("a band's frequency in hertz", band.hertz, 10.0..=100_000.0)?;
            check_number("a band's gain in decibels", band.gain_db, -48.0..=24.0)?;
            check_number("a band's Q", band.q, 0.1..=40.0)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Tuning {
    /// The integrators' gain: the tangent of half the corner's angle.
    warped: f64,
    damping: f64,
    /// The gains of the high-pass, the band-pass times the damping, and the low-pass, which add up to the input.
    mix: [f64; 3],
}

const FLAT: [f64; 3] = [1.0; 3];

impl Tuning {
    fn new(band: &Band, rate: u32) -> Self {
        let warped = (PI * (f64::from(band.hertz) / f64::from(rate)).min(0.49)).tan();
        let (damping, root) = (1.0 / f64::from(band.q), 10f64.powf(f64::from(band.gain_db) / 40.0));
        match band.kind {
            BandKind::HighPass => Self { warped, damping, mix: [1.0, 0.0, 0.0] },
            BandKind::LowPass => Self { warped, damping, mix: [0.0, 0.0, 1.0] },
            BandKind::LowShelf => Self { warped: warped / root.sqrt(), damping, mix: [1.0, root, root * root] },
            BandKind::HighShelf => Self { warped: warped * root.sqrt(), damping, mix: [root * root, root, 1.0] },
            BandKind::Peak => Self { warped, damping: damping / root, mix: [1.0, root * root, 1.0] },
        }
    }

    fn feedback(&self) -> f64 {
        1.0 / (1.0 + self.warped * (self.warped + self.damping))
    }
}

#[derive(Clone, Copy)]
struct Filter {
    now: Tuning,
    target: Tuning,
    /// Each frame's factors for `warped` and `damping`, and its terms for `mix`.
    step: Tuning,
    frames_left: usize,
    /// Each channel's band-pass and low-pass integrators.
    states: [[f64; 2]; MAX_CHANNELS],
}

impl Filter {
    fn new(tuning: Tuning) -> Self {
        Self { now: tuning, target: tuning, step: tuning, frames_left: 0, states: Default::default() }
    }

    fn is_flat(&self) -> bool {
        self.frames_left == 0 && self.now.mix == FLAT
    }

    fn glide_to(&mut self, target: Tuning, frames: usize) {
        if target == self.target {
            return;
        }
        if self.is_flat() {
            *self = Self::new(Tuning { mix: FLAT, ..target });
        }
        let (now, share) = (self.now, 1.0 / frames as f64);
        self.step = Tuning {
            warped: (target.warped / now.warped).powf(share),
            damping: (target.damping / now.damping).powf(share),
            mix: [0, 1, 2].map(|index| (target.mix[index] - now.mix[index]) * share),
        };
        (self.target, self.frames_left) = (target, frames);
    }

    /// Takes all channels a frame at a time, so that their feedback loops overlap in the processor.
    fn run(&mut self, samples: &mut [f32], stride: usize, channels: usize, frames: usize) {
        let (mut now, mut feedback) = (self.now, self.now.feedback());
        for frame in 0..frames {
            if self.frames_left > 0 {
                self.frames_left -= 1;
                (now.warped, now.damping) = (now.warped * self.step.warped, now.damping * self.step.damping);
                now.mix = [0, 1, 2].map(|index| now.mix[index] + self.step.mix[index]);
                now = if self.frames_left == 0 { self.target } else { now };
                feedback = now.feedback();
            }
            for (channel, [band_state, low_state]) in self.states[..channels].iter_mut().enumerate() {
                let sample = &mut samples[channel * stride + frame];
                let input = f64::from(*sample);
                let band = *band_state * feedback + (input - *low_state) * (now.warped * feedback);
                let (low, middle) = (*low_state + now.warped * band, now.damping * band);
                (*band_state, *low_state) = (2.0 * band - *band_state, 2.0 * low - *low_state);
                *sample = ((input - middle - low) * now.mix[0] + middle * now.mix[1] + low * now.mix[2]) as f32;
            }
        }
        self.now = now;
    }
}

pub(crate) struct EqualizerState {
    channels: usize,
    rate: u32,
    filters: [Filter; Equalizer::MAX_BANDS],
}

impl EqualizerState {
    pub fn new(settings: &Equalizer, channels: usize, rate: u32) -> Result<Self> {
        settings.check()?;
        check_effect_rate(rate)?;
        Ok(Self { channels, rate, filters: settings.bands.map(|band| Filter::new(Tuning::new(&band, rate))) })
    }

    pub fn set(&mut self, settings: &Equalizer) {
        for (index, filter) in self.filters.iter_mut().enumerate() {
            let unused = Tuning { mix: FLAT, ..filter.target };
            let target = settings.bands().get(index).map_or(unused, |band| Tuning::new(band, self.rate));
            filter.glide_to(target, frames_of(GLIDE, self.rate));
        }
    }

    pub fn process(&mut self, _: Isa, samples: &mut [f32], stride: usize, frames: usize) {
        for channel in 0..self.channels {
            samples[channel * stride..][..frames].iter_mut().for_each(|sample| *sample = finite_or_silent(*sample));
        }
        for filter in self.filters.iter_mut().filter(|filter| !filter.is_flat()) {
            filter.run(samples, stride, self.channels, frames);
        }
    }

    pub fn is_quiet(&self) -> bool {
        let is_still = |filter: &Filter| filter.states.as_flattened().iter().all(|state| state.abs() < QUIET.into());
        self.filters.iter().all(|filter| filter.is_flat() || is_still(filter))
    }

    pub fn reset(&mut self) {
        self.filters = self.filters.map(|filter| Filter::new(filter.target));
    }
}
