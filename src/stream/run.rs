//! A stretch of queued sound.

use super::settings::End;
use crate::dsp::voice::Voice;

/// Sound that was put in one spec and channel order, with no flush in between.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub input: End,
    pub start_byte: u64,
    pub frames: u64,
    /// Nothing more will be added, so the filter may run into silence instead of waiting.
    pub ended: bool,
}

impl Run {
    #[inline]
    pub fn byte_of(&self, frame: u64) -> u64 {
        self.start_byte + frame.min(self.frames) * self.input.spec.frame_bytes() as u64
    }

    /// The output frames that a voice in this run can give.
    #[inline]
    pub fn outputs_ready(&self, voice: &Voice) -> u64 {
        if self.ended { voice.outputs_before(self.frames) } else { voice.outputs_ready(self.frames) }
    }
}
