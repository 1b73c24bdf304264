//! [`AudioStream`]: a queue of sound in its source formats, converted when it is read.

mod binding;
mod callback;
mod chunk;
mod controls;
mod convert;
mod direct;
#[cfg(feature = "capi")]
pub(crate) mod excerpt;
mod pool;
mod queue;
mod retire;
mod route;
mod run;
mod scratch;
mod settings;
mod sink;
mod state;
mod sums;
mod transfer;
mod whole;

use std::{
    cell::RefCell,
    fmt,
    sync::{Arc, atomic::AtomicU32},
};

use parking_lot::{ReentrantMutex, ReentrantMutexGuard};

pub(crate) use self::{
    binding::Anchor,
    callback::CallbackSlot,
    retire::{Garbage, as_mixer_thread, become_mixer_thread, on_mixer_thread, retire},
    settings::Side,
    sums::StreamSums,
};
#[cfg(feature = "capi")]
pub(crate) use chunk::{Loan, foreign};
#[cfg(feature = "capi")]
pub(crate) use retire::MIXER_THREAD_HOOK;
pub use transfer::Demand;
#[cfg(feature = "capi")]
pub(crate) use whole::convert_into;

use self::{binding::BindingState, state::State};
use crate::{dsp::Quality, format::Spec};

/// A queue that takes sound in one spec and gives it back in another.
///
/// Sound is converted when it is read, so a change of gain, pitch or output applies at once to all
/// that is queued. A stream works by itself, or bound to a [`Device`](crate::Device). Any thread
/// may call any method, also from inside a callback.
///
/// Dropping the stream unbinds it. From then on its callbacks are not running, unless the drop
/// came from one of them, and never run again.
///
/// ```
/// use aulos::{AudioStream, SampleFormat, Spec};
///
/// let stream = AudioStream::new(Spec::new(SampleFormat::S16, 1, 24_000)?, Spec::new(SampleFormat::F32, 2, 48_000)?);
/// stream.put(&[0_i16; 100])?;
/// stream.flush();
/// assert_eq!(stream.get(&mut [0.0_f32; 1000])?, 200);
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct AudioStream {
    shared: Arc<Shared>,
    /// False for the copies that devices keep, which do not close the stream when dropped.
    owner: bool,
}

struct Shared {
    locked: ReentrantMutex<Locked>,
    /// The bits of an `f32`.
    gain: AtomicU32,
    binding: BindingState,
}

/// `state` is never borrowed while a user's code runs, because that code may call back in.
struct Locked {
    state: RefCell<State>,
    on_get: CallbackSlot<GetCallback>,
    on_put: CallbackSlot<PutCallback>,
}

type GetCallback = dyn FnMut(&AudioStream, Demand) + Send;
type PutCallback = dyn FnMut(&AudioStream, usize) + Send;

/// Holds a stream's lock. Until it is dropped, no other thread runs the stream's callbacks or
/// touches its sound.
#[must_use = "the stream is unlocked when this is dropped"]
pub struct StreamLock<'a> {
    stream: &'a AudioStream,
    locked: ReentrantMutexGuard<'a, Locked>,
}

impl AudioStream {
    /// Makes an empty stream of the default [`Quality`].
    ///
    /// Either spec may be `None` and set later, or be left to [`Device::bind`](crate::Device::bind).
    pub fn new(input: impl Into<Option<Spec>>, output: impl Into<Option<Spec>>) -> Self {
        Self::with_quality(input.into(), output.into(), Quality::default())
    }

    pub(crate) fn with_quality(input: Option<Spec>, output: Option<Spec>, quality: Quality) -> Self {
        let mut state = State::new(quality);
        for (side, spec) in [(Side::Input, input), (Side::Output, output)] {
            if let Some(spec) = spec {
                state.set_spec(side, spec);
            }
        }
        let locked =
            Locked { state: RefCell::new(state), on_get: CallbackSlot::default(), on_put: CallbackSlot::default() };
        let shared = Shared {
            locked: ReentrantMutex::new(locked),
            gain: AtomicU32::new(1.0_f32.to_bits()),
            binding: BindingState::default(),
        };
        Self { shared: Arc::new(shared), owner: true }
    }

    /// Takes the lock that is held around the stream's callbacks. The same thread may take it again.
    ///
    /// A real device that finds the stream locked for too long plays a period without it.
    pub fn lock(&self) -> StreamLock<'_> {
        StreamLock { stream: self, locked: self.shared.locked.lock() }
    }

    /// Does all that dropping does, for a stream that other threads may still refer to.
    pub(crate) fn close(&self) {
        if self.is_inherited() {
            return;
        }
        self.detach_for_good();
        let lock = self.lock();
        lock.locked.on_get.set(None);
        lock.locked.on_put.set(None);
        lock.locked.state.borrow_mut().queue.cancel_reservation();
        lock.clear();
    }

    fn with_state<R>(&self, work: impl FnOnce(&mut State) -> R) -> R {
        work(&mut self.shared.locked.lock().state.borrow_mut())
    }
}

impl Drop for AudioStream {
    fn drop(&mut self) {
        if self.owner {
            self.close();
        }
    }
}

impl fmt::Debug for AudioStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("AudioStream")
            .field("input", &self.input_spec())
            .field("output", &self.output_spec())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for StreamLock<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("StreamLock").field(self.stream).finish()
    }
}
