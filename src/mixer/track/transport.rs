//! Playing, stopping, pausing and seeking.

use super::{Track, TrackState};
use crate::{
    error::{Result, fail},
    mixer::{
        Loops, Mixer, MixerLock, PlayOptions, Span,
        input::{Cue, Input},
        state::Context,
        strip::Strip,
    },
};

/// A cue, and which of the track's inputs it is for.
pub(in crate::mixer) struct Prepared(Cue, u64);

impl Mixer {
    /// Seeking a decoder takes time. A device must not wait for that, but a mixer in memory must,
    /// or it would leave the track out meanwhile.
    pub(in crate::mixer) fn lock_unless_on_device(&self) -> Option<MixerLock<'_>> {
        (!self.is_on_device()).then(|| self.lock())
    }
}

impl Track {
    /// `cue` is given the input, the position, and whether it may wait for a disk.
    fn prepare(&self, cue: impl FnOnce(&Input, u64, bool) -> Result<Cue>) -> Result<Prepared> {
        let (input, position, inputs) =
            self.try_with(|strip, _| Ok((strip.input.clone(), strip.playhead.position, strip.inputs)))?;
        let Some(input) = input else { fail!(InvalidState, "the track has no input") };
        Ok(Prepared(cue(&input, position, !self.mixer().is_locked_by_this_thread())?, inputs))
    }

    /// Prepares again, under the lock, if the input has been replaced since `prepared` was made.
    fn commit(
        &self,
        prepared: Prepared,
        again: impl FnOnce() -> Result<Prepared>,
        apply: impl FnOnce(&mut Strip, u64, &mut Context),
    ) -> Result<()> {
        let _lock = self.mixer().lock();
        let is_current = self.try_with(|strip, _| Ok(strip.inputs == prepared.1))?;
        let Prepared(cue, _) = if is_current { prepared } else { again()? };
        self.try_with(|strip, context| {
            apply(strip, cue.frame, context);
            Ok(())
        })
    }

    pub(in crate::mixer) fn prepare_start(&self, options: &PlayOptions) -> Result<Prepared> {
        self.prepare(|input, position, may_wait| input.cue_start(options, position, may_wait))
    }

    pub(in crate::mixer) fn commit_start(&self, prepared: Prepared, options: &PlayOptions) -> Result<()> {
        self.commit(
            prepared,
            || self.prepare_start(options),
            |strip, frame, context| strip.play(options, frame, context),
        )
    }

    /// Starts the input, or starts it again. From the stopped callback, this leaves no gap.
    ///
    /// Fails if there is no input, or the start is past its end or cannot be reached.
    pub fn play(&self, options: PlayOptions) -> Result<()> {
        let _lock = self.mixer().lock_unless_on_device();
        self.commit_start(self.prepare_start(&options)?, &options)
    }

    /// Plays `next` and stops this track, with gains whose squares add up to 1 all the way.
    ///
    /// It lasts for a span of the mixer's clock, from `next`'s start. Fails as [`play`](Self::play)
    /// does, and unless `next` is another track of the same mixer.
    pub fn crossfade_to(&self, next: &Track, options: PlayOptions, over: impl Into<Span>) -> Result<()> {
        if next == self || next.mixer() != self.mixer() {
            fail!(InvalidArgument, "a crossfade needs two different tracks of one mixer");
        }
        let (over, _lock) = (over.into(), self.mixer().lock_unless_on_device());
        let prepared = next.prepare_start(&options)?;
        let _lock = self.mixer().lock();
        let (now, rate) = self.try_with(|_, context| Ok((context.now, context.spec.rate())))?;
        let (start, frames) = (options.start_at.unwrap_or(0).max(now), over.frames(rate));
        next.commit_start(prepared, &options)?;
        next.with(|strip, _| strip.schedule.fade_in(start, frames));
        self.stop_at(start.saturating_add(frames), frames);
        Ok(())
    }

    /// Stops the track at once, or after a fade of this span of its input, and empties its queue.
    /// The stopped callback runs when it has stopped.
    ///
    /// The fade is a straight line from full gain, as in SDL3_mixer, even during another such fade.
    pub fn stop(&self, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        self.with(|strip, context| strip.stop(strip.input_frames(fade_out), context));
    }

    /// Makes `frame` of the mixer's [clock](Mixer::clock) the first in which the track is not heard,
    /// whether or not it is paused meanwhile. Playing it again cancels that.
    ///
    /// It fades out, from whatever level it has, over the span of the clock just before that frame.
    pub fn stop_at(&self, frame: u64, fade_out: impl Into<Span>) {
        let fade_out = fade_out.into();
        self.with(|strip, context| {
            if !strip.is_stopped() {
                strip.schedule.stop_at(frame, fade_out.frames(context.spec.rate()), context.now);
            }
        });
    }

    /// Stops the track once it has played for this much more of the mixer's clock, pauses not
    /// counted. `None` cancels that, as does playing it again.
    pub fn stop_after(&self, limit: Option<Span>) {
        self.with(|strip, context| strip.schedule.expires_in = limit.map(|limit| limit.frames(context.spec.rate())));
    }

    /// Pauses the track, if it is playing.
    pub fn pause(&self) {
        self.with(|strip, _| strip.set_paused(true));
    }

    /// Resumes the track, if it is paused.
    pub fn resume(&self) {
        self.with(|strip, _| strip.set_paused(false));
    }

    /// Whether the track is stopped, playing or paused.
    pub fn state(&self) -> TrackState {
        self.with(|strip, _| strip.state).unwrap_or(TrackState::Stopped)
    }

    /// Goes to a place in the input. Fails if that is past the end, or the input cannot seek.
    pub fn seek(&self, to: impl Into<Span>) -> Result<()> {
        let (to, _lock) = (to.into(), self.mixer().lock_unless_on_device());
        let prepare =
            || self.prepare(|input, position, may_wait| input.cue(to.frames(input.spec.rate()), position, may_wait));
        self.commit(prepare()?, prepare, |strip, frame, _| strip.seek(frame))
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
        self.while_active(|strip| strip.playhead.fade_frames(strip.window.ahead())).unwrap_or(0)
    }

    /// The loops that are still to come. A stopped track has none.
    pub fn loops(&self) -> Loops {
        self.while_active(|strip| strip.playhead.loops).unwrap_or(Loops::Times(0))
    }

    /// Replaces the loops that are still to come.
    pub fn set_loops(&self, loops: Loops) {
        self.with(|strip, _| strip.playhead.loops = loops);
    }

    fn while_active<R>(&self, read: impl FnOnce(&Strip) -> R) -> Option<R> {
        self.with(|strip, _| (!strip.is_stopped()).then(|| read(strip)))?
    }
}
