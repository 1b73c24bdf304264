//! `SDL_RWops`. Its functions are called directly, because older SDLs export none.

use std::{
    ffi::{c_int, c_void},
    io::{self, ErrorKind, SeekFrom},
};

use aulos::ffi::*;

use crate::Version;

/// The start of SDL 1.2's, which counts in `int`.
#[repr(C)]
struct RwOps1 {
    seek: unsafe extern "C" fn(*mut Self, c_int, c_int) -> c_int,
    read: unsafe extern "C" fn(*mut Self, *mut c_void, c_int, c_int) -> c_int,
    write: *const c_void,
    close: Option<unsafe extern "C" fn(*mut Self) -> c_int>,
}

/// The start of SDL2's.
#[repr(C)]
struct RwOps2 {
    size: *const c_void,
    seek: unsafe extern "C" fn(*mut Self, i64, c_int) -> i64,
    read: unsafe extern "C" fn(*mut Self, *mut c_void, usize, usize) -> usize,
    write: *const c_void,
    close: Option<unsafe extern "C" fn(*mut Self) -> c_int>,
}

fn failure() -> io::Error {
    io::Error::other(last_error())
}

/// SDL2 does not tell a failure from the end.
pub unsafe fn read(version: Version, stream: *mut AULOS_IOStream, buffer: &mut [u8]) -> io::Result<usize> {
    let (old, new, start) = (stream.cast::<RwOps1>(), stream.cast::<RwOps2>(), buffer.as_mut_ptr().cast());
    // SAFETY: the caller gives a stream of that version.
    let bytes = unsafe {
        match version {
            Version::Sdl1 => ((*old).read)(old, start, 1, buffer.len().try_into().unwrap_or(c_int::MAX)) as usize,
            Version::Sdl2 => ((*new).read)(new, start, 1, buffer.len()),
        }
    };
    if bytes <= buffer.len() { Ok(bytes) } else { Err(failure()) }
}

pub unsafe fn seek(version: Version, stream: *mut AULOS_IOStream, to: SeekFrom) -> io::Result<u64> {
    let (old, new, (offset, whence)) = (stream.cast::<RwOps1>(), stream.cast::<RwOps2>(), seek_arguments(to));
    let too_far = |_| io::Error::new(ErrorKind::InvalidInput, format!("SDL 1.2 cannot seek by {offset} bytes"));
    // SAFETY: the caller gives a stream of that version.
    let position = unsafe {
        match version {
            Version::Sdl1 => ((*old).seek)(old, offset.try_into().map_err(too_far)?, whence as c_int).into(),
            Version::Sdl2 => ((*new).seek)(new, offset, whence as c_int),
        }
    };
    position.try_into().map_err(|_| failure())
}

pub unsafe fn close(version: Version, stream: *mut AULOS_IOStream) {
    let (old, new) = (stream.cast::<RwOps1>(), stream.cast::<RwOps2>());
    // SAFETY: the caller gives a stream of that version.
    unsafe {
        match version {
            Version::Sdl1 => (*old).close.map(|close| close(old)),
            Version::Sdl2 => (*new).close.map(|close| close(new)),
        };
    }
}
