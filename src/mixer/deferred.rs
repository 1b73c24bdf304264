//! What a change of the state leaves to be done once the state is unlocked.
//!
//! The program's code may call back in, so it never runs under the state lock. That includes destructors.

use std::{any::Any, sync::Arc};

use super::{
    callback::ProgramEffect,
    input::Input,
    read_ahead::ReadAhead,
    shared::{Callee, Shared, StateGuard, TrackCall},
    state::State,
    strip::StripId,
};
use crate::{
    stream::{Garbage, retire},
    time::Instant,
};

pub(super) enum DeferredAction {
    RunStoppedCallback(StripId),
    FinishEffect(Callee, Arc<ProgramEffect>),
    /// So that the program may free what a callback uses once it has been removed.
    AwaitCalls(Callee),
    /// So that the program may use a file's source once its track has stopped or paused.
    AwaitRead(ReadAhead, Instant),
    ReleaseInput(Input),
    Drop(Arc<dyn Any + Send + Sync>),
}

impl DeferredAction {
    fn needs_render_lock(&self) -> bool {
        matches!(self, Self::RunStoppedCallback(_) | Self::FinishEffect(..))
    }

    /// Does one that does not need the render lock.
    fn run_plain(self) {
        match self {
            Self::AwaitRead(read_ahead, halted_at) => read_ahead.await_read(halted_at),
            Self::ReleaseInput(input) => input.release(),
            Self::Drop(value) => drop(value),
            Self::RunStoppedCallback(_) | Self::FinishEffect(..) | Self::AwaitCalls(_) => {}
        }
    }
}

impl Shared {
    /// Does the actions from index `first` on, for the holder of the render lock.
    pub fn run_deferred(&self, state: &mut StateGuard<'_>, first: usize) {
        // An action's own calls put theirs after these, and take them away before they return.
        while let Some(action) = state.context.deferred.remove(first) {
            self.run_locked(state, action);
        }
        self.run_handed_over(state);
    }

    /// Like [`edit`](Self::edit), between two blocks unless a callback holds the mixer up. What the
    /// change defers, which may wait for a disk, is done once the mixer can go on.
    pub fn edit_between_blocks(&self, change: impl FnOnce(&mut State)) {
        if self.holds_render_lock() {
            return self.edit(change);
        }
        let lock = self.lock_unless_stuck().ok();
        let deferred = self.edit(|state| {
            let first = state.context.deferred.len();
            change(state);
            state.context.deferred.drain(first..).collect::<Vec<_>>()
        });
        drop(lock);
        self.edit(|state| state.context.deferred.extend(deferred));
    }

    /// Does what other threads have left while this one was stuck in a callback.
    pub fn run_handed_over(&self, state: &mut StateGuard<'_>) {
        while let Some(action) = state.handed_over.pop_front() {
            self.run_locked(state, action);
        }
    }

    fn run_locked(&self, state: &mut StateGuard<'_>, action: DeferredAction) {
        match action {
            DeferredAction::RunStoppedCallback(id) => {
                let found = state.strips.get(id).and_then(|strip| strip.callback(|strip| &strip.on_stopped));
                if let Some((callback, track)) = found {
                    self.call_out(state, Callee::Track(id, TrackCall::Stopped), move || {
                        callback.run(|callback| callback(&track))
                    });
                }
            }
            DeferredAction::FinishEffect(callee, effect) => self.call_out(state, callee, move || {
                effect.finish();
                retire(Garbage::Object(effect));
            }),
            // Only this thread can be in a callback.
            DeferredAction::AwaitCalls(_) => {}
            action => self.call_out(state, Callee::Other, move || action.run_plain()),
        }
    }

    /// Does the actions from index `first` on, for a thread that does not hold the render lock. It
    /// takes that only to run a callback, and hands the callback over if the holder is stuck.
    #[cold]
    pub fn run_deferred_unlocked(&self, mut state: StateGuard<'_>, first: usize) {
        let actions: Vec<_> = state.context.deferred.drain(first..).collect();
        for action in &actions {
            if let DeferredAction::AwaitCalls(callee) = action {
                self.await_calls(&mut state, *callee);
            }
        }
        drop(state);
        let (callbacks, others): (Vec<_>, Vec<_>) = actions.into_iter().partition(DeferredAction::needs_render_lock);
        others.into_iter().for_each(DeferredAction::run_plain);
        if !callbacks.is_empty() {
            match self.lock_unless_stuck() {
                Ok(_lock) => self.edit(|state| state.context.deferred.extend(callbacks)),
                Err(mut state) => state.handed_over.extend(callbacks),
            }
        }
    }
}
