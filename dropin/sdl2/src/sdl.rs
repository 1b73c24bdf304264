//! The real SDL2, as Aulos's runtime.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    io::{self, SeekFrom},
    sync::LazyLock,
};

use aulos::{Result, ffi::*};

use crate::{device, hints, list};

/// The start of `SDL_RWops`. Its functions are called directly, because older SDLs export none.
#[repr(C)]
struct RwOps {
    size: *const c_void,
    seek: unsafe extern "C" fn(*mut RwOps, i64, c_int) -> i64,
    read: unsafe extern "C" fn(*mut RwOps, *mut c_void, usize, usize) -> usize,
    write: *const c_void,
    close: unsafe extern "C" fn(*mut RwOps) -> c_int,
}

/// `SDL_Event`, holding an `SDL_AudioDeviceEvent`.
#[repr(C, align(8))]
pub struct Event {
    kind: u32,
    timestamp: u32,
    which: u32,
    is_capture: u8,
    padding: [u8; 43],
}

const SDL_QUERY: c_int = -1;

aulos_host::imports! {
    struct Sdl {
        SDL_SetError: unsafe extern "C" fn(*const c_char, ...) -> c_int,
        SDL_GetError: extern "C" fn() -> *const c_char,
        SDL_malloc: extern "C" fn(usize) -> *mut c_void,
        SDL_free: unsafe extern "C" fn(*mut c_void),
        SDL_GetHint: unsafe extern "C" fn(*const c_char) -> *const c_char,
        SDL_EventState: extern "C" fn(u32, c_int) -> u8,
        SDL_PushEvent: extern "C" fn(&mut Event) -> c_int,
        SDL_InitSubSystem: extern "C" fn(u32) -> c_int,
        SDL_QuitSubSystem: extern "C" fn(u32),
        SDL_WasInit: extern "C" fn(u32) -> u32,
        SDL_Quit: extern "C" fn(),
    }
}

aulos_host::imports! {
    /// Since SDL 2.0.16.
    struct Newer {
        SDL_TLSCleanup: extern "C" fn(),
    }
}

static FOUND: LazyLock<Option<(Sdl, Option<Newer>)>> = LazyLock::new(|| {
    let library = aulos_host::SDL2.find()?;
    // SAFETY: the library is SDL2.
    Some(unsafe { (Sdl::new(|name, _| library.symbol(name))?, Newer::new(|name, _| library.symbol(name))) })
});

/// The process's SDL2. Without one, Aulos uses its own runtime.
pub fn sdl() -> Option<&'static Sdl> {
    FOUND.as_ref().map(|(sdl, _)| sdl)
}

/// One of SDL's hints, which may also come from the environment. An empty one is unset.
pub fn sdl_hint(name: &CStr) -> Option<String> {
    let sdl = sdl()?;
    // SAFETY: SDL takes a string, and gives null or a string.
    let value = unsafe { args::optional_text((sdl.SDL_GetHint)(name.as_ptr())) }?;
    (!value.is_empty()).then(|| value.to_string_lossy().into_owned())
}

impl Runtime for Sdl {
    fn set_error(&self, message: &CStr) {
        self.note_thread();
        // SAFETY: the format takes one string.
        unsafe { (self.SDL_SetError)(c"%s".as_ptr(), message.as_ptr()) };
    }

    fn error(&self) -> *const c_char {
        (self.SDL_GetError)()
    }

    fn malloc(&self, bytes: usize) -> *mut c_void {
        (self.SDL_malloc)(bytes)
    }

    unsafe fn free(&self, memory: *mut c_void) {
        // SAFETY: passed on.
        unsafe { (self.SDL_free)(memory) }
    }

    fn hint(&self, name: &CStr) -> Option<String> {
        sdl_hint(name).or_else(|| hints::translate(name))
    }

    /// SDL2 does not tell a failure from the end.
    unsafe fn read(&self, stream: *mut AULOS_IOStream, buffer: &mut [u8]) -> io::Result<usize> {
        let stream = stream.cast::<RwOps>();
        // SAFETY: passed on.
        let bytes = unsafe { ((*stream).read)(stream, buffer.as_mut_ptr().cast(), 1, buffer.len()) };
        if bytes <= buffer.len() { Ok(bytes) } else { Err(io::Error::other(last_error())) }
    }

    unsafe fn seek(&self, stream: *mut AULOS_IOStream, to: SeekFrom) -> io::Result<u64> {
        let (stream, (offset, whence)) = (stream.cast::<RwOps>(), seek_arguments(to));
        // SAFETY: passed on.
        unsafe { ((*stream).seek)(stream, offset, whence as c_int) }
            .try_into()
            .map_err(|_| io::Error::other(last_error()))
    }

    unsafe fn close(&self, stream: *mut AULOS_IOStream) {
        // SAFETY: passed on.
        unsafe { ((*stream.cast::<RwOps>()).close)(stream.cast()) };
    }

    fn properties(&self) -> Option<&dyn PropertyStore> {
        None
    }

    fn note_thread(&self) {
        if let Some((_, Some(newer))) = &*FOUND {
            aulos_host::when_our_thread_ends(newer.SDL_TLSCleanup);
        }
    }

    /// The wrappers of init and quit count events, because `SDL_AudioInit` must not.
    fn start_events(&self) -> Result<()> {
        Ok(())
    }

    fn stop_events(&self) {}

    /// SDL2 names an added device by its index, and a removed one by its open ID, or by 0 if it is not open.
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
        if let Some(which) = which.filter(|_| (self.SDL_EventState)(event.r#type, SDL_QUERY) != 0) {
            let is_capture = event.recording.into();
            (self.SDL_PushEvent)(&mut Event { kind: event.r#type, timestamp: 0, which, is_capture, padding: [0; _] });
        }
    }
}
