//! Each thread's last error.

use std::{
    cell::Cell,
    ffi::{CStr, c_char},
    ptr::null,
};

use super::{args, guard, host, succeeds};

/// The longest error, with its terminator.
const ERROR_BYTES: usize = 1024;

thread_local! {
    /// Has no destructor, so that it still works in `atexit` handlers.
    static ERROR: Cell<[u8; ERROR_BYTES]> = const { Cell::new([0; ERROR_BYTES]) };
}

/// A message that is too long loses its middle, since the cause comes last.
pub(super) fn set_error(message: &[u8]) {
    let starts_character = |index: &usize| message[*index] & 0xC0 != 0x80;
    let kept = ERROR_BYTES / 2 - 8;
    let parts = if message.len() < ERROR_BYTES {
        [message, b"", b""]
    } else {
        let head = (0..=kept).rev().find(starts_character).unwrap_or(0);
        let tail = (message.len() - kept..message.len()).find(starts_character).unwrap_or(message.len());
        [&message[..head], b"...", &message[tail..]]
    };
    let mut text = [0; ERROR_BYTES];
    for (slot, byte) in text.iter_mut().zip(parts.into_iter().flatten()) {
        *slot = if *byte == 0 { b' ' } else { *byte };
    }
    match host() {
        Some(host) => host.set_error(CStr::from_bytes_until_nul(&text).unwrap_or_default()),
        None => ERROR.set(text),
    }
}

/// A copy of this thread's error.
pub fn last_error() -> String {
    // SAFETY: the text stays until this thread sets another.
    unsafe { args::optional_text(AULOS_GetError()) }.unwrap_or_default().to_string_lossy().into_owned()
}

/// Returns why the last call that failed on this thread did so, or "" if none has.
///
/// A call that succeeds leaves it alone. The text belongs to the thread, and lasts until its next
/// error. Any thread may call it, and it cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetError() -> *const c_char {
    guard(null(), || Ok(host().map_or_else(|| ERROR.with(Cell::as_ptr).cast_const().cast(), |host| host.error())))
}

/// Empties this thread's error, and returns true. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_ClearError() -> bool {
    succeeds(|| {
        set_error(b"");
        Ok(())
    })
}

/// Makes a copy of `text` this thread's error, for example to say why an I/O callback failed.
///
/// It always returns false, so that a function can end with it. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetErrorText(text: *const c_char) -> bool {
    guard(false, || {
        // SAFETY: the caller gives a string.
        set_error(unsafe { args::text(text, "text") }?.to_bytes());
        Ok(false)
    })
}
