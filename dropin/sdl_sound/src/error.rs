//! Each thread's error. It is apart from SDL's, and is cleared when it is read.

use std::{
    cell::{Cell, RefCell},
    ffi::{CString, c_char, c_int},
    ptr::null,
};

use aulos::{
    Result,
    ffi::{guard, to_c_string},
};

thread_local! {
    static TEXT: RefCell<CString> = RefCell::default();
    static IS_UNREAD: Cell<bool> = const { Cell::new(false) };
}

/// The guard of every export that can fail.
pub fn attempt<T>(failure: T, body: impl FnOnce() -> Result<T>) -> T {
    guard(failure, || {
        body().inspect_err(|error| {
            // The text is gone in a handler that runs at exit.
            IS_UNREAD.set(TEXT.try_with(|text| text.replace(to_c_string(error.to_string().as_bytes()))).is_ok());
        })
    })
}

/// [`attempt`] for an export that returns 1, or 0 on failure.
pub fn truth(body: impl FnOnce() -> Result<()>) -> c_int {
    attempt(0, || body().map(|()| 1))
}

#[unsafe(no_mangle)]
extern "C" fn Sound_GetError() -> *const c_char {
    let text = TEXT.try_with(|text| text.borrow().as_ptr()).ok();
    text.filter(|_| IS_UNREAD.replace(false)).unwrap_or(null())
}

#[unsafe(no_mangle)]
extern "C" fn Sound_ClearError() {
    IS_UNREAD.set(false);
}
