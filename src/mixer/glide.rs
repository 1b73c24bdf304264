//! A value that moves with the mixer's clock.

use std::ops::Range;

use crate::dsp::gain::Ramp;

/// A value that is a function of the clock alone, so that it cannot depend on the size of blocks.
#[derive(Clone, Copy)]
pub(super) struct Glide<T> {
    pub from: T,
    pub to: T,
    pub start: u64,
    pub end: u64,
}

impl<T: Copy> Glide<T> {
    pub fn fixed(value: T) -> Self {
        Self { from: value, to: value, start: 0, end: 0 }
    }

    pub fn new(from: T, to: T, start: u64, frames: u64) -> Self {
        if frames == 0 { Self::fixed(to) } else { Self { from, to, start, end: start.saturating_add(frames) } }
    }

    pub fn frames(&self) -> u64 {
        self.end - self.start
    }

    pub fn has_ended(&self, clock: u64) -> bool {
        clock >= self.end
    }

    /// `between` is given the share of the way that has been gone.
    #[inline(always)]
    pub fn value(&self, clock: u64, between: impl FnOnce(T, T, f32) -> T) -> T {
        if self.has_ended(clock) {
            self.to
        } else if clock <= self.start {
            self.from
        } else {
            between(self.from, self.to, (signed(clock - self.start) / signed(self.frames())) as f32)
        }
    }

    /// The segment that a frame lies in, when the glide is cut into segments of `frames` frames.
    /// All that comes before it is one more, and so is all that comes after.
    pub fn segment(&self, clock: u64, frames: u64) -> Range<u64> {
        match clock.checked_sub(self.start) {
            _ if self.has_ended(clock) => self.end..u64::MAX,
            None => 0..self.start,
            Some(gone) => {
                let start = clock - gone % frames;
                start..start.saturating_add(frames).min(self.end)
            }
        }
    }
}

impl Glide<f32> {
    pub fn linear(&self, clock: u64) -> f32 {
        self.value(clock, line)
    }

    /// The highest that it is from `clock` on.
    pub fn highest_from(&self, clock: u64) -> f32 {
        self.linear(clock).max(self.to)
    }

    /// Moves by equal intervals in equal times, as a pitch should.
    pub fn geometric(&self, clock: u64) -> f32 {
        self.value(clock, |from, to, share| from * (to / from).powf(share))
    }

    /// The straight line, for a kernel that begins at `clock`.
    pub fn ramp(&self, clock: u64) -> Ramp {
        let (from, to) = (self.from, self.to);
        // One that takes no time is a step at its end, which is a line from the frame before.
        let frames = self.frames().max(1);
        let elapsed = i128::from(clock) + i128::from(frames) - i128::from(self.end);
        Ramp { from, to, elapsed: elapsed.clamp(i64::MIN.into(), i64::MAX.into()) as i64 as f32, frames: frames as f32 }
    }
}

/// A signed number is converted in one instruction.
#[inline(always)]
fn signed(frames: u64) -> f64 {
    frames.min(i64::MAX as u64) as i64 as f64
}

pub(super) fn line(from: f32, to: f32, share: f32) -> f32 {
    from + (to - from) * share
}
