//! What is done to a mixer's whole output.

use std::{sync::Arc, time::Duration};

use super::{
    EffectId, Levels, Mixer, Span,
    callback::{Callback, OutputCallback, ProgramEffect},
    glide::Glide,
    meter::Meter,
    shared::Callee,
};
use crate::{
    dsp::{LookAhead, Quality, check_gain},
    error::{Error, Result, fail},
    format::Spec,
};

const MAX_LOOK_AHEAD: Duration = Duration::from_millis(100);
/// Keeps the limiter's memory small at rates that no device has.
const MAX_LOOK_AHEAD_FRAMES: u64 = 1 << 16;

/// The settings of the limiter, which turns the output down just enough that it never clips.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limiter {
    /// The largest sample that it lets through: above 0, and at most 1. The default is 0.98.
    pub ceiling: f32,
    /// How early it starts to turn down, and so how much it delays the sound: 5 ms by default, and
    /// at most 100 ms.
    pub look_ahead: Duration,
    /// The time in which it comes 63% of the way back up; 100 ms by default.
    pub release: Duration,
}

impl Default for Limiter {
    fn default() -> Self {
        Self { ceiling: 0.98, look_ahead: Duration::from_millis(5), release: Duration::from_millis(100) }
    }
}

pub(super) fn check_ratio(ratio: f32) -> Result<()> {
    if !(0.01..=100.0).contains(&ratio) {
        fail!(InvalidArgument, "the frequency ratio must be from 0.01 to 100, not {ratio}");
    }
    Ok(())
}

pub(super) fn no_effect(id: EffectId) -> Error {
    Error::InvalidArgument(format!("there is no effect {} in the chain", id.0))
}

pub(super) fn no_meter() -> Error {
    Error::InvalidState("the meter is off".into())
}

impl Mixer {
    /// The factor by which all tracks are scaled at this moment.
    pub fn gain(&self) -> f32 {
        self.edit(|state| state.gain.linear(state.gain_frame()))
    }

    /// Sets the factor by which all tracks are scaled. Fails if it is negative or not finite.
    pub fn set_gain(&self, gain: f32) -> Result<()> {
        self.glide_gain(gain, Span::ZERO)
    }

    /// Moves the gain in a straight line, over a span of the mixer's clock.
    pub fn glide_gain(&self, gain: f32, over: impl Into<Span>) -> Result<()> {
        let (gain, over) = (check_gain(gain)?, over.into());
        self.edit(|state| {
            let now = state.gain_frame();
            state.gain = Glide::new(state.gain.linear(now), gain, now, state.context.frames_of(over));
        });
        Ok(())
    }

    /// How many times faster than normal the finished mix is played.
    pub fn frequency_ratio(&self) -> f32 {
        self.edit(|state| state.ratio)
    }

    /// Changes the speed and pitch of the finished mix together. Fails outside 0.01 to 100.
    pub fn set_frequency_ratio(&self, ratio: f32) -> Result<()> {
        check_ratio(ratio)?;
        self.edit(|state| state.reserve_voice(ratio).map(|()| state.ratio = ratio))
    }

    /// The resampling quality of all tracks.
    pub fn quality(&self) -> Quality {
        self.edit(|state| state.context.quality)
    }

    /// Sets the resampling quality of all tracks.
    pub fn set_quality(&self, quality: Quality) {
        self.edit(|state| {
            state.wake_all();
            state.context.quality = quality;
            // What cannot have its memory now fails when it is next mixed.
            let _ = state.reserve_voice(state.ratio);
            state.strips.values_mut().for_each(|strip| _ = strip.set_pitch(strip.pitch, &state.context));
        });
    }

    /// Exchanges each left speaker with its twin on the right, or stops doing so.
    pub fn set_reverse_stereo(&self, reversed: bool) {
        self.edit(|state| state.reversed = reversed);
    }

    /// Turns the limiter on, or with `None` off. Without it, the output is clipped at ±1.
    ///
    /// A change of look-ahead drops the sound that is being delayed. Fails if a setting is out of range.
    pub fn set_limiter(&self, limiter: Option<Limiter>) -> Result<()> {
        let spec = self.spec();
        let mut new = match limiter {
            Some(Limiter { ceiling, .. }) if !(ceiling > 0.0 && ceiling <= 1.0) => {
                fail!(InvalidArgument, "the limiter's ceiling must be above 0 and at most 1, not {ceiling}")
            }
            Some(Limiter { look_ahead, .. }) if look_ahead > MAX_LOOK_AHEAD => {
                fail!(InvalidArgument, "the limiter can look at most {MAX_LOOK_AHEAD:?} ahead, not {look_ahead:?}")
            }
            Some(Limiter { ceiling, look_ahead, release }) => {
                let delay_frames = spec.frames_in(look_ahead).min(MAX_LOOK_AHEAD_FRAMES) as usize;
                Some(LookAhead::new(ceiling, delay_frames, spec.frames_in(release))?)
            }
            None => None,
        };
        self.edit(|state| {
            if let (Some(new), Some(old)) = (&mut new, &mut state.limiter) {
                new.succeed(old);
            }
            std::mem::swap(&mut state.limiter, &mut new);
        });
        Ok(())
    }

    /// Turns the meter on the output on or off.
    pub fn set_metering(&self, on: bool) {
        self.edit(|state| Meter::switch(&mut state.meter, on, state.context.block.start));
    }

    /// The output's levels since the last call, after the postmix callback. Fails if the meter is off.
    pub fn levels(&self) -> Result<Levels> {
        self.edit(|state| Some(state.meter.as_mut()?.read(state.context.block.start, state.output.channels())))
            .ok_or_else(no_meter)
    }

    /// Adds an effect to the end of the output's chain, which runs on the sum of all tracks, before
    /// the limiter.
    ///
    /// `done` runs once, after the last `process`: when the effect is removed or the mixer dropped.
    pub fn add_effect(
        &self,
        process: impl FnMut(Spec, &mut [f32]) + Send + 'static,
        done: impl FnOnce() + Send + 'static,
    ) -> Result<EffectId> {
        let effect = ProgramEffect::new(process, done);
        self.edit_open(|state| {
            let id = state.new_effect_id();
            state.effects.push(id, effect);
            id
        })
    }

    /// Removes one of the output's effects. Fails if it is not in the chain.
    pub fn remove_effect(&self, id: EffectId) -> Result<()> {
        if self.remove_effects(|other| other == id) == 0 { Err(no_effect(id)) } else { Ok(()) }
    }

    /// Removes all the output's effects.
    pub fn clear_effects(&self) {
        self.remove_effects(|_| true);
    }

    fn remove_effects(&self, which: impl Fn(EffectId) -> bool) -> usize {
        self.edit(|state| state.effects.remove(which, Callee::Output, &mut state.context))
    }

    /// Sets a callback that may read and change the finished mix, as floats. A running one finishes first.
    pub fn set_postmix(&self, callback: impl FnMut(&Mixer, Spec, &mut [f32]) + Send + 'static) {
        self.replace_postmix(Some(Callback::new(Box::new(callback))));
    }

    /// Removes the postmix callback. A running one finishes first.
    pub fn clear_postmix(&self) {
        self.replace_postmix(None);
    }

    fn replace_postmix(&self, callback: Option<Arc<OutputCallback>>) {
        let _closed = self.edit_open(|state| {
            let old = std::mem::replace(&mut state.on_mixed, callback);
            state.context.discard(Callee::Output, old);
        });
    }
}
