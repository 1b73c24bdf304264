//! From a track's voice onto its bus: resampling, filter, gain, callbacks and placement.

use std::{collections::BTreeMap, ops::Range};

use super::{Bus, Renderer, Scratch, interleave, planes_mut};
use crate::{
    dsp::{
        BLOCK_STRIDE, Isa,
        gain::{self, Gains, Target},
        planes::{self, Planes},
        sum::Cost,
        voice::BufferedVoice,
    },
    format::Spec,
    mixer::{
        group::GroupState,
        shared::{Callee, TrackCall},
        state::State,
        strip::{Strip, StripId},
    },
};

impl Renderer<'_> {
    /// Mixes the track's next `frames` frames, in the cheapest way that gives the right samples.
    pub(super) fn emit(&mut self, id: StripId, frames: usize) {
        let State { strips, context, groups, bus, sound_until, .. } = &mut *self.state;
        let (strip, outputs) = (&mut strips[id], self.spec.channels());
        let span = strip.cursor..strip.cursor + frames as u64;
        *sound_until = span.end.max(*sound_until);
        if strip.is_observed() {
            return self.emit_through_callbacks(id, frames);
        }
        let (destination, bus) = bus_of(strip.group, groups, bus);
        let target = bus.target((span.start - context.block.start) as usize, outputs);
        let still_gain = still_gain(strip, &span);
        let unfiltered_gain = still_gain.filter(|_| strip.low_pass.is_none());
        if let Some(gains) = unfiltered_gain.and_then(|gain| strip.panner.still_gains(span.clone(), gain)) {
            let shared = (span == context.block).then_some(destination);
            add_still(&mut strip.voice, frames, &gains, shared, target, self.scratch);
        } else {
            let Scratch { resampled, spare, .. } = &mut *self.scratch;
            let planes = shape(strip, frames, still_gain.is_none(), self.spec.rate(), resampled, spare);
            strip.panner.add_resampled(planes, span.start, still_gain.unwrap_or(1.0), target);
        }
        strip.voice.advance(frames);
        strip.advance(frames as u64);
    }

    /// Shows the track's own channels to its effects, its cooked callback and its meter on the way.
    fn emit_through_callbacks(&mut self, id: StripId, frames: usize) {
        let (strip, isa) = (&mut self.state.strips[id], Isa::best());
        let Scratch { resampled, spare, planes, frames: samples, .. } = &mut *self.scratch;
        let mut own = shape(strip, frames, true, self.spec.rate(), resampled, spare);
        if let Some(widen) = strip.panner.widen() {
            for (channel, plane) in planes_mut(planes, BLOCK_STRIDE, widen.outputs(), frames).enumerate() {
                planes::blend(isa, own, widen.row(channel), plane);
            }
            own = Planes { samples: planes, channels: widen.outputs(), ..own };
        }
        let (channels, len) = (own.channels, interleave(own, samples).len());
        // What a callback changes is for the frames after these.
        let (mut panner, group, clock) = (strip.panner, strip.group, strip.cursor);
        strip.voice.advance(frames);
        strip.advance(frames as u64);

        let spec = Spec::new(self.spec.format(), channels, self.spec.rate()).expect("the channels are a spec's");
        let callee = Callee::Track(id, TrackCall::Effect);
        self.run_effects(
            callee,
            |state| Some(&state.strips.get(id)?.effects),
            spec,
            |scratch| &mut scratch.frames[..len],
        );
        if let Some((callback, track)) =
            self.state.strips.get(id).and_then(|strip| strip.callback(|strip| &strip.on_cooked))
        {
            self.call_out(Callee::Track(id, TrackCall::Cooked), move |scratch| {
                callback.run(|callback| callback(&track, spec, &mut scratch.frames[..len]))
            });
        }
        let State { strips, context, groups, bus, .. } = &mut *self.state;
        let Scratch { planes, frames: samples, .. } = &mut *self.scratch;
        if let Some(meter) = strips.get_mut(id).and_then(|strip| strip.meter.as_mut()) {
            meter.measure(&samples[..len], channels);
        }
        planes::split(isa, &samples[..len], channels, planes, BLOCK_STRIDE);
        let target = bus_of(group, groups, bus).1.target((clock - context.block.start) as usize, self.spec.channels());
        panner.add_own(Planes { samples: planes, stride: BLOCK_STRIDE, channels, frames }, clock, target);
    }
}

/// Adds a voice that needs nothing but resampling and fixed gains. Given the number of its bus, which
/// takes a whole block of it, it may join a sum of voices that are resampled alike.
fn add_still(
    voice: &mut BufferedVoice,
    frames: usize,
    gains: &Gains,
    bus: Option<u64>,
    target: Target<'_>,
    scratch: &mut Scratch,
) {
    let (isa, channels, Scratch { resampled, spare, sums, .. }) = (Isa::best(), target.channels, scratch);
    let cost = cost_of(gains, voice.channels(), channels);
    if cost.sounding == 0 {
        return;
    }
    match bus.and_then(|bus| sums.join(voice.voice(), cost, bus, (frames, channels))) {
        Some(samples) => {
            let source = voice.source(frames);
            gain::add_through(isa, source, gains, Target { samples, stride: source.frames, channels });
        }
        None => gain::add_through(isa, voice.render(frames, resampled, spare), gains, target),
    }
}

/// Resamples the strip's next frames into `block`, and filters them. With `scales`, they also get
/// the track's gain and its crossfade.
fn shape<'a>(
    strip: &mut Strip,
    frames: usize,
    scales: bool,
    rate: u32,
    block: &'a mut [f32],
    spare: &mut [f32],
) -> Planes<'a> {
    let (isa, channels) = (Isa::best(), strip.voice.channels());
    strip.voice.render_into(frames, block, spare);
    for (channel, plane) in planes_mut(block, BLOCK_STRIDE, channels, frames).enumerate() {
        if let Some(low_pass) = &mut strip.low_pass {
            low_pass.run(isa, channel, rate, plane);
        }
        if scales {
            gain::scale(isa, strip.gain_in_block().ramp(strip.cursor), plane);
            strip.schedule.apply_crossfade(strip.cursor, plane);
        }
    }
    Planes { samples: block, stride: BLOCK_STRIDE, channels, frames }
}

/// The track's gain, if it is the same in all these frames.
fn still_gain(strip: &Strip, span: &Range<u64>) -> Option<f32> {
    let gain = strip.gain_in_block();
    (gain.has_ended(span.start) && !strip.schedule.is_crossfading(span)).then_some(gain.to)
}

fn cost_of(gains: &Gains, channels: usize, outputs: usize) -> Cost {
    let is_sounding = |output: usize| gains[..channels].iter().any(|row| row[output] != 0.0);
    Cost {
        planes: channels as u32,
        sounding: (0..outputs).rfold(0, |bits, output| bits << 1 | u8::from(is_sounding(output))),
    }
}

/// The bus that a group's tracks go to, and its number. The mixer's own is 0.
fn bus_of<'a>(group: Option<u64>, groups: &'a mut BTreeMap<u64, GroupState>, own: &'a mut Bus) -> (u64, &'a mut Bus) {
    group.and_then(|id| Some((id, &mut groups.get_mut(&id)?.bus))).unwrap_or((0, own))
}
