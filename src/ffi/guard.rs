//! The one place where errors and panics stop on their way to C.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
};

use super::error::set_error;
use crate::error::{Error, Result};

/// Runs the body of an export. If it fails or panics, sets the thread's error and returns `failure`.
#[inline(always)]
pub fn guard<T>(failure: T, body: impl FnOnce() -> Result<T>) -> T {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(value)) => return value,
        Ok(Err(error)) => report_error(error),
        Err(panic) => report_panic(panic),
    }
    failure
}

/// [`guard`] for an export that returns whether it worked.
#[inline(always)]
pub fn succeeds(body: impl FnOnce() -> Result<()>) -> bool {
    guard(false, || body().map(|()| true))
}

/// [`guard`] for an export that returns nothing.
#[inline(always)]
pub fn quietly(body: impl FnOnce() -> Result<()>) {
    guard((), body);
}

#[cold]
fn report_error(error: Error) {
    set_error(error.to_string().as_bytes());
}

#[cold]
fn report_panic(panic: Box<dyn Any + Send>) {
    let message = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    set_error(format!("internal error in Aulos: {}", message.unwrap_or("a panic")).as_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_the_failure_value_and_an_error() {
        assert_eq!(guard(-1, || panic!("index {} is too large", 7)), -1);
        assert_eq!(crate::ffi::last_error(), "internal error in Aulos: index 7 is too large");
    }
}
