//! Init and quit: the audio flag is Aulos's, and every other goes to SDL.

use std::{
    ffi::{c_char, c_int},
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
};

use aulos::{Result, ffi::*};

use crate::{device, hints::NAMED_DRIVER, list, sdl, status};

/// Kept apart from whether audio runs, because `SDL_AudioInit` and `SDL_AudioQuit` pass it by.
static USERS: AtomicUsize = AtomicUsize::new(0);

/// Audio implies events.
fn for_sdl(flags: u32) -> u32 {
    if flags & AULOS_INIT_AUDIO == 0 { flags } else { flags & !AULOS_INIT_AUDIO | AULOS_INIT_EVENTS }
}

fn restart(driver: Option<String>) -> Result<()> {
    stop();
    *NAMED_DRIVER.lock() = driver;
    start_audio()
}

fn stop() {
    device::close_all();
    stop_audio();
    list::clear();
}

pub extern "C" fn init(flags: u32) -> c_int {
    guard(-1, || {
        if sdl().is_some_and(|sdl| (sdl.both.SDL_InitSubSystem)(for_sdl(flags)) < 0) {
            return Ok(-1);
        }
        if flags & AULOS_INIT_AUDIO != 0 {
            if USERS.load(SeqCst) == 0 {
                restart(None).inspect_err(|_| _ = sdl().inspect(|sdl| (sdl.both.SDL_QuitSubSystem)(for_sdl(flags))))?;
            }
            USERS.fetch_add(1, SeqCst);
        }
        Ok(0)
    })
}

pub extern "C" fn quit_subsystem(flags: u32) {
    quietly(|| {
        if flags & AULOS_INIT_AUDIO != 0 && USERS.fetch_update(SeqCst, SeqCst, |users| users.checked_sub(1)) == Ok(1) {
            stop();
        }
        sdl().inspect(|sdl| (sdl.both.SDL_QuitSubSystem)(for_sdl(flags)));
        Ok(())
    });
}

pub extern "C" fn was_init(flags: u32) -> u32 {
    guard(0, || {
        let audio = (flags == 0 || flags & AULOS_INIT_AUDIO != 0) && USERS.load(SeqCst) > 0;
        Ok(sdl().map_or(0, |sdl| (sdl.both.SDL_WasInit)(flags)) | if audio { AULOS_INIT_AUDIO } else { 0 })
    })
}

pub extern "C" fn quit() {
    quietly(|| {
        USERS.store(0, SeqCst);
        stop();
        AULOS_Quit();
        sdl().inspect(|sdl| (sdl.both.SDL_Quit)());
        Ok(())
    });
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
