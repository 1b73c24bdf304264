//! From a track's input into its voice: reading, the raw callback, the downmix and the fade.

use std::time::Duration;

use super::{READ_FRAMES, Renderer, planes_mut};
use crate::{
    dsp::{
        Isa, gain,
        planes::{self, Planes},
    },
    format::Spec,
    mixer::{
        input::{Input, Reading, Source, read_stream, retire_if_last},
        shared::{Callee, TrackCall},
        state::State,
        strip::{InputStatus, Section, Strip, StripId},
    },
    time::Instant,
};

/// How long a device waits for a stream that another thread has locked.
const STREAM_WAIT: Duration = Duration::from_millis(2);

impl Renderer<'_> {
    /// Appends up to `most` frames to the voice, or notes why there are none.
    pub(super) fn read(&mut self, id: StripId, most: usize, status: &mut InputStatus) {
        #[cfg(feature = "stretch")]
        let Some(most) =
            (if self.state.strips[id].stretch.is_on() { self.pull_stretched(id, most) } else { Some(most) })
        else {
            return;
        };
        let calls = self.state.calls.made();
        let Some((spec, reading)) = self.read_input(id, most) else { return };
        let strip = &mut self.state.strips[id];
        match reading {
            Reading::NotReady => *status = InputStatus::Late,
            Reading::NewSpec(spec) => strip.input.iter_mut().for_each(|input| input.spec = spec),
            Reading::Failed(error) => {
                strip.error = Some(error);
                strip.playhead.abandon();
            }
            Reading::Frames(0) => strip.playhead.reach_end(strip.input.as_ref()),
            Reading::Frames(frames) => {
                *status = InputStatus::Flowing;
                strip.playhead.advance(frames as u64);
                self.show_raw_frames(id, spec, frames);
                if self.state.calls.made() == calls || self.still_takes(id, spec) {
                    self.append(id, spec, frames);
                }
            }
        }
    }

    /// Reads into the scratch frames. Gives `None` if the track has meanwhile been moved or stopped.
    fn read_input(&mut self, id: StripId, most: usize) -> Option<(Spec, Reading)> {
        let strip = &self.state.strips[id];
        let frames = strip.playhead.frames_to_limit().min(most as u64) as usize;
        let Some(input) = strip.input.as_ref().filter(|_| frames > 0) else {
            return Some((self.spec, Reading::Frames(0)));
        };
        let (spec, jumps, len) = (input.spec, strip.jumps, frames * input.spec.channels());
        let samples = &mut self.scratch.frames[..len];
        let reading = match &input.source {
            _ if strip.playhead.section != Section::Sound => {
                samples.fill(0.0);
                Reading::Frames(frames)
            }
            Source::Memory(audio) => Reading::Frames(audio.read(strip.playhead.position, samples)),
            Source::Decoded(read_ahead, _) => match read_ahead.read(strip.play_path(input), samples) {
                Reading::NotReady => {
                    let (read_ahead, path, deadline) =
                        (read_ahead.clone(), strip.play_path(input), self.input_deadline());
                    self.call_out(Callee::Other, move |_| {
                        read_ahead.catch_up(path, frames as u64, deadline);
                        read_ahead.drop_clone();
                    });
                    let strip = unmoved(self.state.strips.get(id), jumps)?;
                    let path = strip.play_path(strip.input.as_ref()?);
                    strip.read_ahead()?.read(path, &mut self.scratch.frames[..len])
                }
                reading => reading,
            },
            Source::Stream(stream) => {
                let stream = stream.clone();
                let deadline =
                    if self.decode_deadline.is_some() { Instant::now() + STREAM_WAIT } else { self.input_deadline() };
                let reading = self.call_out(Callee::Track(id, TrackCall::Stream), move |scratch| {
                    let reading = read_stream(&stream, spec, deadline, &mut scratch.frames[..len]);
                    retire_if_last(stream);
                    reading
                });
                unmoved(self.state.strips.get(id), jumps)?;
                reading
            }
        };
        Some((spec, reading))
    }

    fn show_raw_frames(&mut self, id: StripId, spec: Spec, frames: usize) {
        if let Some((callback, track)) = self.state.strips[id].callback(|strip| &strip.on_raw) {
            self.call_out(Callee::Track(id, TrackCall::Raw), move |scratch| {
                callback.run(|callback| callback(&track, spec, &mut scratch.frames[..frames * spec.channels()]));
            });
        }
    }

    /// Whether frames in this spec can go into the voice, after whatever a call out of the mixer has let happen.
    fn still_takes(&mut self, id: StripId, spec: Spec) -> bool {
        let State { strips, context, .. } = &mut *self.state;
        let Some(strip) = strips.get_mut(id).filter(|strip| !strip.is_stopped()) else { return false };
        strip.input.as_ref().is_some_and(|input| input.spec == spec)
            && strip.tune(context).is_ok()
            && strip.voice_fits_input()
    }

    /// Moves the scratch frames into the voice.
    fn append(&mut self, id: StripId, spec: Spec, frames: usize) {
        #[cfg(feature = "stretch")]
        if self.state.strips[id].stretch.is_on() {
            return self.push_to_stretcher(id, spec, frames);
        }
        let (strip, isa, channels) = (&mut self.state.strips[id], Isa::best(), spec.channels());
        let frames = strip.playhead.fade_out_left().min(frames.min(strip.voice.room()) as u64) as usize;
        let (samples, fade) = (&self.scratch.frames[..frames * channels], strip.playhead.take_fade(frames as u64));
        let (narrow, resampled) = (strip.panner.narrow(), strip.voice.channels());
        strip.voice.append(frames, |voice, stride| {
            if let Some(narrow) = narrow {
                planes::split(isa, samples, channels, &mut self.scratch.planes, READ_FRAMES);
                let wide = Planes { samples: &self.scratch.planes, stride: READ_FRAMES, channels, frames };
                for (channel, plane) in planes_mut(voice, stride, resampled, frames).enumerate() {
                    planes::blend(isa, wide, narrow.row(channel), plane);
                }
            } else {
                planes::split(isa, samples, channels, voice, stride);
            }
            if let Some(fade) = fade {
                planes_mut(voice, stride, resampled, frames).for_each(|plane| gain::scale(isa, fade, plane));
            }
        });
        if strip.playhead.is_at_limit() {
            strip.playhead.reach_end(strip.input.as_ref());
        }
    }
}

impl Strip {
    /// Reads up to `most` frames of mono or stereo sound in memory, which is most of a game's, straight
    /// into the voice. Returns false if anything has to see them on the way, or there are none.
    #[inline]
    pub(super) fn read_straight(&mut self, most: usize) -> bool {
        let Some(input @ Input { source: Source::Memory(audio), .. }) = &self.input else { return false };
        let is_plain = self.on_raw.is_none() && !self.stretch.is_on() && self.playhead.section == Section::Sound;
        if !is_plain {
            return false;
        }
        let most = self.playhead.frames_to_limit().min(most.min(self.voice.room()) as u64) as usize;
        let (channels, (voice, stride)) = (input.spec.channels(), self.voice.planes_ahead());
        let frames = match channels {
            1 => audio.read(self.playhead.position, &mut voice[..most]),
            2 if self.panner.narrow().is_none() => audio.read_stereo(self.playhead.position, most, voice, stride),
            _ => 0,
        };
        if frames == 0 {
            return false;
        }
        self.playhead.advance(frames as u64);
        if let Some(fade) = self.playhead.take_fade(frames as u64) {
            planes_mut(voice, stride, channels, frames).for_each(|plane| gain::scale(Isa::best(), fade, plane));
        }
        self.voice.append(frames, |_, _| {});
        if self.playhead.is_at_limit() {
            self.playhead.reach_end(Some(input));
        }
        true
    }
}

fn unmoved(strip: Option<&Strip>, jumps: u32) -> Option<&Strip> {
    strip.filter(|strip| strip.jumps == jumps && !strip.is_stopped())
}
