//! Groups as buses: nesting, gain, pause, meters, sends and the program's effects.

use std::ffi::c_void;

use super::{
    AULOS_MIX_EffectDoneCallback, AULOS_MIX_EffectID, AULOS_MIX_Group, AULOS_MIX_GroupMixCallback, AULOS_MIX_Levels,
    AULOS_MIX_Track, GROUPS, TRACKS, give_levels, milliseconds, on_done, on_samples, with_optional_group,
};
use crate::{
    ffi::{args, guard, succeeds},
    mixer::EffectId,
};

/// Puts a group into another, or into none for null. Returns false if the parent is another mixer's,
/// or if that would make a cycle of parents, sends and side chains. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupParent(group: *mut AULOS_MIX_Group, parent: *mut AULOS_MIX_Group) -> bool {
    succeeds(|| with_optional_group(parent, |parent| GROUPS.get(group)?.set_parent(parent)))
}

/// Sets the factor by which the group is scaled, after its effects. Returns false if it is negative or
/// not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupGain(group: *mut AULOS_MIX_Group, gain: f32) -> bool {
    succeeds(|| GROUPS.get(group)?.set_gain(gain))
}

/// Moves the group's gain there in a straight line over `ms` milliseconds. Returns false if a
/// parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideGroupGain(group: *mut AULOS_MIX_Group, gain: f32, ms: i64) -> bool {
    succeeds(|| GROUPS.get(group)?.glide_gain(gain, milliseconds(ms)?))
}

/// Returns the group's gain at this moment, or 1 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupGain(group: *mut AULOS_MIX_Group) -> f32 {
    guard(1.0, || Ok(GROUPS.get(group)?.gain()))
}

/// Holds every track in the group and in the groups below it. Their own states do not change, and
/// tails ring out. Returns false if the group is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_PauseGroup(group: *mut AULOS_MIX_Group) -> bool {
    succeeds(|| GROUPS.get(group).map(|group| group.pause()))
}

/// Undoes `AULOS_MIX_PauseGroup`. Returns false if the group is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ResumeGroup(group: *mut AULOS_MIX_Group) -> bool {
    succeeds(|| GROUPS.get(group).map(|group| group.resume()))
}

/// Returns whether the group itself has been paused, or false on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GroupPaused(group: *mut AULOS_MIX_Group) -> bool {
    guard(false, || Ok(GROUPS.get(group)?.is_paused()))
}

/// Turns a group's meter on or off. Returns false if the group is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupMetering(group: *mut AULOS_MIX_Group, enabled: bool) -> bool {
    succeeds(|| GROUPS.get(group).map(|group| group.set_metering(enabled)))
}

/// Stores the group's levels since the last call, after its effects and its gain. Returns false if the
/// meter is off. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupLevels(group: *mut AULOS_MIX_Group, levels: Option<&mut AULOS_MIX_Levels>) -> bool {
    succeeds(|| give_levels(levels, || GROUPS.get(group)?.levels()))
}

/// Adds the track's sound to a group as well, once it has been placed. A level of 0 ends that.
///
/// Returns false if the level is negative or not finite, for a ninth send, and if the group is another
/// mixer's. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackSend(track: *mut AULOS_MIX_Track, to: *mut AULOS_MIX_Group, level: f32) -> bool {
    succeeds(|| TRACKS.get(track)?.set_send(&GROUPS.get(to)?.group, level))
}

/// `AULOS_MIX_SetTrackSend` in a straight line over `ms` milliseconds. Returns false if a parameter is
/// invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideTrackSend(
    track: *mut AULOS_MIX_Track,
    to: *mut AULOS_MIX_Group,
    level: f32,
    ms: i64,
) -> bool {
    succeeds(|| TRACKS.get(track)?.glide_send(&GROUPS.get(to)?.group, level, milliseconds(ms)?))
}

/// Returns the level of the track's send at this moment, or 0 if there is none or on failure. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetTrackSend(track: *mut AULOS_MIX_Track, to: *mut AULOS_MIX_Group) -> f32 {
    guard(0.0, || Ok(TRACKS.get(track)?.send(&GROUPS.get(to)?.group)))
}

/// Adds the group's sound to another group as well, after its effects and its gain. A level of 0 ends that.
///
/// Returns false as `AULOS_MIX_SetTrackSend` does, and if it would make a cycle. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetGroupSend(group: *mut AULOS_MIX_Group, to: *mut AULOS_MIX_Group, level: f32) -> bool {
    succeeds(|| GROUPS.get(group)?.set_send(&GROUPS.get(to)?.group, level))
}

/// `AULOS_MIX_SetGroupSend` in a straight line over `ms` milliseconds. Returns false if a parameter is
/// invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GlideGroupSend(
    group: *mut AULOS_MIX_Group,
    to: *mut AULOS_MIX_Group,
    level: f32,
    ms: i64,
) -> bool {
    succeeds(|| GROUPS.get(group)?.glide_send(&GROUPS.get(to)?.group, level, milliseconds(ms)?))
}

/// Returns the level of the group's send at this moment, or 0 if there is none or on failure. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupSend(group: *mut AULOS_MIX_Group, to: *mut AULOS_MIX_Group) -> f32 {
    guard(0.0, || Ok(GROUPS.get(group)?.send(&GROUPS.get(to)?.group)))
}

/// Adds an effect of the program's to the end of the group's chain, which runs on its sum, also while
/// that is silent.
///
/// When it is removed or the group destroyed, `done` runs, unless it is null. Returns 0, and calls
/// neither, if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_AddGroupEffect(
    group: *mut AULOS_MIX_Group,
    effect: AULOS_MIX_GroupMixCallback,
    done: AULOS_MIX_EffectDoneCallback,
    userdata: *mut c_void,
) -> AULOS_MIX_EffectID {
    guard(0, || {
        // SAFETY: the caller gave callbacks for this data.
        let (effect, done) =
            unsafe { (on_samples(args::required(effect, "effect")?, userdata, group), on_done(done, userdata)) };
        Ok(GROUPS.get(group)?.add_effect(effect, done)?.0)
    })
}

/// Removes one of the group's effects. Returns false if it is not in the chain. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_RemoveGroupEffect(group: *mut AULOS_MIX_Group, effect: AULOS_MIX_EffectID) -> bool {
    succeeds(|| GROUPS.get(group)?.remove_effect(EffectId(effect)))
}

/// Removes all the group's effects. Returns false if the group is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_ClearGroupEffects(group: *mut AULOS_MIX_Group) -> bool {
    succeeds(|| GROUPS.get(group).map(|group| group.clear_effects()))
}
