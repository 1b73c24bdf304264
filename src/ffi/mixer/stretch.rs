//! A track's tempo and pitch, apart.

use super::{AULOS_MIX_Track, TRACKS};
use crate::ffi::{guard, succeeds};

/// Changes the track's speed and not its pitch, also during play. Returns false unless `factor` is from 0.5
/// to 2. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackTempo(track: *mut AULOS_MIX_Track, factor: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_tempo(factor))
}

/// Returns the track's tempo, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackTempo(track: *mut AULOS_MIX_Track) -> f32 {
    guard(0.0, || Ok(TRACKS.get(track)?.tempo()))
}

/// Changes the track's pitch and not its speed, also during play. Returns false unless `semitones` is from
/// -12 to 12. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackPitch(track: *mut AULOS_MIX_Track, semitones: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_pitch(semitones))
}

/// Returns the track's pitch in semitones, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackPitch(track: *mut AULOS_MIX_Track) -> f32 {
    guard(0.0, || Ok(TRACKS.get(track)?.pitch()))
}
