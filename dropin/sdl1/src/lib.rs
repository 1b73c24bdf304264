//! `libaulos_sdl1.so`: SDL 1.2's audio functions, answered by Aulos. `docs/sdl1.md` is the guide.
#![cfg(all(unix, not(target_vendor = "apple")))]
#![allow(unsafe_code)]

mod audio;
mod cvt;
mod init;

use aulos::ffi::AULOS_free;
use aulos_classic::{
    Version,
    device::{first_status, lock_first, unlock_first},
    init::{audio_init, audio_quit},
};

use self::{audio::*, cvt::*, init::*};

aulos_host::on_load!(aulos_classic::install_runtime(&[Version::Sdl1]));

aulos_host::forward_or_pass! {
    aulos_host::SDL1;
    SDL_AudioDriverName = driver_name;
    SDL_AudioInit = audio_init;
    SDL_AudioQuit = audio_quit;
    SDL_BuildAudioCVT = build_cvt;
    SDL_CloseAudio = close;
    SDL_ConvertAudio = convert;
    SDL_FreeWAV = AULOS_free;
    SDL_GetAudioStatus = first_status;
    SDL_Init = init;
    SDL_InitSubSystem = init_subsystem;
    SDL_LoadWAV_RW = load_wav;
    SDL_LockAudio = lock_first;
    SDL_MixAudio = mix;
    SDL_OpenAudio = open;
    SDL_PauseAudio = pause;
    SDL_Quit = quit;
    SDL_QuitSubSystem = quit_subsystem;
    SDL_UnlockAudio = unlock_first;
    SDL_WasInit = was_init;
}
