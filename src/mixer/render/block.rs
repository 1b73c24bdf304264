//! Mixing one block: the tracks, then the groups, and then the output's own stages.

use std::ops::Bound::{Excluded, Included};

use super::{Bus, Renderer, Scratch, interleave, planes_mut};
use crate::{
    dsp::{BLOCK_STRIDE, Isa, gain, pcm, planes::Planes, sum::Resampled},
    format::Spec,
    mixer::{
        EffectId, Group,
        callback::Chain,
        glide::Glide,
        group::GroupState,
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
        self.state.waiting_sets.clear();
    }

    /// The last block was left in the middle. What it had mixed is dropped, and the rest is mixed again.
    #[cold]
    fn recover_from_panic(&mut self) {
        self.scratch.sums.abandon();
        let State { strips, context, mixed, groups, bus, .. } = &mut *self.state;
        groups.values_mut().map(|group| &mut group.bus).chain([bus]).for_each(|bus| bus.0.fill(0.0));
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
            for _ in 0..count {
                let Some(id) = self.state.context.due.pop_front() else { break };
                self.mix_track(id);
                let State { strips, mixed, .. } = &mut *self.state;
                if let Some(strip) = strips.get_mut(id) {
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
        let State { groups, bus, .. } = &mut *self.state;
        self.scratch.sums.finish((frames, channels), |Resampled { destination, offset, planes, sounding }| {
            let target =
                groups.get_mut(&destination).map_or(&mut *bus, |group| &mut group.bus).target(offset, channels);
            for channel in (0..channels).filter(|channel| sounding >> channel & 1 == 1) {
                gain::add(Isa::best(), planes.channel(channel), &mut target.samples[channel * BLOCK_STRIDE..]);
            }
        });
    }

    /// Adds each group's bus to the scratch mix by way of its callback, and then the mixer's own bus.
    fn mix_groups(&mut self, frames: usize) {
        let (spec, len, mixer) = (self.spec, frames * self.spec.channels(), self.mixer);
        let (gain, clock, last_id) = (self.state.gain, self.state.context.block.start, self.state.last_id);
        self.state.gain_cursor = self.state.context.block.end;
        self.scratch.mix[..len].fill(0.0);
        let mut done = 0;
        while let Some((&id, group)) = self.state.groups.range_mut((Excluded(done), Included(last_id))).next() {
            let GroupState { bus, on_mixed } = group;
            bus.drain(gain, clock, spec.channels(), &mut self.scratch.frames[..len]);
            let callback = on_mixed.clone();
            self.call_out(Callee::Group(id), move |scratch| {
                callback.run(|callback| callback(&Group::alias(mixer, id), spec, &mut scratch.frames[..len]));
            });
            gain::add(Isa::best(), &self.scratch.frames[..len], &mut self.scratch.mix);
            done = id;
        }
        self.state.bus.drain(gain, clock, spec.channels(), &mut self.scratch.frames[..len]);
        gain::add(Isa::best(), &self.scratch.frames[..len], &mut self.scratch.mix);
    }

    /// Takes the scratch mix through the effects, the limiter, the postmix callback and the meter.
    fn finish_output(&mut self, frames: usize) {
        let (spec, channels, mixer) = (self.spec, self.spec.channels(), self.mixer);
        let len = frames * channels;
        self.run_effects(Callee::Output, |state| Some(&state.effects), spec, |scratch| &mut scratch.mix[..len]);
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

    /// Runs the effects that are in a chain now, and are still there when they are reached.
    pub(super) fn run_effects(
        &mut self,
        callee: Callee,
        chain: impl Fn(&State) -> Option<&Chain>,
        spec: Spec,
        samples: impl Fn(&mut Scratch) -> &mut [f32],
    ) {
        let Some(newest) = chain(&self.state).and_then(Chain::newest) else { return };
        let mut done = EffectId(0);
        while let Some((id, effect)) = chain(&self.state).and_then(|chain| chain.first_within(done, newest)) {
            let samples = &samples;
            self.call_out(callee, move |scratch| effect.run(spec, samples(scratch)));
            done = id;
        }
    }
}

impl Bus {
    /// Fills `samples` with the interleaved frames from `clock` on, at a gain, and leaves silence.
    fn drain(&mut self, gain: Glide<f32>, clock: u64, channels: usize, samples: &mut [f32]) {
        let (planes, frames) = (self.target(0, channels).samples, samples.len() / channels);
        if gain.to != 1.0 || !gain.has_ended(clock) {
            planes_mut(planes, BLOCK_STRIDE, channels, frames)
                .for_each(|plane| gain::scale(Isa::best(), gain.ramp(clock), plane));
        }
        interleave(Planes { samples: planes, stride: BLOCK_STRIDE, channels, frames }, samples);
        planes_mut(planes, BLOCK_STRIDE, channels, frames).for_each(|plane| plane.fill(0.0));
    }
}
