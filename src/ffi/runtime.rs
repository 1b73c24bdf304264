//! What a drop-in borrows from the SDL that is in the process.

use std::{
    ffi::{CStr, c_char, c_void},
    io::{self, SeekFrom},
    sync::OnceLock,
};

use super::{AULOS_AudioDeviceEvent, AULOS_IOStream, PropertyStore};
pub use crate::stream::excerpt::convert_excerpt;
use crate::{
    error::{Error, Result},
    stream::MIXER_THREAD_HOOK,
};

/// Replaces Aulos's own errors, allocator, I/O streams, properties and event queue.
pub trait Runtime: Sync {
    /// Sets this thread's error to exactly this text.
    fn set_error(&self, message: &CStr);
    /// This thread's error.
    fn error(&self) -> *const c_char;

    /// Memory that the application will free, or null.
    fn malloc(&self, bytes: usize) -> *mut c_void;
    /// Frees what `malloc` gave.
    unsafe fn free(&self, memory: *mut c_void);

    /// The host's value for a hint, given its `AULOS_` name. Aulos's own hints come first.
    fn hint(&self, name: &CStr) -> Option<String>;

    /// Reads from one of the host's I/O streams.
    unsafe fn read(&self, stream: *mut AULOS_IOStream, buffer: &mut [u8]) -> io::Result<usize>;
    /// Seeks in one of the host's I/O streams.
    unsafe fn seek(&self, stream: *mut AULOS_IOStream, to: SeekFrom) -> io::Result<u64>;
    /// Closes one of the host's I/O streams.
    unsafe fn close(&self, stream: *mut AULOS_IOStream);

    /// The host's properties, if it has any.
    fn properties(&self) -> Option<&dyn PropertyStore>;

    /// Called on a new mixer thread, where the application's callbacks may call the host.
    fn note_thread(&self);
    /// Called there too: a device is open.
    fn note_device(&self);

    /// Called when audio has started, or has failed to.
    fn note_start(&self, failure: Option<&Error>);

    /// Takes a reference to the host's event queue, as audio starts.
    fn start_events(&self) -> Result<()>;
    /// Gives that reference back, once audio has stopped.
    fn stop_events(&self);
    /// Queues a device event. It is called on any thread.
    fn push_event(&self, event: AULOS_AudioDeviceEvent);
}

type Finder = fn() -> Option<&'static dyn Runtime>;

static FINDER: OnceLock<Finder> = OnceLock::new();

/// Called by a drop-in as it is loaded. `find` is asked at each use, so that loading touches no SDL.
pub fn install_runtime(find: Finder) {
    FINDER.get_or_init(|| find);
    MIXER_THREAD_HOOK
        .get_or_init(|| || _ = host().inspect(|host| host.note_thread()).inspect(|host| host.note_device()));
}

/// The runtime that stands in for Aulos's own, if there is one.
#[inline]
pub(crate) fn host() -> Option<&'static dyn Runtime> {
    FINDER.get()?()
}
