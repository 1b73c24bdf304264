//! Giving a track something to play.

use std::{
    ffi::c_int,
    ptr::null_mut,
    sync::{Arc, atomic::Ordering::SeqCst},
};

use super::{
    AULOS_MIX_Audio, AULOS_MIX_Track, TRACKS, audio_handle, find_audio, io::open_decoder, load_options, play_options,
};
use crate::{
    decode::DecoderOptions,
    error::Result,
    ffi::{
        AULOS_AudioSpec, AULOS_AudioStream, AULOS_IOStream, AULOS_MIX_Module, AULOS_PropertiesID, IoSource, Properties,
        STREAMS, guard, succeeds,
    },
    mixer::SourceOwner,
};

fn clear_input(track: *mut AULOS_MIX_Track) -> Result<()> {
    TRACKS.get(track).map(|track| track.clear_input())
}

/// # Safety
/// `io` is null, or stays open for as long as it is the input.
unsafe fn set_io(
    track: *mut AULOS_MIX_Track,
    io: *mut AULOS_IOStream,
    closeio: bool,
    adjust: impl FnOnce(DecoderOptions) -> Result<DecoderOptions>,
) -> Result<()> {
    if io.is_null() {
        return clear_input(track);
    }
    // SAFETY: passed on.
    let (source, track) = (unsafe { IoSource::new(io, closeio) }?, TRACKS.get(track)?);
    // SAFETY: there are no properties.
    let options = unsafe { load_options(track.mixer.get(), Properties(0)) }?;
    let options = adjust(options)?;
    if track.io.load(SeqCst) == io {
        track.close_file();
    }
    let owner = if closeio { SourceOwner::Track } else { SourceOwner::Program };
    let (decoder, opener) = open_decoder(source, options)?;
    track.set_decoder_of(owner, decoder, opener).map(|()| track.io.store(io, SeqCst))
}

/// Makes `audio` the track's input, from its first frame; null removes the input. A track that is
/// playing goes on playing, or stops when it is next mixed if it has no input.
///
/// The track keeps a reference. Returns false if a handle is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackAudio(track: *mut AULOS_MIX_Track, audio: *mut AULOS_MIX_Audio) -> bool {
    succeeds(|| if audio.is_null() { clear_input(track) } else { TRACKS.get(track)?.set_audio(&find_audio(audio)?) })
}

/// Makes `stream` the track's input, and sets its output to floats with its input's channels and
/// rate; null removes the input. The stream stays the caller's, and once destroyed it is empty.
///
/// Returns false if the stream has no input spec. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackAudioStream(track: *mut AULOS_MIX_Track, stream: *mut AULOS_AudioStream) -> bool {
    succeeds(|| {
        if stream.is_null() {
            return clear_input(track);
        }
        let track = TRACKS.get(track)?;
        track.set_stream(Arc::new(STREAMS.get(stream)?.audio.alias())).map(|()| track.stream.store(stream, SeqCst))
    })
}

/// Makes the sound file in `io` the track's input, to be read as it plays; null removes the input.
/// On a device, other threads read it ahead, and only while the track plays.
///
/// The track keeps `io` until its input is next set or it is destroyed. With `closeio` it then closes
/// it, and so does a failure. Returns false if the file cannot be understood. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackIOStream(
    track: *mut AULOS_MIX_Track,
    io: *mut AULOS_IOStream,
    closeio: bool,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set_io(track, io, closeio, Ok) })
}

/// `AULOS_MIX_SetTrackIOStream` for bare frames in `spec`. Returns false if a parameter is invalid.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackRawIOStream(
    track: *mut AULOS_MIX_Track,
    io: *mut AULOS_IOStream,
    spec: Option<&AULOS_AudioSpec>,
    closeio: bool,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set_io(track, io, closeio, |options| Ok(options.raw(AULOS_AudioSpec::read(spec, "spec")?))) })
}

/// Returns the track's input if that is an audio, and otherwise null. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackAudio(track: *mut AULOS_MIX_Track) -> *mut AULOS_MIX_Audio {
    guard(null_mut(), || Ok(TRACKS.get(track)?.audio().as_ref().and_then(audio_handle).unwrap_or_default()))
}

/// Returns the track's input if that is a stream, and otherwise null. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackAudioStream(track: *mut AULOS_MIX_Track) -> *mut AULOS_AudioStream {
    guard(null_mut(), || {
        TRACKS.get(track).map(|track| track.stream().map_or(null_mut(), |_| track.stream.load(SeqCst)))
    })
}

/// Returns the controls of the module that the track plays, which belong to the track and work
/// whenever its input is a module. A change is heard within a block.
///
/// Returns null if the input is not a module, or was predecoded. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackModule(track: *mut AULOS_MIX_Track) -> *mut AULOS_MIX_Module {
    guard(null_mut(), || TRACKS.get(track)?.with_module(|_| Ok(track.cast())))
}

/// Adds `audio` to be played, without a gap, after the track's input and all that is already queued.
/// On a stopped track it plays at once. `options` are as for `AULOS_MIX_PlayTrack`.
///
/// The stopped callback runs only after the last, and stopping the track empties the queue. Returns
/// false if the start is past the end. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_QueueTrackAudio(
    track: *mut AULOS_MIX_Track,
    audio: *mut AULOS_MIX_Audio,
    options: AULOS_PropertiesID,
) -> bool {
    succeeds(|| TRACKS.get(track)?.enqueue(&find_audio(audio)?, play_options(options)))
}

/// Returns how many sounds wait in the track's queue, or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackQueued(track: *mut AULOS_MIX_Track) -> c_int {
    guard(-1, || Ok(TRACKS.get(track)?.queued().try_into().unwrap_or(c_int::MAX)))
}

/// Drops the sounds that wait in the track's queue. Returns false if the track is invalid. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ClearTrackQueue(track: *mut AULOS_MIX_Track) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.clear_queue()))
}
