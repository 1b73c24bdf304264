//! `libaulos_sdl2.so`: SDL2's audio functions, answered by Aulos. `docs/sdl2.md` is the guide.
#![cfg(all(unix, not(target_vendor = "apple")))]
#![allow(unsafe_code)]

mod convert;
mod device;
mod format;
mod hints;
mod init;
mod list;
mod open;
mod sdl;
mod sound;
mod stream;

use aulos::ffi::{AULOS_GetAudioDriver, AULOS_GetCurrentAudioDriver, AULOS_GetNumAudioDrivers, AULOS_free, guard};

use self::{convert::*, device::*, init::*, list::*, open::*, sound::*, stream::*};

aulos_host::on_load!(aulos::ffi::install_runtime(|| Some(sdl::sdl()?)));

/// The guard of an export that returns 0, or -1 on failure.
fn status(body: impl FnOnce() -> aulos::Result<()>) -> std::ffi::c_int {
    guard(-1, || body().map(|()| 0))
}

aulos_host::forward_or_pass! {
    aulos_host::SDL2;
    SDL_AudioInit = audio_init;
    SDL_AudioQuit = audio_quit;
    SDL_AudioStreamAvailable = stream_available;
    SDL_AudioStreamClear = stream_clear;
    SDL_AudioStreamFlush = stream_flush;
    SDL_AudioStreamGet = stream_get;
    SDL_AudioStreamPut = stream_put;
    SDL_BuildAudioCVT = build_cvt;
    SDL_ClearQueuedAudio = clear_queued;
    SDL_CloseAudio = close_first;
    SDL_CloseAudioDevice = close;
    SDL_ConvertAudio = convert;
    SDL_DequeueAudio = dequeue;
    SDL_FreeAudioStream = free_stream;
    SDL_FreeWAV = AULOS_free;
    SDL_GetAudioDeviceName = device_name;
    SDL_GetAudioDeviceSpec = device_spec;
    SDL_GetAudioDeviceStatus = device_status;
    SDL_GetAudioDriver = AULOS_GetAudioDriver;
    SDL_GetAudioStatus = first_status;
    SDL_GetCurrentAudioDriver = AULOS_GetCurrentAudioDriver;
    SDL_GetDefaultAudioInfo = default_info;
    SDL_GetNumAudioDevices = count_devices;
    SDL_GetNumAudioDrivers = AULOS_GetNumAudioDrivers;
    SDL_GetQueuedAudioSize = queued_bytes;
    SDL_Init = init;
    SDL_InitSubSystem = init;
    SDL_LoadWAV_RW = load_wav;
    SDL_LockAudio = lock_first;
    SDL_LockAudioDevice = lock;
    SDL_MixAudio = mix_for_first;
    SDL_MixAudioFormat = mix;
    SDL_NewAudioStream = new_stream;
    SDL_OpenAudio = open_first;
    SDL_OpenAudioDevice = open;
    SDL_PauseAudio = pause_first;
    SDL_PauseAudioDevice = pause;
    SDL_QueueAudio = queue;
    SDL_Quit = quit;
    SDL_QuitSubSystem = quit_subsystem;
    SDL_UnlockAudio = unlock_first;
    SDL_UnlockAudioDevice = unlock;
    SDL_WasInit = was_init;
}
