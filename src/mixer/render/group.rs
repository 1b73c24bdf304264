//! Finishing the groups: from each one's bus to its parent's, and at last to the mix.

use super::{Renderer, Scratch, effects::Effects, interleave, planes_mut};
use crate::{
    dsp::{
        BLOCK_STRIDE, Isa, gain,
        planes::{self, Planes},
    },
    mixer::{
        Group,
        glide::Glide,
        group::{GroupId, OUTPUT},
        shared::Callee,
        state::State,
    },
};

/// The mixer's gain for one block, whatever callbacks do to it meanwhile.
type MixerGain = Glide<f32>;

impl Renderer<'_> {
    /// Finishes each group after those that feed it, and leaves the sum of all in the scratch mix.
    pub(super) fn mix_groups(&mut self, frames: usize) {
        let (state, len) = (&mut *self.state, frames * self.spec.channels());
        let gain = state.gain;
        state.gain_cursor = state.context.block.end;
        state.groups.update_routes(state.context.block.start);
        self.scratch.mix[..len].fill(0.0);
        let mut index = 0;
        while let Some(id) = self.state.groups.bus_at(index) {
            self.finish_group(id, frames, gain);
            index += 1;
        }
        self.take_bus(OUTPUT, frames);
        self.scale_block(gain, frames);
        self.interleave_block(frames);
        gain::add(Isa::best(), &self.scratch.frames[..len], &mut self.scratch.mix);
    }

    fn finish_group(&mut self, id: GroupId, frames: usize, mixer_gain: MixerGain) {
        let State { groups, context, .. } = &mut *self.state;
        let Some(group) = groups.get_mut(id) else { return };
        group.key.iter_mut().for_each(|key| key.clear());
        let has_input = group.bus.as_ref().is_some_and(|bus| bus.has_sound() || !bus.ears.is_quiet());
        let has_sound = has_input || group.effects.is_ringing();
        let is_heard = has_sound || group.on_mixed.is_some() || group.effects.newest_program().is_some();
        // A compressor follows its key also while it has nothing to turn down.
        if !is_heard && group.effects.keys().next().is_none() {
            group.cursor = context.block.end;
            return;
        }
        let (has_effects, output) = (!group.effects.is_empty(), group.route.output);
        if has_sound {
            group.sound_until = context.block.end;
        }
        self.take_bus(id, frames);
        if has_effects {
            self.interleave_block(frames);
            self.run_effects(Callee::Group(id), Effects::All, self.spec, frames);
            self.split_block(frames);
        }
        if !is_heard {
            let end = self.state.context.block.end;
            return self.state.groups.get_mut(id).into_iter().for_each(|group| group.cursor = end);
        }
        self.apply_gain_and_tap(id, frames);
        if !self.run_postmix(id, frames, mixer_gain) {
            self.state.groups.bus_or_output(output).add(block(self.scratch, self.spec.channels(), frames), 0);
        }
    }

    /// Scales the block by the group's gain, and gives it to the meter, the side chains and the sends.
    fn apply_gain_and_tap(&mut self, id: GroupId, frames: usize) {
        let Some(gain) = self.state.groups.get(id).map(|group| group.gain) else { return };
        self.scale_block(gain, frames);
        let State { groups, context, .. } = &mut *self.state;
        let (Some(group), block) = (groups.get_mut(id), block(self.scratch, self.spec.channels(), frames)) else {
            return;
        };
        group.cursor = context.block.end;
        group.meter.iter_mut().for_each(|meter| meter.measure_planes(block));
        group.key.iter_mut().for_each(|key| key.add(block, 0));
        let (sends, place) = (std::mem::take(&mut group.sends), group.route.place);
        for (to, level) in sends.open(context.block.start) {
            if let Some(bus) = groups.bus_after(place, to) {
                bus.add_scaled(block, 0, level.ramp(context.block.start));
            }
        }
        if let Some(group) = groups.get_mut(id) {
            group.sends = sends;
        }
    }

    /// Shows the block to the group's callback, and returns whether it has gone to the mix with that.
    /// As in SDL3_mixer, the callback of a group that is in no other comes after the mixer's gain.
    fn run_postmix(&mut self, id: GroupId, frames: usize, mixer_gain: MixerGain) -> bool {
        let groups = &self.state.groups;
        let Some((group, callback)) = groups.get(id).and_then(|group| Some((group, group.on_mixed.clone()?))) else {
            return false;
        };
        let (spec, mixer, is_outermost) = (self.spec, self.mixer, groups.get(group.parent).is_none());
        let len = frames * spec.channels();
        if is_outermost {
            self.scale_block(mixer_gain, frames);
        }
        self.interleave_block(frames);
        self.call_out(Callee::Group(id), move |scratch| {
            callback.run(|callback| callback(&Group::alias(mixer, id), spec, &mut scratch.frames[..len]));
        });
        if is_outermost {
            gain::add(Isa::best(), &self.scratch.frames[..len], &mut self.scratch.mix);
        } else {
            self.split_block(frames);
        }
        is_outermost
    }

    /// Makes what is on a bus the block that is worked on.
    fn take_bus(&mut self, id: GroupId, frames: usize) {
        let State { groups, context, sound_until, .. } = &mut *self.state;
        let bus = groups.bus_or_output(id);
        if bus.render_ears(frames) {
            *sound_until = context.block.end.max(*sound_until);
        }
        bus.take(self.spec.channels(), frames, &mut self.scratch.resampled);
    }

    fn scale_block(&mut self, gain: Glide<f32>, frames: usize) {
        let clock = self.state.context.block.start;
        if gain.to != 1.0 || !gain.has_ended(clock) {
            planes_mut(&mut self.scratch.resampled, BLOCK_STRIDE, self.spec.channels(), frames)
                .for_each(|plane| gain::scale(Isa::best(), gain.ramp(clock), plane));
        }
    }

    fn interleave_block(&mut self, frames: usize) {
        let Scratch { resampled, frames: samples, .. } = &mut *self.scratch;
        interleave(
            Planes { samples: resampled, stride: BLOCK_STRIDE, channels: self.spec.channels(), frames },
            samples,
        );
    }

    fn split_block(&mut self, frames: usize) {
        let (Scratch { resampled, frames: samples, .. }, channels) = (&mut *self.scratch, self.spec.channels());
        planes::split(Isa::best(), &samples[..frames * channels], channels, resampled, BLOCK_STRIDE);
    }
}

/// The block that is worked on lies in the resampled planes, which no track needs by now.
fn block(scratch: &Scratch, channels: usize, frames: usize) -> Planes<'_> {
    Planes { samples: &scratch.resampled, stride: BLOCK_STRIDE, channels, frames }
}
