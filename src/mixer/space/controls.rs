//! The calls that set the listener, and a track's place in its world.

use super::{
    Emission, Emitter, Listener,
    settings::{check_vector, check_within},
};
use crate::{
    error::Result,
    mixer::{Mixer, Track, root::destroyed, state::State},
};

impl Mixer {
    /// The listener, as it was last set.
    pub fn listener(&self) -> Option<Listener> {
        self.edit(|state| state.context.space.listener().copied())
    }

    /// Sets who hears the tracks that are placed at a [point](crate::mixer::Placement::Point). Their
    /// points are then in the world, and every change to them or to the listener is smoothed, so it is
    /// enough to set them once for each frame of a game.
    ///
    /// With `None`, the default, placement is SDL3_mixer's, and a track's emitter, velocity, direction
    /// and occlusion do nothing. Fails if a setting is out of its range.
    pub fn set_listener(&self, listener: Option<Listener>) -> Result<()> {
        listener.as_ref().map_or(Ok(()), Listener::check)?;
        self.edit(|state| {
            let is_new = state.context.space.listener().is_some() != listener.is_some();
            if is_new {
                state.wake_all();
            }
            let State { strips, context, .. } = state;
            context.space.set_listener(listener);
            if is_new {
                // Makes room for Doppler shifts. What cannot have its memory now fails when it needs it.
                strips.values_mut().for_each(|strip| _ = strip.set_pitch(strip.pitch, context));
            }
        });
        Ok(())
    }
}

impl Track {
    /// It lets a virtual track sleep on.
    fn with_emission<R>(&self, change: impl FnOnce(&mut Emission) -> R) -> Result<R> {
        self.mixer().edit(|state| match state.budget.sleeper(self.id()) {
            Some(sleeper) => Ok(change(&mut sleeper.emission)),
            None => {
                let (strip, _) = state.track(self.id()).ok_or_else(|| destroyed("track"))?;
                strip.spatial.note_change();
                Ok(change(&mut strip.emission))
            }
        })
    }

    fn emission(&self) -> Emission {
        self.with_emission(|emission| *emission).unwrap_or_default()
    }

    /// How the track's sound reaches the listener.
    pub fn emitter(&self) -> Emitter {
        self.emission().emitter
    }

    /// Sets how the track's sound reaches the [listener](Mixer::set_listener). Fails if a setting is
    /// out of its range.
    pub fn set_emitter(&self, emitter: Emitter) -> Result<()> {
        emitter.check()?;
        self.with_emission(|emission| emission.emitter = emitter)
    }

    /// The velocity, in units a second.
    pub fn velocity(&self) -> [f32; 3] {
        self.emission().velocity
    }

    /// Sets the velocity, in units a second. It gives a Doppler shift of up to two octaves, and does
    /// not move the track. Fails if a number is not finite.
    pub fn set_velocity(&self, velocity: [f32; 3]) -> Result<()> {
        check_vector("a velocity", velocity)?;
        self.with_emission(|emission| emission.velocity = velocity)
    }

    /// The way the track's cone points.
    pub fn direction(&self) -> [f32; 3] {
        self.emission().direction
    }

    /// Sets the way the track's cone points, at any length. With zero, the default, it has no cone.
    /// Fails if a number is not finite.
    pub fn set_direction(&self, direction: [f32; 3]) -> Result<()> {
        check_vector("a direction", direction)?;
        self.with_emission(|emission| emission.direction = direction)
    }

    /// How much is in the way of the sound.
    pub fn occlusion(&self) -> f32 {
        self.emission().occlusion
    }

    /// Sets how much is in the way of the sound, from 0, the default, to 1. At 1 it is 12 dB softer,
    /// and 24 dB more at 5 kHz. Fails outside that range.
    pub fn set_occlusion(&self, amount: f32) -> Result<()> {
        check_within("the occlusion", amount, 0.0..=1.0)?;
        self.with_emission(|emission| emission.occlusion = amount)
    }
}
