//! Making, locking and destroying streams.

mod controls;
mod transfer;

use std::{
    ffi::CStr,
    mem,
    ptr::null_mut,
    sync::atomic::{
        AtomicBool, AtomicUsize,
        Ordering::{Relaxed, SeqCst},
    },
};

pub use controls::*;
pub use transfer::*;

use super::{
    AULOS_AudioSpec, AULOS_PropertiesID, Kind, LazyProperties, Table, audio_is_started, guard, hinted_quality, quietly,
    succeeds,
};
use crate::{
    error::{Result, fail},
    format::Spec,
    stream::AudioStream,
};

/// A stream's property, true unless set. False keeps the stream from being destroyed when audio quits.
pub const AULOS_PROP_AUDIOSTREAM_AUTO_CLEANUP_BOOLEAN: &CStr = c"SDL.audiostream.auto_cleanup";

/// A queue that takes sound in one spec and gives it back in another.
pub struct AULOS_AudioStream;

pub(crate) static STREAMS: Table<AULOS_AudioStream, Stream> = Table::new(Kind::Stream, "audio stream");

/// A stream, and what only C needs of it.
pub(crate) struct Stream {
    pub audio: AudioStream,
    properties: LazyProperties,
    /// The calls of `AULOS_LockAudioStream` not yet undone. Only the lock's holder touches it.
    user_locks: AtomicUsize,
    destroyed: AtomicBool,
    /// It was made since audio last started.
    cleaned_up_at_quit: AtomicBool,
    /// It came with a device of its own, so no other takes it, and nothing exempts it from the clean-up.
    pub dedicated: bool,
}

impl Stream {
    /// Makes a stream of the hinted quality.
    pub fn create(input: Option<Spec>, output: Option<Spec>) -> Result<*mut AULOS_AudioStream> {
        Self::adopt(AudioStream::with_quality(input, output, hinted_quality()?))
    }

    /// Gives a stream to C.
    pub fn adopt(audio: AudioStream) -> Result<*mut AULOS_AudioStream> {
        STREAMS.insert(Self {
            dedicated: audio.device().is_some(),
            cleaned_up_at_quit: AtomicBool::new(audio_is_started()),
            audio,
            properties: LazyProperties::default(),
            user_locks: AtomicUsize::new(0),
            destroyed: AtomicBool::new(false),
        })
    }

    /// The handle ends last, so that a callback that is still running can use it.
    pub fn destroy(handle: *mut AULOS_AudioStream) -> Result<()> {
        let stream = STREAMS.get(handle)?;
        if stream.destroyed.swap(true, SeqCst) {
            fail!(InvalidArgument, "the audio stream has been destroyed");
        }
        while stream.unlock() {}
        stream.audio.close();
        stream.properties.destroy();
        STREAMS.remove(handle).map(drop)
    }

    /// Destroys the streams that SDL would as audio stops. The others are the application's for good.
    pub(super) fn clean_up_all() {
        for handle in STREAMS.handles() {
            let Ok(stream) = STREAMS.get(handle) else { continue };
            let kept = || stream.properties.peek().boolean(AULOS_PROP_AUDIOSTREAM_AUTO_CLEANUP_BOOLEAN) == Some(false);
            if stream.cleaned_up_at_quit.swap(false, Relaxed) && (stream.dedicated || !kept()) {
                // It fails only if another thread is destroying it too.
                let _ = Self::destroy(handle);
            }
        }
    }

    /// A full quit ends every group of properties, so streams that outlive it must get new ones.
    pub(super) fn destroy_all_properties() {
        STREAMS
            .handles()
            .into_iter()
            .flat_map(|handle| STREAMS.get(handle))
            .for_each(|stream| stream.properties.destroy());
    }

    /// Undoes one of this thread's `AULOS_LockAudioStream` calls, if there is one.
    fn unlock(&self) -> bool {
        let locked = self.audio.is_locked_by_this_thread() && self.user_locks.load(Relaxed) > 0;
        if locked {
            self.user_locks.fetch_sub(1, Relaxed);
            // SAFETY: the count stands for a lock that this thread forgot.
            unsafe { self.audio.force_unlock() };
        }
        locked
    }
}

/// Makes a stream. Either spec may be null, and set later or by binding. It needs no init.
///
/// The caller destroys it with `AULOS_DestroyAudioStream`. One that is made while audio is
/// initialised is also destroyed when audio quits. Returns null if a spec is invalid. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_CreateAudioStream(
    src_spec: Option<&AULOS_AudioSpec>,
    dst_spec: Option<&AULOS_AudioSpec>,
) -> *mut AULOS_AudioStream {
    guard(null_mut(), || {
        let input = AULOS_AudioSpec::read_optional(src_spec, "src_spec")?;
        Stream::create(input, AULOS_AudioSpec::read_optional(dst_spec, "dst_spec")?)
    })
}

/// Unbinds and frees a stream, with its sound and properties, and closes the device that
/// `AULOS_OpenAudioDeviceStream` opened for it.
///
/// Null is ignored, and a stream that is already destroyed only sets the error. Any thread may call
/// it, also in the stream's own callback or under its lock. From elsewhere it waits for a running
/// callback, and none runs afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_DestroyAudioStream(stream: *mut AULOS_AudioStream) {
    quietly(|| if stream.is_null() { Ok(()) } else { Stream::destroy(stream) });
}

/// Returns the stream's properties, which the stream owns, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamProperties(stream: *mut AULOS_AudioStream) -> AULOS_PropertiesID {
    guard(0, || Ok(STREAMS.get(stream)?.properties.get()?.0))
}

/// Takes the lock that is held around the stream's callbacks. The same thread may take it again.
///
/// A real device plays on without a stream that stays locked for too long. Returns false if the
/// stream is invalid. Any thread may call it, and the same thread must unlock.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_LockAudioStream(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| {
        let stream = STREAMS.get(stream)?;
        let lock = match stream.audio.try_lock() {
            Some(lock) => lock,
            None if stream.audio.is_inherited() => fail!(InvalidState, "the stream was locked when the process forked"),
            None => stream.audio.lock(),
        };
        if stream.destroyed.load(SeqCst) {
            // The handle is about to end, and then nothing could unlock it.
            fail!(InvalidArgument, "the audio stream has been destroyed");
        }
        stream.user_locks.fetch_add(1, Relaxed);
        mem::forget(lock);
        Ok(())
    })
}

/// Undoes one `AULOS_LockAudioStream`. Returns false unless this thread made that call.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_UnlockAudioStream(stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| {
        if !STREAMS.get(stream)?.unlock() {
            fail!(InvalidState, "this thread has not locked the audio stream");
        }
        Ok(())
    })
}
