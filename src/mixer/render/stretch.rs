//! From a track's input through its stretcher into its voice.

use super::{READ_FRAMES, Renderer, planes_mut};
use crate::{
    dsp::{
        BLOCK_FRAMES, Isa, gain,
        planes::{self, Planes},
    },
    format::Spec,
    mixer::strip::{Section, StripId},
};

impl Renderer<'_> {
    /// Appends up to `most` stretched frames to the voice. If the stretcher wants input first, it
    /// returns how much.
    pub(super) fn pull_stretched(&mut self, id: StripId, most: usize) -> Option<usize> {
        let (strip, samples) = (&mut self.state.strips[id], &mut self.scratch.planes);
        let (channels, has_ended) = (strip.heard_format().0, strip.playhead.section == Section::Exhausted);
        let Some(stretcher) = strip.stretch.stretcher() else { return Some(most) };
        if has_ended {
            stretcher.finish();
        }
        let frames = stretcher.pull(Isa::best(), samples, READ_FRAMES, most.min(BLOCK_FRAMES));
        if frames == 0 {
            return (!has_ended).then(|| strip.stretch.frames_to_read());
        }
        let (wide, narrow) = (Planes { samples, stride: READ_FRAMES, channels, frames }, strip.panner.narrow());
        let resampled = strip.voice.channels();
        strip.voice.append(frames, |voice, stride| {
            for (channel, plane) in planes_mut(voice, stride, resampled, frames).enumerate() {
                match narrow {
                    Some(narrow) => planes::blend(Isa::best(), wide, narrow.row(channel), plane),
                    None => plane.copy_from_slice(wide.channel(channel)),
                }
            }
        });
        None
    }

    /// Moves the scratch frames into the stretcher.
    pub(super) fn push_to_stretcher(&mut self, id: StripId, spec: Spec, frames: usize) {
        let (strip, isa, channels) = (&mut self.state.strips[id], Isa::best(), spec.channels());
        let Some(stretcher) = strip.stretch.stretcher() else { return };
        let frames = strip.playhead.fade_out_left().min(frames.min(stretcher.room_frames()) as u64) as usize;
        let samples = &mut self.scratch.planes;
        planes::split(isa, &self.scratch.frames[..frames * channels], channels, samples, READ_FRAMES);
        if let Some(fade) = strip.playhead.take_fade(frames as u64) {
            planes_mut(samples, READ_FRAMES, channels, frames).for_each(|plane| gain::scale(isa, fade, plane));
        }
        stretcher.push(Planes { samples, stride: READ_FRAMES, channels, frames });
        strip.stretch.note_input();
        if strip.playhead.is_at_limit() {
            strip.playhead.reach_end(strip.input.as_ref());
        }
    }
}
