//! [`Device`]: a program's handle to a logical device.

use std::{
    fmt,
    sync::{
        Arc,
        atomic::Ordering::{Relaxed, SeqCst},
    },
};

use super::{DeviceId, DeviceStatus, logical::Logical};
use crate::{dsp::check_gain, error::Result, format::Spec, stream::AudioStream};

/// An open logical device. It mixes its bound streams, or gives each of them what it records.
///
/// Any number can share a physical device, each with its own pause, gain and postmix callback. Any
/// thread may call any method, also from a callback or while it holds a stream's lock.
///
/// Dropping the handle that [`AudioSystem::open`](crate::AudioSystem::open) gave closes the device:
/// its streams are unbound, its callbacks have ended, and what was already mixed is still heard.
///
/// ```
/// use aulos::{AudioStream, DeviceId, SampleFormat, Spec};
///
/// # let system = aulos::AudioSystem::with_hints(aulos::Hints::new().with("AULOS_AUDIO_DRIVER", "dummy"))?;
/// let effects = system.open(DeviceId::DEFAULT_PLAYBACK)?;
/// let beep = AudioStream::new(Spec::new(SampleFormat::S16, 1, 8_000)?, None);
/// effects.bind(&[&beep])?;
/// effects.set_gain(0.5)?;
/// beep.put(&[9_000_i16, 9_000, -9_000, -9_000].repeat(200))?;
/// # Ok::<(), aulos::Error>(())
/// ```
pub struct Device {
    pub(super) logical: Arc<Logical>,
    /// Whether dropping this closes the device.
    pub(super) owner: bool,
}

impl Device {
    /// The logical device's own ID.
    pub fn id(&self) -> DeviceId {
        self.logical.id
    }

    /// Stops reading or filling the device's streams, from the next period on.
    ///
    /// Outside a callback this waits up to 50 ms for the period that is being mixed.
    pub fn pause(&self) {
        self.logical.paused.store(true, SeqCst);
        drop(self.logical.between_periods());
    }

    /// Undoes [`pause`](Self::pause).
    pub fn resume(&self) {
        self.logical.paused.store(false, SeqCst);
    }

    /// Whether the device is paused.
    pub fn is_paused(&self) -> bool {
        self.logical.paused.load(SeqCst)
    }

    /// The factor by which the device scales all its streams.
    pub fn gain(&self) -> f32 {
        f32::from_bits(self.logical.gain.load(Relaxed))
    }

    /// Sets the factor by which the device scales all its streams. Fails if it is negative or not finite.
    pub fn set_gain(&self, gain: f32) -> Result<()> {
        self.logical.gain.store(check_gain(gain)?.to_bits(), Relaxed);
        Ok(())
    }

    /// Binds all the streams, so that they start in the same period, or fails and binds none.
    ///
    /// The side of each stream that faces the device takes the device's spec, and so does the other
    /// side if it has none. Fails if a stream is bound already, or if the device is closed or was
    /// opened with a stream of its own.
    pub fn bind(&self, streams: &[&AudioStream]) -> Result<()> {
        self.logical.bind(streams)
    }

    /// Unbinds those of the streams that are bound to this device, so that they stop in the same period.
    ///
    /// They keep their queued sound, and their callbacks have ended. A stream that the device was
    /// opened with stays bound.
    pub fn unbind(&self, streams: &[&AudioStream]) {
        if !self.logical.dedicated.load(SeqCst) {
            self.logical.unbind(streams);
        }
    }

    /// Sets a callback that may read and change each period of this device's sound, as floats.
    ///
    /// It runs on the mixer thread: after the gain, and before the sound is mixed with other logical
    /// devices' or given to recording streams. A running callback finishes first.
    pub fn set_postmix(&self, callback: impl FnMut(Spec, &mut [f32]) + Send + 'static) {
        let slot = self.logical.postmix.lock();
        if self.logical.check_open().is_ok() {
            slot.set(Some(Box::new(callback)));
        }
    }

    /// Removes the postmix callback. A running one finishes first.
    pub fn clear_postmix(&self) {
        self.logical.postmix.lock().set(None);
    }

    /// The device's spec, period, delay, clock and health at this moment.
    pub fn status(&self) -> DeviceStatus {
        self.logical.status()
    }

    /// Whether it is a stereo device that is offered as 7.1. A stereo stream still passes untouched.
    #[cfg(all(feature = "mixer", feature = "headphones"))]
    pub(crate) fn folds_surround(&self) -> bool {
        self.logical.engine().folds_surround()
    }

    /// Whether it moves only when a program steps it.
    #[cfg(feature = "mixer")]
    pub(crate) fn is_stepped(&self) -> bool {
        self.logical.core.upgrade().is_some_and(|core| core.registry.lock().driver == crate::backend::manual::NAME)
    }

    /// Leaves the device open, for an owner who knows it by its ID.
    #[cfg(feature = "capi")]
    pub(crate) fn into_id(mut self) -> DeviceId {
        self.owner = false;
        self.id()
    }

    /// Does what dropping the owning handle does, through any handle.
    #[cfg(any(feature = "capi", feature = "mixer"))]
    pub(crate) fn close(&self) {
        self.logical.close();
    }
}

impl Drop for Device {
    fn drop(&mut self) {
        if self.owner {
            self.logical.close();
        }
    }
}

impl fmt::Debug for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Device").field("id", &self.id()).finish_non_exhaustive()
    }
}
