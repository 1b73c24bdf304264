//! A track's frequency ratio, and the steps that the resampler takes for it.

use std::ops::{Range, RangeInclusive};

use crate::{
    dsp::resample::{Bend, Step},
    mixer::glide::Glide,
};

const SEGMENT_FRAMES: RangeInclusive<f32> = 32.0..=1_024.0;
/// The largest step at which every quality can bend.
const MAX_BENT_STEP: f32 = 1.99;

/// A glide is cut into segments, in each of which the step moves in a straight line.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Pitch {
    ratio: Glide<f32>,
    /// The share by which the ratio grows in each frame of the glide.
    growth: f32,
    /// The one that was last asked for.
    segment: Option<Segment>,
}

#[derive(Clone, Copy)]
struct Segment {
    /// The source's and the output's.
    rates: (u32, u32),
    start: u64,
    end: u64,
    mean: Step,
    bend: Option<Bend>,
}

/// How the resampler moves from some frame of the clock on.
pub(super) struct Tuning {
    pub step: Step,
    pub bend: Option<Bend>,
    /// The frame of the clock up to which that holds.
    pub until: u64,
}

impl Pitch {
    pub fn fixed(ratio: f32) -> Self {
        Self { ratio: Glide::fixed(ratio), growth: 0.0, segment: None }
    }

    /// Sets out for `to` from the ratio that there is at `start`.
    pub fn gliding(&self, to: f32, start: u64, frames: u64) -> Self {
        match self.ratio(start) {
            from if from == to || frames == 0 => Self::fixed(to),
            from => Self {
                ratio: Glide::new(from, to, start, frames),
                growth: (to / from).ln() / frames as f32,
                segment: None,
            },
        }
    }

    pub fn ratio(&self, clock: u64) -> f32 {
        self.ratio.geometric(clock)
    }

    pub fn is_gliding(&self, clock: u64) -> bool {
        !self.ratio.has_ended(clock)
    }

    /// The ratio once the glide has ended.
    pub fn target(&self) -> f32 {
        self.ratio.to
    }

    /// The largest step from `clock` on.
    pub fn largest_step(&self, clock: u64, source_rate: u32, output_rate: u32) -> Step {
        let ratio = if self.ratio.has_ended(clock) { self.ratio.to } else { self.ratio.from.max(self.ratio.to) };
        Step::new(source_rate, ratio, output_rate)
    }

    pub(super) fn tuning(&mut self, clock: u64, source_rate: u32, output_rate: u32) -> Tuning {
        let step = |ratio| Step::new(source_rate, ratio, output_rate);
        if self.ratio.has_ended(clock) {
            return Tuning { step: step(self.ratio.to), bend: None, until: u64::MAX };
        } else if clock < self.ratio.start {
            return Tuning { step: step(self.ratio.from), bend: None, until: self.ratio.start };
        }
        let rates = (source_rate, output_rate);
        let known =
            self.segment.filter(|segment| segment.rates == rates && (segment.start..segment.end).contains(&clock));
        let Segment { start, end, mean, bend, .. } =
            *self.segment.insert(known.unwrap_or_else(|| self.segment_at(clock, rates)));
        Tuning { step: mean, bend: bend.map(|bend| bend.after((clock - start) as usize)), until: end }
    }

    fn segment_at(&self, clock: u64, rates: (u32, u32)) -> Segment {
        let Range { start, end } =
            self.ratio.segment(clock, self.segment_frames(self.largest_step(clock, rates.0, rates.1)));
        let middle = (start - self.ratio.start) as f32 + (end - start) as f32 / 2.0;
        let mean = Step::new(rates.0, self.ratio.from * (self.growth * middle).exp(), rates.1);
        Segment { rates, start, end, mean, bend: Bend::new(mean, self.growth, (end - start) as u32) }
    }

    /// In `n` frames the true position strays from the mean step's by `step × growth × n² / 8`. A bend
    /// makes up for a quarter of a frame of that. Where there can be none, it is kept out of hearing.
    fn segment_frames(&self, largest: Step) -> u64 {
        let step = largest.as_f64() as f32;
        let stray = if step <= MAX_BENT_STEP { 0.25 } else { 1e-3 };
        (8.0 * stray / (step * self.growth.abs())).sqrt().clamp(*SEGMENT_FRAMES.start(), *SEGMENT_FRAMES.end()) as u64
    }
}
