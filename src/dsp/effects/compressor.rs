//! A feed-forward compressor that follows the peaks of its loudest channel.

use std::{f32::consts::LN_10, time::Duration};

use super::{Gliding, check_number, check_time};
use crate::{
    dsp::{BLOCK_FRAMES, Isa, check_effect_rate, finite_or_silent, planes::Planes},
    error::{Result, fail},
};

const NEPERS_PER_DB: f32 = LN_10 / 20.0;
/// A reduction below this is none.
const RELEASED_DB: f64 = 1e-3;

/// The settings of a compressor, which turns all channels down together while the sound, or its side
/// chain, is loud. Levels are those of peaks, and 0 dB is full scale.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Compressor {
    /// The level above which it turns down: -100 to 24, and -18 by default.
    pub threshold_db: f32,
    /// The decibels above the threshold that become one: from 1 up to infinity, and 4 by default.
    pub ratio: f32,
    /// The width of the bend around the threshold: 0 to 48, and 6 by default.
    pub knee_db: f32,
    /// The most that it turns down: 0 to 120, which is the default.
    pub range_db: f32,
    /// A gain that is applied afterwards: -48 to 48, and 0 by default.
    pub makeup_db: f32,
    /// The time in which it goes 63% of the way down, in decibels: at most 10 s, and 10 ms by default.
    pub attack: Duration,
    /// The time in which it comes 63% of the way back: 1 ms to 30 s, and 150 ms by default.
    pub release: Duration,
}

impl Default for Compressor {
    fn default() -> Self {
        Self {
            threshold_db: -18.0,
            ratio: 4.0,
            knee_db: 6.0,
            range_db: 120.0,
            makeup_db: 0.0,
            attack: Duration::from_millis(10),
            release: Duration::from_millis(150),
        }
    }
}

impl Compressor {
    /// Settings that turn the sound down by `depth_db`, a positive number, while a side chain speaks,
    /// and keep it down between words.
    pub fn ducking(depth_db: f32) -> Self {
        Self {
            threshold_db: -50.0,
            ratio: f32::INFINITY,
            range_db: depth_db,
            attack: Duration::from_millis(30),
            release: Duration::from_millis(500),
            ..Self::default()
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        check_number("the compressor's threshold in decibels", self.threshold_db, -100.0..=24.0)?;
        if self.ratio.is_nan() || self.ratio < 1.0 {
            fail!(InvalidArgument, "the compressor's ratio must be 1 or more, not {}", self.ratio);
        }
        check_number("the compressor's knee in decibels", self.knee_db, 0.0..=48.0)?;
        check_number("the compressor's range in decibels", self.range_db, 0.0..=120.0)?;
        check_number("the compressor's make-up gain in decibels", self.makeup_db, -48.0..=48.0)?;
        check_time("the compressor's attack", self.attack, 0, 10_000)?;
        check_time("the compressor's release", self.release, 1, 30_000)
    }

    fn curve(&self) -> [f32; 5] {
        [self.threshold_db, 1.0 - 1.0 / self.ratio, self.knee_db, self.range_db, self.makeup_db]
    }

    /// The shares of the way that attack and release go in a frame.
    fn speeds(&self, rate: u32) -> [f64; 2] {
        [self.attack, self.release].map(|time| -(-1.0 / (time.as_secs_f64() * f64::from(rate))).exp_m1())
    }
}

pub(crate) struct CompressorState {
    channels: usize,
    rate: u32,
    curve: Gliding<5>,
    speeds: [f64; 2],
    /// The reduction that the latest peak asked for, falling at the speed of release. It bridges the
    /// gaps between a wave's peaks, so that the attack does not stall in them.
    held_db: f64,
    /// Rises to `held_db` at the speed of attack, and is never above it.
    reduction_db: f64,
}

impl CompressorState {
    pub fn new(settings: &Compressor, channels: usize, rate: u32) -> Result<Self> {
        settings.check()?;
        check_effect_rate(rate)?;
        let (curve, speeds) = (Gliding::new(settings.curve(), rate), settings.speeds(rate));
        Ok(Self { channels, rate, curve, speeds, held_db: 0.0, reduction_db: 0.0 })
    }

    pub fn set(&mut self, settings: &Compressor) {
        self.curve.set(settings.curve());
        self.speeds = settings.speeds(self.rate);
    }

    pub fn process(&mut self, _: Isa, samples: &mut [f32], stride: usize, frames: usize) {
        let peaks = peaks(Planes { samples, stride, channels: self.channels, frames }, frames);
        self.apply(peaks, samples, stride, frames);
    }

    /// Turns the samples down by the level of `key`, which is silent if it has no channels.
    pub fn process_keyed(&mut self, key: Planes<'_>, samples: &mut [f32], stride: usize, frames: usize) {
        self.apply(peaks(key, frames), samples, stride, frames);
    }

    fn apply(&mut self, mut peaks: [f32; BLOCK_FRAMES], samples: &mut [f32], stride: usize, frames: usize) {
        let [attack, release] = self.speeds;
        for slot in &mut peaks[..frames] {
            let [threshold_db, slope, knee_db, range_db, makeup_db] = self.curve.advance(1);
            let into_knee_db = slot.max(1e-10).ln() / NEPERS_PER_DB - threshold_db + knee_db / 2.0;
            let over_db = match into_knee_db {
                ..=0.0 => 0.0,
                _ if into_knee_db < knee_db => into_knee_db * into_knee_db / (2.0 * knee_db),
                _ => into_knee_db - knee_db / 2.0,
            };
            let wanted_db = f64::from((over_db * slope).min(range_db));
            self.held_db = wanted_db.max(self.held_db + (wanted_db - self.held_db) * release);
            self.reduction_db = self.held_db.min(self.reduction_db + (self.held_db - self.reduction_db) * attack);
            *slot = ((makeup_db - self.reduction_db as f32) * NEPERS_PER_DB).exp();
        }
        for channel in 0..self.channels {
            for (sample, gain) in samples[channel * stride..][..frames].iter_mut().zip(&peaks) {
                *sample = finite_or_silent(*sample) * gain;
            }
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.held_db < RELEASED_DB
    }

    pub fn reset(&mut self) {
        (self.held_db, self.reduction_db) = (0.0, 0.0);
        self.curve.arrive();
    }
}

fn peaks(key: Planes<'_>, frames: usize) -> [f32; BLOCK_FRAMES] {
    let mut peaks = [0.0f32; BLOCK_FRAMES];
    for channel in 0..key.channels {
        for (peak, sample) in peaks[..frames].iter_mut().zip(key.channel(channel)) {
            *peak = peak.max(finite_or_silent(*sample).abs());
        }
    }
    peaks
}
