//! From a track's window onto the bus: resampling, gain, filter, effects and placement.

use super::{Renderer, Scratch, bus::add_planes, interleave};
use crate::{
    dsp::{
        Isa,
        planes::{self, Planes},
    },
    format::Spec,
    mixer::{
        Placement,
        glide::{line, scale_frames},
        state::State,
        strip::{Balance, Strip, StripId},
        window::STRIDE,
    },
};

impl Renderer<'_> {
    pub(super) fn emit(&mut self, id: StripId, frames: usize) {
        let mut state = self.core.state.borrow_mut();
        let State { strips, sound_until, .. } = &mut *state;
        let Some(strip) = strips.get_mut(id) else { return };
        let clock = strip.cursor;
        *sound_until = (clock + frames as u64).max(*sound_until);
        let processed = if strip.needs_processing(clock, frames) {
            Some((self.cook(strip, frames), *strip.balance()))
        } else {
            self.add_directly(strip, frames);
            None
        };
        strip.window.advance(frames);
        strip.pass(frames as u64);
        drop(state);
        if let Some((spec, balance)) = processed {
            self.call_back(id, spec, frames);
            self.place(&balance, clock, spec.channels(), frames);
        }
    }

    fn add_directly(&mut self, strip: &mut Strip, frames: usize) {
        let Some(route) = strip.route.as_ref().filter(|route| !route.is_silent) else { return };
        let Scratch { shared, block, spare, bus, .. } = &mut *self.scratch;
        let is_whole = frames as u64 == self.block.end - self.block.start;
        if !(is_whole && shared.try_add(&mut strip.window, frames, &route.direct, route.outputs)) {
            let offset = (strip.cursor - self.block.start) as usize;
            add_planes(
                strip.window.render(frames, block, spare),
                &route.direct[..route.outputs],
                &mut bus[offset..],
                STRIDE,
            );
        }
    }

    /// Leaves the track's own channels in the scratch frames, and returns their spec.
    fn cook(&mut self, strip: &mut Strip, frames: usize) -> Spec {
        let Scratch { block, spare, planes, frames: samples, .. } = &mut *self.scratch;
        let (clock, gain) = (strip.cursor, strip.balance().gain);
        let route = strip.route.as_ref().expect("a strip is tuned before it is told to emit");
        let channels = route.widen.outputs();
        let resampled = strip.window.render(frames, block, spare);
        for (channel, plane) in planes.chunks_mut(STRIDE).take(channels).enumerate() {
            planes::blend(Isa::best(), resampled, route.widen.row(channel), plane);
        }
        let samples = interleave(Planes { samples: planes, stride: STRIDE, channels, frames }, samples);
        if let Some(low_pass) = &mut strip.low_pass {
            low_pass.run(samples, channels, self.spec.rate());
        }
        scale_frames(samples, channels, |index| gain.linear(clock + index));
        strip.schedule.shape(clock, samples, channels);
        Spec::new(self.spec.format(), channels, self.spec.rate()).expect("a track has 1, 2 or the mixer's channels")
    }

    /// Shows the scratch frames to the effects, the cooked callback and the meter.
    fn call_back(&mut self, id: StripId, spec: Spec, frames: usize) {
        let samples = &mut self.scratch.frames[..frames * spec.channels()];
        self.core.run_effects(|state| Some(&state.strips.get(id)?.effects), spec, samples);
        let find = |strip: &Strip| Some((strip.on_cooked.clone()?, strip.track()?));
        let found = self.core.state.borrow().strips.get(id).and_then(find);
        if let Some((hook, track)) = found {
            hook.run(|callback| callback(&track, spec, samples));
        }
        if let Some(meter) = self.core.state.borrow_mut().strips.get_mut(id).and_then(|strip| strip.meter.as_mut()) {
            meter.measure(samples, spec.channels());
        }
    }

    /// Adds the scratch frames to the bus. While the placement glides, the levels move in straight
    /// lines between those at its knots.
    fn place(&mut self, balance: &Balance, clock: u64, channels: usize, frames: usize) {
        let Scratch { planes, frames: samples, bus, .. } = &mut *self.scratch;
        planes::split(Isa::best(), &samples[..frames * channels], channels, planes, STRIDE);
        let (glide, outputs) = (balance.placement, self.spec.channels());
        let gains_at = |clock| glide.value(clock, Placement::between).gains(outputs, balance.reversed);
        let mut done = 0;
        while done < frames {
            let now = clock + done as u64;
            let (before, after) = glide.knots(now);
            let count = (after - now).min((frames - done) as u64) as usize;
            let input = Planes { samples: &planes[done..], stride: STRIDE, channels, frames: count };
            let bus = &mut bus[(now - self.block.start) as usize..];
            let (from, to) = (gains_at(before), gains_at(after));
            if from == to {
                add_planes(input, &from[..outputs], bus, STRIDE);
            } else {
                for (output, channel) in
                    (0..outputs).flat_map(|output| (0..channels).map(move |channel| (output, channel)))
                {
                    let level = |gone: u64| {
                        line(from[output][channel], to[output][channel], gone as f32 / (after - before) as f32)
                    };
                    for ((sum, sample), gone) in
                        bus[output * STRIDE..].iter_mut().zip(input.channel(channel)).zip(now - before..)
                    {
                        *sum += sample * level(gone);
                    }
                }
            }
            done += count;
        }
    }
}
