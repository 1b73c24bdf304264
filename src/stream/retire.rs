//! Marks mixer threads, and carries what they are done with to a thread that may free it.

use std::{
    any::Any,
    cell::{Cell, RefCell},
    collections::VecDeque,
    sync::Arc,
};

use crossbeam_channel::Sender;

use super::chunk::Chunk;
use crate::threads;

/// Something to be dropped elsewhere.
#[expect(dead_code, reason = "the values are only dropped")]
pub(crate) enum Garbage {
    Buffer(Vec<u8>),
    Chunks(VecDeque<Chunk>),
    Sound(Arc<dyn AsRef<[u8]> + Send + Sync>),
    Object(Arc<dyn Any + Send + Sync>),
}

thread_local! {
    static MIXING: Cell<bool> = const { Cell::new(false) };
    static BIN: RefCell<Option<Sender<Garbage>>> = const { RefCell::new(None) };
}

/// Runs first on each mixer thread. A drop-in uses it to tidy up after the SDL that callbacks call.
pub(crate) static MIXER_THREAD_HOOK: std::sync::OnceLock<fn()> = std::sync::OnceLock::new();

/// Makes this thread a mixer thread for the rest of its life.
pub(crate) fn become_mixer_thread(bin: Sender<Garbage>) {
    MIXING.set(true);
    MIXER_THREAD_HOOK.get().inspect(|hook| hook());
    BIN.set(Some(bin));
    super::scratch::reserve_scratch();
}

/// Runs a step of a mixer thread. Without threads, the program's own is one for that long.
#[inline]
pub(crate) fn as_mixer_thread<R>(bin: &Sender<Garbage>, step: impl FnOnce() -> R) -> R {
    if threads::AVAILABLE {
        return step();
    }
    let before = (MIXING.replace(true), BIN.replace(Some(bin.clone())));
    let result = step();
    MIXING.set(before.0);
    BIN.replace(before.1);
    result
}

pub(crate) fn on_mixer_thread() -> bool {
    MIXING.get()
}

/// Drops `garbage`: elsewhere if this is a mixer thread, unless the bin is full.
pub(crate) fn retire(garbage: Garbage) {
    if on_mixer_thread() {
        // A refused item is dropped outside the borrow, since its destructor may retire more.
        let refused = BIN.try_with(|bin| bin.borrow().as_ref().map(|bin| bin.try_send(garbage)));
        drop(refused);
    }
}
