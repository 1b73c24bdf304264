//! The program's callbacks and effects.
//!
//! Each is behind an `Arc`, so that it can be run while the mixer's state is unlocked, and
//! outlives a call in which it removes itself.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use parking_lot::Mutex;

use super::{Group, Mixer, Track};
use crate::format::Spec;

pub(super) type StoppedCallback = Callback<dyn FnMut(&Track) + Send>;
pub(super) type MixCallback<Owner> = Callback<dyn FnMut(&Owner, Spec, &mut [f32]) + Send>;
pub(super) type TrackCallback = MixCallback<Track>;
pub(super) type GroupCallback = MixCallback<Group>;
pub(super) type OutputCallback = MixCallback<Mixer>;

pub(super) struct Callback<F: ?Sized>(Mutex<Option<Box<F>>>);

impl<F: ?Sized> Callback<F> {
    pub fn new(callback: Box<F>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(Some(callback))))
    }

    /// Does nothing if the callback is already running, which ends any recursion. One that panics is dropped.
    pub fn run(&self, call: impl FnOnce(&mut F)) {
        if let Some(mut slot) = self.0.try_lock()
            && let Some(mut callback) = slot.take()
        {
            call(&mut callback);
            *slot = Some(callback);
        }
    }
}

/// Names an effect, so that it can be removed. No two effects on a mixer have the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EffectId(pub(crate) u64);

impl EffectId {
    /// Newer than any.
    pub(super) const MAX: Self = Self(u64::MAX);
}

type Process = dyn FnMut(Spec, &mut [f32]) + Send;

pub(super) struct ProgramEffect {
    process: Arc<Callback<Process>>,
    done: Arc<Callback<dyn FnMut() + Send>>,
    removed: AtomicBool,
}

impl ProgramEffect {
    pub fn new(
        process: impl FnMut(Spec, &mut [f32]) + Send + 'static,
        done: impl FnOnce() + Send + 'static,
    ) -> Arc<Self> {
        let mut done = Some(done);
        Arc::new(Self {
            process: Callback::new(Box::new(process)),
            done: Callback::new(Box::new(move || done.take().map_or((), |done| done()))),
            removed: AtomicBool::new(false),
        })
    }

    pub fn run(&self, spec: Spec, samples: &mut [f32]) {
        self.process.run(|process| process(spec, samples));
        if self.removed.load(Relaxed) {
            self.finish();
        }
    }

    /// Calls the done callback, or leaves that to `run` if the effect is removing itself.
    pub fn finish(&self) {
        self.removed.store(true, Relaxed);
        if !self.process.0.is_locked() {
            self.done.run(|done| done());
        }
    }
}
