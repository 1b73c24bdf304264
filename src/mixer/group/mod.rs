//! [`Group`]: tracks that are treated as one.

#[cfg(feature = "buses")]
mod controls;
mod graph;

use std::{fmt, sync::Arc};

pub(super) use self::graph::{GroupId, GroupState, Groups, OUTPUT};
use super::{
    Mixer, Track,
    bus::Bus,
    callback::{Callback, GroupCallback},
    root::destroyed,
    shared::Callee,
    state::{Context, State},
};
use crate::{
    error::{Result, fail},
    format::Spec,
};

/// Tracks that are added up by themselves first, so that a gain, effects or a callback can work on their sum.
///
/// Dropping it leaves its tracks and the groups in it playing, in no group.
pub struct Group {
    mixer: Mixer,
    pub(super) id: GroupId,
    /// False for the one that a callback is shown.
    owner: bool,
}

impl Mixer {
    /// Makes a group with no tracks.
    pub fn create_group(&self) -> Result<Group> {
        self.edit_open(|state| {
            state.last_id += 1;
            state.groups.insert(state.last_id);
            Group { mixer: self.alias(), id: state.last_id, owner: true }
        })
    }
}

impl Group {
    pub(super) fn alias(mixer: &Mixer, id: GroupId) -> Self {
        Self { mixer: mixer.alias(), id, owner: false }
    }

    /// The mixer that made it.
    pub fn mixer(&self) -> &Mixer {
        &self.mixer
    }

    /// Sets a callback that may read and change the group's sum, last of all. For a group that is in
    /// no other, that is after the mixer's gain. It also runs while the group is silent, so that an
    /// echo can die away. A running one finishes first.
    pub fn set_postmix(&self, callback: impl FnMut(&Group, Spec, &mut [f32]) + Send + 'static) {
        self.replace_postmix(Some(Callback::new(Box::new(callback))));
    }

    /// Removes the postmix callback. A running one finishes first.
    pub fn clear_postmix(&self) {
        self.replace_postmix(None);
    }

    fn replace_postmix(&self, mut callback: Option<Arc<GroupCallback>>) {
        self.mixer.edit(|state| {
            let group = if callback.is_some() { state.group_with_bus(self.id).ok() } else { state.group(self.id).ok() };
            if let Some((group, context)) = group {
                context.discard(Callee::Group(self.id), std::mem::replace(&mut group.on_mixed, callback.take()));
            }
        });
    }

    /// The group's ID, if it is this mixer's.
    pub(super) fn id_in(&self, mixer: &Mixer, what: &str) -> Result<GroupId> {
        if self.mixer != *mixer {
            fail!(InvalidArgument, "the {what} and the group belong to different mixers");
        }
        Ok(self.id)
    }

    /// Does what dropping does, for a group that other threads may still refer to.
    pub(crate) fn close(&self) {
        if !self.mixer.shared.is_left_by_parent() {
            self.mixer.edit(|state| match state.groups.remove(self.id) {
                Some(group) => group.discard(self.id, &mut state.context),
                None => state.context.discard(Callee::Group(self.id), None::<Arc<GroupCallback>>),
            });
        }
    }
}

impl GroupState {
    /// Lets go of everything that is the program's.
    pub(super) fn discard(mut self, id: GroupId, context: &mut Context) {
        self.effects.discard(Callee::Group(id), context);
        context.discard(Callee::Group(id), self.on_mixed);
    }

    /// The first frame of the clock that a change to the group can be heard in.
    pub(super) fn next_frame(&self, context: &Context) -> u64 {
        self.cursor.max(context.block.start)
    }
}

impl State {
    pub(super) fn group(&mut self, id: GroupId) -> Result<(&mut GroupState, &mut Context)> {
        Ok((self.groups.get_mut(id).ok_or_else(|| destroyed("group"))?, &mut self.context))
    }

    /// The group, for a change that needs its sum.
    pub(super) fn group_with_bus(&mut self, id: GroupId) -> Result<(&mut GroupState, &mut Context)> {
        if self.group(id)?.0.bus.is_none() {
            let mut bus = Bus::new(self.context.spec.channels());
            self.headphones.equip(&mut bus);
            self.group(id)?.0.bus = Some(bus);
            self.groups.note_change();
        }
        self.group(id)
    }
}

impl Track {
    /// Moves the track to a group, or with `None` to no group. Fails if the group is another mixer's.
    pub fn set_group(&self, group: Option<&Group>) -> Result<()> {
        let id = group.map_or(Ok(OUTPUT), |group| group.id_in(self.mixer(), "track"))?;
        self.with(|strip, _| strip.group = id).ok_or_else(|| destroyed("track"))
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
