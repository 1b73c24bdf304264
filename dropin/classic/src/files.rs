//! Files, as the libraries that are built on SDL take them.

use std::ffi::{CStr, c_char};

use aulos::{Error, Result, ffi::*};

use crate::sdl;

aulos_host::imports! {
    struct Functions {
        SDL_RWFromFile: unsafe extern "C" fn(*const c_char, *const c_char) -> *mut AULOS_IOStream,
    }
}

/// Opens an `SDL_RWops`. SDL is asked, since it knows how the program spells its paths.
pub fn open(name: &CStr) -> Result<*mut AULOS_IOStream> {
    // SAFETY: the function is SDL's.
    let Some(functions) = sdl().and_then(|sdl| unsafe { Functions::new(|name, _| sdl.function(name)) }) else {
        return Err(Error::Unsupported("the process has neither SDL2 nor SDL 1.2".into()));
    };
    // SAFETY: both are strings.
    let stream = unsafe { (functions.SDL_RWFromFile)(name.as_ptr(), c"rb".as_ptr()) };
    if stream.is_null() { Err(std::io::Error::other(last_error()).into()) } else { Ok(stream) }
}

/// [`IoSource::new`]. Programs pass on what `SDL_RWFromFile` gave unchecked, so for null its error is kept.
pub unsafe fn adopt(stream: *mut AULOS_IOStream, closes: bool) -> Result<IoSource> {
    const NULL: &str = "the SDL_RWops is null";
    match stream.is_null().then(last_error) {
        Some(cause) if cause.is_empty() || cause.starts_with(NULL) => Err(Error::InvalidArgument(NULL.into())),
        Some(cause) => Err(Error::InvalidArgument(format!("{NULL}; SDL's last error was: {cause}"))),
        // SAFETY: passed on.
        None => unsafe { IoSource::new(stream, closes) },
    }
}
