//! Counts the frames of a file whose rate may change, as they come out at its first rate.

use crate::format::Spec;

#[derive(Clone, Copy)]
pub(super) struct Tally {
    first_rate: u32,
    /// What came before the present run of one spec.
    earlier_frames: u64,
    run_spec: Spec,
    run_frames: u64,
}

impl Tally {
    pub fn new(first: Spec) -> Self {
        Self { first_rate: first.rate(), earlier_frames: 0, run_spec: first, run_frames: 0 }
    }

    pub fn add(&mut self, spec: Spec, frames: u64) {
        if spec != self.run_spec {
            (self.earlier_frames, self.run_spec, self.run_frames) = (self.total(), spec, 0);
        }
        self.run_frames = self.run_frames.saturating_add(frames);
    }

    pub fn total(&self) -> u64 {
        let run = (u128::from(self.run_frames) * u128::from(self.first_rate)).div_ceil(self.run_spec.rate().into());
        self.earlier_frames.saturating_add(run.try_into().unwrap_or(u64::MAX))
    }

    /// Whether decoding can begin here. A run that is resampled must be entered at its start.
    pub fn can_enter(&self) -> bool {
        self.run_spec.rate() == self.first_rate || self.run_frames == 0
    }
}
