//! Init and quit: the audio flag is Aulos's, and every other goes to SDL.

use std::{
    ffi::c_int,
    sync::atomic::{AtomicUsize, Ordering::SeqCst},
};

use aulos::ffi::*;
use aulos_classic::{
    init::{restart, stop},
    sdl,
};

/// Kept apart from whether audio runs, because `SDL_AudioInit` and `SDL_AudioQuit` pass it by.
static USERS: AtomicUsize = AtomicUsize::new(0);

/// Audio implies events.
fn for_sdl(flags: u32) -> u32 {
    if flags & AULOS_INIT_AUDIO == 0 { flags } else { flags & !AULOS_INIT_AUDIO | AULOS_INIT_EVENTS }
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
