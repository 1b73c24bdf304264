//! Starting and stopping audio, apart from the flags of `SDL_Init`.

use std::ffi::{c_char, c_int};

use aulos::{Result, ffi::*};

use crate::{device, hints::NAMED_DRIVER, list, status};

/// `driver` wins over the hint.
pub fn restart(driver: Option<String>) -> Result<()> {
    stop();
    *NAMED_DRIVER.lock() = driver;
    start_audio()
}

pub fn stop() {
    device::close_all();
    stop_audio();
    list::clear();
}

pub unsafe extern "C" fn audio_init(driver_name: *const c_char) -> c_int {
    // SAFETY: the caller gives null or a string.
    status(|| restart(unsafe { args::optional_text(driver_name) }.map(|name| name.to_string_lossy().into_owned())))
}

pub extern "C" fn audio_quit() {
    quietly(|| {
        stop();
        Ok(())
    });
}
