//! The budget of voices.

use std::ffi::c_int;

use super::{AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS};
use crate::ffi::{args, guard, succeeds};

/// Limits how many tracks are heard at once; -1, the default, lifts the limit. Those with the highest
/// priority are heard, and among equals the loudest. The rest are virtual: they keep their place, their
/// loops and their callbacks, at little cost.
///
/// Returns false if `voices` is below -1. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerVoiceBudget(mixer: *mut AULOS_MIX_Mixer, voices: c_int) -> bool {
    succeeds(|| {
        let voices = (voices != -1).then(|| args::count(voices, "voices")).transpose()?;
        MIXERS.get(mixer).map(|mixer| mixer.set_voice_budget(voices))
    })
}

/// Returns the most tracks that are heard at once, or -1 if there is no limit or on failure. Any thread may
/// call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerVoiceBudget(mixer: *mut AULOS_MIX_Mixer) -> c_int {
    guard(-1, || Ok(MIXERS.get(mixer)?.voice_budget().map_or(-1, |voices| voices as c_int)))
}

/// Returns whether the track is playing or paused outside the mixer's budget, or false on failure. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_TrackVirtual(track: *mut AULOS_MIX_Track) -> bool {
    guard(false, || Ok(TRACKS.get(track)?.is_virtual()))
}

/// Changes the priority of what the track plays, until its next play; higher ones are heard first. Returns
/// false if the track is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackPriority(track: *mut AULOS_MIX_Track, priority: c_int) -> bool {
    succeeds(|| TRACKS.get(track).map(|track| track.set_priority(priority)))
}

/// Returns the priority of what the track plays, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackPriority(track: *mut AULOS_MIX_Track) -> c_int {
    guard(0, || Ok(TRACKS.get(track)?.priority()))
}
