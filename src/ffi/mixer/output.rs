//! What is done to a mixer's whole output, and the meters.

use std::ffi::c_int;

use super::{AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS, duration, milliseconds, ratio_in_range};
use crate::{
    error::Result,
    ffi::{AULOS_ResampleQuality, args, guard, read_quality, succeeds},
    mixer::{Levels, Limiter},
};

/// The settings of the limiter, which turns the output down just enough that it never clips.
#[repr(C)]
pub struct AULOS_MIX_Limiter {
    /// The largest sample that it lets through: above 0, and at most 1. 0.98 suits most games.
    pub ceiling: f32,
    /// How early it starts to turn down, and so how much it delays the sound: 0 to 100. Try 5.
    pub look_ahead_ms: f32,
    /// The time in which it comes 63% of the way back up. Try 100.
    pub release_ms: f32,
}

/// How loud each channel was between two readings of a meter. Full scale is 1.
#[repr(C)]
pub struct AULOS_MIX_Levels {
    /// How many entries of each array are in use. The others are 0.
    pub channels: c_int,
    /// The size of each channel's largest sample.
    pub peak: [f32; 8],
    /// The root of each channel's mean square.
    pub rms: [f32; 8],
}

fn read_limiter(limiter: &AULOS_MIX_Limiter) -> Result<Limiter> {
    let look_ahead = duration(limiter.look_ahead_ms, "the limiter's look_ahead_ms")?;
    let release = duration(limiter.release_ms, "the limiter's release_ms")?;
    Ok(Limiter { ceiling: limiter.ceiling, look_ahead, release })
}

pub(super) fn give_levels(place: Option<&mut AULOS_MIX_Levels>, read: impl FnOnce() -> Result<Levels>) -> Result<()> {
    let (place, levels) = (args::required(place, "levels")?, read()?);
    let padded = |values: &[f32]| std::array::from_fn(|channel| values.get(channel).copied().unwrap_or(0.0));
    *place = AULOS_MIX_Levels {
        channels: levels.peak().len() as c_int,
        peak: padded(levels.peak()),
        rms: padded(levels.rms()),
    };
    Ok(())
}

/// Sets the factor by which all tracks are scaled. Returns false if it is negative or not finite.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerGain(mixer: *mut AULOS_MIX_Mixer, gain: f32) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_gain(gain))
}

/// Moves the mixer's gain there in a straight line over `ms` milliseconds. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideMixerGain(mixer: *mut AULOS_MIX_Mixer, gain: f32, ms: i64) -> bool {
    succeeds(|| MIXERS.get(mixer)?.glide_gain(gain, milliseconds(ms)?))
}

/// Returns the mixer's gain at this moment, or 1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerGain(mixer: *mut AULOS_MIX_Mixer) -> f32 {
    guard(1.0, || Ok(MIXERS.get(mixer)?.gain()))
}

/// Changes the speed and pitch of the finished mix together. It is kept within 0.01 to 100. Returns
/// false if it is not a number. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerFrequencyRatio(mixer: *mut AULOS_MIX_Mixer, ratio: f32) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_frequency_ratio(ratio_in_range(ratio)))
}

/// Returns the mixer's frequency ratio, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerFrequencyRatio(mixer: *mut AULOS_MIX_Mixer) -> f32 {
    guard(0.0, || Ok(MIXERS.get(mixer)?.frequency_ratio()))
}

/// Sets the resampling quality of all tracks, which at first is that of `AULOS_HINT_RESAMPLE_QUALITY`.
/// Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerQuality(mixer: *mut AULOS_MIX_Mixer, quality: AULOS_ResampleQuality) -> bool {
    succeeds(|| read_quality(quality).and_then(|quality| MIXERS.get(mixer).map(|mixer| mixer.set_quality(quality))))
}

/// Exchanges each left speaker with its twin on the right, or stops doing so. Returns false if the
/// mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerReverseStereo(mixer: *mut AULOS_MIX_Mixer, reversed: bool) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.set_reverse_stereo(reversed)))
}

/// Turns the limiter on, or off for null. Without it, the output is clipped at full scale. A change
/// of look-ahead drops the sound that is being delayed.
///
/// Returns false if a setting is out of range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerLimiter(mixer: *mut AULOS_MIX_Mixer, limiter: Option<&AULOS_MIX_Limiter>) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_limiter(limiter.map(read_limiter).transpose()?))
}

/// Turns the meter on the output on or off. Returns false if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerMetering(mixer: *mut AULOS_MIX_Mixer, enabled: bool) -> bool {
    succeeds(|| MIXERS.get(mixer).map(|mixer| mixer.set_metering(enabled)))
}

/// Stores the output's levels since the last call, after the postmix callback. Returns false if the
/// meter is off. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerLevels(mixer: *mut AULOS_MIX_Mixer, levels: Option<&mut AULOS_MIX_Levels>) -> bool {
    succeeds(|| give_levels(levels, || MIXERS.get(mixer)?.levels()))
}

/// Turns a track's meter on or off. Returns false if the track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackMetering(track: *mut AULOS_MIX_Track, enabled: bool) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.set_metering(enabled)))
}

/// Stores the track's levels since the last call, after the cooked callback and before it is placed.
/// Returns false if the meter is off. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackLevels(track: *mut AULOS_MIX_Track, levels: Option<&mut AULOS_MIX_Levels>) -> bool {
    succeeds(|| give_levels(levels, || TRACKS.get(track)?.levels()))
}
