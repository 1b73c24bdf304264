//! SDL keeps errors and strings for each thread, and frees them only on the threads that it made.

use std::cell::OnceCell;

struct Farewell(Option<extern "C" fn()>);

impl Drop for Farewell {
    fn drop(&mut self) {
        self.0.inspect(|clean_up| clean_up());
    }
}

thread_local! {
    static FAREWELL: OnceCell<Farewell> = const { OnceCell::new() };
}

#[cfg(windows)]
fn is_our_thread() -> bool {
    std::thread::current().name().is_some_and(|name| name.starts_with("aulos "))
}

/// The standard library would allocate for a thread that it did not start.
#[cfg(unix)]
fn is_our_thread() -> bool {
    let mut name = [0_u8; 32];
    // SAFETY: the buffer has that length. If the call fails, it stays empty.
    unsafe { libc::pthread_getname_np(libc::pthread_self(), name.as_mut_ptr().cast(), name.len()) };
    name.starts_with(b"aulos ")
}

/// Has `clean_up` run when this thread ends, if Aulos started it.
pub fn when_our_thread_ends(clean_up: extern "C" fn()) {
    // It fails only if the thread is ending already.
    let _ = FAREWELL.try_with(|farewell| _ = farewell.get_or_init(|| Farewell(is_our_thread().then_some(clean_up))));
}
