//! [`Mixer`]: its life, its lock, and generating into memory.

use std::{
    fmt,
    sync::{Arc, Weak},
};

use super::{
    Audio, MixerLock, PlayOptions,
    device::Outlet,
    input::Input,
    render::render,
    shared::Shared,
    state::State,
    strip::{Role, Strip},
};
use crate::{
    dsp::{Isa, pcm, resample::build_all_tables},
    error::{Error, Result, fail},
    format::{Sample, Spec},
    stream::on_mixer_thread,
};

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

pub(super) fn destroyed(what: &str) -> Error {
    Error::InvalidState(format!("the {what} has been destroyed"))
}

impl Mixer {
    /// Makes a mixer that gives this spec when [`generate`](Self::generate) is called.
    ///
    /// A stereo one renders for headphones if `AULOS_HEADPHONES` is set in the environment.
    pub fn new(spec: Spec) -> Self {
        let mixer = Self::with_outlet(spec, None);
        #[cfg(feature = "headphones")]
        mixer.follow_headphones_hint(crate::Hints::from_env().headphones());
        mixer
    }

    pub(super) fn with_outlet(spec: Spec, outlet: Option<Outlet>) -> Self {
        build_all_tables();
        Self { shared: Arc::new(Shared::new(spec, outlet)), owner: true }
    }

    pub(super) fn alias(&self) -> Self {
        Self { shared: self.shared.clone(), owner: false }
    }

    /// Takes the lock that is held while mixing, so that several calls take effect in the same frame.
    /// The same thread may take it again. Calls on other threads do not wait for it, unless they
    /// have a callback to run.
    ///
    /// Tracks that are started or moved under it stay together from then on: if the input of one is
    /// late, all wait. A real device that finds the mixer locked for too long plays a period without it.
    pub fn lock(&self) -> MixerLock<'_> {
        self.shared.lock()
    }

    #[cfg(feature = "capi")]
    pub(crate) fn is_locked_by_this_thread(&self) -> bool {
        self.shared.holds_render_lock()
    }

    /// # Safety
    /// This thread has forgotten a [`MixerLock`] of this mixer, and not yet made up for it.
    #[cfg(feature = "capi")]
    #[allow(unsafe_code)]
    pub(crate) unsafe fn force_unlock(&self) {
        // SAFETY: passed on.
        unsafe { self.shared.force_unlock() }
    }

    /// Whether this is a forked child's copy of a mixer that only the parent can use.
    pub(crate) fn is_left_by_parent(&self) -> bool {
        self.shared.is_left_by_parent()
    }

    /// Whether this thread can seek a decoder without keeping a device waiting.
    pub(super) fn may_wait_for_input(&self) -> bool {
        !self.shared.holds_render_lock() && !on_mixer_thread()
    }

    #[inline]
    pub(super) fn edit<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        self.shared.edit(change)
    }

    /// Like `edit`, for a change that gives the mixer something to keep.
    pub(super) fn edit_open<R>(&self, change: impl FnOnce(&mut State) -> R) -> Result<R> {
        // What a refused change has captured must not be dropped while the state is locked.
        let mut change = Some(change);
        self.edit(|state| Some(change.take_if(|_| !state.closed)?(state))).ok_or_else(|| destroyed("mixer"))
    }

    /// The spec of the output. On a device it is the device's, and changes with it.
    pub fn spec(&self) -> Spec {
        self.edit(|state| state.output)
    }

    /// The frames mixed so far, which is the number of the next. They are counted before the
    /// mixer's own frequency ratio. In a stopped callback, it is the frame at which the sound ends.
    pub fn clock(&self) -> u64 {
        self.edit(|state| state.context.now())
    }

    /// Plays a sound once, on a track that the mixer keeps for itself.
    pub fn play_audio(&self, audio: &Audio) -> Result<()> {
        let input = Input::of_audio(audio, self)?;
        self.edit_open(|state| {
            if !state.context.spares.front().is_some_and(|id| state.strips[*id].is_idle()) {
                state.reserve_strips(1)?;
                let id = state.strips.insert_with_key(|id| Strip::new(id, Role::FireAndForget, Weak::new()));
                state.context.spares.push_front(id);
            }
            let State { strips, context, .. } = state;
            let strip = &mut strips[context.spares[0]];
            strip.reserve(input.spec, strip.pitch, context)?;
            context.spares.pop_front();
            strip.set_input(Some(input.clone()), context);
            strip.play(&PlayOptions::new(), 0, context);
            // Nothing can move it later, so it has no part in keeping others together.
            strip.sync_set = None;
            Ok(())
        })?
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
        let frames = render(self, &lock, spec.whole_frames(bytes.len())?, None, |samples| {
            let piece = bytes.split_off_mut(..samples.len() * spec.format().sample_bytes());
            pcm::encode(Isa::best(), spec.format(), samples, piece.unwrap_or_default());
        })?;
        Ok(frames * spec.frame_bytes())
    }

    /// Does all that dropping does, for a mixer that other threads may still refer to.
    pub(crate) fn close(&self) {
        if self.is_left_by_parent() {
            // Nothing of it may be dropped either.
            return std::mem::forget(self.alias());
        }
        let lock = self.lock();
        self.edit(State::close);
        drop(lock);
        self.shared.outlet.iter().for_each(Outlet::close);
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
