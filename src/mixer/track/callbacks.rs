//! A track's callbacks and effects. They run with the mixer locked, on the thread that mixes.

use std::sync::Arc;

use super::Track;
use crate::{
    error::Result,
    format::Spec,
    mixer::{
        EffectId,
        callback::{Callback, ProgramEffect, StoppedCallback, TrackCallback},
        output::no_effect,
        root::destroyed,
        shared::{Callee, TrackCall},
        strip::Strip,
    },
};

impl Track {
    fn replace<F: ?Sized + Send + 'static>(
        &self,
        call: TrackCall,
        slot: fn(&mut Strip) -> &mut Option<Arc<Callback<F>>>,
        callback: Option<Arc<Callback<F>>>,
    ) {
        self.with(|strip, context| {
            context.discard(Callee::Track(strip.id, call), std::mem::replace(slot(strip), callback))
        });
    }

    /// Sets a callback that runs when the track ends or is stopped, on the thread that did it. If
    /// another callback has held the mixer up for 50 ms, that one's thread runs it later instead.
    ///
    /// If it plays this or another track, that follows without a gap. It does not run inside itself.
    pub fn set_stopped_callback(&self, callback: impl FnMut(&Track) + Send + 'static) {
        self.replace(TrackCall::Stopped, |strip| &mut strip.on_stopped, Some(StoppedCallback::new(Box::new(callback))));
    }

    /// Removes the stopped callback. A running one finishes first.
    pub fn clear_stopped_callback(&self) {
        self.replace(TrackCall::Stopped, |strip| &mut strip.on_stopped, None);
    }

    /// Sets a callback that may read and change the input's frames, before anything is done to them.
    pub fn set_raw_callback(&self, callback: impl FnMut(&Track, Spec, &mut [f32]) + Send + 'static) {
        self.replace(TrackCall::Raw, |strip| &mut strip.on_raw, Some(TrackCallback::new(Box::new(callback))));
    }

    /// Removes the raw callback. A running one finishes first.
    pub fn clear_raw_callback(&self) {
        self.replace(TrackCall::Raw, |strip| &mut strip.on_raw, None);
    }

    /// Sets a callback that may read and change the track's frames just before they are placed
    /// and mixed. They are at the mixer's rate.
    pub fn set_cooked_callback(&self, callback: impl FnMut(&Track, Spec, &mut [f32]) + Send + 'static) {
        self.replace(TrackCall::Cooked, |strip| &mut strip.on_cooked, Some(TrackCallback::new(Box::new(callback))));
    }

    /// Removes the cooked callback. A running one finishes first.
    pub fn clear_cooked_callback(&self) {
        self.replace(TrackCall::Cooked, |strip| &mut strip.on_cooked, None);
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
        let effect = ProgramEffect::new(process, done);
        let added = self.mixer().edit(|state| {
            let id = state.new_effect_id();
            state.track(self.id()).map(|(strip, _)| strip.effects.push(id, effect.clone())).map(|()| id)
        });
        added.ok_or_else(|| destroyed("track"))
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
