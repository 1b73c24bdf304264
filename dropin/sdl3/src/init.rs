//! Init and quit: the audio flag is Aulos's, and every other goes to SDL.

use std::{
    ffi::{c_char, c_int, c_void},
    sync::{Mutex, PoisonError},
};

use aulos::{Error, ffi::*};

use crate::sdl::sdl;

pub type AppInit = *const c_void;
pub type AppIterate = *const c_void;
pub type AppEvent = *const c_void;
pub type AppQuit = Option<unsafe extern "C" fn(appstate: *mut c_void, result: c_int)>;

pub extern "C" fn init(flags: u32) -> bool {
    guard(false, || {
        let Some(sdl) = sdl() else { return Ok(AULOS_Init(flags)) };
        let others = flags & !AULOS_INIT_AUDIO;
        if !(sdl.SDL_InitSubSystem)(others) {
            return Ok(false);
        }
        if flags != others {
            start_audio().inspect_err(|_| (sdl.SDL_QuitSubSystem)(others))?;
        }
        Ok(true)
    })
}

pub extern "C" fn quit_subsystem(flags: u32) {
    quietly(|| {
        AULOS_QuitSubSystem(if sdl().is_some() { flags & AULOS_INIT_AUDIO } else { flags });
        sdl().inspect(|sdl| (sdl.SDL_QuitSubSystem)(flags & !AULOS_INIT_AUDIO));
        Ok(())
    });
}

pub extern "C" fn was_init(flags: u32) -> u32 {
    guard(0, || {
        let ours = AULOS_WasInit(flags);
        Ok(sdl().map_or(ours, |sdl| (sdl.SDL_WasInit)(flags) | ours & AULOS_INIT_AUDIO))
    })
}

pub extern "C" fn quit() {
    quietly(|| {
        AULOS_Quit();
        sdl().inspect(|sdl| (sdl.SDL_Quit)());
        Ok(())
    });
}

/// SDL ends a program of callbacks with its own `SDL_Quit`, which no wrapper sees. The program's
/// last callback comes just before that, so Aulos stops there.
pub unsafe extern "C" fn enter_app_main_callbacks(
    argc: c_int,
    argv: *mut *mut c_char,
    app_init: AppInit,
    app_iterate: AppIterate,
    app_event: AppEvent,
    app_quit: AppQuit,
) -> c_int {
    static APP_QUIT: Mutex<AppQuit> = Mutex::new(None);

    unsafe extern "C" fn quit_with_audio(appstate: *mut c_void, result: c_int) {
        let app_quit = *APP_QUIT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(app_quit) = app_quit {
            // SAFETY: SDL calls this as it would have called that.
            unsafe { app_quit(appstate, result) };
        }
        AULOS_Quit();
    }

    guard(1, || {
        let sdl = sdl().ok_or_else(|| Error::Unsupported("SDL3 is not in this process".into()))?;
        *APP_QUIT.lock().unwrap_or_else(PoisonError::into_inner) = app_quit;
        // SAFETY: passed on.
        Ok(unsafe {
            (sdl.SDL_EnterAppMainCallbacks)(argc, argv, app_init, app_iterate, app_event, Some(quit_with_audio))
        })
    })
}
