//! A track's frequency ratio, and the steps that the resampler takes for it.

use std::ops::{Range, RangeInclusive};

use crate::{
    dsp::resample::{Bend, Step},
    mixer::glide::Glide,
};

const SEGMENT_FRAMES: RangeInclusive<f32> = 32.0..=1_024.0;
/// The largest step at which every quality can bend.
const MAX_BENT_STEP: f32 = 1.99;

/// The product of three factors. While any glides, time is cut into segments, in each of which the step
/// moves in a straight line.
#[derive(Clone, Copy)]
pub(in crate::mixer) struct Pitch {
    ratio: Factor,
    /// The Doppler shift.
    shift: Factor,
    /// What a stretcher makes up for, so that the speed stays.
    transposition: f32,
    /// The one that was last asked for.
    segment: Option<Segment>,
}

#[derive(Clone, Copy)]
struct Factor {
    glide: Glide<f32>,
    /// The share by which it grows in each frame of the glide.
    growth: f32,
}

impl Factor {
    fn fixed(value: f32) -> Self {
        Self { glide: Glide::fixed(value), growth: 0.0 }
    }

    fn gliding(&self, to: f32, start: u64, frames: u64) -> Self {
        match self.glide.geometric(start) {
            from if from == to || frames == 0 => Self::fixed(to),
            from => Self { glide: Glide::new(from, to, start, frames), growth: (to / from).ln() / frames as f32 },
        }
    }

    fn largest(&self, clock: u64) -> f32 {
        if self.glide.has_ended(clock) { self.glide.to } else { self.glide.from.max(self.glide.to) }
    }

    fn is_moving(&self, clock: u64) -> bool {
        (self.glide.start..self.glide.end).contains(&clock)
    }

    fn growth(&self, clock: u64) -> f32 {
        if self.is_moving(clock) { self.growth } else { 0.0 }
    }

    /// Its value in the middle of frames that lie wholly within the glide, or wholly outside it.
    fn amid(&self, frames: &Range<u64>) -> f32 {
        if !self.is_moving(frames.start) {
            return self.glide.geometric(frames.start);
        }
        let middle = (frames.start - self.glide.start) as f32 + (frames.end - frames.start) as f32 / 2.0;
        self.glide.from * (self.growth * middle).exp()
    }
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
        Self { ratio: Factor::fixed(ratio), shift: Factor::fixed(1.0), transposition: 1.0, segment: None }
    }

    /// Sets out for the ratio `to` from the one that there is at `start`.
    pub fn gliding(&self, to: f32, start: u64, frames: u64) -> Self {
        Self { ratio: self.ratio.gliding(to, start, frames), segment: None, ..*self }
    }

    pub fn transposed(&self, transposition: f32) -> Self {
        Self { transposition, segment: None, ..*self }
    }

    pub fn glide_shift(&mut self, to: f32, start: u64, frames: u64) {
        (self.shift, self.segment) = (self.shift.gliding(to, start, frames), None);
    }

    pub fn ratio(&self, clock: u64) -> f32 {
        self.ratio.glide.geometric(clock)
    }

    pub fn shift(&self, clock: u64) -> f32 {
        self.shift.glide.geometric(clock)
    }

    pub fn is_shifting(&self, clock: u64) -> bool {
        !self.shift.glide.has_ended(clock)
    }

    pub fn is_gliding(&self, clock: u64) -> bool {
        !self.ratio.glide.has_ended(clock) || self.is_shifting(clock)
    }

    /// The product once the glides have ended.
    pub fn target(&self) -> f32 {
        self.ratio.glide.to * self.shift.glide.to * self.transposition
    }

    /// The largest step from `clock` on.
    pub fn largest_step(&self, clock: u64, source_rate: u32, output_rate: u32) -> Step {
        self.largest_step_with(self.shift.largest(clock), clock, source_rate, output_rate)
    }

    /// The same at another shift.
    pub fn largest_step_with(&self, shift: f32, clock: u64, source_rate: u32, output_rate: u32) -> Step {
        Step::new(source_rate, self.ratio.largest(clock) * shift * self.transposition, output_rate)
    }

    pub(super) fn tuning(&mut self, clock: u64, source_rate: u32, output_rate: u32) -> Tuning {
        let step = |product| Step::new(source_rate, product, output_rate);
        if !self.is_gliding(clock) {
            return Tuning { step: step(self.target()), bend: None, until: u64::MAX };
        } else if !self.ratio.is_moving(clock) && !self.shift.is_moving(clock) {
            let until = self.ratio.glide.segment(clock, 1).end.min(self.shift.glide.segment(clock, 1).end);
            return Tuning {
                step: step(self.ratio(clock) * self.shift(clock) * self.transposition),
                bend: None,
                until,
            };
        }
        let rates = (source_rate, output_rate);
        let known =
            self.segment.filter(|segment| segment.rates == rates && (segment.start..segment.end).contains(&clock));
        let Segment { start, end, mean, bend, .. } =
            *self.segment.insert(known.unwrap_or_else(|| self.segment_at(clock, rates)));
        Tuning { step: mean, bend: bend.map(|bend| bend.after((clock - start) as usize)), until: end }
    }

    fn segment_at(&self, clock: u64, rates: (u32, u32)) -> Segment {
        let growth = self.ratio.growth(clock) + self.shift.growth(clock);
        let most = Self::segment_frames(self.largest_step(clock, rates.0, rates.1), growth);
        let (own, other) = (self.ratio.glide.segment(clock, most), self.shift.glide.segment(clock, most));
        let frames @ Range { start, end } = own.start.max(other.start)..own.end.min(other.end);
        let mean =
            Step::new(rates.0, self.ratio.amid(&frames) * self.shift.amid(&frames) * self.transposition, rates.1);
        Segment { rates, start, end, mean, bend: Bend::new(mean, growth, (end - start) as u32) }
    }

    /// In `n` frames the true position strays from the mean step's by `step × growth × n² / 8`. A bend
    /// makes up for a quarter of a frame of that. Where there can be none, it is kept out of hearing.
    fn segment_frames(largest: Step, growth: f32) -> u64 {
        let step = largest.as_f64() as f32;
        let stray = if step <= MAX_BENT_STEP { 0.25 } else { 1e-3 };
        (8.0 * stray / (step * growth.abs())).sqrt().clamp(*SEGMENT_FRAMES.start(), *SEGMENT_FRAMES.end()) as u64
    }
}
