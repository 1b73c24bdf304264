//! Virtual tracks that the renderer leaves out altogether.

use slotmap::SlotMap;

use super::{Claim, MAX_SHIFT_ERROR};
use crate::{
    decode::Length,
    mixer::{
        Placement, TrackState,
        glide::Glide,
        group::{GroupId, Groups},
        input::Input,
        space::Emission,
        state::{Context, State, SyncSet},
        strip::{Section, Strip, StripId},
    },
};

/// No sleep is longer, so that its frames can be counted in 32 bits.
const MAX_SLEEP_FRAMES: u64 = 1 << 30;

/// What is known of a strip while it sleeps. The public fields stand in for the strip's own, so that a
/// game can move it without waking it. Any other change wakes it first.
pub(in crate::mixer) struct Sleeper {
    pub placement: Glide<Placement>,
    pub gain: Glide<f32>,
    pub emission: Emission,
    priority: i32,
    shift: f32,
    has_sends: bool,
    group: GroupId,
    sync_set: Option<SyncSet>,
    /// It must be mixed again before this frame.
    until: u64,
}

impl Sleeper {
    /// Its claim, and whether it has to be woken whatever comes of that.
    #[inline]
    pub(super) fn review(
        &self,
        id: StripId,
        horizon: u64,
        strips: &SlotMap<StripId, Strip>,
        groups: &Groups,
        context: &Context,
    ) -> (Claim, bool) {
        let (space, clock) = (&context.space, context.block.start);
        let placement = self.placement.value(clock, Placement::between);
        let shift =
            if space.has_doppler(&self.emission) { space.doppler_shift(placement, &self.emission) } else { 1.0 };
        let sent = if self.has_sends { groups.audibility_of(&strips[id].sends, clock) } else { 0.0 };
        let onward = groups.audibility(self.group) + sent;
        let level = self.gain.highest_from(clock) * space.gain(placement, &self.emission) * onward;
        let is_due = self.until < horizon || (shift - self.shift).abs() > MAX_SHIFT_ERROR * shift;
        (Claim::new(id, self.priority, level, true), is_due)
    }
}

/// The frames in an input that can be read anywhere at no cost.
fn random_access_frames(input: &Input) -> Option<u64> {
    let is_random_access = !input.is_stream() && input.read_ahead().is_none_or(|read_ahead| read_ahead.is_kept_whole());
    match input.length {
        Length::Frames(frames) if is_random_access => Some(frames),
        Length::Endless if is_random_access => Some(u64::MAX),
        _ => None,
    }
}

impl Strip {
    /// For how long it will do nothing but go round its loop at one speed, with nobody watching.
    fn frames_of_sleep(&self) -> Option<u64> {
        let is_steady = self.state == TrackState::Playing
            && self.state_in_block() == TrackState::Playing
            && self.schedule.start_at.is_none()
            && (self.playhead.section == Section::Sound && !self.playhead.stopping)
            && !(self.pitch.is_gliding(self.cursor) || self.panner.is_in_transition() || self.stretch.is_on())
            && self.voice_fits_input();
        let is_watched = self.is_watched() || self.on_raw.is_some();
        let length = random_access_frames(self.input.as_ref()?).filter(|_| is_steady && !is_watched)?;
        let to_end = self.voice.outputs_ready_with(self.playhead.frames_to_end(length).saturating_sub(1));
        Some(to_end.min(self.schedule.frames_to_stop(self.cursor, true)).min(MAX_SLEEP_FRAMES))
    }

    /// Moves on to `clock`, as if it had been mixed.
    fn catch_up(&mut self, clock: u64) {
        if let (frames @ 1.., Some(input)) = (clock.saturating_sub(self.cursor), &self.input) {
            self.playhead.skip(self.voice.skip(frames as usize), input);
            self.advance(frames);
        }
    }
}

impl State {
    /// For a strip that has just been mixed. Returns whether it has fallen asleep.
    pub fn put_to_sleep(&mut self, id: StripId) -> bool {
        let Self { budget, strips, .. } = self;
        let Some(strip) = strips.get_mut(id).filter(|strip| strip.presence.is_silent(strip.cursor)) else {
            return false;
        };
        let until = strip.frames_of_sleep().map(|frames| strip.cursor + frames);
        let Some(until) = until.filter(|until| *until >= budget.horizon()) else { return false };
        strip.fall_silent();
        strip.is_listed = false;
        let sleeper = Sleeper {
            placement: strip.panner.path(),
            gain: strip.gain,
            emission: strip.emission,
            priority: strip.priority,
            shift: strip.pitch.shift(strip.cursor),
            has_sends: strip.has_sends(strip.cursor),
            group: strip.group,
            sync_set: strip.sync_set,
            until,
        };
        budget.sleepers.insert(id, sleeper);
        true
    }

    /// Brings the strip up to the present and has it mixed again, if it is asleep.
    #[inline]
    pub fn wake(&mut self, id: StripId) {
        if self.budget.sleepers.contains_key(id) {
            self.wake_sleeper(id);
        }
    }

    #[cold]
    fn wake_sleeper(&mut self, id: StripId) {
        let (Some(sleeper), Some(strip)) = (self.budget.sleepers.remove(id), self.strips.get_mut(id)) else { return };
        strip.panner.set_path(sleeper.placement);
        (strip.gain, strip.emission, strip.is_listed) = (sleeper.gain, sleeper.emission, true);
        strip.catch_up(self.context.now());
        self.context.due.push_back(id);
    }

    pub fn wake_all(&mut self) {
        self.wake_those(|_, _| true);
    }

    /// Wakes the sleepers that have to wait for another track's input.
    pub fn wake_waiting(&mut self) {
        self.wake_those(|sleeper, waiting| sleeper.sync_set.is_some_and(|set| waiting.binary_search(&set).is_ok()));
    }

    fn wake_those(&mut self, which: impl Fn(&Sleeper, &[SyncSet]) -> bool) {
        if self.budget.has_sleepers() {
            let chosen = self.budget.sleepers.iter().filter(|(_, sleeper)| which(sleeper, &self.waiting_sets));
            self.budget.waking.extend(chosen.map(|(id, _)| id));
            self.wake_listed();
        }
    }

    pub(super) fn wake_listed(&mut self) {
        while let Some(id) = self.budget.waking.pop() {
            self.wake(id);
        }
    }
}
