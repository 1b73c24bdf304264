//! [`Strip`]: all that the mixer keeps for one track, named after a mixing desk's channel strip.

mod muffler;
mod panner;
mod pitch;
mod playhead;
mod schedule;
mod spatial;
#[cfg_attr(not(feature = "stretch"), path = "no_stretch.rs")]
mod stretch;
mod task;
mod transport;

use std::{
    collections::VecDeque,
    sync::{Arc, Weak},
};

pub(super) use self::{
    panner::Panner,
    pitch::Pitch,
    playhead::{Playhead, Section},
    schedule::Schedule,
    spatial::{Destinations, Spatial},
    stretch::Stretch,
    task::{InputStatus, Task},
    transport::Queued,
};
use super::{
    EffectId, Placement, PlayOptions, Track, TrackState,
    budget::Presence,
    callback::{Callback, StoppedCallback, TrackCallback},
    chain::Chain,
    glide::Glide,
    group::{GroupId, OUTPUT},
    input::Input,
    meter::Meter,
    sends::Sends,
    shared::{Callee, TrackCall},
    space::{Emission, MAX_DOPPLER_SHIFT},
    state::{Context, SyncSet},
    tags::OwnTags,
    track::Handle,
};
use crate::{
    dsp::{LowPass, voice::BufferedVoice},
    error::{Error, Result},
    format::Spec,
};

slotmap::new_key_type! {
    pub(super) struct StripId;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Track,
    FireAndForget,
    /// Kept only until its last few frames have left the filter.
    Destroyed,
}

/// What a track goes on with to the end of a block, though a call on many tracks has changed it.
/// Some of the others may have been mixed already, and all must change in the same frame.
#[derive(Clone, Copy)]
struct Outgoing {
    until: u64,
    state: TrackState,
    gain: Glide<f32>,
}

/// The playhead is ahead of what is heard by the frames that the voice has not played. An input that
/// is decoded ahead is told of every change to the state or to the playhead's path.
pub(super) struct Strip {
    pub id: StripId,
    pub role: Role,
    pub handle: Weak<Handle>,
    pub state: TrackState,
    outgoing: Option<Outgoing>,
    /// Whether the mixer has it among the strips to be mixed.
    pub is_listed: bool,
    pub group: GroupId,
    /// Whether a group pauses it in this block.
    pub is_held: bool,
    pub sends: Sends,
    pub presence: Presence,
    pub sync_set: Option<SyncSet>,
    /// The frame of the clock up to which it has been mixed.
    pub cursor: u64,
    /// Counts the calls that moved it, which shows whether a callback has.
    pub jumps: u32,
    /// What ended the last play, if that was not its end.
    pub error: Option<Arc<Error>>,

    pub input: Option<Input>,
    /// Counts the inputs that it has had.
    pub inputs: u64,
    pub queue: VecDeque<Queued>,
    /// A file that the queue has moved on from. Closing it might wait for the disk.
    finished_file: Option<Input>,
    pub playhead: Playhead,
    pub schedule: Schedule,

    pub voice: BufferedVoice,
    /// The channels and rate of the source whose frames are in the voice.
    voice_format: (usize, u32),
    /// The frame of the clock at which the voice has to be tuned again.
    tuned_until: u64,
    pub pitch: Pitch,
    pub gain: Glide<f32>,
    pub stretch: Stretch,
    pub panner: Panner,
    pub emission: Emission,
    pub spatial: Spatial,
    pub low_pass: Option<LowPass>,
    pub meter: Option<Meter>,

    pub effects: Chain,
    /// The newest effect of a sound that has ended, and the frame at which its tail ends.
    ending_effects: Option<(EffectId, u64)>,
    pub on_stopped: Option<Arc<StoppedCallback>>,
    pub on_raw: Option<Arc<TrackCallback>>,
    pub on_cooked: Option<Arc<TrackCallback>>,
    pub tags: OwnTags,
    /// The mixer's count of plays when this one began.
    pub started: u64,
    pub priority: i32,
}

impl Strip {
    pub fn new(id: StripId, role: Role, handle: Weak<Handle>) -> Self {
        Self {
            id,
            role,
            handle,
            state: TrackState::Stopped,
            outgoing: None,
            is_listed: false,
            group: OUTPUT,
            is_held: false,
            sends: Sends::default(),
            presence: Presence::default(),
            sync_set: None,
            cursor: 0,
            jumps: 0,
            error: None,
            input: None,
            inputs: 0,
            queue: VecDeque::new(),
            finished_file: None,
            playhead: Playhead::new(&PlayOptions::new(), 1, 0),
            schedule: Schedule::default(),
            voice: BufferedVoice::default(),
            voice_format: (1, 1),
            tuned_until: 0,
            pitch: Pitch::fixed(1.0),
            gain: Glide::fixed(1.0),
            stretch: Stretch::default(),
            panner: Panner::default(),
            emission: Emission::default(),
            spatial: Spatial::default(),
            low_pass: None,
            meter: None,
            effects: Chain::default(),
            ending_effects: None,
            on_stopped: None,
            on_raw: None,
            on_cooked: None,
            tags: OwnTags::new(),
            started: 0,
            priority: 0,
        }
    }

    /// The caller must drop it while the state is unlocked, as it may be the last.
    pub fn track(&self) -> Option<Track> {
        self.handle.upgrade().map(Track)
    }

    /// One of the callbacks, and the track to show it. Both must be dropped as that of `track`.
    pub fn callback<F: ?Sized>(
        &self,
        slot: impl FnOnce(&Self) -> &Option<Arc<Callback<F>>>,
    ) -> Option<(Arc<Callback<F>>, Track)> {
        let callback = slot(self).as_ref()?;
        self.track().map(|track| (callback.clone(), track))
    }

    pub fn is_stopped(&self) -> bool {
        self.state == TrackState::Stopped
    }

    /// A track that stopped by itself still has to play the frames that its filter had read ahead.
    pub fn is_idle(&self) -> bool {
        self.is_stopped() && self.voice.unplayed_frames() == 0 && self.ending_effects.is_none() && !self.has_tail()
    }

    /// Whether it has more to give after its voice has fallen silent.
    #[inline]
    pub fn has_tail(&self) -> bool {
        self.effects.is_ringing() || self.spatial.ears.has_tail()
    }

    /// Ends the tails of a track that has become virtual.
    pub fn fall_silent(&mut self) {
        if self.has_tail() {
            self.effects.reset();
            self.spatial.ears.reset();
        }
    }

    /// Forgets the sound that has been read and not yet played.
    pub fn clear_voice(&mut self) {
        self.voice.clear();
        self.stretch.restart();
    }

    #[inline]
    pub fn has_sends(&self, clock: u64) -> bool {
        self.sends.open(clock).next().is_some()
    }

    /// Whether any code of the program's is to be shown the track's own frames.
    pub fn is_watched(&self) -> bool {
        self.on_cooked.is_some() || self.effects.newest_program().is_some()
    }

    /// Whether anything is to be shown the track's own frames.
    pub fn is_observed(&self) -> bool {
        self.on_cooked.is_some() || !self.effects.is_empty() || self.meter.is_some()
    }

    pub fn position(&self) -> u64 {
        self.playhead.heard(if self.is_stopped() { 0 } else { self.input_ahead() })
    }

    /// The frames of the input that have been read and not yet played.
    pub fn input_ahead(&self) -> usize {
        self.stretch.input_ahead(self.voice.unplayed_frames())
    }

    /// The first frame of the clock that a change to this track can be heard in. Its glides start
    /// there, wherever the caller is in the block, so that none can jump.
    pub fn next_frame(&self, context: &Context) -> u64 {
        let is_under_way = !self.is_stopped() && self.schedule.start_at.is_none();
        self.cursor.max(if is_under_way { context.block.start } else { context.now() })
    }

    /// Keeps changes to the gain and the pause from being heard before the next block.
    pub fn keep_to_end_of_block(&mut self, context: &Context) {
        if !context.block.is_empty() && !self.is_stopped() && self.outgoing().is_none() {
            self.outgoing = Some(Outgoing { until: context.block.end, state: self.state, gain: self.gain });
        }
    }

    fn outgoing(&self) -> Option<&Outgoing> {
        self.outgoing.as_ref().filter(|outgoing| self.cursor < outgoing.until)
    }

    pub fn state_in_block(&self) -> TrackState {
        match self.outgoing().map_or(self.state, |outgoing| outgoing.state) {
            TrackState::Playing if self.is_held => TrackState::Paused,
            state => state,
        }
    }

    pub fn gain_in_block(&self) -> Glide<f32> {
        self.outgoing().map_or(self.gain, |outgoing| outgoing.gain)
    }

    /// Allocates now what playing a sound of this spec at this pitch will need.
    pub fn reserve(&mut self, spec: Spec, pitch: Pitch, context: &Context) -> Result<()> {
        let shift = if context.space.listener().is_some() { MAX_DOPPLER_SHIFT } else { 1.0 };
        let step = pitch.largest_step_with(shift, context.block.start, spec.rate(), context.spec.rate());
        self.reserve_stretcher(spec)?;
        self.voice.reserve(spec.channels(), context.quality, step)
    }

    /// Sets the pitch, once there is room for the input and the last in the queue to be played at it.
    pub fn set_pitch(&mut self, pitch: Pitch, context: &Context) -> Result<()> {
        let inputs = [self.input.as_ref(), self.queue.back().map(|queued| &queued.input)];
        for spec in inputs.map(|input| Some(input?.spec)).into_iter().flatten() {
            self.reserve(spec, pitch, context)?;
        }
        self.pitch = pitch;
        Ok(())
    }

    pub fn glide_placement(&mut self, target: Placement, frames: u64, context: &Context) -> Result<()> {
        let (now, outputs, sources) = (self.next_frame(context), context.spec.channels(), self.heard_format().0);
        let is_same_kind = self.panner.path().to.is_of_the_kind_of(target);
        if !self.effects.is_empty() && !is_same_kind {
            // On its way between two kinds, a track has its source's channels.
            self.effects.fit(
                target.channels(outputs).max(if frames > 0 { sources } else { 0 }),
                self.is_idle(),
                context,
            )?;
        }
        self.spatial.note_change();
        if is_same_kind && context.space.takes(target) && !self.panner.is_in_transition() {
            self.panner.set_path(Glide::new(self.panner.placement(now), target, now, frames));
            return Ok(());
        } else if self.spatial.is_active {
            self.panner.set_located(self.spatial.speaker_gains());
            self.panner.set_path(self.panner.path());
        }
        self.panner.glide(target, now..now.saturating_add(frames), self.voice.outputs_left(), sources, outputs);
        if !context.space.takes(target) {
            self.panner.set_located(None);
        }
        Ok(())
    }

    /// Removes effects of both kinds, and returns how many.
    pub fn remove_effects(&mut self, which: impl Fn(EffectId) -> bool, context: &mut Context) -> usize {
        let removed = self.effects.remove(which, Callee::Track(self.id, TrackCall::Effect), context);
        self.ending_effects.take_if(|_| self.effects.newest_program().is_none());
        removed
    }

    /// Removes the program's own effects up to `newest`, since the play that they were for has ended.
    fn end_effects(&mut self, newest: EffectId, context: &mut Context) {
        self.effects.remove_programs(|id| id <= newest, Callee::Track(self.id, TrackCall::Effect), context);
        self.ending_effects.take_if(|_| self.effects.newest_program().is_none());
    }

    /// Lets go of everything that is the program's. No stopped callback runs.
    pub fn destroy(&mut self, context: &mut Context) {
        if !self.is_stopped() || !self.effects.is_empty() || self.on_cooked.is_some() {
            self.clear_voice();
            self.spatial.ears.reset();
        }
        (self.state, self.outgoing, self.role) = (TrackState::Stopped, None, Role::Destroyed);
        self.effects.discard(Callee::Track(self.id, TrackCall::Effect), context);
        self.ending_effects = None;
        self.clear_queue(context);
        self.set_input(None, context);
        let callee = Callee::Track(self.id, TrackCall::Any);
        context.discard(callee, self.on_stopped.take());
        [self.on_raw.take(), self.on_cooked.take()]
            .into_iter()
            .flatten()
            .for_each(|old| context.discard(callee, Some(old)));
    }
}
