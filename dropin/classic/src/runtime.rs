//! SDL 1.2 or SDL2 as Aulos's runtime.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    io::{self, SeekFrom},
};

use aulos::{Error, Result, ffi::*};

use crate::{Sdl, device, hints, list, rwops, sdl_hint};

/// SDL2's `SDL_Event`, holding an `SDL_AudioDeviceEvent`.
#[repr(C, align(8))]
pub struct Event {
    kind: u32,
    timestamp: u32,
    which: u32,
    is_capture: u8,
    padding: [u8; 43],
}

const SDL_QUERY: c_int = -1;

impl Runtime for Sdl {
    fn set_error(&self, message: &CStr) {
        self.note_thread();
        // SAFETY: the format takes one string.
        unsafe { (self.both.SDL_SetError)(c"%s".as_ptr(), message.as_ptr()) };
    }

    fn error(&self) -> *const c_char {
        (self.both.SDL_GetError)()
    }

    /// In SDL 1.2, `SDL_malloc` is a macro for the C library's.
    fn malloc(&self, bytes: usize) -> *mut c_void {
        // SAFETY: any size may be asked for.
        self.sdl2.as_ref().map_or_else(|| unsafe { libc::malloc(bytes) }, |sdl2| (sdl2.SDL_malloc)(bytes))
    }

    unsafe fn free(&self, memory: *mut c_void) {
        // SAFETY: passed on.
        unsafe { self.sdl2.as_ref().map_or(libc::free as unsafe extern "C" fn(_), |sdl2| sdl2.SDL_free)(memory) }
    }

    fn hint(&self, name: &CStr) -> Option<String> {
        sdl_hint(name).or_else(|| hints::translate(name))
    }

    unsafe fn read(&self, stream: *mut AULOS_IOStream, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: passed on.
        unsafe { rwops::read(self.version, stream, buffer) }
    }

    unsafe fn seek(&self, stream: *mut AULOS_IOStream, to: SeekFrom) -> io::Result<u64> {
        // SAFETY: passed on.
        unsafe { rwops::seek(self.version, stream, to) }
    }

    unsafe fn close(&self, stream: *mut AULOS_IOStream) {
        // SAFETY: passed on.
        unsafe { rwops::close(self.version, stream) }
    }

    fn properties(&self) -> Option<&dyn PropertyStore> {
        None
    }

    fn note_thread(&self) {
        if let Some(newer) = &self.newer {
            aulos_host::when_our_thread_ends(newer.SDL_TLSCleanup);
        }
    }

    fn note_device(&self) {
        aulos_host::report::device_opened();
    }

    fn note_start(&self, failure: Option<&Error>) {
        aulos_host::report::audio_started(if self.sdl2.is_some() { "SDL2" } else { "SDL 1.2" }, failure);
    }

    /// The wrappers of init and quit count events, because `SDL_AudioInit` must not.
    fn start_events(&self) -> Result<()> {
        Ok(())
    }

    fn stop_events(&self) {}

    /// SDL2 names an added device by its index, and a removed one by its open ID, or by 0 if it is not open.
    /// SDL 1.2 has no such events.
    fn push_event(&self, event: AULOS_AudioDeviceEvent) {
        self.note_thread();
        let which = match event.r#type {
            AULOS_EVENT_AUDIO_DEVICE_ADDED => list::add(event.which),
            AULOS_EVENT_AUDIO_DEVICE_REMOVED if device_id(event.which).is_physical() => {
                (!device::is_open_on(event.which)).then_some(0)
            }
            AULOS_EVENT_AUDIO_DEVICE_REMOVED => device::lose(event.which),
            _ => None,
        };
        if let (Some(sdl2), Some(which)) = (&self.sdl2, which)
            && (sdl2.SDL_EventState)(event.r#type, SDL_QUERY) != 0
        {
            let is_capture = event.recording.into();
            (sdl2.SDL_PushEvent)(&mut Event { kind: event.r#type, timestamp: 0, which, is_capture, padding: [0; _] });
        }
    }
}
