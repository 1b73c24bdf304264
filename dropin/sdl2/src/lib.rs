//! `libaulos_sdl2.so` and `aulos_sdl2.dll`: SDL2's audio functions, answered by Aulos. `docs/sdl2.md` is the guide.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

mod cvt;
#[cfg(any(windows, target_os = "linux"))]
mod dynapi;
mod init;
mod open;
mod stream;

use aulos::ffi::{AULOS_GetAudioDriver, AULOS_GetCurrentAudioDriver, AULOS_GetNumAudioDrivers, AULOS_free};
use aulos_classic::{
    Version,
    device::*,
    init::{audio_init, audio_quit},
    list::*,
    sound::*,
};

use self::{cvt::*, init::*, open::*, stream::*};

aulos_host::on_load!(aulos_classic::install_runtime(&[Version::Sdl2]));

macro_rules! exports {
    ($($linux_slot:literal, $windows_slot:literal $name:ident = $target:ident;)+) => {
        aulos_host::forward_or_pass! { aulos_host::SDL2; $($name = $target;)+ }

        /// What goes into SDL's jump table, and where: on Linux, then on Windows.
        #[cfg(any(windows, target_os = "linux"))]
        const SLOTS: &[(&[usize], *const std::ffi::c_void)] = &[$((&[$linux_slot, $windows_slot], $target as _),)+];
    };
}

exports! {
    34, 38 SDL_AudioInit = audio_init;
    35, 39 SDL_AudioQuit = audio_quit;
    598, 604 SDL_AudioStreamAvailable = stream_available;
    597, 603 SDL_AudioStreamClear = stream_clear;
    600, 606 SDL_AudioStreamFlush = stream_flush;
    596, 602 SDL_AudioStreamGet = stream_get;
    595, 601 SDL_AudioStreamPut = stream_put;
    47, 51 SDL_BuildAudioCVT = build_cvt;
    541, 546 SDL_ClearQueuedAudio = clear_queued;
    55, 59 SDL_CloseAudio = close_first;
    56, 60 SDL_CloseAudioDevice = close;
    48, 52 SDL_ConvertAudio = convert;
    555, 561 SDL_DequeueAudio = dequeue;
    599, 605 SDL_FreeAudioStream = free_stream;
    46, 50 SDL_FreeWAV = AULOS_free;
    39, 43 SDL_GetAudioDeviceName = device_name;
    750, 756 SDL_GetAudioDeviceSpec = device_spec;
    42, 46 SDL_GetAudioDeviceStatus = device_status;
    33, 37 SDL_GetAudioDriver = AULOS_GetAudioDriver;
    41, 45 SDL_GetAudioStatus = first_status;
    36, 40 SDL_GetCurrentAudioDriver = AULOS_GetCurrentAudioDriver;
    821, 827 SDL_GetDefaultAudioInfo = default_info;
    38, 42 SDL_GetNumAudioDevices = count_devices;
    32, 36 SDL_GetNumAudioDrivers = AULOS_GetNumAudioDrivers;
    540, 545 SDL_GetQueuedAudioSize = queued_bytes;
    13, 17 SDL_Init = init;
    14, 18 SDL_InitSubSystem = init;
    45, 49 SDL_LoadWAV_RW = load_wav;
    51, 55 SDL_LockAudio = lock_first;
    52, 56 SDL_LockAudioDevice = lock;
    49, 53 SDL_MixAudio = mix_for_first;
    50, 54 SDL_MixAudioFormat = mix;
    594, 600 SDL_NewAudioStream = new_stream;
    37, 41 SDL_OpenAudio = open_first;
    40, 44 SDL_OpenAudioDevice = open;
    43, 47 SDL_PauseAudio = pause_first;
    44, 48 SDL_PauseAudioDevice = pause;
    539, 544 SDL_QueueAudio = queue;
    17, 21 SDL_Quit = quit;
    15, 19 SDL_QuitSubSystem = quit_subsystem;
    53, 57 SDL_UnlockAudio = unlock_first;
    54, 58 SDL_UnlockAudioDevice = unlock;
    16, 20 SDL_WasInit = was_init;
}
