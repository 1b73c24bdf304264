//! A track's gain, pitch, place and filter.

use std::ffi::c_int;

use super::{AULOS_MIX_Track, TRACKS, milliseconds};
use crate::{
    ffi::{args, guard, read_channel_map, succeeds},
    format::MAX_CHANNELS,
    mixer::Placement,
};

/// The gains of a track that is placed in stereo.
#[repr(C)]
pub struct AULOS_MIX_StereoGains {
    /// The left channel's gain.
    pub left: f32,
    /// The right channel's gain.
    pub right: f32,
}

/// A point around the listener, who is at the origin.
#[repr(C)]
pub struct AULOS_MIX_Point3D {
    /// To the right.
    pub x: f32,
    /// Upwards.
    pub y: f32,
    /// Backwards.
    pub z: f32,
}

/// Leaves a NaN to be refused.
pub(super) fn at_least_zero(gain: f32) -> f32 {
    gain.clamp(0.0, f32::INFINITY)
}

pub(super) fn ratio_in_range(ratio: f32) -> f32 {
    ratio.clamp(0.01, 100.0)
}

fn stereo(gains: Option<&AULOS_MIX_StereoGains>) -> Placement {
    gains.map_or(Placement::Unplaced, |gains| Placement::Stereo {
        left: at_least_zero(gains.left),
        right: at_least_zero(gains.right),
    })
}

fn point(position: Option<&AULOS_MIX_Point3D>) -> Placement {
    position.map_or(Placement::Unplaced, |&AULOS_MIX_Point3D { x, y, z }| Placement::Point { x, y, z })
}

/// Sets the factor by which the track is scaled; a negative one counts as 0. Returns false if it is
/// not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackGain(track: *mut AULOS_MIX_Track, gain: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_gain(at_least_zero(gain)))
}

/// Moves the track's gain there in a straight line over `ms` milliseconds. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrackGain(track: *mut AULOS_MIX_Track, gain: f32, ms: i64) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_gain(at_least_zero(gain), milliseconds(ms)?))
}

/// Returns the track's gain at this moment, or 1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackGain(track: *mut AULOS_MIX_Track) -> f32 {
    guard(1.0, || Ok(TRACKS.get(track)?.gain()))
}

/// Changes the track's speed and pitch together; 2 is an octave up. It is kept within 0.01 to 100.
/// Returns false if it is not a number. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackFrequencyRatio(track: *mut AULOS_MIX_Track, ratio: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_frequency_ratio(ratio_in_range(ratio)))
}

/// Moves the track's frequency ratio there over `ms` milliseconds, by equal intervals in equal
/// times. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrackFrequencyRatio(track: *mut AULOS_MIX_Track, ratio: f32, ms: i64) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_frequency_ratio(ratio_in_range(ratio), milliseconds(ms)?))
}

/// Returns the track's frequency ratio at this moment, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackFrequencyRatio(track: *mut AULOS_MIX_Track) -> f32 {
    guard(0.0, || Ok(TRACKS.get(track)?.frequency_ratio()))
}

/// Reorders the track's channels before it is placed: channel `i` is taken from channel `chmap[i]`,
/// or is silent for -1. Null removes the map, and so does a change of the channel count.
///
/// Returns false unless `count` is the mixer's channels, or 2 for a track placed in stereo, or 1
/// for one at a point or bearing. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_SetTrackOutputChannelMap(
    track: *mut AULOS_MIX_Track,
    chmap: *const c_int,
    count: c_int,
) -> bool {
    succeeds(|| {
        let mut room = [None; MAX_CHANNELS];
        // SAFETY: the caller gives `count` entries.
        TRACKS.get(track)?.set_channel_map(unsafe { read_channel_map(chmap, count, &mut room) }?)
    })
}

/// Makes the track stereo, on the two front speakers alone, with these gains; negative ones count as
/// 0. Null leaves the track unplaced. Returns false if a gain is not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackStereo(track: *mut AULOS_MIX_Track, gains: Option<&AULOS_MIX_StereoGains>) -> bool {
    succeeds(|| TRACKS.get(track)?.set_placement(stereo(gains)))
}

/// `AULOS_MIX_SetTrackStereo` in a straight line over `ms` milliseconds, from wherever the track
/// is heard. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrackStereo(
    track: *mut AULOS_MIX_Track,
    gains: Option<&AULOS_MIX_StereoGains>,
    ms: i64,
) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_placement(stereo(gains), milliseconds(ms)?))
}

/// Makes the track mono, and has it come from a point. Beyond a distance of 1, its gain is 1 divided
/// by the distance. Null leaves the track unplaced. Returns false if a coordinate is not finite.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrack3DPosition(
    track: *mut AULOS_MIX_Track,
    position: Option<&AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| TRACKS.get(track)?.set_placement(point(position)))
}

/// `AULOS_MIX_SetTrack3DPosition` in a straight line over `ms` milliseconds, from wherever the
/// track is heard. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrack3DPosition(
    track: *mut AULOS_MIX_Track,
    position: Option<&AULOS_MIX_Point3D>,
    ms: i64,
) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_placement(point(position), milliseconds(ms)?))
}

/// Stores the point that the track comes from at this moment, or the origin if it has none. Returns
/// false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrack3DPosition(
    track: *mut AULOS_MIX_Track,
    position: Option<&mut AULOS_MIX_Point3D>,
) -> bool {
    succeeds(|| {
        *args::required(position, "position")? = match TRACKS.get(track)?.placement() {
            Placement::Point { x, y, z } => AULOS_MIX_Point3D { x, y, z },
            _ => AULOS_MIX_Point3D { x: 0.0, y: 0.0, z: 0.0 },
        };
        Ok(())
    })
}

/// Makes the track mono, and has it come from `degrees` clockwise from straight ahead, with a gain
/// of 1 minus `distance`. For classic SDL_mixer's `Mix_SetPosition`, divide its distance by 255.
///
/// Returns false unless the angle is finite and the distance is from 0 to 1. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackBearing(track: *mut AULOS_MIX_Track, degrees: f32, distance: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_placement(Placement::Bearing { degrees, distance }))
}

/// `AULOS_MIX_SetTrackBearing` the shorter way round over `ms` milliseconds, from wherever the
/// track is heard. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrackBearing(
    track: *mut AULOS_MIX_Track,
    degrees: f32,
    distance: f32,
    ms: i64,
) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_placement(Placement::Bearing { degrees, distance }, milliseconds(ms)?))
}

/// Exchanges left and right after the track has been placed, or stops doing so. Returns false if the
/// track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackReverseStereo(track: *mut AULOS_MIX_Track, reversed: bool) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.set_reverse_stereo(reversed)))
}

/// Muffles the track by 3 dB at `hz` and 12 dB for each octave above; 0 removes the filter. Returns
/// false if it is negative or not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackLowPass(track: *mut AULOS_MIX_Track, hz: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_low_pass(Some(hz).filter(|hz| *hz != 0.0)))
}
