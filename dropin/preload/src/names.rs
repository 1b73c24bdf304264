//! The names that the drop-ins export, but for those that only SDL3 has. A test holds the list to them.

use std::ffi::CStr;

macro_rules! names {
    ($($name:ident)+) => {
        $(const _: () = { crate::stub::export!($name, STUB); };)+

        pub const NAMES: &[&CStr] = &[$(aulos_host::c_name(concat!(stringify!($name), "\0"))),+];
    };
}

names! {
    SDL_AudioDriverName SDL_AudioInit SDL_AudioQuit SDL_AudioStreamAvailable SDL_AudioStreamClear SDL_AudioStreamFlush
    SDL_AudioStreamGet SDL_AudioStreamPut SDL_BuildAudioCVT SDL_ClearQueuedAudio SDL_CloseAudio SDL_CloseAudioDevice
    SDL_ConvertAudio SDL_DequeueAudio SDL_FreeAudioStream SDL_FreeWAV SDL_GetAudioDeviceName SDL_GetAudioDeviceSpec
    SDL_GetAudioDeviceStatus SDL_GetAudioDriver SDL_GetAudioStatus SDL_GetCurrentAudioDriver SDL_GetDefaultAudioInfo
    SDL_GetNumAudioDevices SDL_GetNumAudioDrivers SDL_GetQueuedAudioSize SDL_Init SDL_InitSubSystem SDL_LoadWAV_RW
    SDL_LockAudio SDL_LockAudioDevice SDL_MixAudio SDL_MixAudioFormat SDL_NewAudioStream SDL_OpenAudio
    SDL_OpenAudioDevice SDL_PauseAudio SDL_PauseAudioDevice SDL_QueueAudio SDL_Quit SDL_QuitSubSystem SDL_UnlockAudio
    SDL_UnlockAudioDevice SDL_WasInit

    Mix_AllocateChannels Mix_ChannelFinished Mix_CloseAudio Mix_EachSoundFont Mix_ExpireChannel Mix_FadeInChannel
    Mix_FadeInChannelTimed Mix_FadeInMusic Mix_FadeInMusicPos Mix_FadeOutChannel Mix_FadeOutGroup Mix_FadeOutMusic
    Mix_FadingChannel Mix_FadingMusic Mix_FreeChunk Mix_FreeMusic Mix_GetChunk Mix_GetChunkDecoder Mix_GetMusicAlbumTag
    Mix_GetMusicArtistTag Mix_GetMusicCopyrightTag Mix_GetMusicDecoder Mix_GetMusicHookData Mix_GetMusicLoopEndTime
    Mix_GetMusicLoopLengthTime Mix_GetMusicLoopStartTime Mix_GetMusicPosition Mix_GetMusicTitle Mix_GetMusicTitleTag
    Mix_GetMusicType Mix_GetMusicVolume Mix_GetNumChunkDecoders Mix_GetNumMusicDecoders Mix_GetNumTracks
    Mix_GetSoundFonts Mix_GetSynchroValue Mix_GetTimidityCfg Mix_GroupAvailable Mix_GroupChannel Mix_GroupChannels
    Mix_GroupCount Mix_GroupNewer Mix_GroupOldest Mix_HaltChannel Mix_HaltGroup Mix_HaltMusic Mix_HasChunkDecoder
    Mix_HasMusicDecoder Mix_HookMusic Mix_HookMusicFinished Mix_Init Mix_Linked_Version Mix_LoadMUS Mix_LoadMUSType_RW
    Mix_LoadMUS_RW Mix_LoadWAV Mix_LoadWAV_RW Mix_MasterVolume Mix_ModMusicJumpToOrder Mix_MusicDuration Mix_OpenAudio
    Mix_OpenAudioDevice Mix_Pause Mix_PauseAudio Mix_PauseMusic Mix_Paused Mix_PausedMusic Mix_PlayChannel
    Mix_PlayChannelTimed Mix_PlayMusic Mix_Playing Mix_PlayingMusic Mix_QuerySpec Mix_QuickLoad_RAW Mix_QuickLoad_WAV
    Mix_Quit Mix_RegisterEffect Mix_ReserveChannels Mix_Resume Mix_ResumeMusic Mix_RewindMusic Mix_SetDistance
    Mix_SetMusicCMD Mix_SetMusicPosition Mix_SetPanning Mix_SetPosition Mix_SetPostMix Mix_SetReverseStereo
    Mix_SetSoundFonts Mix_SetSynchroValue Mix_SetTimidityCfg Mix_StartTrack Mix_UnregisterAllEffects
    Mix_UnregisterEffect Mix_Volume Mix_VolumeChunk Mix_VolumeMusic

    Sound_AvailableDecoders Sound_ClearError Sound_Decode Sound_DecodeAll Sound_FreeSample Sound_GetDuration
    Sound_GetError Sound_GetLinkedVersion Sound_Init Sound_NewSample Sound_NewSampleFromFile Sound_NewSampleFromMem
    Sound_Quit Sound_Rewind Sound_Seek Sound_SetBufferSize

    MIX_AudioFramesToMS MIX_AudioMSToFrames MIX_CreateAudioDecoder MIX_CreateAudioDecoder_IO MIX_CreateGroup
    MIX_CreateMixer MIX_CreateMixerDevice MIX_CreateSineWaveAudio MIX_CreateTrack MIX_DecodeAudio MIX_DestroyAudio
    MIX_DestroyAudioDecoder MIX_DestroyGroup MIX_DestroyMixer MIX_DestroyTrack MIX_FramesToMS MIX_Generate
    MIX_GetAudioDecoder MIX_GetAudioDecoderFormat MIX_GetAudioDecoderProperties MIX_GetAudioDuration MIX_GetAudioFormat
    MIX_GetAudioProperties MIX_GetGroupMixer MIX_GetGroupProperties MIX_GetMixerFormat MIX_GetMixerFrequencyRatio
    MIX_GetMixerGain MIX_GetMixerProperties MIX_GetNumAudioDecoders MIX_GetTaggedTracks MIX_GetTrack3DPosition
    MIX_GetTrackAudio MIX_GetTrackAudioStream MIX_GetTrackFadeFrames MIX_GetTrackFrequencyRatio MIX_GetTrackGain
    MIX_GetTrackLoops MIX_GetTrackMixer MIX_GetTrackPlaybackPosition MIX_GetTrackProperties MIX_GetTrackRemaining
    MIX_GetTrackTags MIX_Init MIX_LoadAudio MIX_LoadAudioNoCopy MIX_LoadAudioWithProperties MIX_LoadAudio_IO
    MIX_LoadRawAudio MIX_LoadRawAudioNoCopy MIX_LoadRawAudio_IO MIX_LockMixer MIX_MSToFrames MIX_PauseAllTracks
    MIX_PauseTag MIX_PauseTrack MIX_PlayAudio MIX_PlayTag MIX_PlayTrack MIX_Quit MIX_ResumeAllTracks MIX_ResumeTag
    MIX_ResumeTrack MIX_SetGroupPostMixCallback MIX_SetMixerFrequencyRatio MIX_SetMixerGain MIX_SetPostMixCallback
    MIX_SetTagGain MIX_SetTrack3DPosition MIX_SetTrackAudio MIX_SetTrackAudioStream MIX_SetTrackCookedCallback
    MIX_SetTrackFrequencyRatio MIX_SetTrackGain MIX_SetTrackGroup MIX_SetTrackIOStream MIX_SetTrackLoops
    MIX_SetTrackOutputChannelMap MIX_SetTrackPlaybackPosition MIX_SetTrackRawCallback MIX_SetTrackRawIOStream
    MIX_SetTrackStereo MIX_SetTrackStoppedCallback MIX_StopAllTracks MIX_StopTag MIX_StopTrack MIX_TagTrack
    MIX_TrackFramesToMS MIX_TrackMSToFrames MIX_TrackPaused MIX_TrackPlaying MIX_UnlockMixer MIX_UntagTrack MIX_Version
}
