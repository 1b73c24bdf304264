//! What a mixer's state lock protects.

use std::{any::Any, collections::VecDeque, ops::Range, sync::Arc};

use slotmap::SlotMap;

use super::{
    EffectId,
    budget::VoiceBudget,
    callback::OutputCallback,
    chain::Chain,
    deferred::DeferredAction,
    glide::Glide,
    group::Groups,
    headphones::Headphones,
    meter::Meter,
    shared::{Callee, Calls},
    space::Space,
    strip::{Role, Strip, StripId},
    tags::TagIndex,
};
use crate::{
    dsp::{LookAhead, Quality, resample::Step, voice::BufferedVoice},
    error::{Error, Result},
    format::{MAX_CHANNELS, SampleFormat, Spec},
};

/// Names tracks that were started or moved together. When one has to wait for its input, all do.
pub(super) type SyncSet = u64;

/// What a strip may use of its mixer.
pub(super) struct Context {
    /// In floats, as it is mixed.
    pub spec: Spec,
    pub quality: Quality,
    pub space: Space,
    /// The frames of the clock that are being mixed. Between blocks it is empty, and lies at the next.
    pub block: Range<u64>,
    /// The frame that the renderer has come to, which is the present for a callback.
    pub cursor: u64,
    /// Whether the state is being changed by a thread that does not hold the render lock.
    pub is_unlocked_call: bool,
    /// Counts the starts of tracks.
    pub plays: u64,
    sync_sets: u64,
    /// The set that the holder of the render lock puts tracks in.
    locked_sync_set: SyncSet,
    pub deferred: VecDeque<DeferredAction>,
    /// The strips that are still to be mixed in this block, or between blocks in the next.
    pub due: VecDeque<StripId>,
    /// The fire-and-forget strips that have stopped, in the order in which they did.
    pub spares: VecDeque<StripId>,
}

impl Context {
    /// The frame at which a change takes effect. For a thread that comes in from outside, part of
    /// the block may have been mixed already, so it is the next block's first.
    pub fn now(&self) -> u64 {
        if self.is_unlocked_call { self.block.end } else { self.cursor }
    }

    pub fn frames_of(&self, span: super::Span) -> u64 {
        span.frames(self.spec.rate())
    }

    /// The set for a track that this call starts or moves, if the caller holds the render lock.
    pub fn sync_set(&self) -> Option<SyncSet> {
        (!self.is_unlocked_call).then_some(self.locked_sync_set)
    }

    /// The set for the tracks that one call starts.
    pub fn sync_set_of_many(&mut self) -> SyncSet {
        self.sync_set().unwrap_or_else(|| self.new_sync_set())
    }

    fn new_sync_set(&mut self) -> SyncSet {
        self.sync_sets += 1;
        self.sync_sets
    }

    pub fn begin_sync_set(&mut self) {
        self.locked_sync_set = self.new_sync_set();
    }

    pub fn defer(&mut self, action: DeferredAction) {
        self.deferred.push_back(action);
    }

    /// Drops a callback that has been removed, once it is not running.
    pub fn discard(&mut self, callee: Callee, callback: Option<Arc<impl Any + Send + Sync>>) {
        self.defer(DeferredAction::AwaitCalls(callee));
        self.deferred.extend(callback.map(|callback| DeferredAction::Drop(callback)));
    }
}

/// A strip is in `context.due` or in `mixed` exactly when its `is_listed` is set, except while it is
/// being mixed. Both may also hold the IDs of strips that are gone.
pub(super) struct State {
    pub context: Context,
    pub output: Spec,
    pub closed: bool,
    pub calls: Calls,
    /// Callbacks that other threads have left for the holder of the render lock to run.
    pub handed_over: VecDeque<DeferredAction>,

    pub strips: SlotMap<StripId, Strip>,
    /// The strips that have been mixed in this block, and go on in the next.
    pub mixed: Vec<StripId>,
    /// Destroyed strips whose last frames are still to be mixed, oldest first.
    lingering: VecDeque<StripId>,
    /// The sync sets that wait for an input in this block, in order.
    pub waiting_sets: Vec<SyncSet>,
    pub tags: TagIndex,
    pub groups: Groups,
    pub budget: VoiceBudget,
    pub headphones: Headphones,
    /// The last ID given to a group or an effect.
    pub last_id: u64,
    /// The frame at which the last sound that was mixed ends.
    pub sound_until: u64,

    pub gain: Glide<f32>,
    /// The first frame for which the gain has not been read.
    pub gain_cursor: u64,
    pub ratio: f32,
    pub reversed: bool,
    pub effects: Chain,
    pub limiter: Option<LookAhead>,
    pub on_mixed: Option<Arc<OutputCallback>>,
    pub meter: Option<Meter>,
    /// The finished mix, on its way through the mixer's own frequency ratio.
    pub voice: BufferedVoice,
}

impl State {
    pub fn new(output: Spec) -> Self {
        let context = Context {
            spec: output.with_format(SampleFormat::F32),
            quality: Quality::default(),
            space: Space::new(),
            block: 0..0,
            cursor: 0,
            is_unlocked_call: false,
            plays: 0,
            sync_sets: 0,
            locked_sync_set: 0,
            deferred: VecDeque::with_capacity(64),
            due: VecDeque::new(),
            spares: VecDeque::new(),
        };
        let mut state = Self {
            context,
            output,
            closed: false,
            calls: Calls::new(),
            handed_over: VecDeque::new(),
            strips: SlotMap::with_key(),
            mixed: Vec::new(),
            lingering: VecDeque::with_capacity(64),
            waiting_sets: Vec::new(),
            tags: TagIndex::default(),
            groups: Groups::new(),
            budget: VoiceBudget::default(),
            headphones: Headphones::default(),
            last_id: 0,
            sound_until: 0,
            gain: Glide::fixed(1.0),
            gain_cursor: 0,
            ratio: 1.0,
            reversed: false,
            effects: Chain::default(),
            limiter: None,
            on_mixed: None,
            meter: None,
            voice: BufferedVoice::default(),
        };
        // If this fails, so does the first block.
        let _ = state.reserve_voice(1.0);
        state
    }

    /// The first frame of the clock that a change to the mixer's gain can be heard in.
    pub fn gain_frame(&self) -> u64 {
        if self.context.is_unlocked_call { self.gain_cursor } else { self.context.cursor.max(self.gain_cursor) }
    }

    pub fn step(&self, ratio: f32) -> Step {
        Step::new(self.context.spec.rate(), ratio, self.context.spec.rate())
    }

    /// Allocates now what the finished mix will need at a frequency ratio.
    pub fn reserve_voice(&mut self, ratio: f32) -> Result<()> {
        self.voice.reserve(MAX_CHANNELS, self.context.quality, self.step(ratio))
    }

    /// Makes room for more strips, also in every list that rendering puts them in.
    pub fn reserve_strips(&mut self, count: usize) -> Result<()> {
        let Self { strips, context: Context { due, spares, .. }, mixed, waiting_sets, .. } = self;
        if due.len() > 2 * strips.len() {
            due.retain(|id| strips.contains_key(*id));
        }
        // The IDs of strips that are gone take room too.
        let most = 3 * (strips.len() + count);
        let reserved = (strips.try_reserve(count))
            .and_then(|()| due.try_reserve(most.saturating_sub(due.len())))
            .and_then(|()| spares.try_reserve(most.saturating_sub(spares.len())))
            .and_then(|()| mixed.try_reserve(most.saturating_sub(mixed.len())))
            .and_then(|()| waiting_sets.try_reserve(most.saturating_sub(waiting_sets.len())));
        reserved.map_err(|_| Error::out_of_memory((strips.len() + count) * size_of::<Strip>()))?;
        if self.budget.limit.is_some() { self.budget.reserve(self.strips.capacity()) } else { Ok(()) }
    }

    /// A track that is asleep is woken.
    #[inline]
    pub fn track(&mut self, id: StripId) -> Option<(&mut Strip, &mut Context)> {
        self.wake(id);
        Some((self.strips.get_mut(id).filter(|strip| strip.role == Role::Track)?, &mut self.context))
    }

    pub fn destroy_track(&mut self, id: StripId) {
        let Some(strip) = self.strips.get_mut(id).filter(|strip| strip.role == Role::Track) else { return };
        self.tags.remove_all(strip);
        self.budget.forget(id);
        strip.destroy(&mut self.context);
        if strip.is_idle() {
            drop(self.strips.remove(id))
        } else {
            self.lingering.push_back(id)
        }
        while let Some(id) = self.lingering.pop_front_if(|id| self.strips[*id].is_idle()) {
            self.strips.remove(id);
        }
    }

    pub fn new_effect_id(&mut self) -> EffectId {
        self.last_id += 1;
        EffectId(self.last_id)
    }

    pub fn close(&mut self) {
        self.closed = true;
        self.strips.drain().for_each(|(_, mut strip)| strip.destroy(&mut self.context));
        self.lingering.clear();
        self.budget = VoiceBudget::default();
        self.tags = TagIndex::default();
        self.groups.remove_all().into_iter().for_each(|(id, group)| group.discard(id, &mut self.context));
        self.effects.discard(Callee::Output, &mut self.context);
        self.context.discard(Callee::Output, self.on_mixed.take());
    }
}
