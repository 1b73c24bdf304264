//! [`Mixer`]: its life, its lock, and generating into memory.

use std::{
    cell::RefCell,
    fmt,
    sync::{Arc, Weak},
};

use parking_lot::{Mutex, ReentrantMutex, ReentrantMutexGuard};

use super::{
    Audio, PlayOptions,
    device::Outlet,
    feed::Worker,
    input::Input,
    render::{Scratch, render},
    state::{Core, State},
    strip::{Role, Strip},
};
use crate::{
    dsp::{Isa, pcm, resample::build_all_tables},
    error::{Error, Result, fail},
    format::{Sample, Spec},
    stream::StreamLock,
};

/// Tracks that may wait for the shared worker at once. Any more ask again when they next read.
const MAX_WAITING_FEEDS: usize = 4096;

/// Adds tracks up, for a device or into memory.
///
/// Any thread may call any method of a mixer, its tracks and its groups, also from inside any of
/// their callbacks. Dropping the mixer destroys its tracks and groups, and closes its device.
///
/// ```
/// use aulos::{SampleFormat, Spec, mixer::{Audio, Mixer}};
///
/// let spec = Spec::new(SampleFormat::S16, 1, 48_000)?;
/// let mixer = Mixer::new(spec);
/// mixer.play_audio(&Audio::raw(spec, [100_i16, 200].map(i16::to_ne_bytes).concat()))?;
/// let mut samples = [1_i16; 4];
/// assert_eq!(mixer.generate(&mut samples)?, 2);
/// assert_eq!(samples, [100, 200, 0, 0]);
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct Mixer {
    pub(super) shared: Arc<Shared>,
    /// False for the copies that tracks keep, which do not close the mixer when dropped.
    owner: bool,
}

pub(super) struct Shared {
    core: ReentrantMutex<Core>,
    pub outlet: Option<Outlet>,
    worker: Mutex<Option<Arc<Worker>>>,
}

/// Holds a mixer's lock. Until it is dropped nothing is mixed, and no other thread changes anything.
#[must_use = "the mixer is unlocked when this is dropped"]
pub struct MixerLock<'a> {
    pub(super) core: ReentrantMutexGuard<'a, Core>,
    /// Taken first, as on the device's thread, which waits for it only until the period's deadline.
    _stream: Option<StreamLock<'a>>,
}

pub(super) fn destroyed(what: &str) -> Error {
    Error::InvalidState(format!("the {what} has been destroyed"))
}

impl Mixer {
    /// Makes a mixer that gives this spec when [`generate`](Self::generate) is called.
    pub fn new(spec: Spec) -> Self {
        Self::with_outlet(spec, None)
    }

    pub(super) fn with_outlet(spec: Spec, outlet: Option<Outlet>) -> Self {
        build_all_tables();
        let core = Core { state: RefCell::new(State::new(spec)), scratch: RefCell::new(Scratch::new()) };
        Self {
            shared: Arc::new(Shared { core: ReentrantMutex::new(core), outlet, worker: Mutex::new(None) }),
            owner: true,
        }
    }

    pub(super) fn alias(&self) -> Self {
        Self { shared: self.shared.clone(), owner: false }
    }

    /// Takes the lock that is held while mixing, so that several calls take effect in the same frame.
    /// The same thread may take it again.
    ///
    /// A real device that finds the mixer locked for too long plays a period without it.
    pub fn lock(&self) -> MixerLock<'_> {
        let stream = self.shared.outlet.as_ref().map(|outlet| outlet.stream.lock());
        MixerLock { _stream: stream, core: self.shared.core.lock() }
    }

    pub(crate) fn is_locked_by_this_thread(&self) -> bool {
        self.shared.core.is_owned_by_current_thread()
    }

    /// # Safety
    /// This thread has forgotten a [`MixerLock`] of this mixer, and not yet made up for it.
    #[cfg(feature = "capi")]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn force_unlock(&self) {
        // SAFETY: passed on. The forgotten lock held both.
        unsafe {
            self.shared.core.force_unlock();
            self.shared.outlet.iter().for_each(|outlet| outlet.stream.force_unlock());
        }
    }

    pub(super) fn edit<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        let mut slow = Vec::new();
        let result = self.lock().core.edit(&mut slow, change);
        slow.into_iter().for_each(Input::release);
        result
    }

    /// Like `edit`, for a change that gives the mixer something to keep.
    pub(super) fn edit_open<R>(&self, change: impl FnOnce(&mut State) -> R) -> Result<R> {
        let _lock = self.lock();
        if self.edit(|state| state.closed) { Err(destroyed("mixer")) } else { Ok(self.edit(change)) }
    }

    pub(super) fn shared_worker(&self) -> Result<Arc<Worker>> {
        let mut slot = self.shared.worker.lock();
        let worker = slot.take().map_or_else(|| Worker::spawn(MAX_WAITING_FEEDS), Ok)?;
        Ok(slot.insert(worker).clone())
    }

    /// The spec of the output. On a device it is the device's, and changes with it.
    pub fn spec(&self) -> Spec {
        self.edit(|state| state.output)
    }

    /// The frames mixed so far, which is the number of the next. They are counted before the
    /// mixer's own frequency ratio. In a stopped callback, it is the frame at which the sound ends.
    pub fn clock(&self) -> u64 {
        self.edit(|state| state.context.now)
    }

    /// Plays a sound once, on a track that the mixer keeps for itself.
    pub fn play_audio(&self, audio: &Audio) -> Result<()> {
        let input = Input::of_audio(audio, self)?;
        self.edit_open(|state| {
            let id = state.context.spares.pop_front_if(|id| state.strips[*id].is_idle());
            let id = id.unwrap_or_else(|| state.add_strip(|id| Strip::new(id, Role::FireAndForget, Weak::new())));
            state.strips[id].set_input(Some(input), &mut state.context);
            state.strips[id].play(&PlayOptions::new(), 0, &mut state.context);
        })
    }

    /// Fills `samples` with the next frames, and returns how many **frames** come before the silence
    /// that follows the last track. The same calls always give the same sound.
    ///
    /// Fails if `S` is not the mixer's format, if the samples end in a partial frame, on a device,
    /// and in one of this mixer's callbacks.
    pub fn generate<S: Sample>(&self, samples: &mut [S]) -> Result<usize> {
        let spec = self.spec();
        if spec.format() != S::FORMAT && !self.is_on_device() {
            fail!(InvalidArgument, "the samples are {}, but the mixer gives {}", S::FORMAT, spec.format());
        }
        Ok(self.generate_bytes(bytemuck::cast_slice_mut(samples))? / spec.frame_bytes())
    }

    /// Like [`generate`](Self::generate), whatever the mixer's format, and counting **bytes**.
    pub fn generate_bytes(&self, mut bytes: &mut [u8]) -> Result<usize> {
        if self.is_on_device() {
            fail!(InvalidState, "a mixer on a device generates its sound by itself");
        }
        let (lock, spec) = (self.lock(), self.spec());
        let frames = render(self, &lock.core, spec.whole_frames(bytes.len())?, |samples| {
            let piece = bytes.split_off_mut(..samples.len() * spec.format().sample_bytes());
            pcm::encode(Isa::best(), spec.format(), samples, piece.unwrap_or_default());
        })?;
        Ok(frames * spec.frame_bytes())
    }

    /// Does all that dropping does, for a mixer that other threads may still refer to.
    pub(crate) fn close(&self) {
        self.edit(State::close);
        self.shared.outlet.iter().for_each(Outlet::close);
        let worker = self.shared.worker.lock().take();
        worker.inspect(|worker| worker.stop());
    }
}

impl Drop for Mixer {
    fn drop(&mut self) {
        if self.owner {
            self.close();
        }
    }
}

/// Two are equal if they are the same mixer.
impl PartialEq for Mixer {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shared, &other.shared)
    }
}

impl Eq for Mixer {}

impl fmt::Debug for Mixer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mixer").field("spec", &self.spec()).finish_non_exhaustive()
    }
}

impl fmt::Debug for MixerLock<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MixerLock").finish_non_exhaustive()
    }
}
