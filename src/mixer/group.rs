//! [`Group`]: tracks whose sum a callback can see.

use std::{fmt, sync::Arc};

use super::{
    Mixer, Track,
    callback::{Callback, GroupCallback},
    render::Bus,
    root::destroyed,
    shared::Callee,
    state::State,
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

/// A group that has a callback. All its tracks are added to its bus before the callback runs.
pub(super) struct GroupState {
    pub bus: Bus,
    pub on_mixed: Arc<GroupCallback>,
}

impl Mixer {
    /// Makes a group with no tracks.
    pub fn create_group(&self) -> Result<Group> {
        self.edit_open(|state| {
            state.last_id += 1;
            state.open_groups.insert(state.last_id);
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
        self.replace_postmix(Some(Callback::new(Box::new(callback))));
    }

    /// Removes the postmix callback. A running one finishes first.
    pub fn clear_postmix(&self) {
        self.replace_postmix(None);
    }

    fn replace_postmix(&self, callback: Option<Arc<GroupCallback>>) {
        let channels = self.mixer.spec().channels();
        let mut new = callback.map(|on_mixed| GroupState { bus: Bus::new(channels), on_mixed });
        self.mixer.edit(|State { groups, open_groups, bus, context, .. }| {
            let old = groups.remove(&self.id);
            groups.extend(new.take_if(|_| open_groups.contains(&self.id)).map(|group| (self.id, group)));
            // Some of its tracks may have been mixed in this block already.
            if let Some(old) = &old {
                old.bus.add_to(groups.get_mut(&self.id).map_or(bus, |group| &mut group.bus));
            }
            context.discard(Callee::Group(self.id), old.map(|old| old.on_mixed));
        });
    }

    /// Does what dropping does, for a group that other threads may still refer to.
    pub(crate) fn close(&self) {
        if !self.mixer.shared.is_left_by_parent() {
            self.mixer.edit(|state| state.open_groups.remove(&self.id));
            self.clear_postmix();
        }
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
