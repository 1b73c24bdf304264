//! The calls that an input can name.

use std::{
    ffi::{CStr, c_char, c_int, c_void},
    ptr::{null, null_mut},
    sync::LazyLock,
};

use aulos::ffi::*;

use crate::{
    step,
    values::{Keep, any, pick},
};

const BUFFER_BYTES: usize = 20_160;
/// As floats, these bytes hold every kind of number.
static SOUND: LazyLock<Vec<u8>> = LazyLock::new(|| (0..BUFFER_BYTES).map(|index| (index * index / 7) as u8).collect());

/// A WAV file cut off and whole, a module of one empty pattern, and no file at all.
static FILES: LazyLock<[Vec<u8>; 4]> = LazyLock::new(|| {
    let head = b"RIFF\x24\x04\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\0\0\0\0\x02\0\x10\0data\0\x04\0\0";
    let wav = [&head[..], &SOUND[..1024]].concat();
    let module = [&[0; 950][..], &[2], &[0; 129], b"M.K.", &[0, 0, 15, 1], &[0; 1020]].concat();
    [wav[..300].to_vec(), wav, module, b"nothing".to_vec()]
});

fn sound() -> *const c_void {
    SOUND.as_ptr().cast()
}

fn length() -> c_int {
    pick(&[3360, 16, 96, 1, 0, 512, BUFFER_BYTES as c_int, -1])
}

fn size() -> usize {
    length().max(0) as usize
}

fn with_buffer<R>(work: impl FnOnce(*mut c_void, c_int) -> R) -> R {
    let length = length();
    work(vec![0_u8; length.max(0) as usize].as_mut_ptr().cast(), length)
}

fn file() -> *mut AULOS_IOStream {
    let file = pick(&FILES.each_ref());
    // SAFETY: the bytes live for ever.
    unsafe { AULOS_IOFromConstMem(file.as_ptr().cast(), file.len()) }
}

fn map() -> *const c_int {
    pick(&[[1, 0, 2, 3, 4, 5, 6, 7].as_ptr(), [0; 8].as_ptr(), [-1, 9, 0, 0, 0, 0, 0, 0].as_ptr(), null()])
}

fn count() -> c_int {
    pick(&[2, 1, 4, 6, 8, 0, -1])
}

fn property() -> *const c_char {
    const NAMES: &[&CStr] = &[
        AULOS_MIX_PROP_PLAY_LOOPS_NUMBER,
        AULOS_MIX_PROP_PLAY_MAX_FRAME_NUMBER,
        AULOS_MIX_PROP_PLAY_MAX_MILLISECONDS_NUMBER,
        AULOS_MIX_PROP_PLAY_START_FRAME_NUMBER,
        AULOS_MIX_PROP_PLAY_START_MILLISECOND_NUMBER,
        AULOS_MIX_PROP_PLAY_START_ORDER_NUMBER,
        AULOS_MIX_PROP_PLAY_LOOP_START_FRAME_NUMBER,
        AULOS_MIX_PROP_PLAY_LOOP_START_MILLISECOND_NUMBER,
        AULOS_MIX_PROP_PLAY_FADE_IN_FRAMES_NUMBER,
        AULOS_MIX_PROP_PLAY_FADE_IN_MILLISECONDS_NUMBER,
        AULOS_MIX_PROP_PLAY_FADE_IN_START_GAIN_FLOAT,
        AULOS_MIX_PROP_PLAY_APPEND_SILENCE_FRAMES_NUMBER,
        AULOS_MIX_PROP_PLAY_APPEND_SILENCE_MILLISECONDS_NUMBER,
        AULOS_MIX_PROP_PLAY_HALT_WHEN_EXHAUSTED_BOOLEAN,
        AULOS_MIX_PROP_PLAY_START_CLOCK_NUMBER,
        AULOS_MIX_PROP_PLAY_STOP_AFTER_FRAMES_NUMBER,
        AULOS_MIX_PROP_PLAY_STOP_AFTER_MILLISECONDS_NUMBER,
        AULOS_MIX_PROP_PLAY_PRIORITY_NUMBER,
    ];
    pick(NAMES).as_ptr()
}

extern "C" fn on_done(_: *mut c_void) {
    step();
}

extern "C" fn on_one<A>(_: *mut c_void, _: A) {
    step();
}

extern "C" fn on_two<A, B>(_: *mut c_void, _: A, _: B) {
    step();
}

extern "C" fn on_three<A, B, C>(_: *mut c_void, _: A, _: B, _: C) {
    step();
}

extern "C" fn on_four<A, B, C, D>(_: *mut c_void, _: A, _: B, _: C, _: D) {
    step();
}

/// `_` is any value of the parameter's type, and `(name)` is that callback or null.
macro_rules! argument {
    (_) => {
        any()
    };
    (($callback:ident)) => {
        if any() { None } else { Some($callback) }
    };
    ($value:expr) => {
        $value
    };
}

macro_rules! calls {
    ($($function:ident($($argument:tt),*);)+ $(=> $other:expr;)+) => {
        // SAFETY: each pointer is a handle, or comes with the length that it has.
        #[allow(unused_unsafe, unused_braces)]
        pub static CALLS: &[fn()] = &[
            $(|| unsafe { $function($(argument!($argument)),*) }.keep(),)+
            $(|| unsafe { $other }.keep(),)+
        ];
    };
}

const NO_DATA: *mut c_void = null_mut();

calls! {
    AULOS_InitSubSystem(AULOS_INIT_AUDIO); AULOS_QuitSubSystem(AULOS_INIT_AUDIO);
    AULOS_MIX_DestroyAudioDecoder(_); AULOS_MIX_GetAudioDecoderProperties(_);
    AULOS_MIX_GetAudioDecoderFormat(_, _); AULOS_MIX_AudioDecoderCutOff(_);
    AULOS_MIX_SeekAudioDecoder(_, _); AULOS_MIX_RewindAudioDecoder(_);
    AULOS_MIX_GetAudioDecoderPosition(_); AULOS_MIX_GetAudioDecoderDuration(_);
    AULOS_MIX_GetAudioDecoderModule(_); AULOS_MIX_GetModuleInfo(_, _); AULOS_MIX_ModuleChannelMuted(_, _);
    AULOS_MIX_SetModuleOrder(_, _); AULOS_MIX_NextModuleOrder(_); AULOS_MIX_PreviousModuleOrder(_);
    AULOS_MIX_SetModuleSpeed(_, _); AULOS_MIX_SetModuleTempo(_, _); AULOS_MIX_SetModuleVolume(_, _);
    AULOS_MIX_SetModuleChannelMuted(_, _, _); AULOS_MIX_SetModuleLooping(_, _); AULOS_OpenAudioDevice(_, _);
    AULOS_CloseAudioDevice(_); AULOS_PauseAudioDevice(_); AULOS_ResumeAudioDevice(_);
    AULOS_SetAudioDeviceGain(_, _); AULOS_BindAudioStream(_, _); AULOS_UnbindAudioStream(_);
    AULOS_GetAudioStreamDevice(_); AULOS_PauseAudioStreamDevice(_); AULOS_ResumeAudioStreamDevice(_);
    AULOS_GetAudioPlaybackDevices(_); AULOS_GetAudioRecordingDevices(_); AULOS_GetAudioDeviceName(_);
    AULOS_GetAudioDeviceFormat(_, _, _); AULOS_GetAudioDeviceChannelMap(_, _); AULOS_PumpEvents();
    AULOS_PollEvent(_); AULOS_GetDefaultAudioDevice(_); AULOS_GetAudioDeviceMonitor(_);
    AULOS_GetAudioDeviceProperties(_); AULOS_GetAudioDeviceSupportedSpecs(_, _);
    AULOS_GetAudioDeviceVolume(_, _, _); AULOS_SetAudioDeviceVolume(_, _, _);
    AULOS_OpenAudioDeviceWithPeriod(_, _, _); AULOS_GetAudioDeviceStatus(_, _);
    AULOS_GetAudioStreamAudibleFrames(_); AULOS_SetAudioStreamRecordingLimit(_, _);
    AULOS_GetAudioStreamDroppedFrames(_); AULOS_CloseIO(_); AULOS_MIX_GetAudioProperties(_);
    AULOS_MIX_GetAudioDuration(_); AULOS_MIX_GetAudioFormat(_, _); AULOS_MIX_DestroyAudio(_);
    AULOS_MIX_RemoveTrackEffect(_, _); AULOS_MIX_ClearTrackEffects(_); AULOS_MIX_RemoveMixerEffect(_, _);
    AULOS_MIX_ClearMixerEffects(_); AULOS_MIX_CreateGroup(_); AULOS_MIX_DestroyGroup(_);
    AULOS_MIX_GetGroupProperties(_); AULOS_MIX_GetGroupMixer(_); AULOS_MIX_SetTrackGroup(_, _);
    AULOS_MIX_SetTrackAudio(_, _); AULOS_MIX_SetTrackAudioStream(_, _); AULOS_MIX_GetTrackAudio(_);
    AULOS_MIX_GetTrackAudioStream(_); AULOS_MIX_GetTrackModule(_); AULOS_MIX_QueueTrackAudio(_, _, _);
    AULOS_MIX_GetTrackQueued(_); AULOS_MIX_ClearTrackQueue(_); AULOS_MIX_CreateMixerDevice(_, _);
    AULOS_MIX_CreateMixer(_); AULOS_MIX_DestroyMixer(_); AULOS_MIX_GetMixerProperties(_);
    AULOS_MIX_GetMixerFormat(_, _); AULOS_MIX_SetMixerGain(_, _); AULOS_MIX_GlideMixerGain(_, _, _);
    AULOS_MIX_SetMixerFrequencyRatio(_, _); AULOS_MIX_SetMixerQuality(_, _);
    AULOS_MIX_SetMixerReverseStereo(_, _); AULOS_MIX_SetMixerLimiter(_, _);
    AULOS_MIX_SetMixerMetering(_, _); AULOS_MIX_GetMixerLevels(_, _); AULOS_MIX_SetTrackMetering(_, _);
    AULOS_MIX_GetTrackLevels(_, _); AULOS_MIX_PlayTrack(_, _); AULOS_MIX_PlayAudio(_, _);
    AULOS_MIX_CrossfadeTracks(_, _, _, _); AULOS_MIX_StopTrack(_, _); AULOS_MIX_StopTrackAt(_, _, _);
    AULOS_MIX_StopTrackAfter(_, _); AULOS_MIX_PauseTrack(_); AULOS_MIX_ResumeTrack(_);
    AULOS_MIX_TrackPlaying(_); AULOS_MIX_SetTrackPlaybackPosition(_, _);
    AULOS_MIX_GetTrackPlaybackPosition(_); AULOS_MIX_GetTrackRemaining(_);
    AULOS_MIX_GetTrackFadeFrames(_); AULOS_MIX_GetTrackLoops(_); AULOS_MIX_SetTrackLoops(_, _);
    AULOS_MIX_CreateVoicePool(_, _, _); AULOS_MIX_DestroyVoicePool(_); AULOS_MIX_SetNumVoices(_, _);
    AULOS_MIX_GetNumVoices(_); AULOS_MIX_GetVoice(_, _); AULOS_MIX_ReserveVoices(_, _);
    AULOS_MIX_PlayVoice(_, _, _); AULOS_MIX_SetTrackGain(_, _); AULOS_MIX_GlideTrackGain(_, _, _);
    AULOS_MIX_SetTrackFrequencyRatio(_, _); AULOS_MIX_GlideTrackFrequencyRatio(_, _, _);
    AULOS_MIX_SetTrackStereo(_, _); AULOS_MIX_GlideTrackStereo(_, _, _); AULOS_MIX_SetTrack3DPosition(_, _);
    AULOS_MIX_GlideTrack3DPosition(_, _, _); AULOS_MIX_GetTrack3DPosition(_, _);
    AULOS_MIX_SetTrackBearing(_, _, _); AULOS_MIX_GlideTrackBearing(_, _, _, _);
    AULOS_MIX_SetTrackReverseStereo(_, _); AULOS_MIX_SetTrackLowPass(_, _); AULOS_MIX_StopAllTracks(_, _);
    AULOS_MIX_PauseAllTracks(_); AULOS_MIX_ResumeAllTracks(_); AULOS_MIX_GetMixerClock(_);
    AULOS_MIX_CreateTrack(_); AULOS_MIX_DestroyTrack(_); AULOS_MIX_GetTrackProperties(_);
    AULOS_MIX_GetTrackMixer(_); AULOS_CreateProperties(); AULOS_DestroyProperties(_);
    AULOS_CopyProperties(_, _); AULOS_GetAudioStreamFormat(_, _, _); AULOS_SetAudioStreamFormat(_, _, _);
    AULOS_SetAudioStreamFrequencyRatio(_, _); AULOS_SetAudioStreamGain(_, _);
    AULOS_GetAudioStreamInputChannelMap(_, _); AULOS_GetAudioStreamOutputChannelMap(_, _);
    AULOS_SetAudioStreamQuality(_, _); AULOS_CreateAudioStream(_, _); AULOS_DestroyAudioStream(_);
    AULOS_GetAudioStreamProperties(_); AULOS_GetAudioStreamAvailable(_); AULOS_GetAudioStreamQueued(_);
    AULOS_FlushAudioStream(_); AULOS_ClearAudioStream(_);
    AULOS_DrainAudioStream(_, 0); AULOS_MIX_CreateSineWaveAudio(_, _, _, _);
    AULOS_OpenAudioDeviceStream(_, _, (on_three), NO_DATA); AULOS_SetAudioPostmixCallback(_, (on_three), NO_DATA);
    AULOS_SetAudioStreamGetCallback(_, (on_three), NO_DATA); AULOS_SetAudioStreamPutCallback(_, (on_three), NO_DATA);
    AULOS_PutAudioStreamData(_, { sound() }, { length() });
    AULOS_PutAudioStreamDataNoCopy(_, { sound() }, { length() }, (on_two), NO_DATA);
    AULOS_PutAudioStreamPlanarData(_, { [sound(); 8].as_ptr() }, { count() }, { length() / 4 });
    AULOS_SetAudioStreamInputChannelMap(_, { map() }, { count() });
    AULOS_SetAudioStreamOutputChannelMap(_, { map() }, { count() });
    AULOS_SetAudioStreamRemixMatrix(_, { [any(); 8].as_ptr() }, { count() });
    AULOS_SetNumberProperty(_, { property() }, _); AULOS_SetFloatProperty(_, { property() }, _);
    AULOS_SetStringProperty(_, _, _); AULOS_GetStringProperty(_, _, _); AULOS_ClearProperty(_, _);
    AULOS_SetPointerPropertyWithCleanup(_, _, { sound().cast_mut() }, (on_one), NO_DATA);
    AULOS_EnumerateProperties(_, (on_two), NO_DATA);
    AULOS_MIX_CreateAudioDecoder_IO({ file() }, true, _); AULOS_MIX_DecodeAllAudio(_, None, _);
    AULOS_MIX_LoadAudio_IO(_, { file() }, _, true); AULOS_MIX_LoadRawAudio(_, { sound() }, { size() }, _);
    AULOS_MIX_SetTrackIOStream(_, { file() }, true); AULOS_MIX_SetTrackOutputChannelMap(_, { map() }, { count() });
    AULOS_MIX_SetTrackStoppedCallback(_, (on_one), NO_DATA); AULOS_MIX_SetTrackRawCallback(_, (on_four), NO_DATA);
    AULOS_MIX_SetTrackCookedCallback(_, (on_four), NO_DATA); AULOS_MIX_SetPostMixCallback(_, (on_four), NO_DATA);
    AULOS_MIX_SetGroupPostMixCallback(_, (on_four), NO_DATA);
    AULOS_MIX_AddTrackEffect(_, (on_four), (on_done), NO_DATA);
    AULOS_MIX_AddMixerEffect(_, (on_four), (on_done), NO_DATA);
    AULOS_MIX_TagTrack(_, _); AULOS_MIX_UntagTrack(_, _); AULOS_MIX_GetTaggedTracks(_, _, _);
    AULOS_MIX_GetTrackTags(_, _); AULOS_MIX_GetOldestTrack(_, _); AULOS_MIX_PlayTag(_, _, _);
    AULOS_MIX_StopTag(_, _, _); AULOS_MIX_PauseTag(_, _); AULOS_MIX_SetTagGain(_, _, _);
    => with_buffer(|buffer, length| AULOS_GetAudioStreamData(any(), buffer, length));
    => with_buffer(|buffer, length| AULOS_MIX_DecodeAudio(any(), buffer, length, any()));
    => with_buffer(|buffer, length| AULOS_MIX_Generate(any(), buffer, length));
    => {
        let mut converted = null_mut();
        AULOS_ConvertAudioSamples(any(), sound().cast(), length().min(96), any(), Some(&mut converted), any());
        converted
    };
    => {
        let stream = any();
        AULOS_LockAudioStream(stream) && (step(), AULOS_UnlockAudioStream(stream)).1
    };
    => {
        let mixer = any();
        AULOS_MIX_LockMixer(mixer);
        step();
        AULOS_MIX_UnlockMixer(mixer)
    };
}
