//! [`Muffler`]: the low-pass filter that air and occlusion put on a track.

use std::f32::consts::PI;

use crate::{
    dsp::{Isa, LowPass, gain},
    mixer::{glide::Glide, space::HIGH_HERTZ},
};

/// A change is faded in over so many frames.
pub(super) const FADE_FRAMES: usize = 256;
/// Tuning costs as much as filtering a block does, so a change by a smaller share than this waits.
const MIN_CHANGE: f32 = 0.002;
const MAX_LOSS_DB: f32 = 80.0;
/// The filter is left out until it would take this much.
const MIN_LOSS_DB: f32 = 0.01;

/// The *muffling* that takes so much from [`HIGH_HERTZ`]: that frequency over the cut-off, both warped.
pub(super) fn muffling_for(loss_db: f32) -> f32 {
    // The filter's power gain there is 1 / (1 + muffling⁴).
    if loss_db < MIN_LOSS_DB { 0.0 } else { (10.0_f32.powf(loss_db.min(MAX_LOSS_DB) / 10.0) - 1.0).sqrt().sqrt() }
}

/// A step in a high cut-off is a step in the filter's delay, which ticks. So the filter as it was plays
/// on beside the new one, and is faded out. No filter stands for a muffling of 0.
#[derive(Default)]
pub(super) struct Muffler {
    muffling: f32,
    filter: Option<LowPass>,
    fading: Option<LowPass>,
    /// The frames that are left of the fade.
    fade_left: usize,
}

impl Muffler {
    pub fn is_idle(&self) -> bool {
        self.muffling == 0.0 && self.fade_left == 0
    }

    /// Forgets the sound, and takes the muffling at once.
    pub fn restart(&mut self, muffling: f32, rate: u32) {
        (self.muffling, self.filter, self.fade_left) = (0.0, None, 0);
        self.aim(muffling, rate);
        self.fade_left = 0;
    }

    /// Begins a fade to the muffling. The last one has ended.
    pub fn aim(&mut self, muffling: f32, rate: u32) {
        if (muffling - self.muffling).abs() > MIN_CHANGE * muffling {
            let reference = (PI * (HIGH_HERTZ / rate as f32).min(0.4)).tan();
            let hertz = (reference / muffling).atan() * rate as f32 / PI;
            self.fading.clone_from(&self.filter);
            match &mut self.filter {
                filter if muffling == 0.0 => *filter = None,
                Some(filter) => filter.hertz = hertz,
                filter => *filter = Some(LowPass::new(hertz)),
            }
            (self.muffling, self.fade_left) = (muffling, FADE_FRAMES);
        }
    }

    pub fn run(&mut self, rate: u32, plane: &mut [f32]) {
        let (isa, faded) = (Isa::best(), self.fade_left.min(plane.len()));
        if faded == 0 {
            return self.filter.iter_mut().for_each(|filter| filter.run(isa, 0, rate, plane));
        }
        let (old, gone) = (&mut [0.0; FADE_FRAMES][..faded], FADE_FRAMES - self.fade_left);
        old.copy_from_slice(&plane[..faded]);
        match (&mut self.fading, &mut self.filter) {
            (Some(fading), _) => fading.run(isa, 0, rate, old),
            (None, Some(filter)) if gone == 0 => filter.rest_at(plane[0]),
            (None, _) => {}
        }
        self.filter.iter_mut().for_each(|filter| filter.run(isa, 0, rate, plane));
        gain::crossfade(isa, old, Glide::new(0.0, 1.0, 0, FADE_FRAMES as u64).ramp(gone as u64), plane);
        self.fade_left -= faded;
    }
}
