//! The calls that set a budget of voices, and a track's standing in it.

use crate::mixer::{Mixer, Track, state::State};

impl Mixer {
    /// The most tracks that are heard at once, if there is a limit.
    pub fn voice_budget(&self) -> Option<usize> {
        self.edit(|state| state.budget.limit)
    }

    /// Limits how many tracks are heard at once. `None`, the default, lifts the limit.
    ///
    /// Those with the highest [priority](Track::set_priority) are heard, and among equals those that
    /// their gains, places and groups make loudest. The rest are *virtual*: they keep their place, their
    /// loops and their callbacks, at little cost. A track fades out and in over 10 ms as it changes sides.
    pub fn set_voice_budget(&self, voices: Option<usize>) {
        self.edit(|state| {
            if voices.is_none() {
                state.wake_all();
            }
            let State { budget, strips, context, .. } = state;
            (budget.limit, budget.next_ranking) = (voices, 0);
            match voices {
                // Without its memory now, a ranking asks for it again.
                Some(_) => _ = budget.reserve(strips.capacity()),
                None => strips.values_mut().for_each(|strip| strip.set_virtual(false, context)),
            }
        });
    }
}

impl Track {
    /// Whether the track is playing or paused outside the mixer's [budget](Mixer::set_voice_budget).
    pub fn is_virtual(&self) -> bool {
        self.peek(|strip| strip.presence.is_virtual && !strip.is_stopped()).unwrap_or(false)
    }

    /// The priority of what it plays.
    pub fn priority(&self) -> i32 {
        self.peek(|strip| strip.priority).unwrap_or(0)
    }

    /// Changes the [priority](crate::mixer::PlayOptions::priority) of what it plays, until the next play.
    pub fn set_priority(&self, priority: i32) {
        self.with(|strip, _| strip.priority = priority);
    }
}
