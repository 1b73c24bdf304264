//! [`Strip`]: all that the mixer keeps for one track.

mod playhead;
mod route;
mod schedule;
mod turn;

use std::{
    collections::VecDeque,
    sync::{Arc, Weak},
};

pub(super) use self::{
    playhead::{Phase, Playhead},
    route::{Balance, Route},
    schedule::Schedule,
    turn::{Supply, Turn},
};
use super::{
    EffectId, PlayOptions, Span, Track, TrackState,
    glide::Glide,
    hooks::{Chain, StoppedHook, TrackHook},
    input::Input,
    meter::Meter,
    state::{Chore, Context},
    track::Handle,
    window::Window,
};
use crate::dsp::{LowPass, resample::Step};

slotmap::new_key_type! {
    pub(super) struct StripId;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Track,
    FireAndForget,
    /// Kept only until its last few frames have left the filter.
    Destroyed,
}

/// A sound that waits in a track's queue.
pub(super) struct Queued {
    pub input: Input,
    pub options: PlayOptions,
    pub frame: u64,
}

pub(super) struct Strip {
    pub id: StripId,
    pub role: Role,
    pub handle: Weak<Handle>,
    pub state: TrackState,
    pub group: Option<u64>,
    /// The frame of the clock up to which it has been mixed.
    pub cursor: u64,
    /// Counts the calls that moved it, so that a callback which does nothing else can be caught.
    pub jumps: u32,

    pub input: Option<Input>,
    /// Counts the inputs that it has had.
    pub inputs: u64,
    pub queue: VecDeque<Queued>,
    /// A file that the queue has moved on from. Closing it might wait for the disk.
    spent: Option<Input>,
    pub playhead: Playhead,
    pub schedule: Schedule,
    pub window: Window,
    /// The channels and rate of the source whose frames are in the window.
    held: (usize, u32),

    pub ratio: Glide<f32>,
    balance: Balance,
    pub route: Option<Route>,
    pub low_pass: Option<LowPass>,
    pub meter: Option<Meter>,

    pub effects: Chain,
    /// The newest effect of a sound that has ended, and the frame at which its tail ends.
    ending_effects: Option<(EffectId, u64)>,
    pub on_stopped: Option<Arc<StoppedHook>>,
    pub on_raw: Option<Arc<TrackHook>>,
    pub on_cooked: Option<Arc<TrackHook>>,
    pub tags: Vec<String>,
    /// The mixer's count of plays when this one began.
    pub started: u64,
    pub priority: i32,
}

impl Strip {
    pub fn new(id: StripId, role: Role, handle: Weak<Handle>) -> Self {
        Self {
            id,
            role,
            handle,
            state: TrackState::Stopped,
            group: None,
            cursor: 0,
            jumps: 0,
            input: None,
            inputs: 0,
            queue: VecDeque::new(),
            spent: None,
            playhead: Playhead::new(&PlayOptions::new(), 1, 0),
            schedule: Schedule::default(),
            window: Window::default(),
            held: (1, 1),
            ratio: Glide::fixed(1.0),
            balance: Balance::default(),
            route: None,
            low_pass: None,
            meter: None,
            effects: Chain::default(),
            ending_effects: None,
            on_stopped: None,
            on_raw: None,
            on_cooked: None,
            tags: Vec::new(),
            started: 0,
            priority: 0,
        }
    }

    /// The caller must drop it while the state is not borrowed, as it may be the last.
    pub fn track(&self) -> Option<Track> {
        self.handle.upgrade().map(Track)
    }

    pub fn is_stopped(&self) -> bool {
        self.state == TrackState::Stopped
    }

    /// A track that stopped by itself still has to play the frames that its filter had read ahead.
    pub fn is_idle(&self) -> bool {
        self.is_stopped() && self.window.ahead() == 0 && self.ending_effects.is_none()
    }

    pub fn balance(&self) -> &Balance {
        &self.balance
    }

    pub fn balance_mut(&mut self) -> &mut Balance {
        self.route = None;
        &mut self.balance
    }

    pub fn position(&self) -> u64 {
        self.playhead.heard(if self.is_stopped() { 0 } else { self.window.ahead() })
    }

    /// Allocates now what the input and those that are queued will need.
    pub fn reserve(&mut self, context: &Context) {
        let ratio = self.ratio.from.max(self.ratio.to);
        for spec in self.input.iter().chain(self.queue.back().map(|queued| &queued.input)).map(|input| input.spec) {
            self.window.reserve(spec.channels(), context.quality, Step::new(spec.rate(), ratio, context.spec.rate()));
        }
    }

    pub fn set_input(&mut self, input: Option<Input>, context: &mut Context) {
        let old = std::mem::replace(&mut self.input, input);
        context.chores.extend(old.into_iter().chain(self.spent.take()).map(Chore::Release));
        self.inputs += 1;
        self.seek(0);
        self.reserve(context);
    }

    pub fn seek(&mut self, frame: u64) {
        if !self.is_stopped() {
            self.window.clear();
        }
        self.playhead.seek(frame);
        self.announce_jump();
    }

    fn announce_jump(&mut self) {
        self.jumps = self.jumps.wrapping_add(1);
        if let Some(input) = &self.input {
            input.feed().inspect(|feed| feed.expect(self.playhead.course(input)));
        }
    }

    /// Starts the input from `frame`, which has been cued.
    pub fn play(&mut self, options: &PlayOptions, frame: u64, context: &mut Context) {
        if !self.is_stopped() {
            self.window.clear();
        }
        // A sound that follows a tail is filtered as one with it, and so has neither gap nor seam.
        let start_at = options.start_at.or((self.window.ahead() == 0).then_some(0)).map(|at| at.max(context.now));
        self.schedule = Schedule::new(start_at, None);
        self.begin(options, frame, context);
        self.announce_jump();
        self.low_pass = self.low_pass.take().map(|old| if start_at.is_some() { LowPass::new(old.hertz) } else { old });
        context.plays += 1;
        (self.state, self.started) = (TrackState::Playing, context.plays);
    }

    fn begin(&mut self, options: &PlayOptions, frame: u64, context: &Context) {
        self.playhead = Playhead::new(options, self.input.as_ref().map_or(1, |input| input.spec.rate()), frame);
        self.priority = options.priority;
        if let Some(limit) = options.stop_after {
            self.schedule.expires_in = Some(limit.frames(context.spec.rate()));
        }
    }

    /// Goes on to the next sound in the queue, if there is one.
    fn play_next(&mut self, context: &mut Context) -> bool {
        let Some(Queued { input, options, frame }) = self.queue.pop_front() else { return false };
        match self.input.replace(input) {
            Some(old) if old.feed().is_some_and(|feed| feed.may_be_slow()) => self.spent = Some(old),
            old => context.chores.extend(old.map(Chore::Release)),
        }
        self.inputs += 1;
        self.schedule.start_at = options.start_at.filter(|at| *at > context.now);
        self.begin(&options, frame, context);
        true
    }

    pub fn enqueue(&mut self, next: Queued, context: &mut Context) {
        if self.is_stopped() {
            self.set_input(Some(next.input), context);
            self.play(&next.options, next.frame, context);
        } else {
            self.queue.push_back(next);
            self.reserve(context);
        }
    }

    pub fn clear_queue(&mut self, context: &mut Context) {
        context.chores.extend(self.queue.drain(..).map(|queued| Chore::Release(queued.input)));
    }

    pub fn set_paused(&mut self, paused: bool) {
        if !self.is_stopped() {
            self.state = if paused { TrackState::Paused } else { TrackState::Playing };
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
        if fade_frames > 0 && self.schedule.start_at.is_none_or(|at| at <= context.now) {
            self.clear_queue(context);
            return self.playhead.fade_out(fade_frames, &mut self.window);
        }
        self.playhead.seek(self.position());
        self.window.clear();
        self.remove_effects(|_| true, context);
        self.become_stopped(context);
    }

    fn become_stopped(&mut self, context: &mut Context) {
        self.state = TrackState::Stopped;
        self.clear_queue(context);
        if self.role == Role::FireAndForget {
            context.chores.extend(self.input.take().map(Chore::Release));
            context.spares.push_back(self.id);
        } else if self.on_stopped.is_some() {
            context.chores.push(Chore::Stopped(self.id));
        }
    }

    pub fn remove_effects(&mut self, which: impl Fn(EffectId) -> bool, context: &mut Context) -> usize {
        let removed = self.effects.remove(which, &mut context.chores);
        self.ending_effects.take_if(|_| self.effects.newest().is_none());
        removed
    }

    /// Lets go of everything that is the application's. No stopped callback runs.
    pub fn destroy(&mut self, context: &mut Context) {
        if !self.is_stopped() || self.effects.newest().is_some() || self.on_cooked.is_some() {
            self.window.clear();
        }
        (self.state, self.role) = (TrackState::Stopped, Role::Destroyed);
        self.remove_effects(|_| true, context);
        self.clear_queue(context);
        self.set_input(None, context);
        self.tags.clear();
        context.discard(self.on_stopped.take());
        context.discard(self.on_raw.take());
        context.discard(self.on_cooked.take());
    }
}
