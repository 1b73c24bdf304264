//! Starting and ending the library.

use std::{
    ffi::c_int,
    sync::atomic::{AtomicBool, Ordering::SeqCst},
};

use aulos::{Error, Result, ffi::args};
use aulos_classic::sdl;

use crate::{error::truth, is_sdl2, sample};

const SDL_INIT_AUDIO: u32 = 0x10;

static IS_STARTED: AtomicBool = AtomicBool::new(false);

aulos_host::imports! {
    struct Functions {
        SDL_InitSubSystem: extern "C" fn(u32) -> c_int,
    }
}

pub fn require_started() -> Result<()> {
    if IS_STARTED.load(SeqCst) { Ok(()) } else { Err(Error::InvalidState("Sound_Init has not been called".into())) }
}

#[unsafe(no_mangle)]
extern "C" fn Sound_GetLinkedVersion(version: Option<&mut [c_int; 3]>) {
    args::give(version, if is_sdl2() { [2, 0, 2] } else { [1, 0, 3] });
}

#[unsafe(no_mangle)]
extern "C" fn Sound_Init() -> c_int {
    truth(|| {
        if IS_STARTED.swap(true, SeqCst) {
            return Err(Error::InvalidState("Sound_Init has already been called".into()));
        }
        // Programs count on SDL's audio being started. Decoding needs none, so a failure is no matter.
        // SAFETY: the function is SDL's.
        let functions = sdl().and_then(|sdl| unsafe { Functions::new(|name, _| sdl.function(name)) });
        functions.map(|functions| (functions.SDL_InitSubSystem)(SDL_INIT_AUDIO));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn Sound_Quit() -> c_int {
    truth(|| {
        require_started()?;
        IS_STARTED.store(false, SeqCst);
        sample::free_all();
        Ok(())
    })
}
