//! Stands in for `headphones.rs` in a build without that feature.

use super::{bus::Bus, state::State};

#[derive(Default)]
pub(super) struct Headphones {}

#[derive(Default)]
pub(super) struct BusEars {}

#[derive(Default)]
pub(super) struct TrackEars {}

impl Headphones {
    pub fn equip(&self, _: &mut Bus) {}

    pub fn track_ears(&self) -> TrackEars {
        TrackEars {}
    }
}

impl State {
    pub fn fit_headphones(&mut self, _: bool, _: bool) {}
}

impl BusEars {
    pub fn is_quiet(&self) -> bool {
        true
    }

    pub fn reset(&mut self) {}

    pub fn add(&mut self, _: &mut TrackEars, _: &[f32], _: usize, _: [f32; 3], _: f32, _: u32) {}

    pub fn render(&mut self, _: &mut [f32], _: &mut [f32]) {}
}

impl TrackEars {
    pub fn reset(&mut self) {}

    pub fn has_tail(&self) -> bool {
        false
    }

    pub fn note_silence(&mut self, _: usize) {}
}
