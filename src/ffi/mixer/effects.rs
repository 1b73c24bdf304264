//! The built-in effects of tracks, groups and the output.

use super::{
    AULOS_MIX_Effect, AULOS_MIX_EffectID, AULOS_MIX_Group, AULOS_MIX_Mixer, AULOS_MIX_Track, GROUPS, MIXERS, TRACKS,
    give_effect, read_effect, with_optional_group,
};
use crate::{
    ffi::{guard, succeeds},
    mixer::EffectId,
};

/// Adds a built-in effect to the end of the track's chain. During play it fades in, and
/// `AULOS_MIX_RemoveTrackEffect` fades it out. Unlike a program's own, it stays when the track stops.
///
/// Returns 0 if a setting is out of its range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InsertTrackEffect(
    track: *mut AULOS_MIX_Track,
    settings: Option<&AULOS_MIX_Effect>,
) -> AULOS_MIX_EffectID {
    guard(0, || Ok(TRACKS.get(track)?.insert_effect(read_effect(settings)?)?.0))
}

/// Moves one of the track's built-in effects to new settings, without a click. Returns false if one is out
/// of its range, or the chain has no such effect of that kind. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackEffect(
    track: *mut AULOS_MIX_Track,
    effect: AULOS_MIX_EffectID,
    settings: Option<&AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| TRACKS.get(track)?.set_effect(EffectId(effect), read_effect(settings)?))
}

/// Stores the settings that one of the track's built-in effects was last given. Returns false if it is not
/// in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackEffect(
    track: *mut AULOS_MIX_Track,
    effect: AULOS_MIX_EffectID,
    settings: Option<&mut AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| give_effect(settings, TRACKS.get(track)?.effect(EffectId(effect))?))
}

/// Adds a built-in effect to the end of the group's chain. During play it fades in, and
/// `AULOS_MIX_RemoveGroupEffect` fades it out.
///
/// Returns 0 if a setting is out of its range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InsertGroupEffect(
    group: *mut AULOS_MIX_Group,
    settings: Option<&AULOS_MIX_Effect>,
) -> AULOS_MIX_EffectID {
    guard(0, || Ok(GROUPS.get(group)?.insert_effect(read_effect(settings)?)?.0))
}

/// Moves one of the group's built-in effects to new settings, without a click. Returns false if one is out
/// of its range, or the chain has no such effect of that kind. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupEffect(
    group: *mut AULOS_MIX_Group,
    effect: AULOS_MIX_EffectID,
    settings: Option<&AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| GROUPS.get(group)?.set_effect(EffectId(effect), read_effect(settings)?))
}

/// Stores the settings that one of the group's built-in effects was last given. Returns false if it is not
/// in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupEffect(
    group: *mut AULOS_MIX_Group,
    effect: AULOS_MIX_EffectID,
    settings: Option<&mut AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| give_effect(settings, GROUPS.get(group)?.effect(EffectId(effect))?))
}

/// Adds a built-in effect to the end of the output's chain. During play it fades in, and
/// `AULOS_MIX_RemoveMixerEffect` fades it out.
///
/// Returns 0 if a setting is out of its range. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_InsertMixerEffect(
    mixer: *mut AULOS_MIX_Mixer,
    settings: Option<&AULOS_MIX_Effect>,
) -> AULOS_MIX_EffectID {
    guard(0, || Ok(MIXERS.get(mixer)?.insert_effect(read_effect(settings)?)?.0))
}

/// Moves one of the output's built-in effects to new settings, without a click. Returns false if one is out
/// of its range, or the chain has no such effect of that kind. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetMixerEffect(
    mixer: *mut AULOS_MIX_Mixer,
    effect: AULOS_MIX_EffectID,
    settings: Option<&AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| MIXERS.get(mixer)?.set_effect(EffectId(effect), read_effect(settings)?))
}

/// Stores the settings that one of the output's built-in effects was last given. Returns false if it is not
/// in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetMixerEffect(
    mixer: *mut AULOS_MIX_Mixer,
    effect: AULOS_MIX_EffectID,
    settings: Option<&mut AULOS_MIX_Effect>,
) -> bool {
    succeeds(|| give_effect(settings, MIXERS.get(mixer)?.effect(EffectId(effect))?))
}

/// Has one of the group's compressors listen to the group `key`, or for null to its own input.
///
/// Returns false if the chain has no such compressor, if the key is another mixer's, or if that would make
/// a cycle. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupSideChain(
    group: *mut AULOS_MIX_Group,
    compressor: AULOS_MIX_EffectID,
    key: *mut AULOS_MIX_Group,
) -> bool {
    succeeds(|| with_optional_group(key, |key| GROUPS.get(group)?.set_side_chain(EffectId(compressor), key)))
}

/// Turns the group down by 0 to 60 `decibels` while the group `key` sounds, as music is under speech.
///
/// Returns the compressor that it inserts for that, or 0 if a parameter is invalid or that would make a
/// cycle. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DuckGroup(
    group: *mut AULOS_MIX_Group,
    key: *mut AULOS_MIX_Group,
    decibels: f32,
) -> AULOS_MIX_EffectID {
    guard(0, || Ok(GROUPS.get(group)?.duck_under(&GROUPS.get(key)?.group, decibels)?.0))
}
