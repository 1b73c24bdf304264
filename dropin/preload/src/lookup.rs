//! `dlsym`, by which ctypes, Mono and some games look functions up in SDL's own handle.
//!
//! Such a program must get the drop-in's functions as well. The real ones call each other by name, so
//! half of their work would otherwise go to the drop-in.

use std::{
    ffi::{CStr, c_char, c_void},
    mem,
    ptr::{NonNull, null},
    sync::atomic::{AtomicPtr, Ordering::Relaxed},
};

use aulos_host::Library;

use crate::{
    names::NAMES,
    provider::{Provider, is_ours},
};

pub type Dlsym = unsafe extern "C" fn(*mut c_void, *const c_char) -> *mut c_void;

/// The version that every glibc for this processor has.
const OLDEST_VERSION: &CStr = if cfg!(target_arch = "x86_64") {
    c"GLIBC_2.2.5"
} else if cfg!(target_arch = "x86") {
    c"GLIBC_2.0"
} else {
    c"GLIBC_2.17"
};

/// The C library's, or that of an overlay which is preloaded after this library. An allocator may call
/// this while it starts, so it neither allocates nor locks.
fn next_dlsym() -> Dlsym {
    static NEXT: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());
    // SAFETY: both lookups are of `dlsym`, which the C library has in that version.
    unsafe {
        if NEXT.load(Relaxed).is_null() {
            let of_libc = libc::dlvsym(libc::RTLD_NEXT, c"dlsym".as_ptr(), OLDEST_VERSION.as_ptr());
            NEXT.store(mem::transmute::<*mut c_void, Dlsym>(of_libc)(libc::RTLD_NEXT, c"dlsym".as_ptr()), Relaxed);
        }
        mem::transmute::<*mut c_void, Dlsym>(NEXT.load(Relaxed))
    }
}

/// The function that is to answer this call of `dlsym`.
pub unsafe fn choose(handle: *mut c_void, name: *const c_char, caller: *const c_void) -> Dlsym {
    let concerns_us = handle != libc::RTLD_NEXT && !name.is_null() && {
        // SAFETY: `dlsym` takes a string.
        let name = unsafe { CStr::from_ptr(name) };
        matches!(name.to_bytes().first(), Some(b'S' | b'M')) && NAMES.contains(&name)
    };
    if concerns_us && !is_ours(caller) { redirect } else { next_dlsym() }
}

unsafe extern "C" fn redirect(handle: *mut c_void, c_name: *const c_char) -> *mut c_void {
    // SAFETY: these are the arguments of `dlsym`.
    let (name, look_in) = unsafe { (CStr::from_ptr(c_name), |handle| next_dlsym()(handle, c_name)) };
    let Some(found) = NonNull::new(look_in(handle)) else { return std::ptr::null_mut() };
    let function = if !is_ours(found.as_ptr()) {
        // A library with the dynamic API leads to the drop-in by itself.
        let has_table = Library::symbol_beside(found.as_ptr(), c"SDL_DYNAPI_entry").is_some();
        if has_table { found } else { Provider::of(found).stand_in(name).unwrap_or(found) }
    } else if Provider::find(name, null()).is_some() {
        found
    } else {
        // A program that asks whether SDL is there must not be told so on account of our exports.
        // This search fails, and leaves the error for `dlerror`.
        look_in(libc::RTLD_NEXT);
        return std::ptr::null_mut();
    };
    Library::take_error();
    function.as_ptr()
}
