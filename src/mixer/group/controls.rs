//! A group as a bus: its parent, gain, pause, meter, effects and sends, and the sends of tracks.

use super::{Group, GroupState, OUTPUT};
use crate::{
    dsp::check_gain,
    error::Result,
    format::Spec,
    mixer::{
        EffectId, Levels, Span, Track,
        callback::ProgramEffect,
        glide::Glide,
        meter::Meter,
        output::{no_effect, no_meter},
        root::destroyed,
        shared::Callee,
        state::{Context, State},
    },
};

impl Group {
    fn with<R>(&self, change: impl FnOnce(&mut GroupState, &mut Context) -> R) -> Result<R> {
        self.mixer.edit(|state| state.group(self.id).map(|(group, context)| change(group, context)))
    }

    fn with_bus<R>(&self, change: impl FnOnce(&mut GroupState, &mut Context) -> R) -> Result<R> {
        self.mixer.edit(|state| state.group_with_bus(self.id).map(|(group, context)| change(group, context)))
    }

    /// Puts the group into another, or with `None` into no other.
    ///
    /// Fails if that would make a cycle of parents, sends and side chains, or the parent is another mixer's.
    pub fn set_parent(&self, parent: Option<&Group>) -> Result<()> {
        let parent = parent.map_or(Ok(OUTPUT), |parent| parent.id_in(&self.mixer, "parent"))?;
        self.mixer.edit(|state| {
            state.groups.check_link(self.id, parent, state.context.block.start)?;
            state.group(self.id)?.0.parent = parent;
            state.groups.note_change();
            Ok(())
        })
    }

    /// The factor by which the group is scaled at this moment.
    pub fn gain(&self) -> f32 {
        self.with(|group, context| group.gain.linear(group.next_frame(context))).unwrap_or(1.0)
    }

    /// Sets the factor by which the group is scaled, after its effects. Fails if it is negative or not finite.
    pub fn set_gain(&self, gain: f32) -> Result<()> {
        self.glide_gain(gain, Span::ZERO)
    }

    /// Moves the gain in a straight line, over a span of the mixer's clock.
    pub fn glide_gain(&self, gain: f32, over: impl Into<Span>) -> Result<()> {
        let (gain, over) = (check_gain(gain)?, over.into());
        self.with_bus(|group, context| {
            let now = group.next_frame(context);
            group.gain = Glide::new(group.gain.linear(now), gain, now, context.frames_of(over));
        })
    }

    /// Holds every track in the group and in the groups below it, all from the same frame on. That
    /// includes tracks which are played meanwhile. Their own states do not change, and tails ring out.
    pub fn pause(&self) {
        self.set_paused(true);
    }

    /// Lets the tracks go on, unless they are paused themselves or by another group.
    pub fn resume(&self) {
        self.set_paused(false);
    }

    fn set_paused(&self, is_paused: bool) {
        self.mixer.edit(|State { groups, .. }| {
            if let Some(group) = groups.get_mut(self.id).filter(|group| group.is_paused != is_paused) {
                group.is_paused = is_paused;
                groups.note_change();
            }
        });
    }

    /// Whether the group itself has been paused.
    pub fn is_paused(&self) -> bool {
        self.with(|group, _| group.is_paused).unwrap_or(false)
    }

    /// Turns the group's meter on or off.
    pub fn set_metering(&self, on: bool) {
        let switch = |group: &mut GroupState, context: &mut Context| {
            Meter::switch(&mut group.meter, on, context.block.start);
        };
        let _destroyed = if on { self.with_bus(switch) } else { self.with(switch) };
    }

    /// The group's levels since the last call, after its effects and its gain. Fails if the meter is off.
    pub fn levels(&self) -> Result<Levels> {
        self.with(|group, context| Some(group.meter.as_mut()?.read(context.block.start, context.spec.channels())))?
            .ok_or_else(no_meter)
    }

    /// Adds an effect to the end of the group's chain, which runs on its sum, also while that is silent.
    ///
    /// `done` runs once, after the last `process`: when the effect is removed or the group dropped.
    pub fn add_effect(
        &self,
        process: impl FnMut(Spec, &mut [f32]) + Send + 'static,
        done: impl FnOnce() + Send + 'static,
    ) -> Result<EffectId> {
        let effect = ProgramEffect::new(process, done);
        self.mixer.edit(|state| {
            let id = state.new_effect_id();
            state.group_with_bus(self.id)?.0.effects.push(id, effect.clone());
            Ok(id)
        })
    }

    /// Removes one of the group's effects. Fails if it is not in the chain.
    pub fn remove_effect(&self, id: EffectId) -> Result<()> {
        if self.remove_effects(|other| other == id)? == 0 { Err(no_effect(id)) } else { Ok(()) }
    }

    /// Removes all the group's effects.
    pub fn clear_effects(&self) {
        let _destroyed = self.remove_effects(|_| true);
    }

    fn remove_effects(&self, which: impl Fn(EffectId) -> bool) -> Result<usize> {
        self.mixer.edit(|state| {
            let (group, context) = state.group(self.id)?;
            let keys = group.effects.keys().count();
            let removed = group.effects.remove(which, Callee::Group(self.id), context);
            if group.effects.keys().count() < keys {
                state.groups.link_side_chains();
            }
            Ok(removed)
        })
    }

    /// The level at which the group is sent to another at this moment.
    pub fn send(&self, to: &Group) -> f32 {
        let level = self.with(|group, context| group.sends.level(to.id, group.next_frame(context)));
        level.ok().filter(|_| to.mixer == self.mixer).unwrap_or(0.0)
    }

    /// Adds the group's sound to another group as well, after its effects and its gain. A level of 0 ends that.
    ///
    /// Fails if the level is negative or not finite, for a ninth send, and as [`set_parent`](Self::set_parent) does.
    pub fn set_send(&self, to: &Group, level: f32) -> Result<()> {
        self.glide_send(to, level, Span::ZERO)
    }

    /// Moves a send's level in a straight line, over a span of the mixer's clock.
    pub fn glide_send(&self, to: &Group, level: f32, over: impl Into<Span>) -> Result<()> {
        let (to, level, over) = (to.id_in(&self.mixer, "sender")?, check_gain(level)?, over.into());
        self.mixer.edit(|state| {
            let clock = state.context.block.start;
            if level > 0.0 && !state.group(self.id)?.0.sends.open(clock).any(|(id, _)| id == to) {
                state.groups.check_link(self.id, to, clock)?;
                state.group_with_bus(to)?;
                let mut sends = std::mem::take(&mut state.group_with_bus(self.id)?.0.sends);
                sends.tidy(clock, |id| state.groups.get(id).is_some());
                state.group(self.id)?.0.sends = sends;
                state.groups.note_change();
            }
            let (group, context) = state.group(self.id)?;
            group.sends.glide(to, level, group.next_frame(context), context.frames_of(over))
        })
    }
}

impl Track {
    /// The level at which the track is sent to a group at this moment.
    pub fn send(&self, to: &Group) -> f32 {
        let level = self.with(|strip, context| strip.sends.level(to.id, strip.next_frame(context)));
        level.filter(|_| to.mixer == *self.mixer()).unwrap_or(0.0)
    }

    /// Adds the track's sound to a group as well, as it is once it has been placed. A level of 0 ends that.
    ///
    /// Fails if the level is negative or not finite, for a ninth send, and if the group is another mixer's.
    pub fn set_send(&self, to: &Group, level: f32) -> Result<()> {
        self.glide_send(to, level, Span::ZERO)
    }

    /// Moves a send's level in a straight line, over a span of the mixer's clock.
    pub fn glide_send(&self, to: &Group, level: f32, over: impl Into<Span>) -> Result<()> {
        let (to, level, over) = (to.id_in(self.mixer(), "track")?, check_gain(level)?, over.into());
        self.mixer().edit(|state| {
            state.track(self.id()).ok_or_else(|| destroyed("track"))?;
            if level > 0.0 {
                state.group_with_bus(to)?;
            }
            let State { strips, groups, context, .. } = state;
            let strip = &mut strips[self.id()];
            strip.sends.tidy(context.block.start, |id| groups.get(id).is_some());
            strip.sends.glide(to, level, strip.next_frame(context), context.frames_of(over))
        })
    }
}
