//! `libaulos_sdl3_mixer.so` and `SDL3_mixer.dll`: SDL3_mixer's functions and SDL3's audio functions, answered by
//! Aulos. `docs/mixer.md` is the guide.
#![cfg(any(windows, all(unix, not(target_vendor = "apple"))))]
#![allow(unsafe_code)]

// Nothing here names it, but its exports and its runtime are part of this library.
extern crate aulos_sdl3;

use std::ffi::{c_char, c_int, c_void};

use aulos::ffi::*;

// A game's streams and devices must be of the same engine as its mixer. So where this library replaces
// SDL3_mixer's own, it has SDL3 load it as well.
#[cfg(windows)]
aulos_host::on_load!(aulos_host::offer_to_sdl3("SDL3_mixer.dll"));

fn init() -> bool {
    aulos_host::report::answered("SDL3_mixer");
    AULOS_MIX_Init()
}

aulos_host::forward! {
    MIX_Version = AULOS_MIX_Version() -> c_int;
    MIX_Init = init() -> bool;
    MIX_Quit = AULOS_MIX_Quit();
    MIX_GetNumAudioDecoders = AULOS_MIX_GetNumAudioDecoders() -> c_int;
    MIX_GetAudioDecoder = AULOS_MIX_GetAudioDecoder(index: c_int) -> *const c_char;
    MIX_CreateMixerDevice = AULOS_MIX_CreateMixerDevice(
        devid: AULOS_AudioDeviceID, spec: Option<&AULOS_AudioSpec>
    ) -> *mut AULOS_MIX_Mixer;
    MIX_CreateMixer = AULOS_MIX_CreateMixer(spec: Option<&AULOS_AudioSpec>) -> *mut AULOS_MIX_Mixer;
    MIX_DestroyMixer = AULOS_MIX_DestroyMixer(mixer: *mut AULOS_MIX_Mixer);
    MIX_GetMixerProperties = AULOS_MIX_GetMixerProperties(mixer: *mut AULOS_MIX_Mixer) -> AULOS_PropertiesID;
    MIX_GetMixerFormat = AULOS_MIX_GetMixerFormat(
        mixer: *mut AULOS_MIX_Mixer, spec: Option<&mut AULOS_AudioSpec>
    ) -> bool;
    MIX_LockMixer = AULOS_MIX_LockMixer(mixer: *mut AULOS_MIX_Mixer);
    MIX_UnlockMixer = AULOS_MIX_UnlockMixer(mixer: *mut AULOS_MIX_Mixer);
    MIX_LoadAudio_IO = AULOS_MIX_LoadAudio_IO(
        mixer: *mut AULOS_MIX_Mixer, io: *mut AULOS_IOStream, predecode: bool, closeio: bool
    ) -> *mut AULOS_MIX_Audio;
    MIX_LoadAudio = AULOS_MIX_LoadAudio(
        mixer: *mut AULOS_MIX_Mixer, path: *const c_char, predecode: bool
    ) -> *mut AULOS_MIX_Audio;
    MIX_LoadAudioNoCopy = AULOS_MIX_LoadAudioNoCopy(
        mixer: *mut AULOS_MIX_Mixer, data: *const c_void, datalen: usize, free_when_done: bool
    ) -> *mut AULOS_MIX_Audio;
    MIX_LoadAudioWithProperties = AULOS_MIX_LoadAudioWithProperties(props: AULOS_PropertiesID) -> *mut AULOS_MIX_Audio;
    MIX_LoadRawAudio_IO = AULOS_MIX_LoadRawAudio_IO(
        mixer: *mut AULOS_MIX_Mixer, io: *mut AULOS_IOStream, spec: Option<&AULOS_AudioSpec>, closeio: bool
    ) -> *mut AULOS_MIX_Audio;
    MIX_LoadRawAudio = AULOS_MIX_LoadRawAudio(
        mixer: *mut AULOS_MIX_Mixer, data: *const c_void, datalen: usize, spec: Option<&AULOS_AudioSpec>
    ) -> *mut AULOS_MIX_Audio;
    MIX_LoadRawAudioNoCopy = AULOS_MIX_LoadRawAudioNoCopy(
        mixer: *mut AULOS_MIX_Mixer, data: *const c_void, datalen: usize, spec: Option<&AULOS_AudioSpec>, free_when_done: bool
    ) -> *mut AULOS_MIX_Audio;
    MIX_CreateSineWaveAudio = AULOS_MIX_CreateSineWaveAudio(
        mixer: *mut AULOS_MIX_Mixer, hz: c_int, amplitude: f32, ms: i64
    ) -> *mut AULOS_MIX_Audio;
    MIX_GetAudioProperties = AULOS_MIX_GetAudioProperties(audio: *mut AULOS_MIX_Audio) -> AULOS_PropertiesID;
    MIX_GetAudioDuration = AULOS_MIX_GetAudioDuration(audio: *mut AULOS_MIX_Audio) -> i64;
    MIX_GetAudioFormat = AULOS_MIX_GetAudioFormat(
        audio: *mut AULOS_MIX_Audio, spec: Option<&mut AULOS_AudioSpec>
    ) -> bool;
    MIX_DestroyAudio = AULOS_MIX_DestroyAudio(audio: *mut AULOS_MIX_Audio);
    MIX_CreateTrack = AULOS_MIX_CreateTrack(mixer: *mut AULOS_MIX_Mixer) -> *mut AULOS_MIX_Track;
    MIX_DestroyTrack = AULOS_MIX_DestroyTrack(track: *mut AULOS_MIX_Track);
    MIX_GetTrackProperties = AULOS_MIX_GetTrackProperties(track: *mut AULOS_MIX_Track) -> AULOS_PropertiesID;
    MIX_GetTrackMixer = AULOS_MIX_GetTrackMixer(track: *mut AULOS_MIX_Track) -> *mut AULOS_MIX_Mixer;
    MIX_SetTrackAudio = AULOS_MIX_SetTrackAudio(track: *mut AULOS_MIX_Track, audio: *mut AULOS_MIX_Audio) -> bool;
    MIX_SetTrackAudioStream = AULOS_MIX_SetTrackAudioStream(
        track: *mut AULOS_MIX_Track, stream: *mut AULOS_AudioStream
    ) -> bool;
    MIX_SetTrackIOStream = AULOS_MIX_SetTrackIOStream(
        track: *mut AULOS_MIX_Track, io: *mut AULOS_IOStream, closeio: bool
    ) -> bool;
    MIX_SetTrackRawIOStream = AULOS_MIX_SetTrackRawIOStream(
        track: *mut AULOS_MIX_Track, io: *mut AULOS_IOStream, spec: Option<&AULOS_AudioSpec>, closeio: bool
    ) -> bool;
    MIX_TagTrack = AULOS_MIX_TagTrack(track: *mut AULOS_MIX_Track, tag: *const c_char) -> bool;
    MIX_UntagTrack = AULOS_MIX_UntagTrack(track: *mut AULOS_MIX_Track, tag: *const c_char);
    MIX_GetTrackTags = AULOS_MIX_GetTrackTags(
        track: *mut AULOS_MIX_Track, count: Option<&mut c_int>
    ) -> *mut *mut c_char;
    MIX_GetTaggedTracks = AULOS_MIX_GetTaggedTracks(
        mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, count: Option<&mut c_int>
    ) -> *mut *mut AULOS_MIX_Track;
    MIX_SetTrackPlaybackPosition = AULOS_MIX_SetTrackPlaybackPosition(track: *mut AULOS_MIX_Track, frames: i64) -> bool;
    MIX_GetTrackPlaybackPosition = AULOS_MIX_GetTrackPlaybackPosition(track: *mut AULOS_MIX_Track) -> i64;
    MIX_GetTrackFadeFrames = AULOS_MIX_GetTrackFadeFrames(track: *mut AULOS_MIX_Track) -> i64;
    MIX_GetTrackLoops = AULOS_MIX_GetTrackLoops(track: *mut AULOS_MIX_Track) -> c_int;
    MIX_SetTrackLoops = AULOS_MIX_SetTrackLoops(track: *mut AULOS_MIX_Track, num_loops: c_int) -> bool;
    MIX_GetTrackAudio = AULOS_MIX_GetTrackAudio(track: *mut AULOS_MIX_Track) -> *mut AULOS_MIX_Audio;
    MIX_GetTrackAudioStream = AULOS_MIX_GetTrackAudioStream(track: *mut AULOS_MIX_Track) -> *mut AULOS_AudioStream;
    MIX_GetTrackRemaining = AULOS_MIX_GetTrackRemaining(track: *mut AULOS_MIX_Track) -> i64;
    MIX_TrackMSToFrames = AULOS_MIX_TrackMSToFrames(track: *mut AULOS_MIX_Track, ms: i64) -> i64;
    MIX_TrackFramesToMS = AULOS_MIX_TrackFramesToMS(track: *mut AULOS_MIX_Track, frames: i64) -> i64;
    MIX_AudioMSToFrames = AULOS_MIX_AudioMSToFrames(audio: *mut AULOS_MIX_Audio, ms: i64) -> i64;
    MIX_AudioFramesToMS = AULOS_MIX_AudioFramesToMS(audio: *mut AULOS_MIX_Audio, frames: i64) -> i64;
    MIX_MSToFrames = AULOS_MIX_MSToFrames(sample_rate: c_int, ms: i64) -> i64;
    MIX_FramesToMS = AULOS_MIX_FramesToMS(sample_rate: c_int, frames: i64) -> i64;
    MIX_PlayTrack = AULOS_MIX_PlayTrack(track: *mut AULOS_MIX_Track, options: AULOS_PropertiesID) -> bool;
    MIX_PlayTag = AULOS_MIX_PlayTag(
        mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, options: AULOS_PropertiesID
    ) -> bool;
    MIX_PlayAudio = AULOS_MIX_PlayAudio(mixer: *mut AULOS_MIX_Mixer, audio: *mut AULOS_MIX_Audio) -> bool;
    MIX_StopTrack = AULOS_MIX_StopTrack(track: *mut AULOS_MIX_Track, fade_out_frames: i64) -> bool;
    MIX_StopAllTracks = AULOS_MIX_StopAllTracks(mixer: *mut AULOS_MIX_Mixer, fade_out_ms: i64) -> bool;
    MIX_StopTag = AULOS_MIX_StopTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, fade_out_ms: i64) -> bool;
    MIX_PauseTrack = AULOS_MIX_PauseTrack(track: *mut AULOS_MIX_Track) -> bool;
    MIX_PauseAllTracks = AULOS_MIX_PauseAllTracks(mixer: *mut AULOS_MIX_Mixer) -> bool;
    MIX_PauseTag = AULOS_MIX_PauseTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char) -> bool;
    MIX_ResumeTrack = AULOS_MIX_ResumeTrack(track: *mut AULOS_MIX_Track) -> bool;
    MIX_ResumeAllTracks = AULOS_MIX_ResumeAllTracks(mixer: *mut AULOS_MIX_Mixer) -> bool;
    MIX_ResumeTag = AULOS_MIX_ResumeTag(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char) -> bool;
    MIX_TrackPlaying = AULOS_MIX_TrackPlaying(track: *mut AULOS_MIX_Track) -> bool;
    MIX_TrackPaused = AULOS_MIX_TrackPaused(track: *mut AULOS_MIX_Track) -> bool;
    MIX_SetMixerGain = AULOS_MIX_SetMixerGain(mixer: *mut AULOS_MIX_Mixer, gain: f32) -> bool;
    MIX_GetMixerGain = AULOS_MIX_GetMixerGain(mixer: *mut AULOS_MIX_Mixer) -> f32;
    MIX_SetTrackGain = AULOS_MIX_SetTrackGain(track: *mut AULOS_MIX_Track, gain: f32) -> bool;
    MIX_GetTrackGain = AULOS_MIX_GetTrackGain(track: *mut AULOS_MIX_Track) -> f32;
    MIX_SetTagGain = AULOS_MIX_SetTagGain(mixer: *mut AULOS_MIX_Mixer, tag: *const c_char, gain: f32) -> bool;
    MIX_SetMixerFrequencyRatio = AULOS_MIX_SetMixerFrequencyRatio(mixer: *mut AULOS_MIX_Mixer, ratio: f32) -> bool;
    MIX_GetMixerFrequencyRatio = AULOS_MIX_GetMixerFrequencyRatio(mixer: *mut AULOS_MIX_Mixer) -> f32;
    MIX_SetTrackFrequencyRatio = AULOS_MIX_SetTrackFrequencyRatio(track: *mut AULOS_MIX_Track, ratio: f32) -> bool;
    MIX_GetTrackFrequencyRatio = AULOS_MIX_GetTrackFrequencyRatio(track: *mut AULOS_MIX_Track) -> f32;
    MIX_SetTrackOutputChannelMap = AULOS_MIX_SetTrackOutputChannelMap(
        track: *mut AULOS_MIX_Track, chmap: *const c_int, count: c_int
    ) -> bool;
    MIX_SetTrackStereo = AULOS_MIX_SetTrackStereo(
        track: *mut AULOS_MIX_Track, gains: Option<&AULOS_MIX_StereoGains>
    ) -> bool;
    MIX_SetTrack3DPosition = AULOS_MIX_SetTrack3DPosition(
        track: *mut AULOS_MIX_Track, position: Option<&AULOS_MIX_Point3D>
    ) -> bool;
    MIX_GetTrack3DPosition = AULOS_MIX_GetTrack3DPosition(
        track: *mut AULOS_MIX_Track, position: Option<&mut AULOS_MIX_Point3D>
    ) -> bool;
    MIX_CreateGroup = AULOS_MIX_CreateGroup(mixer: *mut AULOS_MIX_Mixer) -> *mut AULOS_MIX_Group;
    MIX_DestroyGroup = AULOS_MIX_DestroyGroup(group: *mut AULOS_MIX_Group);
    MIX_GetGroupProperties = AULOS_MIX_GetGroupProperties(group: *mut AULOS_MIX_Group) -> AULOS_PropertiesID;
    MIX_GetGroupMixer = AULOS_MIX_GetGroupMixer(group: *mut AULOS_MIX_Group) -> *mut AULOS_MIX_Mixer;
    MIX_SetTrackGroup = AULOS_MIX_SetTrackGroup(track: *mut AULOS_MIX_Track, group: *mut AULOS_MIX_Group) -> bool;
    MIX_SetTrackStoppedCallback = AULOS_MIX_SetTrackStoppedCallback(
        track: *mut AULOS_MIX_Track, cb: AULOS_MIX_TrackStoppedCallback, userdata: *mut c_void
    ) -> bool;
    MIX_SetTrackRawCallback = AULOS_MIX_SetTrackRawCallback(
        track: *mut AULOS_MIX_Track, cb: AULOS_MIX_TrackMixCallback, userdata: *mut c_void
    ) -> bool;
    MIX_SetTrackCookedCallback = AULOS_MIX_SetTrackCookedCallback(
        track: *mut AULOS_MIX_Track, cb: AULOS_MIX_TrackMixCallback, userdata: *mut c_void
    ) -> bool;
    MIX_SetGroupPostMixCallback = AULOS_MIX_SetGroupPostMixCallback(
        group: *mut AULOS_MIX_Group, cb: AULOS_MIX_GroupMixCallback, userdata: *mut c_void
    ) -> bool;
    MIX_SetPostMixCallback = AULOS_MIX_SetPostMixCallback(
        mixer: *mut AULOS_MIX_Mixer, cb: AULOS_MIX_PostMixCallback, userdata: *mut c_void
    ) -> bool;
    MIX_Generate = AULOS_MIX_Generate(mixer: *mut AULOS_MIX_Mixer, buffer: *mut c_void, buflen: c_int) -> c_int;
    MIX_CreateAudioDecoder = AULOS_MIX_CreateAudioDecoder(
        path: *const c_char, props: AULOS_PropertiesID
    ) -> *mut AULOS_MIX_AudioDecoder;
    MIX_CreateAudioDecoder_IO = AULOS_MIX_CreateAudioDecoder_IO(
        io: *mut AULOS_IOStream, closeio: bool, props: AULOS_PropertiesID
    ) -> *mut AULOS_MIX_AudioDecoder;
    MIX_DestroyAudioDecoder = AULOS_MIX_DestroyAudioDecoder(audiodecoder: *mut AULOS_MIX_AudioDecoder);
    MIX_GetAudioDecoderProperties = AULOS_MIX_GetAudioDecoderProperties(
        audiodecoder: *mut AULOS_MIX_AudioDecoder
    ) -> AULOS_PropertiesID;
    MIX_GetAudioDecoderFormat = AULOS_MIX_GetAudioDecoderFormat(
        audiodecoder: *mut AULOS_MIX_AudioDecoder, spec: Option<&mut AULOS_AudioSpec>
    ) -> bool;
    MIX_DecodeAudio = AULOS_MIX_DecodeAudio(
        audiodecoder: *mut AULOS_MIX_AudioDecoder, buffer: *mut c_void, buflen: c_int, spec: Option<&AULOS_AudioSpec>
    ) -> c_int;
}
