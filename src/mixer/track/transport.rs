//! Playing, stopping, pausing and seeking.

use std::sync::Arc;

use super::{Track, TrackState};
use crate::{
    error::{Error, Result, fail},
    mixer::{
        Loops, PlayOptions, Span,
        input::{Cue, Input},
        root::destroyed,
        state::Context,
        strip::Strip,
    },
};

/// A cue, and which of the track's inputs it is for. Making one may take time, so no lock is held.
pub(in crate::mixer) struct Prepared {
    cue: Cue,
    inputs: u64,
}

impl Prepared {
    /// The cue's frame, or what `again` makes of an input that has replaced the one it was for.
    fn frame(&self, strip: &Strip, again: impl FnOnce(&Input, u64) -> Result<u64>) -> Result<u64> {
        let input = strip.input.as_ref().ok_or_else(no_input)?;
        if strip.inputs == self.inputs { Ok(self.cue.frame) } else { again(input, strip.playhead.position) }
    }

    pub fn start(&self, strip: &mut Strip, options: &PlayOptions, context: &mut Context) -> Result<()> {
        let frame = self.frame(strip, |input, position| input.start_frame(options, position))?;
        strip.play(options, frame, context);
        Ok(())
    }
}

fn no_input() -> Error {
    Error::InvalidState("the track has no input".into())
}

impl Track {
    /// `cue` is given the input, the position, and whether it may wait for a decoder.
    fn prepare(&self, cue: impl FnOnce(&Input, u64, bool) -> Result<Cue>) -> Result<Prepared> {
        let (input, position, inputs) =
            self.try_with(|strip, _| Ok((strip.input.clone(), strip.playhead.position, strip.inputs)))?;
        let cue = cue(&input.ok_or_else(no_input)?, position, self.mixer().may_wait_for_input())?;
        Ok(Prepared { cue, inputs })
    }

    pub(in crate::mixer) fn prepare_start(&self, options: &PlayOptions) -> Result<Prepared> {
        self.prepare(|input, position, may_wait| input.cue_start(options, position, may_wait))
    }

    /// Starts the input, or starts it again. From the stopped callback, this leaves no gap.
    ///
    /// Fails if there is no input, or the start is past its end or cannot be reached.
    pub fn play(&self, options: PlayOptions) -> Result<()> {
        let prepared = self.prepare_start(&options)?;
        self.try_with(|strip, context| prepared.start(strip, &options, context))
    }

    /// What ended the last play early, such as a read that failed. Playing again clears it.
    pub fn error(&self) -> Option<Arc<Error>> {
        self.with(|strip, _| strip.error.clone())?
    }

    /// Plays `next` and stops this track, with gains whose squares add up to 1 all the way.
    ///
    /// It lasts for a span of the mixer's clock, from `next`'s start. Fails as [`play`](Self::play)
    /// does, and unless `next` is another track of the same mixer.
    pub fn crossfade_to(&self, next: &Track, options: PlayOptions, over: impl Into<Span>) -> Result<()> {
        if next == self || next.mixer() != self.mixer() {
            fail!(InvalidArgument, "a crossfade needs two different tracks of one mixer");
        }
        let (over, prepared) = (over.into(), next.prepare_start(&options)?);
        self.mixer().edit(|state| {
            state.track(self.id()).ok_or_else(|| destroyed("track"))?;
            let (incoming, context) = state.track(next.id()).ok_or_else(|| destroyed("track"))?;
            let (start, frames) = (options.start_at.unwrap_or(0).max(context.now()), context.frames_of(over));
            prepared.start(incoming, &options, context)?;
            incoming.schedule.fade_in(start, frames);
            state.strips[self.id()].stop_at(start.saturating_add(frames), frames, &state.context);
            Ok(())
        })
    }

    /// Stops the track at once, or after a fade of this span of its input, and empties its queue.
    /// The stopped callback runs when it has stopped. Stopping a file at once waits up to a second for
    /// a read that is under way, so that its source is free afterwards.
    ///
    /// The fade is a straight line from full gain, as in SDL3_mixer, even during another such fade.
    pub fn stop(&self, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        self.with(|strip, context| strip.stop(strip.input_frames(fade_out), context));
    }

    /// Makes `frame` of the mixer's [clock](crate::mixer::Mixer::clock) the first in which the track is not heard,
    /// whether or not it is paused meanwhile. Playing it again cancels that.
    ///
    /// It fades out, from whatever level it has, over the span of the clock just before that frame.
    pub fn stop_at(&self, frame: u64, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        self.with(|strip, context| strip.stop_at(frame, context.frames_of(fade_out), context));
    }

    /// Stops the track once it has played for this much more of the mixer's clock, pauses not
    /// counted. `None` cancels that, as does playing it again.
    pub fn stop_after(&self, limit: Option<Span>) {
        self.with(|strip, context| strip.schedule.expires_in = limit.map(|limit| context.frames_of(limit)));
    }

    /// Pauses the track, if it is playing. For a file, it waits as [`stop`](Self::stop) does.
    pub fn pause(&self) {
        self.with(|strip, context| strip.pause(context));
    }

    /// Resumes the track, if it is paused.
    pub fn resume(&self) {
        self.with(|strip, context| strip.resume(context.sync_set()));
    }

    /// Whether the track is stopped, playing or paused.
    pub fn state(&self) -> TrackState {
        self.peek(|strip| strip.state).unwrap_or(TrackState::Stopped)
    }

    /// Goes to a place in the input. Fails if that is past the end, or the input cannot seek.
    pub fn seek(&self, to: impl Into<Span>) -> Result<()> {
        let to = to.into();
        let frame = |input: &Input, position| input.check_jump(to.frames(input.spec.rate()), position);
        let prepared = self.prepare(|input, position, may_wait| input.cue(frame(input, position)?, may_wait))?;
        self.try_with(|strip, context| prepared.frame(strip, frame).map(|frame| strip.seek(frame, context)))
    }

    /// The frame of the input that is mixed next. Appended silence counts as part of the input.
    pub fn position(&self) -> u64 {
        self.with(|strip, _| strip.position()).unwrap_or(0)
    }

    /// The frames from the position to the input's end, if that is known. A stopped track has 0.
    pub fn remaining_frames(&self) -> Option<u64> {
        let remaining = self.with(|strip, _| match strip.state {
            TrackState::Stopped => Some(0),
            _ => Some(strip.input.as_ref()?.length.frames()?.saturating_sub(strip.position())),
        });
        remaining.unwrap_or(Some(0))
    }

    /// The input's frames that are left in a fade: positive for a fade-in, negative for a fade-out.
    pub fn fade_frames(&self) -> i64 {
        self.while_active(|strip| strip.playhead.fade_frames(strip.input_ahead())).unwrap_or(0)
    }

    /// The loops that are still to come. A stopped track has none.
    pub fn loops(&self) -> Loops {
        self.while_active(|strip| strip.playhead.loops).unwrap_or(Loops::Times(0))
    }

    /// Replaces the loops that are still to come.
    pub fn set_loops(&self, loops: Loops) {
        self.with(|strip, _| {
            strip.playhead.loops = loops;
            strip.tell_input(false);
        });
    }

    fn while_active<R>(&self, read: impl FnOnce(&Strip) -> R) -> Option<R> {
        self.with(|strip, _| (!strip.is_stopped()).then(|| read(strip)))?
    }
}
