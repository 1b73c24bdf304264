//! [`VoiceBudget`]: choosing the tracks that are heard, when only so many may be.
//!
//! A track that is not chosen is *virtual*. It goes through its input as any other does, but is not
//! resampled or placed. If its input can be read anywhere at no cost, it also *sleeps*: the renderer
//! leaves it out, and it catches up by arithmetic when it is next needed.

#[cfg(feature = "virtual-voices")]
mod controls;
mod sleep;

use std::cmp::Reverse;

use slotmap::SecondaryMap;

pub(super) use self::sleep::Sleeper;
use super::{
    TrackState,
    glide::Glide,
    group::Groups,
    state::{Context, State},
    strip::{Strip, StripId},
};
use crate::{
    dsp::BLOCK_FRAMES,
    error::{Error, Result},
};

/// The tracks are ranked this often, and whenever one has been started.
const RANKING_FRAMES: u64 = 2_048;
/// A track that is heard counts as this much louder, so that two alike do not keep changing places.
const INCUMBENCY: f32 = 1.25;
/// A track comes and goes in this share of a second.
const FADES_PER_SECOND: u32 = 100;
/// A sleeper is woken to take a new Doppler shift once it is out by this share.
const MAX_SHIFT_ERROR: f32 = 1e-3;

/// Whether a track is among those that are heard.
pub(super) struct Presence {
    pub is_virtual: bool,
    /// Whether it has been started since the last ranking.
    pub is_unranked: bool,
    pub level: Glide<f32>,
}

impl Default for Presence {
    fn default() -> Self {
        Self { is_virtual: false, is_unranked: false, level: Glide::fixed(1.0) }
    }
}

impl Presence {
    #[inline]
    pub fn is_silent(&self, clock: u64) -> bool {
        self.is_virtual && self.level.has_ended(clock)
    }
}

/// A track's claim to be heard. The greater wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Claim {
    /// No priority gets a voice for a track that cannot be heard.
    is_audible: bool,
    priority: i32,
    /// The bits of a float that is not negative, which are in the same order.
    level: u32,
    id: Reverse<StripId>,
    is_virtual: bool,
}

impl Claim {
    fn new(id: StripId, priority: i32, level: f32, is_virtual: bool) -> Self {
        let level = if is_virtual { level } else { level * INCUMBENCY }.max(0.0).abs();
        Self { is_audible: level > 0.0, priority, level: level.to_bits(), id: Reverse(id), is_virtual }
    }
}

/// While there is a limit, the lists have room for every strip. Without one, no strip is virtual.
#[derive(Default)]
pub(super) struct VoiceBudget {
    pub limit: Option<usize>,
    /// What a ranking needs of them is here, so that it seldom touches their strips.
    sleepers: SecondaryMap<StripId, Sleeper>,
    claims: Vec<Claim>,
    waking: Vec<StripId>,
    /// The strongest claim that the last ranking turned down.
    strongest_refused: Option<Claim>,
    next_ranking: u64,
    /// The mixer's count of plays at the last ranking.
    plays: u64,
}

impl VoiceBudget {
    pub fn reserve(&mut self, strips: usize) -> Result<()> {
        let reserved = (self.claims.try_reserve(strips.saturating_sub(self.claims.len())))
            .and_then(|()| self.waking.try_reserve(strips));
        reserved.map_err(|_| Error::out_of_memory(strips * size_of::<Claim>()))?;
        self.sleepers.set_capacity(strips);
        Ok(())
    }

    #[inline]
    pub fn sleeper(&mut self, id: StripId) -> Option<&mut Sleeper> {
        self.sleepers.get_mut(id)
    }

    pub fn has_sleepers(&self) -> bool {
        !self.sleepers.is_empty()
    }

    /// For a strip that is being destroyed.
    pub fn forget(&mut self, id: StripId) {
        self.sleepers.remove(id);
    }

    /// No sleeper may have anything due before this frame, since only a ranking wakes them for it.
    fn horizon(&self) -> u64 {
        self.next_ranking + 2 * BLOCK_FRAMES as u64
    }
}

impl Strip {
    /// It has none while it is paused, or is not to start before `until`.
    fn claim(&self, until: u64, groups: &Groups, context: &Context) -> Option<Claim> {
        let clock = context.block.start;
        let is_playing = self.state == TrackState::Playing && !groups.is_held(self.group);
        (is_playing && self.schedule.start_at.is_none_or(|start| start < until)).then(|| {
            let placed = context.space.gain(self.panner.placement(clock), &self.emission);
            let onward = groups.audibility(self.group) + groups.audibility_of(&self.sends, clock);
            // One that has not begun has no place to keep.
            let is_new = self.schedule.start_at.is_some();
            let level = self.gain.highest_from(clock) * placed * onward;
            let claim = Claim::new(self.id, self.priority, level, self.presence.is_virtual || is_new);
            Claim { is_virtual: self.presence.is_virtual, ..claim }
        })
    }

    fn set_virtual(&mut self, is_virtual: bool, context: &Context) {
        if std::mem::replace(&mut self.presence.is_virtual, is_virtual) == is_virtual {
            return;
        }
        let (now, target) = (self.next_frame(context), if is_virtual { 0.0 } else { 1.0 });
        let from = self.presence.level.linear(now);
        // A sleeper's voice is filled with silence, and the filter must be past the edge of that.
        let start = if from == 0.0 { now + 2 * self.voice.outputs_left() } else { now };
        let is_under_way = !self.is_stopped() && self.schedule.start_at.is_none();
        let frames = if is_under_way { context.spec.rate() / FADES_PER_SECOND } else { 0 };
        self.presence.level = Glide::new(from, target, start, frames.into());
    }
}

impl State {
    /// Chooses the tracks that are heard from this block on, if it is time to.
    pub fn rank_tracks(&mut self) {
        let Self { budget, strips, groups, context, .. } = self;
        let clock = context.block.start;
        let Some(limit) = budget.limit.filter(|_| clock >= budget.next_ranking || budget.plays != context.plays) else {
            return;
        };
        (budget.next_ranking, budget.plays) = (clock + RANKING_FRAMES, context.plays);
        groups.update_audibility(clock);
        let horizon = budget.horizon();
        let VoiceBudget { sleepers, claims, waking, .. } = budget;
        claims.clear();
        for id in &context.due {
            let Some(strip) = strips.get_mut(*id) else { continue };
            strip.presence.is_unranked = false;
            claims.extend(strip.claim(horizon, groups, context));
        }
        // Most sleepers are far too faint, and are left out before the sorting.
        let floor = claims.iter().filter(|claim| !claim.is_virtual).min().copied();
        let floor = floor.filter(|_| claims.iter().filter(|claim| !claim.is_virtual).count() >= limit);
        let mut strongest_refused = None;
        for (id, sleeper) in sleepers.iter() {
            let (claim, is_due) = sleeper.review(id, horizon, strips, groups, context);
            waking.extend(is_due.then_some(id));
            if floor.is_some_and(|floor| claim < floor) {
                strongest_refused = strongest_refused.max(Some(claim));
            } else {
                claims.push(claim);
            }
        }
        if claims.len() > limit {
            strongest_refused = strongest_refused.max(Some(*claims.select_nth_unstable_by(limit, |a, b| b.cmp(a)).1));
        }
        budget.strongest_refused = strongest_refused;
        self.wake_listed();
        for index in 0..self.budget.claims.len() {
            let Claim { id: Reverse(id), is_virtual, .. } = self.budget.claims[index];
            if is_virtual != (index >= limit) {
                self.wake(id);
                self.strips[id].set_virtual(!is_virtual, &self.context);
            }
        }
    }

    /// Settles a track that was started in the middle of a block, until the next block's ranking.
    pub fn admit(&mut self, id: StripId) {
        let Self { budget, strips, groups, context, .. } = self;
        if let Some(strip) = strips.get_mut(id).filter(|strip| strip.presence.is_unranked) {
            let claim = strip.claim(budget.horizon(), groups, context);
            strip.presence.is_unranked = false;
            strip.set_virtual(budget.limit == Some(0) || claim < budget.strongest_refused, context);
        }
    }
}
