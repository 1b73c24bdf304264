//! The audio device of the process's SDL, reached as the program's own calls would reach it.

use std::{
    ffi::{c_char, c_int},
    sync::LazyLock,
};

use aulos::{Error, Result, ffi::last_error};
use aulos_classic::{Version, format::AudioSpec, sdl};

const SDL_INIT_AUDIO: u32 = 0x10;

aulos_host::imports! {
    struct InBoth {
        SDL_WasInit: extern "C" fn(u32) -> u32,
        SDL_InitSubSystem: extern "C" fn(u32) -> c_int,
        SDL_Delay: extern "C" fn(u32),
    }
}

aulos_host::imports! {
    struct InSdl1 {
        SDL_OpenAudio: unsafe extern "C" fn(&mut AudioSpec, &mut AudioSpec) -> c_int,
        SDL_PauseAudio: extern "C" fn(c_int),
        SDL_LockAudio: extern "C" fn(),
        SDL_UnlockAudio: extern "C" fn(),
        SDL_CloseAudio: extern "C" fn(),
    }
}

aulos_host::imports! {
    struct InSdl2 {
        SDL_OpenAudioDevice: unsafe extern "C" fn(*const c_char, c_int, &AudioSpec, &mut AudioSpec, c_int) -> u32,
        SDL_PauseAudioDevice: extern "C" fn(u32, c_int),
        SDL_LockAudioDevice: extern "C" fn(u32),
        SDL_UnlockAudioDevice: extern "C" fn(u32),
        SDL_CloseAudioDevice: extern "C" fn(u32),
    }
}

enum ByVersion {
    Sdl1(InSdl1),
    Sdl2(InSdl2),
}

static FUNCTIONS: LazyLock<Option<(InBoth, ByVersion)>> = LazyLock::new(|| {
    let sdl = sdl()?;
    // SAFETY: the functions are those of that version.
    unsafe {
        let by_version = match sdl.version {
            Version::Sdl1 => ByVersion::Sdl1(InSdl1::new(|name, _| sdl.function(name))?),
            Version::Sdl2 => ByVersion::Sdl2(InSdl2::new(|name, _| sdl.function(name))?),
        };
        Some((InBoth::new(|name, _| sdl.function(name))?, by_version))
    }
});

/// Whether this library is SDL_mixer 1.2 to the process.
pub fn is_sdl1() -> bool {
    sdl().is_some_and(|sdl| sdl.version == Version::Sdl1)
}

pub fn delay(ms: u32) {
    FUNCTIONS.iter().for_each(|(both, _)| (both.SDL_Delay)(ms));
}

#[derive(Clone, Copy)]
pub struct SdlDevice {
    functions: &'static ByVersion,
    id: u32,
}

impl SdlDevice {
    /// Opens it paused. SDL 1.2 has no names, and may change anything.
    ///
    /// # Safety
    /// `name` is null or a string.
    pub unsafe fn open(name: *const c_char, mut desired: AudioSpec, changes: c_int) -> Result<(Self, AudioSpec)> {
        let Some((both, functions)) = &*FUNCTIONS else {
            return Err(Error::Unsupported("the process has neither SDL2 nor SDL 1.2".into()));
        };
        let mut obtained = AudioSpec::default();
        // SAFETY: passed on.
        let id = unsafe {
            match functions {
                ByVersion::Sdl1(sdl) => u32::from((sdl.SDL_OpenAudio)(&mut desired, &mut obtained) >= 0),
                _ if (both.SDL_WasInit)(SDL_INIT_AUDIO) == 0 && (both.SDL_InitSubSystem)(SDL_INIT_AUDIO) < 0 => 0,
                ByVersion::Sdl2(sdl) => (sdl.SDL_OpenAudioDevice)(name, 0, &desired, &mut obtained, changes),
            }
        };
        if id == 0 { Err(Error::Driver(last_error())) } else { Ok((Self { functions, id }, obtained)) }
    }

    pub fn pause(self, pause_on: c_int) {
        match self.functions {
            ByVersion::Sdl1(sdl) => (sdl.SDL_PauseAudio)(pause_on),
            ByVersion::Sdl2(sdl) => (sdl.SDL_PauseAudioDevice)(self.id, pause_on),
        }
    }

    pub fn lock(self) {
        match self.functions {
            ByVersion::Sdl1(sdl) => (sdl.SDL_LockAudio)(),
            ByVersion::Sdl2(sdl) => (sdl.SDL_LockAudioDevice)(self.id),
        }
    }

    pub fn unlock(self) {
        match self.functions {
            ByVersion::Sdl1(sdl) => (sdl.SDL_UnlockAudio)(),
            ByVersion::Sdl2(sdl) => (sdl.SDL_UnlockAudioDevice)(self.id),
        }
    }

    /// Waits for the callback, so neither that nor a holder of the lock may call it.
    pub fn close(self) {
        match self.functions {
            ByVersion::Sdl1(sdl) => (sdl.SDL_CloseAudio)(),
            ByVersion::Sdl2(sdl) => (sdl.SDL_CloseAudioDevice)(self.id),
        }
    }
}
