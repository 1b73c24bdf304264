//! Frames, milliseconds and the mixer's clock.

use std::{ffi::c_int, time::Duration};

use super::{AULOS_MIX_Audio, AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS, find_audio};
use crate::{
    error::{Error, Result, fail},
    ffi::{frame_number, guard},
    mixer::Span,
};

pub(super) fn unsigned(number: i64, name: &str) -> Result<u64> {
    number.try_into().map_err(|_| Error::InvalidArgument(format!("the parameter '{name}' cannot be {number}")))
}

pub(super) fn milliseconds(ms: i64) -> Result<Span> {
    Ok(Duration::from_millis(unsigned(ms, "ms")?).into())
}

/// A setting's milliseconds. Its own range is checked later.
pub(super) fn duration(ms: f32, name: &str) -> Result<Duration> {
    Duration::try_from_secs_f64(f64::from(ms) / 1000.0)
        .map_err(|_| Error::InvalidArgument(format!("{name} cannot be {ms}")))
}

#[cfg(any(feature = "effects", feature = "listener"))]
pub(super) fn ms_of(time: Duration) -> f32 {
    (time.as_secs_f64() * 1000.0) as f32
}

fn to_frames(rate: u32, ms: i64) -> Result<i64> {
    Ok(frame_number(Span::sdl_ms(unsigned(ms, "ms")?).frames(rate)))
}

/// By way of seconds in floating point, so that it rounds as SDL3_mixer does.
fn to_ms(rate: u32, frames: i64) -> Result<i64> {
    Ok((unsigned(frames, "frames")? as f64 / f64::from(rate) * 1000.0) as i64)
}

fn given_rate(rate: c_int) -> Result<u32> {
    if rate <= 0 {
        fail!(InvalidArgument, "the parameter 'sample_rate' cannot be {rate}");
    }
    Ok(rate as u32)
}

fn track_rate(track: *mut AULOS_MIX_Track) -> Result<u32> {
    TRACKS
        .get(track)?
        .input_spec()
        .map_or_else(|| fail!(InvalidState, "the track has no input"), |spec| Ok(spec.rate()))
}

/// Returns the whole frames in `ms` at a rate, or -1 if either is out of range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_MSToFrames(sample_rate: c_int, ms: i64) -> i64 {
    guard(-1, || to_frames(given_rate(sample_rate)?, ms))
}

/// Returns the whole milliseconds in `frames` at a rate, or -1 if either is out of range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_FramesToMS(sample_rate: c_int, frames: i64) -> i64 {
    guard(-1, || to_ms(given_rate(sample_rate)?, frames))
}

/// `AULOS_MIX_MSToFrames` at the rate of a track's input. Returns -1 if it has none. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackMSToFrames(track: *mut AULOS_MIX_Track, ms: i64) -> i64 {
    guard(-1, || to_frames(track_rate(track)?, ms))
}

/// `AULOS_MIX_FramesToMS` at the rate of a track's input. Returns -1 if it has none. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackFramesToMS(track: *mut AULOS_MIX_Track, frames: i64) -> i64 {
    guard(-1, || to_ms(track_rate(track)?, frames))
}

/// `AULOS_MIX_MSToFrames` at an audio's own rate. Returns -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_AudioMSToFrames(audio: *mut AULOS_MIX_Audio, ms: i64) -> i64 {
    guard(-1, || to_frames(find_audio(audio)?.spec().rate(), ms))
}

/// `AULOS_MIX_FramesToMS` at an audio's own rate. Returns -1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_AudioFramesToMS(audio: *mut AULOS_MIX_Audio, frames: i64) -> i64 {
    guard(-1, || to_ms(find_audio(audio)?.spec().rate(), frames))
}

/// Returns the frames mixed so far, which is the number of the next, or -1 on failure. In a stopped
/// callback, it is the frame at which the sound ends. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerClock(mixer: *mut AULOS_MIX_Mixer) -> i64 {
    guard(-1, || Ok(frame_number(MIXERS.get(mixer)?.clock())))
}
