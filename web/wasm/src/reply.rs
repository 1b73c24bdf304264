//! The bytes that the last call left for JavaScript to read.

use std::cell::RefCell;

use aulos::{Error, Result};

thread_local! {
    static REPLY: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

pub fn set(bytes: &[u8]) {
    REPLY.with_borrow_mut(|reply| bytes.clone_into(reply));
}

/// Leaves an error as its kind, a space and its message.
pub fn succeeds(work: impl FnOnce() -> Result<()>) -> bool {
    let Err(error) = work() else { return true };
    let kind = match error {
        Error::InvalidArgument(_) => "invalid-argument",
        Error::Unsupported(_) => "unsupported",
        Error::Malformed(_) | Error::Io(_) => "malformed",
        Error::CutOff(_) => "cut-off",
        Error::TooLarge(_) => "too-large",
        _ => "invalid-state",
    };
    set(format!("{kind} {error}").as_bytes());
    false
}

/// Makes room for exactly `bytes` bytes in all, without touching it.
pub fn reserve(buffer: &mut Vec<u8>, bytes: usize) -> Result<()> {
    buffer.try_reserve_exact(bytes).map_err(|_| Error::TooLarge(format!("there is no memory for {bytes} more bytes")))
}

/// A panic cannot be caught here: it ends the call with a trap. This has it leave its message first.
#[unsafe(no_mangle)]
extern "C" fn report_panics() {
    std::panic::set_hook(Box::new(|panic| set(format!("internal {panic}").as_bytes())));
}

#[unsafe(no_mangle)]
extern "C" fn reply_address() -> *const u8 {
    REPLY.with_borrow(|reply| reply.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn reply_bytes() -> usize {
    REPLY.with_borrow(Vec::len)
}
