//! From a track's voice onto its bus: resampling, filter, gain, callbacks and placement.

use std::ops::Range;

use super::{
    Renderer, Scratch,
    effects::Effects,
    interleave,
    place::{Piece, Stage},
    planes_mut,
};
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
        group::GroupId,
        shared::{Callee, TrackCall},
        state::State,
        strip::{InputStatus, Panner, Strip, StripId},
    },
};

impl Renderer<'_> {
    /// Mixes the track's next `frames` frames, in the cheapest way that gives the right samples.
    pub(super) fn emit(&mut self, id: StripId, frames: usize) {
        let State { strips, context, groups, sound_until, .. } = &mut *self.state;
        let (strip, outputs) = (&mut strips[id], self.spec.channels());
        let span = strip.cursor..strip.cursor + frames as u64;
        *sound_until = span.end.max(*sound_until);
        if strip.presence.is_silent(span.start) && !strip.is_watched() {
            strip.fall_silent();
            return strip.pass(frames);
        } else if strip.is_observed() {
            return self.emit_through_callbacks(id, frames);
        }
        groups.update_routes(context.block.start);
        // Ears glide to a gain that they are given, so one that passed between them and the samples would overshoot.
        let is_binaural = strip.spatial.is_active && context.space.has_headphones();
        let still_gain = still_gain(strip, &span).filter(|_| !is_binaural);
        let is_plain = strip.presence.level.has_ended(span.start) && !strip.has_sends(span.start);
        let (offset, is_spatial) = ((span.start - context.block.start) as usize, strip.spatial.is_active);
        if let Some(gain) = still_gain.filter(|_| is_plain && strip.low_pass.is_none())
            && if is_spatial { strip.is_placed_still(context) } else { strip.panner.is_still(&span) }
        {
            let gains = &if is_spatial { strip.take_still_gains(frames, gain) } else { strip.panner.still_gains(gain) };
            let (destination, bus) = groups.input_of(strip.group);
            let shared = (span == context.block).then_some(destination);
            add_still(&mut strip.voice, frames, gains, shared, bus.target(offset, outputs), self.scratch);
            return strip.pass(frames);
        }
        let (Scratch { resampled, spare, .. }, gain) = (&mut *self.scratch, still_gain.unwrap_or(1.0));
        let planes = shape(strip, frames, still_gain.is_none(), self.spec.rate(), resampled, spare);
        strip.pass(frames);
        if is_plain && !is_spatial {
            strip.panner.add_resampled(
                planes,
                span.start,
                gain,
                groups.input_of(strip.group).1.target(offset, outputs),
            );
        } else {
            let piece = Piece { clock: span.start, channels: planes.channels, frames, stage: Stage::Resampled(gain) };
            self.place(id, piece);
        }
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
        let way = Way::of(strip);
        strip.pass(frames);

        let spec = self.own_spec(channels);
        self.run_effects(Callee::Track(id, TrackCall::Effect), Effects::All, spec, frames);
        if let Some((callback, track)) =
            self.state.strips.get(id).and_then(|strip| strip.callback(|strip| &strip.on_cooked))
        {
            self.call_out(Callee::Track(id, TrackCall::Cooked), move |scratch| {
                callback.run(|callback| callback(&track, spec, &mut scratch.frames[..len]))
            });
        }
        self.place_own(id, way, channels, frames);
    }

    /// Moves on by frames in which the voice is silent, and mixes what rings on meanwhile.
    #[cold]
    pub(super) fn emit_tail(&mut self, id: StripId, frames: u64, status: InputStatus) {
        let strip = &mut self.state.strips[id];
        let (way, channels) = (Way::of(strip), strip.panner.own_channels());
        strip.skip(frames, status);
        if strip.presence.is_silent(way.clock) {
            return strip.fall_silent();
        }
        let frames = frames as usize;
        self.scratch.frames[..frames * channels].fill(0.0);
        self.run_effects(Callee::Track(id, TrackCall::Effect), Effects::BuiltIn, self.own_spec(channels), frames);
        self.place_own(id, way, channels, frames);
        self.state.strips[id].spatial.ears.note_silence(frames);
    }

    fn own_spec(&self, channels: usize) -> Spec {
        Spec::new(self.spec.format(), channels, self.spec.rate()).expect("the channels are a spec's")
    }

    /// Takes the track's own frames from the scratch frames, past its meter to the buses.
    fn place_own(&mut self, id: StripId, Way { mut panner, group, clock }: Way, channels: usize, frames: usize) {
        let State { strips, context, groups, .. } = &mut *self.state;
        let Scratch { resampled, frames: samples, .. } = &mut *self.scratch;
        let (samples, mut strip) = (&samples[..frames * channels], strips.get_mut(id));
        if let Some(meter) = strip.as_mut().and_then(|strip| strip.meter.as_mut()) {
            meter.measure(samples, channels);
        }
        planes::split(Isa::best(), samples, channels, resampled, BLOCK_STRIDE);
        groups.update_routes(context.block.start);
        if let Some(strip) = strip {
            let next_group = std::mem::replace(&mut strip.group, group);
            self.place(id, Piece { clock, channels, frames, stage: Stage::Own(panner.as_mut()) });
            self.state.strips[id].group = next_group;
        } else if let Some(panner) = &mut panner {
            // A callback has destroyed the track, and these are its last frames.
            let target = groups.input_of(group).1.target((clock - context.block.start) as usize, self.spec.channels());
            panner.add_own(Planes { samples: resampled, stride: BLOCK_STRIDE, channels, frames }, clock, target);
        }
    }
}

/// How a track's frames from `clock` on were to be placed, before its callbacks ran.
struct Way {
    /// There is none if the listener or headphones place it.
    panner: Option<Panner>,
    group: GroupId,
    clock: u64,
}

impl Way {
    fn of(strip: &Strip) -> Self {
        Self { panner: (!strip.spatial.is_active).then_some(strip.panner), group: strip.group, clock: strip.cursor }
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
