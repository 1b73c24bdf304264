//! From JavaScript's numbers to the mixer's. JavaScript has checked that times are finite and not negative.

use std::time::Duration;

use super::Session;

/// Rounded, since a time that was worked out from frames is seldom exact.
pub fn frames(seconds: f64, rate: u32) -> u64 {
    (seconds * f64::from(rate)).round() as u64
}

pub fn given(number: f64) -> Option<f64> {
    Some(number).filter(|number| !number.is_nan())
}

pub fn vector(parts: [f64; 3]) -> [f32; 3] {
    parts.map(|part| part as f32)
}

/// Replaces each setting for which a number was given.
pub fn update<const N: usize>(settings: [(&mut f32, f64); N]) {
    for (setting, number) in settings {
        *setting = given(number).map_or(*setting, |number| number as f32);
    }
}

pub fn update_vector(setting: &mut [f32; 3], parts: [f64; 3]) {
    *setting = given(parts[0]).map_or(*setting, |_| vector(parts));
}

pub fn update_time(setting: &mut Duration, seconds: f64) {
    *setting = given(seconds).map_or(*setting, |seconds| Duration::from_nanos((seconds * 1e9).round() as u64));
}

impl Session {
    /// A stretch of the mixer's clock.
    pub(super) fn span(&self, seconds: f64) -> u64 {
        frames(seconds, self.rate)
    }

    /// The frame of the mixer's clock at a time of the audio context's, or the next if that has passed.
    pub(super) fn frame_at(&self, seconds: f64) -> u64 {
        self.span(seconds).saturating_sub(self.origin_frame).max(self.mixer.clock())
    }
}

pub fn reply_with(numbers: &[f64]) {
    crate::reply::set(bytemuck::cast_slice(numbers));
}
