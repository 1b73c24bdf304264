//! [`Group`]: tracks whose sum a callback can see.

use std::{fmt, sync::Arc};

use super::{
    Mixer, Track,
    hooks::{GroupHook, Hook},
    root::destroyed,
    state::Bus,
};
use crate::{
    error::{Result, fail},
    format::Spec,
};

/// Tracks that are added up by themselves first, so that a callback can work on their sum.
///
/// Dropping it leaves its tracks playing, in no group.
pub struct Group {
    mixer: Mixer,
    id: u64,
    /// False for the one that a callback is shown.
    owner: bool,
}

impl Mixer {
    /// Makes a group with no tracks.
    pub fn create_group(&self) -> Result<Group> {
        self.edit_open(|state| {
            state.last_id += 1;
            state.groups.push(Bus { id: state.last_id, on_mixed: None });
            Group { mixer: self.alias(), id: state.last_id, owner: true }
        })
    }
}

impl Group {
    pub(super) fn alias(mixer: &Mixer, id: u64) -> Self {
        Self { mixer: mixer.alias(), id, owner: false }
    }

    /// The mixer that made it.
    pub fn mixer(&self) -> &Mixer {
        &self.mixer
    }

    /// Sets a callback that may read and change the group's sum, after the mixer's gain. It also
    /// runs while the group is silent, so that an echo can die away. A running one finishes first.
    pub fn set_postmix(&self, callback: impl FnMut(&Group, Spec, &mut [f32]) + Send + 'static) {
        self.replace_postmix(Some(Hook::new(Box::new(callback))));
    }

    /// Removes the postmix callback. A running one finishes first.
    pub fn clear_postmix(&self) {
        self.replace_postmix(None);
    }

    fn replace_postmix(&self, mut hook: Option<Arc<GroupHook>>) {
        self.mixer.edit(|state| {
            if let Some(group) = state.groups.iter_mut().find(|group| group.id == self.id) {
                std::mem::swap(&mut group.on_mixed, &mut hook);
            }
        });
    }

    /// Does what dropping does, for a group that other threads may still refer to.
    pub(crate) fn close(&self) {
        self.mixer.edit(|state| {
            state
                .groups
                .extract_if(.., |group| group.id == self.id)
                .for_each(|group| state.context.discard(group.on_mixed));
        });
    }
}

impl Track {
    /// Moves the track to a group, or with `None` to no group. Fails if the group is another mixer's.
    pub fn set_group(&self, group: Option<&Group>) -> Result<()> {
        if group.is_some_and(|group| group.mixer != *self.mixer()) {
            fail!(InvalidArgument, "the track and the group belong to different mixers");
        }
        // IDs are not used again, so a track may keep that of a group which has gone.
        self.with(|strip, _| strip.group = group.map(|group| group.id)).ok_or_else(|| destroyed("track"))
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if self.owner {
            self.close();
        }
    }
}

impl fmt::Debug for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Group").field("id", &self.id).finish_non_exhaustive()
    }
}
