//! What is to happen to a track at given frames of the mixer's clock.

use std::{f32::consts::FRAC_PI_2, ops::Range};

use crate::{
    dsp::{Isa, gain},
    mixer::glide::Glide,
};

pub(in crate::mixer) struct Schedule {
    pub start_at: Option<u64>,
    stop_at: u64,
    /// Frames of playing that are left.
    pub expires_in: Option<u64>,
    /// Angles whose cosines scale the sound. As one track's rises and another's falls, the squares
    /// of their gains add up to 1.
    rise: Glide<f32>,
    fall: Glide<f32>,
}

impl Default for Schedule {
    fn default() -> Self {
        Self::new(None)
    }
}

impl Schedule {
    pub fn new(start_at: Option<u64>) -> Self {
        Self { start_at, stop_at: u64::MAX, expires_in: None, rise: Glide::fixed(0.0), fall: Glide::fixed(0.0) }
    }

    pub fn fade_in(&mut self, start: u64, frames: u64) {
        self.rise = Glide::new(FRAC_PI_2, 0.0, start, frames);
    }

    /// A fade that is under way goes on from the level that it has reached.
    pub fn stop_at(&mut self, frame: u64, fade_frames: u64, now: u64) {
        let end = frame.max(now);
        let start = end.saturating_sub(fade_frames).max(now);
        (self.stop_at, self.fall) = (end, Glide { from: self.fall.linear(now), to: FRAC_PI_2, start, end });
    }

    /// The frames from `clock` until the track must stop.
    pub fn frames_to_stop(&self, clock: u64, is_counting: bool) -> u64 {
        self.stop_at.saturating_sub(clock).min(self.expires_in.filter(|_| is_counting).unwrap_or(u64::MAX))
    }

    pub fn is_crossfading(&self, frames: &Range<u64>) -> bool {
        !self.rise.has_ended(frames.start) || self.is_falling(frames.end)
    }

    fn is_falling(&self, end: u64) -> bool {
        self.fall.to != 0.0 && self.fall.linear(end - 1) != 0.0
    }

    /// Scales a plane that begins at `clock`.
    pub fn apply_crossfade(&self, clock: u64, plane: &mut [f32]) {
        if !self.rise.has_ended(clock) {
            gain::scale_by_cosine(Isa::best(), self.rise.ramp(clock), plane);
        }
        if self.is_falling(clock + plane.len() as u64) {
            gain::scale_by_cosine(Isa::best(), self.fall.ramp(clock), plane);
        }
    }
}
