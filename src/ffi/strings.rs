//! Strings that C may still be reading after their owner has gone.

use std::{
    collections::BTreeSet,
    ffi::{CStr, CString, c_char},
    mem,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use parking_lot::Mutex;

static ORPHANS: Mutex<Vec<CString>> = Mutex::new(Vec::new());
static NAMES: Mutex<BTreeSet<CString>> = Mutex::new(BTreeSet::new());

/// A string that, once it has been lent to C, outlives its owner until the next pump or quit.
#[derive(Debug)]
pub struct Text {
    text: CString,
    lent: AtomicBool,
}

impl Text {
    /// Copies `text` up to its first NUL, if it has one.
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        Self { text: to_c_string(text.as_ref()), lent: AtomicBool::new(false) }
    }

    /// The pointer that an export returns.
    pub fn lend(&self) -> *const c_char {
        self.lent.store(true, Relaxed);
        self.text.as_ptr()
    }

    /// The text, for use in Rust.
    pub fn get(&self) -> &CStr {
        &self.text
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        if *self.lent.get_mut() {
            ORPHANS.lock().push(mem::take(&mut self.text));
        }
    }
}

/// Copies `text` up to its first NUL, if it has one.
pub fn to_c_string(text: &[u8]) -> CString {
    CString::new(text.split(|byte| *byte == 0).next().unwrap_or_default()).unwrap_or_default()
}

/// A copy that lives until quit, for names of which there are few. Equal names share one.
pub fn intern(name: &str) -> *const c_char {
    let (name, mut names) = (to_c_string(name.as_bytes()), NAMES.lock());
    if !names.contains(&name) {
        names.insert(name.clone());
    }
    names.get(&name).map_or(std::ptr::null(), |name| name.as_ptr())
}

/// Frees the strings whose owners have gone.
pub(super) fn free_orphans() {
    *ORPHANS.lock() = Vec::new();
}

pub(super) fn free_all_strings() {
    free_orphans();
    *NAMES.lock() = BTreeSet::new();
}
