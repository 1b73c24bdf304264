//! A step that changes on every frame.
#![cfg_attr(not(feature = "mixer"), allow(dead_code, reason = "only tracks glide"))]

use super::Step;
use crate::dsp::truncate;

/// At a lower output rate, fractions are too coarse to bend.
const MIN_UNIT: u32 = 64;

/// A stretch of output over which the step moves in a straight line.
///
/// The position still moves exactly, by the stretch's mean step. The bend is how far from there
/// each output is read: a parabola that is zero at both ends, and under half a frame in between.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bend {
    /// Half of what the step gains in each frame, in the units of a position's fraction.
    curve: f32,
    frames: u32,
    elapsed: u32,
}

impl Bend {
    /// `growth` is the share by which the step grows in each of `frames` frames. Gives `None` if
    /// that strays too far from the mean step.
    pub fn new(mean: Step, growth: f32, frames: u32) -> Option<Self> {
        let curve = mean.source as f32 * growth / 2.0;
        let furthest = curve.abs() * (frames as f32 / 2.0).powi(2);
        (furthest < mean.output as f32 / 2.0 && mean.output >= MIN_UNIT).then_some(Self { curve, frames, elapsed: 0 })
    }

    /// The same bend, `outputs` frames further on.
    pub fn after(self, outputs: usize) -> Self {
        Self { elapsed: (self.elapsed as usize + outputs).min(self.frames as usize) as u32, ..self }
    }

    /// The largest step in the stretch.
    pub(super) fn steepest(self, mean: Step) -> f64 {
        (f64::from(mean.source) + f64::from(self.curve.abs()) * f64::from(self.frames)) / f64::from(mean.output)
    }

    /// How far from its position an output that is `ahead` frames from here is read, in units of
    /// the position's fraction.
    #[inline(always)]
    pub fn offset(self, ahead: u32) -> i32 {
        let gone = self.elapsed.wrapping_add(ahead).min(self.frames) as i32 as f32;
        // SAFETY: `new` has checked that it is within half a unit, which is below 2³¹.
        unsafe { truncate(self.curve * gone * (gone - self.frames as i32 as f32)) }
    }
}
