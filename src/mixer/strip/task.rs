//! What a strip needs next from the renderer.
//!
//! A callback may change anything, so the renderer holds no plan. It asks again after every step.

use std::sync::Arc;

use super::{Section, Strip};
use crate::{
    error::Result,
    mixer::{EffectId, TrackState, input::Input, state::Context},
};

pub(in crate::mixer) enum Task {
    /// Read up to this many frames of the input into the voice.
    Read(usize),
    /// Mix this many frames from the voice.
    Emit(usize),
    /// There is nothing to be heard until the next event.
    Skip,
}

/// How the input has fared in this block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::mixer) enum InputStatus {
    Unread,
    Flowing,
    /// More may come soon, so the voice keeps the frames that its filter has not finished with.
    Late,
    /// Nothing more is expected, so the voice is played out.
    Empty,
    /// The track's sync set waits for an input, so the track is not mixed at all.
    Held,
}

impl Strip {
    /// Does the first thing that is due at the cursor, and returns whether there was one. It may have
    /// deferred a callback. Once nothing is due, the voice and the panner are tuned for the cursor.
    /// `is_tuned` says that they were, and that nothing has been done since but reading.
    pub fn handle_due_event(&mut self, is_tuned: bool, status: &mut InputStatus, context: &mut Context) -> bool {
        self.cursor = self.cursor.max(context.block.start);
        context.cursor = self.cursor;
        let is_over = |end: u64| end <= self.cursor || self.voice.unplayed_frames() == 0;
        if let Some((newest, _)) = self.ending_effects.take_if(|(_, end)| is_over(*end)) {
            self.end_effects(newest, context);
            return true;
        } else if self.is_idle() {
            return false;
        }
        let may_start = self.state_in_block() == TrackState::Playing && self.cursor < context.block.end;
        if may_start && self.schedule.start_at.take_if(|start| *start <= self.cursor).is_some() {
            self.clear_voice();
            self.spatial.restart();
        }
        if self.frames_to_stop() == 0 {
            self.stop(0, context);
        } else if !is_tuned && let Err(error) = self.tune(context) {
            self.error = Some(Arc::new(error));
            self.stop(0, context);
            self.clear_voice();
            self.fall_silent();
        } else if self.is_running() && self.has_read_all() && self.voice.outputs_ready() == 0 {
            self.handle_end_of_input(status, context);
        } else {
            return false;
        }
        true
    }

    /// The frames from the cursor in which nothing is due. It is 0 when the strip is done with the block.
    pub fn frames_to_next_event(&self, context: &Context) -> u64 {
        let start = self.schedule.start_at.filter(|_| self.state_in_block() == TrackState::Playing);
        let events = [start, self.ending_effects.map(|(_, end)| end), Some(self.tuned_until)];
        let next = events.into_iter().flatten().fold(context.block.end, u64::min);
        if self.is_idle() { 0 } else { next.saturating_sub(self.cursor).min(self.frames_to_stop()) }
    }

    /// The next step towards mixing `frames` frames.
    pub fn next_task(&self, frames: u64, status: InputStatus) -> Task {
        if status == InputStatus::Held || self.state_in_block() == TrackState::Paused {
            return Task::Skip;
        }
        let frames = frames.min(self.voice.max_outputs());
        let may_get_more = self.is_running() && status != InputStatus::Empty && self.voice_fits_input();
        let can_read = may_get_more && status != InputStatus::Late && !self.has_read_all();
        let available = match self.voice.frames_lacking(frames) {
            0 if can_read => frames,
            lacking if can_read => return Task::Read(lacking),
            _ if may_get_more => self.voice.outputs_ready(),
            _ => self.voice.outputs_left(),
        };
        if available == 0 { Task::Skip } else { Task::Emit(frames.min(available) as usize) }
    }

    /// Moves on by frames in which nothing is heard.
    pub fn skip(&mut self, frames: u64, status: InputStatus) {
        if status == InputStatus::Empty {
            self.clear_voice();
        }
        self.advance(frames);
    }

    /// Moves on by frames that the voice has given.
    #[inline]
    pub fn pass(&mut self, frames: usize) {
        self.voice.advance(frames);
        self.advance(frames as u64);
    }

    /// Moves on by frames of the mixer's clock.
    pub fn advance(&mut self, frames: u64) {
        self.cursor += frames;
        let is_running = self.is_running();
        if let Some(left) = self.schedule.expires_in.as_mut().filter(|_| is_running) {
            *left = left.saturating_sub(frames);
        }
    }

    /// Whether all that this play has to give has gone into the voice.
    fn has_read_all(&self) -> bool {
        self.playhead.section == Section::Exhausted && !self.stretch.has_more()
    }

    fn is_running(&self) -> bool {
        self.state_in_block() == TrackState::Playing && self.schedule.start_at.is_none()
    }

    fn frames_to_stop(&self) -> u64 {
        if self.is_stopped() { u64::MAX } else { self.schedule.frames_to_stop(self.cursor, self.is_running()) }
    }

    /// The channels and rate of what is being heard or, if nothing is, of what is to come.
    pub fn heard_format(&self) -> (usize, u32) {
        let next = self.input.as_ref().filter(|_| self.voice.unplayed_frames() == 0);
        next.map_or(self.voice_format, |input| (input.spec.channels(), input.spec.rate()))
    }

    /// Whether the input's frames can follow those in the voice.
    pub fn voice_fits_input(&self) -> bool {
        self.input.as_ref().is_none_or(|input| (input.spec.channels(), input.spec.rate()) == self.voice_format)
    }

    /// Brings the voice and the panner up to date. Fails only for want of memory.
    pub fn tune(&mut self, context: &Context) -> Result<()> {
        let (channels, rate) = self.heard_format();
        if std::mem::replace(&mut self.voice_format, (channels, rate)) != (channels, rate) {
            self.voice.clear();
        }
        self.stretch.tune((channels, rate))?;
        self.panner.tune(self.cursor, channels, context.spec.channels());
        if self.voice.channels() != self.panner.resampled_channels() {
            let matrix = self.panner.remix_from(self.voice.channels().max(1));
            self.voice.remix(&matrix)?;
            self.low_pass.iter_mut().for_each(|low_pass| low_pass.remix(&matrix));
        }
        let until = if context.space.version == 0 { u64::MAX } else { self.tune_space(context) };
        let tuning = self.pitch.tuning(self.cursor, rate, context.spec.rate());
        self.tuned_until = tuning.until.min(until);
        self.voice.tune(context.quality, tuning.step, tuning.bend)
    }

    /// All of the input has been read, and as much played as can be without knowing what follows.
    fn handle_end_of_input(&mut self, status: &mut InputStatus, context: &mut Context) {
        // A stretcher reads far ahead, so a stream that it found dry may have been fed in good time.
        if self.stretch.take_had_input() && !self.playhead.stopping && self.input.as_ref().is_some_and(Input::is_stream)
        {
            self.playhead.section = Section::Sound;
            return;
        }
        context.cursor = self.cursor + self.voice.outputs_left();
        if !self.playhead.stopping && self.play_next(context) {
            return;
        }
        if self.playhead.halts || self.playhead.stopping {
            match self.effects.newest_program() {
                Some(newest) if context.cursor > self.cursor => self.ending_effects = Some((newest, context.cursor)),
                _ => self.end_effects(EffectId::MAX, context),
            }
            return self.become_stopped(context);
        }
        let may_go_on = self.input.as_ref().is_some_and(Input::is_stream) && *status == InputStatus::Flowing;
        *status = if may_go_on { InputStatus::Late } else { InputStatus::Empty };
        self.playhead.section = Section::Sound;
    }
}
