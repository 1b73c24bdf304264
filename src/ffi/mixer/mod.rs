//! SDL3_mixer's mixers, and its init and quit.

mod audio;
mod callbacks;
mod groups;
mod inputs;
mod io;
mod output;
mod playing;
mod pools;
mod sound;
mod tags;
mod time;
mod tracks;

#[cfg(feature = "virtual-voices")]
mod budget;
#[cfg(feature = "buses")]
mod buses;
#[cfg(feature = "effects")]
mod effect_settings;
#[cfg(feature = "effects")]
mod effects;
#[cfg(feature = "headphones")]
mod headphones;
#[cfg(feature = "listener")]
mod listener;
#[cfg(feature = "sofa")]
mod sofa;
#[cfg(feature = "stretch")]
mod stretch;

use std::{
    ffi::{CStr, c_int, c_void},
    mem,
    ops::Deref,
    ptr::null_mut,
    sync::atomic::{
        AtomicBool, AtomicUsize,
        Ordering::{Relaxed, SeqCst},
    },
};

use parking_lot::Mutex;

pub use audio::*;
#[cfg(feature = "virtual-voices")]
pub use budget::*;
#[cfg(feature = "buses")]
pub use buses::*;
pub use callbacks::*;
#[cfg(feature = "effects")]
pub use effect_settings::*;
#[cfg(feature = "effects")]
pub use effects::*;
pub use groups::*;
#[cfg(feature = "headphones")]
pub use headphones::*;
pub use inputs::*;
#[cfg(feature = "listener")]
pub use listener::*;
pub use output::*;
pub use playing::*;
pub use pools::*;
#[cfg(feature = "sofa")]
pub use sofa::*;
pub use sound::*;
#[cfg(feature = "stretch")]
pub use stretch::*;
pub use tags::*;
pub use time::*;
pub use tracks::*;

use super::{
    AULOS_AudioDeviceID, AULOS_AudioSpec, AULOS_PropertiesID, Kind, LazyProperties, Table, args, destroy_all_decoders,
    device_id, guard, hints, quietly, start_audio, stop_audio, succeeds, system, wished_spec,
};
use crate::{
    device::OpenOptions,
    dsp::Quality,
    error::{Result, fail},
    mixer::{Mixer, Span},
    stream::on_mixer_thread,
    threads,
};

/// The version of SDL3_mixer whose functions these are, packed as `AULOS_VERSIONNUM` does.
pub const AULOS_MIX_VERSION: c_int = 3_002_004;
/// A mixer's property: the logical device that it plays on, or 0.
pub const AULOS_MIX_PROP_MIXER_DEVICE_NUMBER: &CStr = c"SDL_mixer.mixer.device";

/// Adds tracks up, for a device or into memory.
pub struct AULOS_MIX_Mixer;

static MIXERS: Table<AULOS_MIX_Mixer, OpenMixer> = Table::new(Kind::Mixer, "mixer");
static USERS: AtomicUsize = AtomicUsize::new(0);

struct OpenMixer {
    mixer: Mixer,
    properties: LazyProperties,
    /// The calls of `AULOS_MIX_LockMixer` not yet undone. Only the lock's holder touches it.
    user_locks: AtomicUsize,
    destroyed: AtomicBool,
    /// Held from making a track until it has its handle, so that no search finds it without one.
    new_handles: Mutex<()>,
}

impl Deref for OpenMixer {
    type Target = Mixer;

    fn deref(&self) -> &Mixer {
        &self.mixer
    }
}

impl OpenMixer {
    fn adopt(mixer: Mixer) -> Result<*mut AULOS_MIX_Mixer> {
        mixer.set_quality(Quality::from_hints(hints())?);
        let (properties, user_locks, destroyed, new_handles) = Default::default();
        MIXERS.insert(Self { mixer, properties, user_locks, destroyed, new_handles })
    }

    /// The handles end last, so that a callback that is still running can use them.
    fn destroy(handle: *mut AULOS_MIX_Mixer) -> Result<()> {
        let mixer = MIXERS.get(handle)?;
        if mixer.destroyed.swap(true, SeqCst) {
            fail!(InvalidArgument, "the mixer has been destroyed");
        }
        if !mixer.is_left_by_parent() {
            mixer.all().stop(Span::ZERO);
            while mixer.unlock() {}
        }
        mixer.close();
        pools::destroy_all_of(handle);
        tracks::destroy_all_of(handle);
        groups::destroy_all_of(handle);
        mixer.properties.destroy();
        MIXERS.remove(handle)?;
        // Stopping audio waits for the mixer threads, so one of them cannot do it.
        match mixer.device() {
            Some(_) if on_mixer_thread() => drop(threads::spawn("quit", stop_audio)?),
            Some(_) => stop_audio(),
            None => {}
        }
        Ok(())
    }

    /// Undoes one of this thread's `AULOS_MIX_LockMixer` calls, if there is one.
    fn unlock(&self) -> bool {
        let undo = || self.user_locks.fetch_update(Relaxed, Relaxed, |locks| locks.checked_sub(1)).is_ok();
        let locked = self.is_locked_by_this_thread() && undo();
        if locked {
            // SAFETY: the count stood for a lock that this thread forgot.
            unsafe { self.force_unlock() };
        }
        locked
    }
}

fn check_started() -> Result<()> {
    if USERS.load(SeqCst) == 0 {
        fail!(InvalidState, "the mixer library is not initialised: call MIX_Init first");
    }
    Ok(())
}

/// Returns `AULOS_MIX_VERSION` as the library has it. Any thread may call it, at any time.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_Version() -> c_int {
    guard(0, || Ok(AULOS_MIX_VERSION))
}

/// Counts one more user of the mixer library, without whom no mixer or audio can be made. It opens
/// no device, and returns true. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_Init() -> bool {
    succeeds(|| {
        USERS.fetch_add(1, SeqCst);
        Ok(())
    })
}

/// Undoes one `AULOS_MIX_Init`. The last destroys every mixer, audio and decoder that is left.
///
/// Any thread may call it, also with nothing to undo.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_Quit() {
    quietly(|| {
        if USERS.fetch_update(SeqCst, SeqCst, |users| users.checked_sub(1)) == Ok(1) {
            // One that a callback has destroyed meanwhile needs nothing more.
            MIXERS.handles().into_iter().for_each(|mixer| drop(OpenMixer::destroy(mixer)));
            destroy_all_decoders();
            audio::destroy_all();
        }
        Ok(())
    });
}

/// Starts audio, opens a playback device and makes a mixer that plays on it. `spec` is a wish, and
/// may be null.
///
/// The caller destroys it with `AULOS_MIX_DestroyMixer`. Returns null if the device cannot be
/// opened or records. Any thread may call it, but not from an audio callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateMixerDevice(
    devid: AULOS_AudioDeviceID,
    spec: Option<&AULOS_AudioSpec>,
) -> *mut AULOS_MIX_Mixer {
    guard(null_mut(), || {
        check_started()?;
        start_audio()?;
        let open = || system()?.open_with(device_id(devid), OpenOptions::new().spec(wished_spec(devid, spec)?));
        open().and_then(Mixer::on_device).and_then(OpenMixer::adopt).inspect_err(|_| stop_audio())
    })
}

/// Makes a mixer that gives `spec` when `AULOS_MIX_Generate` is called.
///
/// The caller destroys it with `AULOS_MIX_DestroyMixer`. Returns null if the spec is invalid. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateMixer(spec: Option<&AULOS_AudioSpec>) -> *mut AULOS_MIX_Mixer {
    guard(null_mut(), || {
        check_started()?;
        let mixer = Mixer::new(AULOS_AudioSpec::read(spec, "spec")?);
        // `Mixer::new` knows only the environment. A mixer that cannot meet the hint goes without.
        #[cfg(feature = "headphones")]
        drop(mixer.set_headphones(hints().headphones().then(crate::Hrtf::built_in).as_ref()));
        OpenMixer::adopt(mixer)
    })
}

/// Stops a mixer's tracks, which runs their stopped callbacks, and destroys it with its tracks,
/// groups and pools. A mixer on a device closes that, and undoes its start of audio.
///
/// Null is ignored. Any thread may call it, also from a callback. From elsewhere it waits for a
/// running callback, and none runs afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyMixer(mixer: *mut AULOS_MIX_Mixer) {
    quietly(|| if mixer.is_null() { Ok(()) } else { OpenMixer::destroy(mixer) });
}

/// Returns the mixer's properties, which it owns, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerProperties(mixer: *mut AULOS_MIX_Mixer) -> AULOS_PropertiesID {
    guard(0, || {
        let mixer = MIXERS.get(mixer)?;
        let device = mixer.device().map_or(0, |device| device.id().get());
        Ok(mixer.properties.get_or_fill(|group| group.set_number(AULOS_MIX_PROP_MIXER_DEVICE_NUMBER, device.into()))?.0)
    })
}

/// Stores the spec of the mixer's output, which on a device changes with the device. Returns false
/// if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerFormat(mixer: *mut AULOS_MIX_Mixer, spec: Option<&mut AULOS_AudioSpec>) -> bool {
    succeeds(|| {
        let spec = args::required(spec, "spec")?;
        *spec = AULOS_AudioSpec::default();
        MIXERS.get(mixer).map(|mixer| *spec = mixer.spec().into())
    })
}

/// Takes the lock that is held while mixing, so that several calls take effect in the same frame.
///
/// It may be nested, and null is ignored. Tracks that are started or moved under it stay together.
/// A real device plays on without a mixer that stays locked for too long. Any thread may call it,
/// and the same thread must unlock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_LockMixer(mixer: *mut AULOS_MIX_Mixer) {
    quietly(|| {
        if mixer.is_null() {
            return Ok(());
        }
        let mixer = MIXERS.get(mixer)?;
        let lock = mixer.lock();
        // If the handle is about to end, nothing could unlock it.
        if !mixer.destroyed.load(SeqCst) {
            mixer.user_locks.fetch_add(1, Relaxed);
            mem::forget(lock);
        }
        Ok(())
    });
}

/// Undoes one `AULOS_MIX_LockMixer`. Null is ignored. It only sets the error unless this thread made that call.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_UnlockMixer(mixer: *mut AULOS_MIX_Mixer) {
    quietly(|| {
        if !mixer.is_null() && !MIXERS.get(mixer)?.unlock() {
            fail!(InvalidState, "this thread has not locked the mixer");
        }
        Ok(())
    });
}

/// Fills all of `buffer` with the next frames, and returns how many bytes come before the silence
/// that follows the last track. The same calls always give the same sound.
///
/// Returns -1 if `buflen` ends in a partial frame, or the mixer is on a device. Any thread may call
/// it, but not from one of this mixer's callbacks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_Generate(mixer: *mut AULOS_MIX_Mixer, buffer: *mut c_void, buflen: c_int) -> c_int {
    guard(-1, || {
        // SAFETY: the caller gives `buflen` bytes.
        let buffer = unsafe { args::bytes_mut(buffer, args::count(buflen, "buflen")?, "buffer") }?;
        Ok(MIXERS.get(mixer)?.generate_bytes(buffer)? as c_int)
    })
}
