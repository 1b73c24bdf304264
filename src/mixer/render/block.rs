//! Mixing one block: the tracks, then the groups, and then the output's own stages.

use super::{Renderer, effects::Effects};
use crate::{
    dsp::{BLOCK_STRIDE, Isa, gain, pcm, sum::Resampled},
    mixer::{
        placement::left_channels,
        shared::{Callee, StateGuard},
        state::State,
    },
};

/// How many tracks in a row can each be started by the callback of the one before within a block.
const MAX_ROUNDS: usize = 32;

impl Renderer<'_> {
    /// Leaves the next `frames` frames in the scratch mix.
    pub(super) fn mix_block(&mut self, frames: usize) {
        self.begin_block(frames);
        self.mix_tracks();
        self.resample_sums(frames);
        self.mix_groups(frames);
        self.finish_output(frames);
        self.end_block();
    }

    fn begin_block(&mut self, frames: usize) {
        if !self.state.context.block.is_empty() {
            self.recover_from_panic();
        }
        let context = &mut self.state.context;
        context.block.end = context.block.start + frames as u64;
        let (clock, state) = (context.block.start, &mut *self.state);
        state.waiting_sets.clear();
        if state.groups.update_pauses(clock) {
            state.wake_all();
        }
        state.rank_tracks();
        if state.budget.has_sleepers() {
            state.sound_until = state.sound_until.max(state.context.block.end);
        }
    }

    /// The last block was left in the middle. What it had mixed is dropped, and the rest is mixed again.
    #[cold]
    fn recover_from_panic(&mut self) {
        self.scratch.sums.abandon();
        let State { strips, context, mixed, groups, .. } = &mut *self.state;
        for bus in groups.buses() {
            bus.clear();
            bus.ears.reset();
        }
        mixed.clear();
        context.due.clear();
        context.due.extend(strips.values().filter(|strip| strip.is_listed).map(|strip| strip.id));
        self.shared.run_deferred(&mut self.state, 0);
    }

    /// Adds every track to its group's bus. No group is finished before that, so a track that a
    /// callback starts goes through its group from its first frame.
    fn mix_tracks(&mut self) {
        for _ in 0..MAX_ROUNDS {
            let count = self.state.context.due.len();
            if count == 0 {
                break;
            }
            self.find_waiting_sets(count);
            if !self.state.waiting_sets.is_empty() {
                self.state.wake_waiting();
            }
            for _ in 0..count {
                let Some(id) = self.state.context.due.pop_front() else { break };
                let has_budget = self.state.budget.limit.is_some();
                if has_budget {
                    self.state.admit(id);
                }
                self.mix_track(id);
                let is_asleep = has_budget && self.state.put_to_sleep(id);
                let State { strips, mixed, .. } = &mut *self.state;
                if let Some(strip) = strips.get_mut(id).filter(|_| !is_asleep) {
                    strip.is_listed = !strip.is_idle();
                    mixed.extend(strip.is_listed.then_some(id));
                }
                StateGuard::unlocked(&mut self.state, || {});
            }
        }
        self.state.context.cursor = self.state.context.block.end;
    }

    /// Resamples the tracks that were added up before resampling, onto their buses.
    fn resample_sums(&mut self, frames: usize) {
        let channels = self.spec.channels();
        let groups = &mut self.state.groups;
        self.scratch.sums.finish((frames, channels), |Resampled { destination, offset, planes, sounding }| {
            let target = groups.bus_or_output(destination).target(offset, channels);
            for channel in (0..channels).filter(|channel| sounding >> channel & 1 == 1) {
                gain::add(Isa::best(), planes.channel(channel), &mut target.samples[channel * BLOCK_STRIDE..]);
            }
        });
    }

    /// Takes the scratch mix through the effects, the limiter, the postmix callback and the meter.
    fn finish_output(&mut self, frames: usize) {
        let (spec, channels, mixer) = (self.spec, self.spec.channels(), self.mixer);
        let len = frames * channels;
        self.run_effects(Callee::Output, Effects::All, spec, frames);
        let samples = &mut self.scratch.mix[..len];
        for left in left_channels(channels).filter(|_| self.state.reversed) {
            samples.chunks_exact_mut(channels).for_each(|frame| frame.swap(left, left + 1));
        }
        match &mut self.state.limiter {
            Some(limiter) => limiter.run(samples, channels),
            None => pcm::clip(Isa::best(), samples),
        }
        if let Some(callback) = self.state.on_mixed.clone() {
            self.call_out(Callee::Output, move |scratch| {
                callback.run(|callback| callback(mixer, spec, &mut scratch.mix[..len]));
            });
        }
        self.state.meter.iter_mut().for_each(|meter| meter.measure(&self.scratch.mix[..len], channels));
    }

    fn end_block(&mut self) {
        let State { context, mixed, .. } = &mut *self.state;
        context.block.start = context.block.end;
        mixed.drain(..).rev().for_each(|id| context.due.push_front(id));
        self.shared.run_handed_over(&mut self.state);
    }
}
