//! Groups of tracks.

use std::{ops::Deref, ptr::null_mut};

use super::{AULOS_MIX_Mixer, AULOS_MIX_Track, MIXERS, TRACKS};
use crate::{
    error::Result,
    ffi::{AULOS_PropertiesID, Kind, LazyProperties, Table, args::UserData, guard, quietly, succeeds},
    mixer::Group,
};

/// Tracks that are added up by themselves first, so that a gain, effects or a callback can work on their sum.
pub struct AULOS_MIX_Group;

pub(super) static GROUPS: Table<AULOS_MIX_Group, OpenGroup> = Table::new(Kind::Group, "group");

pub(super) struct OpenGroup {
    pub group: Group,
    mixer: UserData,
    properties: LazyProperties,
}

impl Deref for OpenGroup {
    type Target = Group;

    fn deref(&self) -> &Group {
        &self.group
    }
}

/// Gives `work` the group, or `None` for null.
pub(super) fn with_optional_group(
    handle: *mut AULOS_MIX_Group,
    work: impl FnOnce(Option<&Group>) -> Result<()>,
) -> Result<()> {
    let open = (!handle.is_null()).then(|| GROUPS.get(handle)).transpose()?;
    work(open.as_ref().map(|open| &open.group))
}

fn destroy(handle: *mut AULOS_MIX_Group) -> Result<()> {
    GROUPS.get(handle)?.group.close();
    GROUPS.remove(handle).map(|open| open.properties.destroy())
}

pub(super) fn destroy_all_of(mixer: *mut AULOS_MIX_Mixer) {
    let is_its = |handle: &*mut AULOS_MIX_Group| GROUPS.get(*handle).is_ok_and(|open| open.mixer.get() == mixer);
    GROUPS.handles().into_iter().filter(is_its).for_each(|group| drop(destroy(group)));
}

/// Makes a group with no tracks. The caller destroys it, or leaves that to the mixer's end. Returns
/// null if the mixer is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_CreateGroup(mixer: *mut AULOS_MIX_Mixer) -> *mut AULOS_MIX_Group {
    guard(null_mut(), || {
        let group = MIXERS.get(mixer)?.create_group()?;
        GROUPS.insert(OpenGroup { group, mixer: UserData::new(mixer), properties: LazyProperties::default() })
    })
}

/// Destroys a group. Its tracks and the groups in it play on, in no group. Null is ignored. Any thread may call it, also
/// from any callback.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyGroup(group: *mut AULOS_MIX_Group) {
    quietly(|| if group.is_null() { Ok(()) } else { destroy(group) });
}

/// Returns the group's properties, which it owns, or 0 on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupProperties(group: *mut AULOS_MIX_Group) -> AULOS_PropertiesID {
    guard(0, || Ok(GROUPS.get(group)?.properties.get()?.0))
}

/// Returns the mixer that made the group, or null on failure. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetGroupMixer(group: *mut AULOS_MIX_Group) -> *mut AULOS_MIX_Mixer {
    guard(null_mut(), || Ok(GROUPS.get(group)?.mixer.get()))
}

/// Moves a track to a group, or to no group for null. Returns false if the group is another mixer's.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SetTrackGroup(track: *mut AULOS_MIX_Track, group: *mut AULOS_MIX_Group) -> bool {
    succeeds(|| with_optional_group(group, |group| TRACKS.get(track)?.set_group(group)))
}
