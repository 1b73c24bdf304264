//! Checks that turn C's arguments into Rust's.

use std::{
    ffi::{CStr, c_char, c_void},
    fmt::Display,
    path::Path,
    slice,
};

use crate::error::{Error, Result};

/// The error for a null pointer in the parameter `name`.
#[cold]
pub fn null_error(name: &str) -> Error {
    Error::InvalidArgument(format!("the parameter '{name}' is null"))
}

/// Fails if a pointer or a callback is null.
#[inline]
pub fn required<T>(value: Option<T>, name: &str) -> Result<T> {
    value.ok_or_else(|| null_error(name))
}

/// Fails if a length or a count is negative.
#[inline]
pub fn count<T: TryInto<usize> + Display + Copy>(value: T, name: &str) -> Result<usize> {
    value.try_into().map_err(|_| Error::InvalidArgument(format!("the parameter '{name}' cannot be {value}")))
}

/// Stores a result that the caller may not have asked for.
#[inline]
pub fn give<T>(place: Option<&mut T>, value: T) {
    if let Some(place) = place {
        *place = value;
    }
}

/// A string that may be null.
///
/// # Safety
/// `text` is null, or a string that outlives `'a`.
pub unsafe fn optional_text<'a>(text: *const c_char) -> Option<&'a CStr> {
    // SAFETY: passed on.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) })
}

/// A string that may not be null. Safety is as for [`optional_text`].
pub unsafe fn text<'a>(text: *const c_char, name: &str) -> Result<&'a CStr> {
    // SAFETY: passed on.
    required(unsafe { optional_text(text) }, name)
}

const MAX_PATH_BYTES: usize = 1 << 17;

/// A path: any bytes on Unix, and UTF-8 elsewhere. Safety is as for [`optional_text`].
pub unsafe fn path<'a>(path: *const c_char, name: &str) -> Result<&'a Path> {
    // SAFETY: passed on.
    let path = unsafe { text(path, name) }?;
    // Longer than any system allows. The standard library would copy it, and abort if it could not.
    if path.count_bytes() > MAX_PATH_BYTES {
        return Err(Error::InvalidArgument(format!("a path of {} bytes is too long", path.count_bytes())));
    }
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes());
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| Error::InvalidArgument(format!("the path {path:?} is not UTF-8")))?;
    Ok(Path::new(path))
}

#[inline]
fn check_array<T>(first: *const T, len: usize, name: &str) -> Result<()> {
    if first.is_null() {
        Err(null_error(name))
    } else if !first.is_aligned() || len > isize::MAX as usize / size_of::<T>() {
        Err(Error::InvalidArgument(format!("the parameter '{name}' cannot be {len} items at {first:p}")))
    } else {
        Ok(())
    }
}

/// An array that may not be null.
///
/// # Safety
/// `first` is null, or `len` items there stay readable and unchanged for `'a`.
#[inline]
pub unsafe fn items<'a, T>(first: *const T, len: usize, name: &str) -> Result<&'a [T]> {
    check_array(first, len, name)?;
    // SAFETY: passed on.
    Ok(unsafe { slice::from_raw_parts(first, len) })
}

/// A buffer that may not be null. Safety is as for [`items`].
#[inline]
pub unsafe fn bytes<'a>(buffer: *const c_void, len: usize, name: &str) -> Result<&'a [u8]> {
    // SAFETY: passed on.
    unsafe { items(buffer.cast(), len, name) }
}

/// A buffer to fill, which may not be null.
///
/// # Safety
/// `buffer` is null, or nothing else touches `len` bytes there for `'a`.
#[inline]
pub unsafe fn bytes_mut<'a>(buffer: *mut c_void, len: usize, name: &str) -> Result<&'a mut [u8]> {
    check_array(buffer.cast::<u8>(), len, name)?;
    // SAFETY: passed on.
    Ok(unsafe { slice::from_raw_parts_mut(buffer.cast(), len) })
}

/// A pointer that is only ever handed back to C, on whichever thread a callback runs.
#[derive(Clone, Copy, Debug, Default)]
pub struct UserData(usize);

impl UserData {
    /// Keeps the pointer.
    pub fn new<T>(pointer: *mut T) -> Self {
        Self(pointer.expose_provenance())
    }

    /// Gives it back.
    pub fn get<T>(self) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.0)
    }
}
