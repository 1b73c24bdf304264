//! A track's callbacks and effects. They run with the mixer locked, on the thread that mixes.

use std::sync::Arc;

use super::Track;
use crate::{
    error::Result,
    format::Spec,
    mixer::{
        EffectId,
        hooks::{Effect, Hook, StoppedHook, TrackHook},
        output::no_effect,
        root::destroyed,
        state::State,
        strip::Strip,
    },
};

impl Track {
    fn replace<F: ?Sized>(&self, slot: fn(&mut Strip) -> &mut Option<Arc<Hook<F>>>, hook: Option<Arc<Hook<F>>>) {
        drop(self.with(|strip, _| std::mem::replace(slot(strip), hook)));
    }

    /// Sets a callback that runs when the track ends or is stopped, on the thread that did it.
    ///
    /// If it plays this or another track, that follows without a gap. It does not run inside itself.
    pub fn set_stopped_callback(&self, callback: impl FnMut(&Track) + Send + 'static) {
        self.replace(|strip| &mut strip.on_stopped, Some(StoppedHook::new(Box::new(callback))));
    }

    /// Removes the stopped callback. A running one finishes first.
    pub fn clear_stopped_callback(&self) {
        self.replace(|strip| &mut strip.on_stopped, None);
    }

    /// Sets a callback that may read and change the input's frames, before anything is done to them.
    pub fn set_raw_callback(&self, callback: impl FnMut(&Track, Spec, &mut [f32]) + Send + 'static) {
        self.replace(|strip| &mut strip.on_raw, Some(TrackHook::new(Box::new(callback))));
    }

    /// Removes the raw callback. A running one finishes first.
    pub fn clear_raw_callback(&self) {
        self.replace(|strip| &mut strip.on_raw, None);
    }

    /// Sets a callback that may read and change the track's frames just before they are placed
    /// and mixed. They are at the mixer's rate.
    pub fn set_cooked_callback(&self, callback: impl FnMut(&Track, Spec, &mut [f32]) + Send + 'static) {
        self.replace(|strip| &mut strip.on_cooked, Some(TrackHook::new(Box::new(callback))));
    }

    /// Removes the cooked callback. A running one finishes first.
    pub fn clear_cooked_callback(&self) {
        self.replace(|strip| &mut strip.on_cooked, None);
    }

    /// Adds an effect to the end of the track's chain, which runs just before the cooked callback.
    ///
    /// As in classic SDL_mixer, an effect lasts until the track next stops, unless it is removed or
    /// the track destroyed before that. Then `done` runs once, after the last `process`.
    pub fn add_effect(
        &self,
        process: impl FnMut(Spec, &mut [f32]) + Send + 'static,
        done: impl FnOnce() + Send + 'static,
    ) -> Result<EffectId> {
        let (effect, _lock) = (Effect::new(process, done), self.mixer().lock());
        let id = self.mixer().edit(State::new_effect_id);
        self.with(|strip, _| strip.effects.push(id, effect)).map(|()| id).ok_or_else(|| destroyed("track"))
    }

    /// Removes one of the track's effects. Fails if it is not in the chain.
    pub fn remove_effect(&self, id: EffectId) -> Result<()> {
        self.try_with(|strip, context| match strip.remove_effects(|other| other == id, context) {
            0 => Err(no_effect(id)),
            _ => Ok(()),
        })
    }

    /// Removes all the track's effects.
    pub fn clear_effects(&self) {
        self.with(|strip, context| strip.remove_effects(|_| true, context));
    }
}
