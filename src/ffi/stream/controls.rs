//! A stream's specs, maps, gain, pitch and quality.

use std::{
    ffi::{c_int, c_uint},
    ptr::null_mut,
};

use super::{AULOS_AudioStream, STREAMS};
use crate::{
    dsp::Quality,
    error::{Result, fail},
    ffi::{AULOS_AudioSpec, Allocation, args, guard, succeeds},
    format::MAX_CHANNELS,
    stream::Side,
};

/// How much processor time a stream spends on clean resampling.
pub type AULOS_ResampleQuality = c_uint;
/// No quality: what a failed query returns.
pub const AULOS_RESAMPLE_INVALID: AULOS_ResampleQuality = 0;
/// SDL3's sound, without anti-aliasing, at a lower cost.
pub const AULOS_RESAMPLE_FAST: AULOS_ResampleQuality = 1;
/// The default. Noise and aliasing stay below -96 dB.
pub const AULOS_RESAMPLE_GOOD: AULOS_ResampleQuality = 2;
/// Noise and aliasing stay below -125 dB.
pub const AULOS_RESAMPLE_BEST: AULOS_ResampleQuality = 3;

pub(crate) fn read_quality(quality: AULOS_ResampleQuality) -> Result<Quality> {
    match quality {
        AULOS_RESAMPLE_FAST => Ok(Quality::Fast),
        AULOS_RESAMPLE_GOOD => Ok(Quality::Good),
        AULOS_RESAMPLE_BEST => Ok(Quality::Best),
        _ => fail!(InvalidArgument, "{quality} is not a resampling quality"),
    }
}

/// Reads a channel map of `count` entries into `room`. Null is no map.
///
/// # Safety
/// `chmap` is null or has `count` entries.
pub(crate) unsafe fn read_channel_map(
    chmap: *const c_int,
    count: c_int,
    room: &mut [Option<usize>; MAX_CHANNELS],
) -> Result<Option<&[Option<usize>]>> {
    if chmap.is_null() {
        return Ok(None);
    }
    let Some(map) = room.get_mut(..args::count(count, "count")?) else {
        fail!(InvalidArgument, "the channel map has {count} entries, and the most is {MAX_CHANNELS}")
    };
    // SAFETY: passed on.
    for (index, entry) in unsafe { args::items(chmap, map.len(), "chmap") }?.iter().enumerate() {
        if *entry < -1 {
            fail!(InvalidArgument, "the channel map names channel {entry}; only -1 means silence");
        }
        map[index] = usize::try_from(*entry).ok();
    }
    Ok(Some(map))
}

fn get_map(stream: *mut AULOS_AudioStream, side: Side, mut count: Option<&mut c_int>) -> Result<*mut c_int> {
    args::give(count.as_deref_mut(), 0);
    let stream = &STREAMS.get(stream)?.audio;
    let _lock = stream.lock();
    args::give(count, stream.spec(side).map_or(0, |spec| spec.channels() as c_int));
    let Some(map) = stream.channel_map(side) else { return Ok(null_mut()) };
    let entries: Vec<_> = map.iter().map(|source| source.map_or(-1, |source| source as c_int)).collect();
    Ok(Allocation::copy_of(&entries)?.hand_over())
}

unsafe fn set_map(stream: *mut AULOS_AudioStream, side: Side, chmap: *const c_int, count: c_int) -> Result<()> {
    let stream = &STREAMS.get(stream)?.audio;
    let _lock = stream.lock();
    let channels = stream.spec(side).map_or(0, |spec| spec.channels() as c_int);
    if count != channels {
        fail!(InvalidArgument, "the channel map has {count} entries for {channels} channels");
    }
    let mut room = [None; MAX_CHANNELS];
    // SAFETY: the caller gives `count` entries.
    stream.set_channel_map(side, unsafe { read_channel_map(chmap, count, &mut room) }?)
}

/// Gives the specs of the stream's input and output. Either pointer may be null.
///
/// Returns false if a spec that was asked for is unset; that one is zeroed. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamFormat(
    stream: *mut AULOS_AudioStream,
    src_spec: Option<&mut AULOS_AudioSpec>,
    dst_spec: Option<&mut AULOS_AudioSpec>,
) -> bool {
    succeeds(|| {
        let stream = STREAMS.get(stream);
        let lock = stream.as_ref().ok().map(|stream| stream.audio.lock());
        let mut unset = None;
        for (place, side, name) in [(dst_spec, Side::Output, "output"), (src_spec, Side::Input, "input")] {
            let Some(place) = place else { continue };
            let spec = stream.as_ref().ok().and_then(|stream| stream.audio.spec(side));
            *place = spec.map(Into::into).unwrap_or_default();
            unset = if spec.is_none() { Some(name) } else { unset };
        }
        drop(lock);
        stream?;
        unset.map_or(Ok(()), |name| fail!(InvalidState, "the stream has no {name} format"))
    })
}

/// Sets the specs of later puts and reads. A null spec is left as it is, and so is the end that is
/// bound to a device. Queued sound stays in the spec that it came in.
///
/// Returns false if a spec is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioStreamFormat(
    stream: *mut AULOS_AudioStream,
    src_spec: Option<&AULOS_AudioSpec>,
    dst_spec: Option<&AULOS_AudioSpec>,
) -> bool {
    succeeds(|| {
        let stream = &STREAMS.get(stream)?.audio;
        let input = AULOS_AudioSpec::read_optional(src_spec, "src_spec")?;
        let output = AULOS_AudioSpec::read_optional(dst_spec, "dst_spec")?;
        let _lock = stream.lock();
        input.into_iter().for_each(|spec| stream.set_input_spec(spec));
        output.into_iter().for_each(|spec| stream.set_output_spec(spec));
        Ok(())
    })
}

/// Returns how many times faster than its own rate the input is played, or 0 on failure. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamFrequencyRatio(stream: *mut AULOS_AudioStream) -> f32 {
    guard(0.0, || Ok(STREAMS.get(stream)?.audio.frequency_ratio()))
}

/// Changes speed and pitch together, also for sound that is queued; 2.0 is an octave up.
///
/// Returns false outside 0.01 to 100. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioStreamFrequencyRatio(stream: *mut AULOS_AudioStream, ratio: f32) -> bool {
    succeeds(|| STREAMS.get(stream)?.audio.set_frequency_ratio(ratio))
}

/// Returns the factor by which the stream scales its output, or -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamGain(stream: *mut AULOS_AudioStream) -> f32 {
    guard(-1.0, || Ok(STREAMS.get(stream)?.audio.gain()))
}

/// Sets the factor by which the stream scales its output; 1.0 leaves it unchanged.
///
/// Returns false if `gain` is negative or not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioStreamGain(stream: *mut AULOS_AudioStream, gain: f32) -> bool {
    succeeds(|| STREAMS.get(stream)?.audio.set_gain(gain))
}

/// Returns the input's channel map, which the caller frees with `AULOS_free`.
///
/// Returns null if there is no map, and on failure. `count`, unless null, gets the input's channel
/// count. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamInputChannelMap(
    stream: *mut AULOS_AudioStream,
    count: Option<&mut c_int>,
) -> *mut c_int {
    guard(null_mut(), || get_map(stream, Side::Input, count))
}

/// Returns the output's channel map, which the caller frees with `AULOS_free`.
///
/// Returns null if there is no map, and on failure. `count`, unless null, gets the output's channel
/// count. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamOutputChannelMap(
    stream: *mut AULOS_AudioStream,
    count: Option<&mut c_int>,
) -> *mut c_int {
    guard(null_mut(), || get_map(stream, Side::Output, count))
}

/// Reorders the channels of later puts: channel `i` is taken from channel `chmap[i]`, or is silent
/// where that is -1. The map is copied, and null removes it.
///
/// Returns false unless `count` is the input's channel count and each entry is in range. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioStreamInputChannelMap(
    stream: *mut AULOS_AudioStream,
    chmap: *const c_int,
    count: c_int,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set_map(stream, Side::Input, chmap, count) })
}

/// Reorders the channels of later reads, as `AULOS_SetAudioStreamInputChannelMap` does for puts.
///
/// Returns false unless `count` is the output's channel count and each entry is in range. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioStreamOutputChannelMap(
    stream: *mut AULOS_AudioStream,
    chmap: *const c_int,
    count: c_int,
) -> bool {
    // SAFETY: passed on.
    succeeds(|| unsafe { set_map(stream, Side::Output, chmap, count) })
}

/// Replaces SDL's mixing levels with a row for each output channel, holding a level for each input
/// channel. The levels are copied, and null brings SDL's back. SDL does not have this function.
///
/// They apply only to sound with the present channel counts. Returns false if a spec is unset,
/// `count` is not the product of the channel counts, or a level is not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_SetAudioStreamRemixMatrix(
    stream: *mut AULOS_AudioStream,
    levels: *const f32,
    count: c_int,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives `count` levels.
        let levels =
            (!levels.is_null()).then(|| unsafe { args::items(levels, args::count(count, "count")?, "levels") });
        STREAMS.get(stream)?.audio.set_remix_matrix(levels.transpose()?)
    })
}

/// Returns the stream's resampling quality, or `AULOS_RESAMPLE_INVALID` on failure. SDL does not
/// have this function. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioStreamQuality(stream: *mut AULOS_AudioStream) -> AULOS_ResampleQuality {
    guard(AULOS_RESAMPLE_INVALID, || {
        Ok(match STREAMS.get(stream)?.audio.quality() {
            Quality::Fast => AULOS_RESAMPLE_FAST,
            Quality::Good => AULOS_RESAMPLE_GOOD,
            Quality::Best => AULOS_RESAMPLE_BEST,
        })
    })
}

/// Sets the resampling quality of later reads. SDL does not have this function.
///
/// Returns false if `quality` is none of the three. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_SetAudioStreamQuality(stream: *mut AULOS_AudioStream, quality: AULOS_ResampleQuality) -> bool {
    succeeds(|| {
        STREAMS.get(stream)?.audio.set_quality(read_quality(quality)?);
        Ok(())
    })
}
