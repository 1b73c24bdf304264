//! Mixing one block: the tracks of each group, and then the output's own stages.

use super::{Renderer, Scratch, interleave};
use crate::{
    dsp::{Isa, accumulate, pcm, planes::Planes},
    format::Spec,
    mixer::{
        EffectId, Group,
        glide::scale_frames,
        hooks::Chain,
        input::Input,
        placement::left_channels,
        state::{Core, State},
        strip::{StripId, Supply, Turn},
        window::STRIDE,
    },
};

/// How often callbacks may start or move a track without a frame of it being mixed, before it is
/// left for the next block. An empty sound that its stopped callback plays again would never end.
const MAX_IDLE_JUMPS: u32 = 256;
/// How many tracks in a row can each be started by the callback of the one before within a block.
const MAX_ROUNDS: usize = 32;

impl Renderer<'_> {
    /// Leaves the next `frames` frames in the scratch mix.
    pub(super) fn mix_block(&mut self, frames: usize) {
        let (clock, last_id) = self.edit(|state| (state.context.clock, state.last_id));
        self.block = clock..clock + frames as u64;
        let (spec, len) = (self.spec, frames * self.spec.channels());
        self.scratch.mix[..len].fill(0.0);

        // Only a group with a callback needs a sum of its own.
        let mut done = 0;
        let next = |state: &mut State, done| {
            state
                .groups
                .iter()
                .find(|group| group.id > done && group.id <= last_id && group.on_mixed.is_some())
                .map(|group| group.id)
        };
        while let Some(id) = self.edit(|state| next(state, done)) {
            self.mix_tracks(Some(id), frames);
            let hook = self.edit(|state| state.groups.iter().find(|group| group.id == id)?.on_mixed.clone());
            if let Some(hook) = hook {
                hook.run(|callback| callback(&Group::alias(self.mixer, id), spec, &mut self.scratch.frames[..len]));
            }
            accumulate(Isa::best(), &self.scratch.frames[..len], 1.0, &mut self.scratch.mix);
            done = id;
        }
        self.mix_tracks(None, frames);
        accumulate(Isa::best(), &self.scratch.frames[..len], 1.0, &mut self.scratch.mix);
        self.finish_block(len);
    }

    fn edit<R>(&self, change: impl FnOnce(&mut State) -> R) -> R {
        let mut slow = Vec::new();
        let result = self.core.edit(&mut slow, change);
        slow.into_iter().for_each(Input::release);
        result
    }

    /// Leaves in the scratch frames the sum of a group's tracks, or of all that are still unmixed.
    fn mix_tracks(&mut self, group: Option<u64>, frames: usize) {
        let channels = self.spec.channels();
        self.scratch.bus.chunks_mut(STRIDE).take(channels).for_each(|plane| plane[..frames].fill(0.0));
        for _ in 0..MAX_ROUNDS {
            let plays = self.edit(|state| self.line_up(state, group));
            self.mix_line(frames);
            if self.edit(|state| state.context.plays == plays) {
                break;
            }
        }
        let Scratch { bus, frames: samples, .. } = &mut *self.scratch;
        let samples = interleave(Planes { samples: bus, stride: STRIDE, channels, frames }, samples);
        let mut state = self.core.state.borrow_mut();
        state.context.now = self.block.end;
        let gain = state.gain;
        if gain.to != 1.0 || !gain.has_ended(self.block.start) {
            scale_frames(samples, channels, |index| gain.linear(self.block.start + index));
        }
    }

    /// Returns the count of plays, which shows later whether a callback has started another track.
    fn line_up(&self, state: &mut State, group: Option<u64>) -> u64 {
        let State { strips, order, context, .. } = state;
        order.clear();
        for strip in strips.values_mut().filter(|strip| !strip.is_idle() && strip.cursor < self.block.end) {
            if group.is_none() || strip.group == group {
                strip.cursor = strip.cursor.max(self.block.start);
                order.push((strip.phase(context), strip.id));
            }
        }
        order.sort_unstable();
        context.plays
    }

    fn mix_line(&mut self, frames: usize) {
        let (core, outputs) = (self.core, self.spec.channels());
        let in_line = |index: usize| core.state.borrow().order.get(index).copied();
        let mut next = 0;
        while let Some((phase, _)) = in_line(next) {
            // The sum has every output channel to resample, so it pays only for more tracks than that.
            let is_shared = in_line(next + outputs).is_some_and(|(other, _)| other == phase);
            self.scratch.shared.open(if is_shared { phase } else { 0 });
            while let Some((_, id)) = in_line(next).filter(|(other, _)| *other == phase) {
                self.mix_track(id);
                next += 1;
            }
            let Scratch { shared, block, spare, bus, .. } = &mut *self.scratch;
            shared.close(frames, outputs, block, spare, bus);
        }
    }

    fn mix_track(&mut self, id: StripId) {
        let mut supply = Supply::Untried;
        let mut jumps_at_progress = None;
        loop {
            let turn = self.edit(|State { strips, context, .. }| {
                let Some(strip) = strips.get_mut(id) else { return Turn::Done };
                if strip.jumps.wrapping_sub(*jumps_at_progress.get_or_insert(strip.jumps)) > MAX_IDLE_JUMPS {
                    strip.cursor = self.block.end;
                    return Turn::Done;
                }
                strip.next_turn(&self.block, &mut supply, context)
            });
            match turn {
                Turn::Read(frames) => self.read(id, frames, &mut supply),
                Turn::Emit(frames) => {
                    self.emit(id, frames);
                    jumps_at_progress = None;
                }
                Turn::Again => {}
                Turn::Done => return,
            }
        }
    }

    fn finish_block(&mut self, len: usize) {
        let (spec, channels) = (self.spec, self.spec.channels());
        let samples = &mut self.scratch.mix[..len];
        self.core.run_effects(|state| Some(&state.effects), spec, samples);

        let mut state = self.core.state.borrow_mut();
        for left in left_channels(channels).filter(|_| state.reversed) {
            samples.chunks_exact_mut(channels).for_each(|frame| frame.swap(left, left + 1));
        }
        match &mut state.limiter {
            Some(limiter) => limiter.run(samples, channels),
            None => pcm::clip(Isa::best(), samples),
        }
        let hook = state.on_mixed.clone();
        drop(state);
        if let Some(hook) = hook {
            hook.run(|callback| callback(self.mixer, spec, samples));
        }

        let mut state = self.core.state.borrow_mut();
        state.meter.iter_mut().for_each(|meter| meter.measure(samples, channels));
        state.context.clock = self.block.end;
    }
}

impl Core {
    /// Runs the effects that are in the chain now, and are still there when their turn comes.
    pub(super) fn run_effects(&self, chain: impl Fn(&State) -> Option<&Chain>, spec: Spec, samples: &mut [f32]) {
        let newest = chain(&self.state.borrow()).and_then(Chain::newest);
        let mut done = EffectId(0);
        while Some(done) < newest {
            let Some((id, effect)) = chain(&self.state.borrow()).and_then(|chain| chain.first_after(done)) else {
                break;
            };
            if Some(id) <= newest {
                effect.run(spec, samples);
            }
            done = id;
        }
    }
}
