//! Init and quit: the audio flag is Aulos's, and every other goes to SDL. SDL 1.2 counts no users.

use std::{
    ffi::c_int,
    sync::atomic::{AtomicBool, Ordering::SeqCst},
};

use aulos::ffi::*;
use aulos_classic::{
    Sdl,
    init::{restart, stop},
    sdl,
};

/// Kept apart from whether audio runs, because `SDL_AudioInit` and `SDL_AudioQuit` pass it by.
static IS_FLAGGED: AtomicBool = AtomicBool::new(false);

/// As in SDL 1.2, it is no failure yet that no driver works. Games find that out when they open the device,
/// and most then go on in silence.
fn start(flags: u32, start_others: impl FnOnce(&Sdl, u32) -> c_int) -> c_int {
    guard(-1, || {
        if sdl().is_some_and(|sdl| start_others(sdl, flags & !AULOS_INIT_AUDIO) < 0) {
            return Ok(-1);
        }
        if flags & AULOS_INIT_AUDIO != 0 && !(IS_FLAGGED.load(SeqCst) && audio_is_started()) {
            quietly(|| restart(None));
            IS_FLAGGED.store(true, SeqCst);
        }
        Ok(0)
    })
}

/// Unlike `SDL_InitSubSystem`, this lets SDL put up its parachute.
pub extern "C" fn init(flags: u32) -> c_int {
    start(flags, |sdl, flags| (sdl.both.SDL_Init)(flags))
}

pub extern "C" fn init_subsystem(flags: u32) -> c_int {
    start(flags, |sdl, flags| (sdl.both.SDL_InitSubSystem)(flags))
}

pub extern "C" fn close() {
    quietly(|| {
        IS_FLAGGED.store(false, SeqCst);
        stop();
        Ok(())
    });
}

pub extern "C" fn quit_subsystem(flags: u32) {
    if flags & AULOS_INIT_AUDIO != 0 {
        close();
    }
    sdl().inspect(|sdl| (sdl.both.SDL_QuitSubSystem)(flags & !AULOS_INIT_AUDIO));
}

pub extern "C" fn was_init(flags: u32) -> u32 {
    guard(0, || {
        let audio = (flags == 0 || flags & AULOS_INIT_AUDIO != 0) && IS_FLAGGED.load(SeqCst);
        Ok(sdl().map_or(0, |sdl| (sdl.both.SDL_WasInit)(flags)) | if audio { AULOS_INIT_AUDIO } else { 0 })
    })
}

pub extern "C" fn quit() {
    close();
    AULOS_Quit();
    sdl().inspect(|sdl| (sdl.both.SDL_Quit)());
}
