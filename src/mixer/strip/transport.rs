//! A strip's inputs, and its way between stopped, playing and paused.

use super::{Playhead, Role, Schedule, Strip};
use crate::{
    error::{Error, Result},
    mixer::{
        EffectId, PlayOptions, Span, TrackState,
        deferred::DeferredAction,
        input::Input,
        read_ahead::{PlayPath, ReadAhead},
        shared::{Callee, TrackCall},
        state::{Context, SyncSet},
    },
    time::Instant,
};

/// A sound that waits in a track's queue.
pub(in crate::mixer) struct Queued {
    pub input: Input,
    pub options: PlayOptions,
    pub frame: u64,
}

impl Strip {
    pub fn read_ahead(&self) -> Option<&ReadAhead> {
        self.input.as_ref()?.read_ahead()
    }

    pub fn play_path(&self, input: &Input) -> PlayPath {
        self.playhead.path(input, input.spec.rate() as f32 * self.pitch.target() * self.stretch.speed())
    }

    /// Tells an input that is decoded ahead what the track will want.
    pub fn tell_input(&self, has_jumped: bool) {
        if let (Some(input), Some(read_ahead)) = (&self.input, self.read_ahead()) {
            read_ahead.follow(self.state, self.play_path(input), has_jumped);
        }
    }

    /// Has the next sound in the queue decoded ahead too, so that it follows without a gap.
    fn tell_next_input(&self) {
        if let Some((queued, read_ahead)) = self.queue.front().and_then(|next| Some((next, next.input.read_ahead()?))) {
            read_ahead.follow(TrackState::Playing, PlayPath::straight_from(queued.frame), false);
        }
    }

    /// The voice must have been given room for it.
    pub fn set_input(&mut self, input: Option<Input>, context: &mut Context) {
        let old = std::mem::replace(&mut self.input, input);
        if old.as_ref().is_some_and(Input::is_stream) {
            context.defer(DeferredAction::AwaitCalls(Callee::Track(self.id, TrackCall::Stream)));
        }
        context.deferred.extend(old.into_iter().chain(self.finished_file.take()).map(DeferredAction::ReleaseInput));
        self.inputs += 1;
        self.seek(0, context);
    }

    pub fn seek(&mut self, frame: u64, context: &Context) {
        if !self.is_stopped() {
            self.clear_voice();
        }
        self.playhead.seek(frame);
        self.note_jump(context);
    }

    fn note_jump(&mut self, context: &Context) {
        (self.jumps, self.sync_set) = (self.jumps.wrapping_add(1), context.sync_set());
        self.tell_input(true);
    }

    /// Starts the input from `frame`, which has been cued.
    pub fn play(&mut self, options: &PlayOptions, frame: u64, context: &mut Context) {
        let now = if context.is_unlocked_call { self.next_frame(context) } else { context.now() };
        if !self.is_stopped() {
            self.clear_voice();
        }
        // A sound that follows a tail is filtered as one with it, and so has neither gap nor seam.
        let start_at = options.start_at.or((self.voice.unplayed_frames() == 0).then_some(0)).map(|at| at.max(now));
        self.schedule = Schedule::new(start_at);
        self.begin(options, frame, context);
        self.low_pass.iter_mut().filter(|_| start_at.is_some()).for_each(|low_pass| low_pass.reset());
        context.plays += 1;
        self.presence.is_unranked = true;
        (self.state, self.outgoing, self.started, self.error) = (TrackState::Playing, None, context.plays, None);
        self.note_jump(context);
        if !std::mem::replace(&mut self.is_listed, true) {
            context.due.push_back(self.id);
        }
    }

    fn begin(&mut self, options: &PlayOptions, frame: u64, context: &Context) {
        self.playhead = Playhead::new(options, self.input.as_ref().map_or(1, |input| input.spec.rate()), frame);
        self.priority = options.priority;
        if let Some(limit) = options.stop_after {
            self.schedule.expires_in = Some(context.frames_of(limit));
        }
    }

    /// Goes on to the next sound in the queue, if there is one.
    pub(super) fn play_next(&mut self, context: &mut Context) -> bool {
        let Some(Queued { input, options, frame }) = self.queue.pop_front() else { return false };
        match self.input.replace(input) {
            Some(old) if old.read_ahead().is_some_and(ReadAhead::may_be_slow) => {
                old.read_ahead().inspect(|old| old.follow(TrackState::Stopped, PlayPath::straight_from(0), false));
                self.finished_file = Some(old);
            }
            old => context.deferred.extend(old.map(DeferredAction::ReleaseInput)),
        }
        self.inputs += 1;
        self.schedule.start_at = options.start_at.filter(|at| *at > context.now());
        self.begin(&options, frame, context);
        self.tell_input(false);
        self.tell_next_input();
        true
    }

    /// Makes room for one more sound in the queue.
    pub fn reserve_queue(&mut self) -> Result<()> {
        self.queue.try_reserve(1).map_err(|_| Error::out_of_memory((self.queue.len() + 1) * size_of::<Queued>()))
    }

    pub fn enqueue(&mut self, next: Queued, context: &mut Context) {
        if self.is_stopped() {
            self.set_input(Some(next.input), context);
            self.play(&next.options, next.frame, context);
        } else {
            self.queue.push_back(next);
            self.tell_next_input();
        }
    }

    pub fn clear_queue(&mut self, context: &mut Context) {
        context.deferred.extend(self.queue.drain(..).map(|queued| DeferredAction::ReleaseInput(queued.input)));
    }

    pub fn pause(&mut self, context: &mut Context) {
        if self.state == TrackState::Playing {
            self.state = TrackState::Paused;
            self.tell_input(false);
            self.await_read(context);
        }
    }

    /// Without a sync set to join, it stays in its own.
    pub fn resume(&mut self, sync_set: Option<SyncSet>) {
        if self.state == TrackState::Paused {
            (self.state, self.sync_set) = (TrackState::Playing, sync_set.or(self.sync_set));
            self.tell_input(false);
        }
    }

    fn await_read(&self, context: &mut Context) {
        if let Some(file) = self.read_ahead().filter(|read_ahead| read_ahead.may_be_slow()) {
            context.defer(DeferredAction::AwaitRead(file.clone(), Instant::now()));
        }
    }

    /// Without an input, any span is no frames.
    pub fn input_frames(&self, span: Span) -> u64 {
        self.input.as_ref().map_or(0, |input| span.frames(input.spec.rate()))
    }

    /// `fade_frames` are the input's.
    pub fn stop(&mut self, fade_frames: u64, context: &mut Context) {
        if self.is_stopped() {
            return;
        }
        if fade_frames > 0 && self.schedule.start_at.is_none_or(|at| at <= context.now()) {
            self.clear_queue(context);
            // It must not be kept from ending by a track that plays on.
            self.sync_set = context.sync_set();
            if self.stretch.is_on() {
                return self.fade_out_by_the_clock(fade_frames, context);
            }
            self.playhead.fade_out(fade_frames, &mut self.voice);
            return self.tell_input(false);
        }
        self.playhead.seek(self.position());
        self.clear_voice();
        self.end_effects(EffectId::MAX, context);
        self.await_read(context);
        self.become_stopped(context);
    }

    /// For a stretched track, whose input is read too far ahead for a fade of that to be heard in time.
    fn fade_out_by_the_clock(&mut self, input_frames: u64, context: &Context) {
        let speed = self.heard_format().1 as f32 * self.pitch.target() * self.stretch.speed();
        let frames = (input_frames as f64 * f64::from(context.spec.rate()) / f64::from(speed)) as u64;
        self.stop_at(self.next_frame(context).saturating_add(frames), frames, context);
    }

    /// Makes `frame` of the clock the first in which the track is not heard, after a fade.
    pub fn stop_at(&mut self, frame: u64, fade_frames: u64, context: &Context) {
        if !self.is_stopped() {
            self.schedule.stop_at(frame, fade_frames, self.next_frame(context));
        }
    }

    pub(super) fn become_stopped(&mut self, context: &mut Context) {
        (self.state, self.outgoing) = (TrackState::Stopped, None);
        self.tell_input(false);
        self.clear_queue(context);
        if self.role == Role::FireAndForget {
            context.deferred.extend(self.input.take().map(DeferredAction::ReleaseInput));
            context.spares.push_back(self.id);
        } else if self.on_stopped.is_some() {
            context.defer(DeferredAction::RunStoppedCallback(self.id));
        }
    }
}
