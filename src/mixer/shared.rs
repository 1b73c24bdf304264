//! [`Shared`]: what a mixer's handles point to, and its two locks.
//!
//! The *render lock* is held while mixing, around every callback, and by [`Mixer::lock`]. The *state
//! lock* is held for moments, and never around the program's code, decoding or I/O. Most calls take
//! only the second. `docs/architecture.md` has the order of all the locks.

use std::{
    cell::RefCell,
    fmt,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    time::Duration,
};

use parking_lot::{Condvar, Mutex, MutexGuard, ReentrantMutex, ReentrantMutexGuard};

#[cfg(doc)]
use super::Mixer;
use super::{device::Outlet, read_ahead::Budget, render::Scratch, state::State, strip::StripId};
use crate::{
    format::Spec,
    stream::StreamLock,
    threads::Process,
    time::{self, Instant},
};

/// A callback that has run for this long may be waiting for the thread that waits for it.
const STUCK_AFTER: Duration = Duration::from_millis(50);

pub(super) type StateGuard<'a> = MutexGuard<'a, State>;

pub(super) struct Shared {
    /// The scratch is borrowed for as long as the mixer renders.
    render: ReentrantMutex<RefCell<Scratch>>,
    pub state: Mutex<State>,
    call_returned: Condvar,
    pub outlet: Option<Outlet>,
    pub budget: Budget,
    process: Process,
}

/// Holds a mixer's lock. Until it is dropped nothing is mixed, and no other thread runs a callback.
#[must_use = "the mixer is unlocked when this is dropped"]
pub struct MixerLock<'a> {
    pub(super) scratch: ReentrantMutexGuard<'a, RefCell<Scratch>>,
    /// The device's thread waits for this only until the period's deadline.
    _stream: Option<StreamLock<'a>>,
}

/// Whose code the holder of the render lock has left the mixer for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Callee {
    Track(StripId, TrackCall),
    Group(u64),
    Output,
    /// A decoder or a destructor, which nobody waits for here.
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TrackCall {
    Stopped,
    Raw,
    Cooked,
    Effect,
    /// The get callback of the stream that it plays.
    Stream,
    /// Stands for all of them, when they are waited for.
    Any,
}

impl Callee {
    fn includes(self, other: Self) -> bool {
        self == other
            || matches!((self, other), (Self::Track(id, TrackCall::Any), Self::Track(other, _)) if id == other)
    }
}

/// The calls out of the mixer that have not returned, outermost first, each with its number.
pub(super) struct Calls {
    running: Vec<(Callee, u64)>,
    made: u64,
    /// The last that somebody gave up waiting for, so that the next need not wait as long.
    stuck: Option<u64>,
}

impl Calls {
    pub fn new() -> Self {
        Self { running: Vec::with_capacity(16), made: 0, stuck: None }
    }

    /// While this stays the same, the renderer has not let go of the state in the middle of a track.
    pub fn made(&self) -> u64 {
        self.made
    }

    fn outermost(&self) -> Option<u64> {
        self.running.first().map(|(_, number)| *number)
    }
}

impl Shared {
    pub fn new(spec: Spec, outlet: Option<Outlet>) -> Self {
        Self {
            render: ReentrantMutex::new(RefCell::new(Scratch::new())),
            state: Mutex::new(State::new(spec)),
            call_returned: Condvar::new(),
            outlet,
            budget: Budget::default(),
            process: Process::current(),
        }
    }

    /// Changes the state, and then does what that has deferred.
    #[inline]
    pub fn edit<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        let is_holder = self.holds_render_lock();
        let mut state = self.state.lock();
        let first = state.context.deferred.len();
        state.context.is_unlocked_call = !is_holder;
        let result = change(&mut state);
        state.context.is_unlocked_call = false;
        if state.context.deferred.len() > first {
            if is_holder { self.run_deferred(&mut state, first) } else { self.run_deferred_unlocked(state, first) }
        }
        result
    }

    pub fn holds_render_lock(&self) -> bool {
        self.render.is_owned_by_current_thread()
    }

    pub fn lock(&self) -> MixerLock<'_> {
        let is_outermost = !self.holds_render_lock();
        let stream = self.outlet.as_ref().map(|outlet| outlet.stream.lock());
        self.locked(MixerLock { _stream: stream, scratch: self.render.lock() }, is_outermost)
    }

    fn locked<'a>(&self, lock: MixerLock<'a>, is_outermost: bool) -> MixerLock<'a> {
        if is_outermost {
            self.state.lock().context.begin_sync_set();
        }
        lock
    }

    /// Takes the render lock, unless its holder is stuck in one call out of the mixer. Then it gives
    /// the state instead, in which that call is still running.
    pub fn lock_unless_stuck(&self) -> Result<MixerLock<'_>, StateGuard<'_>> {
        if self.holds_render_lock() {
            return Ok(self.lock());
        }
        loop {
            let mut state = self.state.lock();
            let call = state.calls.outermost();
            if call.is_some() && call == state.calls.stuck {
                return Err(state);
            }
            if let Some(lock) = MutexGuard::unlocked(&mut state, || self.try_lock_until(Instant::now() + STUCK_AFTER)) {
                drop(state);
                return Ok(self.locked(lock, true));
            } else if state.calls.outermost() == call {
                state.calls.stuck = call;
            }
        }
    }

    fn try_lock_until(&self, deadline: Instant) -> Option<MixerLock<'_>> {
        let stream = match &self.outlet {
            Some(outlet) => Some(outlet.stream.try_lock_until(deadline)?),
            None => None,
        };
        Some(MixerLock { _stream: stream, scratch: time::try_lock_until(&self.render, deadline)? })
    }

    /// # Safety
    /// This thread has forgotten a [`MixerLock`] of this mixer, and not yet made up for it.
    #[cfg(feature = "capi")]
    #[allow(unsafe_code)]
    pub unsafe fn force_unlock(&self) {
        // SAFETY: passed on. The forgotten lock held both.
        unsafe {
            self.render.force_unlock();
            self.outlet.iter().for_each(|outlet| outlet.stream.force_unlock());
        }
    }

    /// Runs code that is not the mixer's, with the state unlocked. The caller holds the render lock.
    ///
    /// The state may have changed in any way when this returns. Whatever `call` owns is dropped
    /// while the state is unlocked too.
    pub fn call_out<R>(&self, state: &mut StateGuard<'_>, callee: Callee, call: impl FnOnce() -> R) -> R {
        if state.calls.running.is_empty() && !state.context.block.is_empty() {
            state.context.begin_sync_set();
        }
        state.calls.made += 1;
        let number = state.calls.made;
        state.calls.running.push((callee, number));
        let outcome = MutexGuard::unlocked(state, || catch_unwind(AssertUnwindSafe(call)));
        state.calls.running.pop();
        self.call_returned.notify_all();
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Waits until the callee's calls that are running now, on another thread, have returned.
    pub fn await_calls(&self, state: &mut StateGuard<'_>, callee: Callee) {
        let made = state.calls.made;
        let is_awaited = |call: &(Callee, u64)| callee.includes(call.0) && call.1 <= made;
        self.call_returned.wait_while(state, |state| state.calls.running.iter().any(is_awaited));
    }

    /// Whether this is a forked child's copy, with threads or locks that only the parent has.
    /// Destroying any part of it must then touch nothing.
    pub fn is_left_by_parent(&self) -> bool {
        let is_in_use = self.state.is_locked() || (self.render.is_locked() && !self.holds_render_lock());
        (self.outlet.is_some() || is_in_use) && self.process.is_parent()
    }
}

impl fmt::Debug for MixerLock<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MixerLock").finish_non_exhaustive()
    }
}
