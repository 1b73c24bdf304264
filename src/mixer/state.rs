//! What a mixer's lock protects, and the rule for changing it.
//!
//! The application's code may call back in, so it never runs while the state is borrowed. That
//! includes destructors. Whatever might run such code is left as a [`Chore`], and done afterwards.

use std::{any::Any, cell::RefCell, collections::VecDeque, sync::Arc};

use slotmap::SlotMap;

use super::{
    EffectId,
    glide::Glide,
    hooks::{Chain, Effect, GroupHook, OutputHook},
    input::Input,
    meter::Meter,
    render::Scratch,
    strip::{Role, Strip, StripId},
    window::Window,
};
use crate::{
    dsp::{LookAhead, Quality, resample::Step},
    format::{MAX_CHANNELS, SampleFormat, Spec},
    stream::{Garbage, on_mixer_thread, retire},
};

pub(super) enum Chore {
    Stopped(StripId),
    Finish(Arc<Effect>),
    Release(Input),
    Drop(Arc<dyn Any + Send + Sync>),
    Done,
}

/// What a strip may use of its mixer.
pub(super) struct Context {
    /// In floats, as it is mixed.
    pub spec: Spec,
    pub quality: Quality,
    /// The first frame of the block being mixed, or of the next one.
    pub clock: u64,
    /// The frame at which a change takes effect. In a callback, it is that callback's own.
    pub now: u64,
    pub plays: u64,
    pub chores: Vec<Chore>,
    /// The fire-and-forget strips that have stopped, in the order in which they did.
    pub spares: VecDeque<StripId>,
}

impl Context {
    pub fn discard(&mut self, value: Option<Arc<impl Any + Send + Sync>>) {
        self.chores.extend(value.map(|value| Chore::Drop(value)));
    }
}

pub(super) struct Bus {
    pub id: u64,
    pub on_mixed: Option<Arc<GroupHook>>,
}

pub(super) struct State {
    pub context: Context,
    pub output: Spec,
    pub closed: bool,
    pub strips: SlotMap<StripId, Strip>,
    /// The strips that are being mixed, sorted by phase.
    pub order: Vec<(u64, StripId)>,
    /// Destroyed strips whose last frames are still to be mixed.
    pub lingering: Vec<StripId>,
    /// In the order of their IDs.
    pub groups: Vec<Bus>,
    /// The last ID given to a group or an effect.
    pub last_id: u64,
    /// The frame at which the last sound that was mixed ends.
    pub sound_until: u64,

    pub gain: Glide<f32>,
    pub ratio: f32,
    pub reversed: bool,
    pub effects: Chain,
    pub limiter: Option<LookAhead>,
    pub on_mixed: Option<Arc<OutputHook>>,
    pub meter: Option<Meter>,
    /// The finished mix, on its way through the mixer's own frequency ratio.
    pub window: Window,
}

impl State {
    pub fn new(output: Spec) -> Self {
        let spec = output.with_format(SampleFormat::F32);
        let mut state = Self {
            context: Context {
                spec,
                quality: Quality::default(),
                clock: 0,
                now: 0,
                plays: 0,
                chores: Vec::new(),
                spares: VecDeque::new(),
            },
            output,
            closed: false,
            strips: SlotMap::with_key(),
            order: Vec::new(),
            lingering: Vec::new(),
            groups: Vec::new(),
            last_id: 0,
            sound_until: 0,
            gain: Glide::fixed(1.0),
            ratio: 1.0,
            reversed: false,
            effects: Chain::default(),
            limiter: None,
            on_mixed: None,
            meter: None,
            window: Window::default(),
        };
        state.reserve();
        state
    }

    pub fn step(&self) -> Step {
        Step::new(self.context.spec.rate(), self.ratio, self.context.spec.rate())
    }

    /// Allocates now what rendering will need.
    pub fn reserve(&mut self) {
        self.window.reserve(MAX_CHANNELS, self.context.quality, self.step());
        self.order.reserve(self.strips.len().saturating_sub(self.order.len()));
        self.context.spares.reserve(self.strips.len().saturating_sub(self.context.spares.len()));
        self.lingering.reserve(64);
        self.context.chores.reserve(64);
    }

    pub fn add_strip(&mut self, make: impl FnOnce(StripId) -> Strip) -> StripId {
        let id = self.strips.insert_with_key(make);
        self.reserve();
        id
    }

    /// Frees the destroyed strips that have nothing left to play.
    pub fn sweep(&mut self) {
        self.lingering.retain(|id| {
            if self.strips.get(*id).is_some_and(Strip::is_idle) {
                self.strips.remove(*id);
            }
            self.strips.contains_key(*id)
        });
    }

    pub fn track(&mut self, id: StripId) -> Option<(&mut Strip, &mut Context)> {
        Some((self.strips.get_mut(id).filter(|strip| strip.role == Role::Track)?, &mut self.context))
    }

    pub fn new_effect_id(&mut self) -> EffectId {
        self.last_id += 1;
        EffectId(self.last_id)
    }

    pub fn close(&mut self) {
        self.closed = true;
        self.strips.drain().for_each(|(_, mut strip)| strip.destroy(&mut self.context));
        self.groups.drain(..).for_each(|group| self.context.discard(group.on_mixed));
        self.effects.remove(|_| true, &mut self.context.chores);
        self.context.discard(self.on_mixed.take());
    }
}

/// What is inside the lock.
pub(super) struct Core {
    pub state: RefCell<State>,
    /// Borrowed for as long as the mixer renders.
    pub scratch: RefCell<Scratch>,
}

impl Core {
    /// Changes the state, and then does the chores that this left.
    ///
    /// Inputs that may be slow to close or free go to `slow`, for the caller to release once it has unlocked.
    pub fn edit<R>(&self, slow: &mut Vec<Input>, change: impl FnOnce(&mut State) -> R) -> R {
        let mut state = self.state.borrow_mut();
        let first = state.context.chores.len();
        let result = change(&mut state);
        let end = state.context.chores.len();
        drop(state);
        if end > first {
            // A chore's own calls stack theirs on top, and remove them before they return.
            for index in first..end {
                let chore = std::mem::replace(&mut self.state.borrow_mut().context.chores[index], Chore::Done);
                self.perform(chore, slow);
            }
            self.state.borrow_mut().context.chores.truncate(first);
        }
        result
    }

    fn may_allocate(&self) -> bool {
        !on_mixer_thread() && self.scratch.try_borrow().is_ok()
    }

    fn perform(&self, chore: Chore, slow: &mut Vec<Input>) {
        match chore {
            Chore::Stopped(id) => {
                let find = |strip: &Strip| Some((strip.on_stopped.clone()?, strip.track()?));
                let found = self.state.borrow().strips.get(id).and_then(find);
                if let Some((hook, track)) = found {
                    hook.run(|callback| callback(&track));
                }
            }
            Chore::Finish(effect) => {
                effect.finish();
                retire(Garbage::Object(effect));
            }
            Chore::Release(input) if self.may_allocate() || input.feed().is_some_and(|feed| feed.may_be_slow()) => {
                slow.push(input);
            }
            Chore::Release(input) => input.release(),
            Chore::Drop(value) => drop(value),
            Chore::Done => {}
        }
    }
}
