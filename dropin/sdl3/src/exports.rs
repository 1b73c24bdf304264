//! Every function that the drop-in takes over, with its slot in SDL's jump table.

use std::{
    ffi::{CString, c_char, c_int, c_void},
    ptr::null,
    sync::LazyLock,
};

use aulos::ffi::*;

use crate::init::*;

type Stream = *mut AULOS_AudioStream;
type Id = AULOS_AudioDeviceID;
type Spec<'a> = Option<&'a AULOS_AudioSpec>;
type Out<'a, T> = Option<&'a mut T>;

macro_rules! exports {
    (
        only_in_sdl3 { $($slot:literal $name:ident = $target:ident $parameters:tt $(-> $result:ty)?;)+ }
        also_in_older_sdls { $($old_slot:literal $old_name:ident = $old_target:ident;)+ }
    ) => {
        aulos_host::forward! { $($name = $target $parameters $(-> $result)?;)+ }
        aulos_host::forward_or_pass! { aulos_host::SDL3; $($old_name = $old_target;)+ }

        /// What goes into SDL's jump table, and where.
        pub const SLOTS: &[(&[usize], *const c_void)] =
            &[$((&[$slot], $target as _),)+ $((&[$old_slot], $old_target as _),)+];
    };
}

exports! {
    only_in_sdl3 {
        29 SDL_AudioDevicePaused = AULOS_AudioDevicePaused(devid: Id) -> bool;
        1228 SDL_AudioStreamDevicePaused = AULOS_AudioStreamDevicePaused(stream: Stream) -> bool;
        33 SDL_BindAudioStream = AULOS_BindAudioStream(devid: Id, stream: Stream) -> bool;
        34 SDL_BindAudioStreams = AULOS_BindAudioStreams(devid: Id, streams: *const Stream, num_streams: c_int) -> bool;
        60 SDL_ClearAudioStream = AULOS_ClearAudioStream(stream: Stream) -> bool;
        78 SDL_ConvertAudioSamples = AULOS_ConvertAudioSamples(
            src_spec: Spec, src_data: *const u8, src_len: c_int, dst_spec: Spec, dst_data: Out<*mut u8>, dst_len: Out<c_int>
        ) -> bool;
        89 SDL_CreateAudioStream = AULOS_CreateAudioStream(src_spec: Spec, dst_spec: Spec) -> Stream;
        133 SDL_DestroyAudioStream = AULOS_DestroyAudioStream(stream: Stream);
        181 SDL_FlushAudioStream = AULOS_FlushAudioStream(stream: Stream) -> bool;
        230 SDL_GetAudioDeviceChannelMap = AULOS_GetAudioDeviceChannelMap(devid: Id, count: Out<c_int>) -> *mut c_int;
        231 SDL_GetAudioDeviceFormat = AULOS_GetAudioDeviceFormat(
            devid: Id, spec: Out<AULOS_AudioSpec>, sample_frames: Out<c_int>
        ) -> bool;
        232 SDL_GetAudioDeviceGain = AULOS_GetAudioDeviceGain(devid: Id) -> f32;
        235 SDL_GetAudioFormatName = format_name(format: AULOS_AudioFormat) -> *const c_char;
        236 SDL_GetAudioPlaybackDevices = AULOS_GetAudioPlaybackDevices(count: Out<c_int>) -> *mut Id;
        237 SDL_GetAudioRecordingDevices = AULOS_GetAudioRecordingDevices(count: Out<c_int>) -> *mut Id;
        238 SDL_GetAudioStreamAvailable = AULOS_GetAudioStreamAvailable(stream: Stream) -> c_int;
        239 SDL_GetAudioStreamData = AULOS_GetAudioStreamData(stream: Stream, buf: *mut c_void, len: c_int) -> c_int;
        240 SDL_GetAudioStreamDevice = AULOS_GetAudioStreamDevice(stream: Stream) -> Id;
        241 SDL_GetAudioStreamFormat = AULOS_GetAudioStreamFormat(
            stream: Stream, src_spec: Out<AULOS_AudioSpec>, dst_spec: Out<AULOS_AudioSpec>
        ) -> bool;
        242 SDL_GetAudioStreamFrequencyRatio = AULOS_GetAudioStreamFrequencyRatio(stream: Stream) -> f32;
        243 SDL_GetAudioStreamGain = AULOS_GetAudioStreamGain(stream: Stream) -> f32;
        244 SDL_GetAudioStreamInputChannelMap = AULOS_GetAudioStreamInputChannelMap(
            stream: Stream, count: Out<c_int>
        ) -> *mut c_int;
        245 SDL_GetAudioStreamOutputChannelMap = AULOS_GetAudioStreamOutputChannelMap(
            stream: Stream, count: Out<c_int>
        ) -> *mut c_int;
        246 SDL_GetAudioStreamProperties = AULOS_GetAudioStreamProperties(stream: Stream) -> AULOS_PropertiesID;
        247 SDL_GetAudioStreamQueued = AULOS_GetAudioStreamQueued(stream: Stream) -> c_int;
        499 SDL_GetSilenceValueForFormat = AULOS_GetSilenceValueForFormat(format: AULOS_AudioFormat) -> c_int;
        1185 SDL_IsAudioDevicePhysical = AULOS_IsAudioDevicePhysical(devid: Id) -> bool;
        1186 SDL_IsAudioDevicePlayback = AULOS_IsAudioDevicePlayback(devid: Id) -> bool;
        623 SDL_LoadWAV = AULOS_LoadWAV(
            path: *const c_char, spec: Out<AULOS_AudioSpec>, audio_buf: Out<*mut u8>, audio_len: Out<u32>
        ) -> bool;
        624 SDL_LoadWAV_IO = AULOS_LoadWAV_IO(
            src: *mut AULOS_IOStream, closeio: bool, spec: Out<AULOS_AudioSpec>, audio_buf: Out<*mut u8>, audio_len: Out<u32>
        ) -> bool;
        625 SDL_LockAudioStream = AULOS_LockAudioStream(stream: Stream) -> bool;
        657 SDL_OpenAudioDeviceStream = AULOS_OpenAudioDeviceStream(
            devid: Id, spec: Spec, callback: AULOS_AudioStreamCallback, userdata: *mut c_void
        ) -> Stream;
        673 SDL_PauseAudioStreamDevice = AULOS_PauseAudioStreamDevice(stream: Stream) -> bool;
        687 SDL_PutAudioStreamData = AULOS_PutAudioStreamData(stream: Stream, buf: *const c_void, len: c_int) -> bool;
        1250 SDL_PutAudioStreamDataNoCopy = AULOS_PutAudioStreamDataNoCopy(
            stream: Stream, buf: *const c_void, len: c_int, callback: AULOS_AudioStreamDataCompleteCallback, userdata: *mut c_void
        ) -> bool;
        1248 SDL_PutAudioStreamPlanarData = AULOS_PutAudioStreamPlanarData(
            stream: Stream, channel_buffers: *const *const c_void, num_channels: c_int, num_samples: c_int
        ) -> bool;
        761 SDL_ResumeAudioDevice = AULOS_ResumeAudioDevice(devid: Id) -> bool;
        762 SDL_ResumeAudioStreamDevice = AULOS_ResumeAudioStreamDevice(stream: Stream) -> bool;
        787 SDL_SetAudioDeviceGain = AULOS_SetAudioDeviceGain(devid: Id, gain: f32) -> bool;
        788 SDL_SetAudioPostmixCallback = AULOS_SetAudioPostmixCallback(
            devid: Id, callback: AULOS_AudioPostmixCallback, userdata: *mut c_void
        ) -> bool;
        789 SDL_SetAudioStreamFormat = AULOS_SetAudioStreamFormat(
            stream: Stream, src_spec: Spec, dst_spec: Spec
        ) -> bool;
        790 SDL_SetAudioStreamFrequencyRatio = AULOS_SetAudioStreamFrequencyRatio(stream: Stream, ratio: f32) -> bool;
        791 SDL_SetAudioStreamGain = AULOS_SetAudioStreamGain(stream: Stream, gain: f32) -> bool;
        792 SDL_SetAudioStreamGetCallback = AULOS_SetAudioStreamGetCallback(
            stream: Stream, callback: AULOS_AudioStreamCallback, userdata: *mut c_void
        ) -> bool;
        793 SDL_SetAudioStreamInputChannelMap = AULOS_SetAudioStreamInputChannelMap(
            stream: Stream, chmap: *const c_int, count: c_int
        ) -> bool;
        794 SDL_SetAudioStreamOutputChannelMap = AULOS_SetAudioStreamOutputChannelMap(
            stream: Stream, chmap: *const c_int, count: c_int
        ) -> bool;
        795 SDL_SetAudioStreamPutCallback = AULOS_SetAudioStreamPutCallback(
            stream: Stream, callback: AULOS_AudioStreamCallback, userdata: *mut c_void
        ) -> bool;
        938 SDL_UnbindAudioStream = AULOS_UnbindAudioStream(stream: Stream);
        939 SDL_UnbindAudioStreams = AULOS_UnbindAudioStreams(streams: *const Stream, num_streams: c_int);
        941 SDL_UnlockAudioStream = AULOS_UnlockAudioStream(stream: Stream) -> bool;
        171 SDL_EnterAppMainCallbacks = enter_app_main_callbacks(
            argc: c_int, argv: *mut *mut c_char, init: AppInit, iterate: AppIterate, event: AppEvent, quit: AppQuit
        ) -> c_int;
    }
    also_in_older_sdls {
        66 SDL_CloseAudioDevice = AULOS_CloseAudioDevice;
        233 SDL_GetAudioDeviceName = AULOS_GetAudioDeviceName;
        234 SDL_GetAudioDriver = AULOS_GetAudioDriver;
        264 SDL_GetCurrentAudioDriver = AULOS_GetCurrentAudioDriver;
        416 SDL_GetNumAudioDrivers = AULOS_GetNumAudioDrivers;
        648 SDL_MixAudio = AULOS_MixAudio;
        656 SDL_OpenAudioDevice = AULOS_OpenAudioDevice;
        672 SDL_PauseAudioDevice = AULOS_PauseAudioDevice;
        602 SDL_Init = init;
        604 SDL_InitSubSystem = init;
        689 SDL_Quit = quit;
        690 SDL_QuitSubSystem = quit_subsystem;
        982 SDL_WasInit = was_init;
    }
}

/// The one result that is spelt differently under SDL's name.
extern "C" fn format_name(format: AULOS_AudioFormat) -> *const c_char {
    static NAMES: LazyLock<Vec<(AULOS_AudioFormat, CString)>> = LazyLock::new(|| {
        format_names().filter_map(|(format, name)| Some((format, aulos_host::sdl_name(name)?))).collect()
    });
    guard(null(), || {
        let found = NAMES.iter().find(|(known, _)| *known == format);
        Ok(found.map_or(c"SDL_AUDIO_UNKNOWN", |(_, name)| name).as_ptr())
    })
}
