//! Keeping tracks that were started or moved together in step, however late their inputs are.

use super::Renderer;
use crate::{
    dsp::voice::BufferedVoice,
    mixer::{
        TrackState,
        shared::Callee,
        state::Context,
        strip::{Section, Strip},
    },
};

impl Renderer<'_> {
    /// Notes each sync set in which one of the next `count` due tracks cannot get through the block.
    pub(super) fn find_waiting_sets(&mut self, count: usize) {
        // Without a device, every input is decoded when it is read.
        let Some(deadline) = self.decode_deadline else { return };
        for index in 0..count {
            let state = &*self.state;
            let Some(strip) = state.context.due.get(index).and_then(|id| state.strips.get(*id)) else { continue };
            let (Some(set), Some(input), Some(read_ahead)) = (strip.sync_set, &strip.input, strip.read_ahead()) else {
                continue;
            };
            let (path, frames) = (strip.play_path(input), frames_to_read(strip, input.spec.rate(), &state.context));
            if frames == 0 || read_ahead.is_ready(path, frames) {
                continue;
            }
            let read_ahead = read_ahead.clone();
            let is_ready = self.call_out(Callee::Other, move |_| {
                let is_ready = read_ahead.catch_up(path, frames, deadline);
                read_ahead.drop_clone();
                is_ready
            });
            if let (false, Err(place)) = (is_ready, self.state.waiting_sets.binary_search(&set)) {
                self.state.waiting_sets.insert(place, set);
            }
        }
    }
}

/// No fewer than the frames of its input that the strip will read in the block.
fn frames_to_read(strip: &Strip, rate: u32, context: &Context) -> u64 {
    let start = strip.schedule.start_at.unwrap_or(0).max(strip.cursor).max(context.block.start);
    let is_reading = strip.state_in_block() == TrackState::Playing && strip.playhead.section == Section::Sound;
    if !is_reading || start >= context.block.end {
        return 0;
    }
    let step = strip.pitch.largest_step(start, rate, context.spec.rate());
    let is_resampled =
        step.source != step.output || strip.pitch.is_gliding(start) || strip.voice.voice().is_resampling();
    let frames = context.block.end - start;
    strip.stretch.input_for(if is_resampled {
        BufferedVoice::most_frames_read(frames, context.quality, step)
    } else {
        frames
    })
}
