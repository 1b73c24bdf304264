//! From a track's input into its window: reading, the raw callback, the fade and the downmix.

use std::time::Duration;

use super::Renderer;
use crate::{
    dsp::{
        Isa,
        planes::{self, Planes},
    },
    format::Spec,
    mixer::{
        input::{Reading, Source, read_stream},
        state::State,
        strip::{Phase, StripId, Supply},
        window::SPAN,
    },
};

/// How long a stream that another thread has locked is waited for.
const DEVICE_PATIENCE: Duration = Duration::from_millis(2);
const MEMORY_PATIENCE: Duration = Duration::from_secs(1);

impl Renderer<'_> {
    pub(super) fn read(&mut self, id: StripId, most: usize, supply: &mut Supply) {
        let Some((spec, reading)) = self.read_input(id, most) else { return };
        let mut state = self.core.state.borrow_mut();
        let Some(strip) = state.strips.get_mut(id) else { return };
        match reading {
            Reading::NotReady => *supply = Supply::Stalled,
            Reading::NewSpec(spec) => strip.input.iter_mut().for_each(|input| input.spec = spec),
            Reading::Frames(0) => strip.playhead.reach_end(strip.input.as_ref()),
            Reading::Frames(frames) => {
                *supply = Supply::Flowing;
                strip.playhead.advance(frames as u64);
                let hook = strip.on_raw.clone().map(|hook| (hook, strip.track()));
                drop(state);
                if let Some((hook, Some(track))) = hook {
                    hook.run(|callback| callback(&track, spec, &mut self.scratch.frames[..frames * spec.channels()]));
                }
                self.append(id, spec, frames);
            }
        }
    }

    /// Reads into the scratch frames. Gives `None` if a callback made what was read useless.
    fn read_input(&mut self, id: StripId, most: usize) -> Option<(Spec, Reading)> {
        let state = self.core.state.borrow();
        let strip = state.strips.get(id)?;
        let frames = strip.playhead.allowance().min(most as u64) as usize;
        let Some(input) = strip.input.as_ref().filter(|_| frames > 0) else {
            return Some((self.spec, Reading::Frames(0)));
        };
        let (spec, jumps) = (input.spec, strip.jumps);
        let samples = &mut self.scratch.frames[..frames * spec.channels()];
        let reading = match &input.source {
            _ if strip.playhead.phase != Phase::Sound => {
                samples.fill(0.0);
                return Some((spec, Reading::Frames(frames)));
            }
            Source::Memory(audio) => {
                return Some((spec, Reading::Frames(audio.read(strip.playhead.position, samples))));
            }
            Source::Decoded(feed, _) => {
                let (feed, course) = (feed.clone(), strip.playhead.course(input));
                drop(state);
                feed.read(course, samples).map_or(Reading::NotReady, Reading::Frames)
            }
            Source::Stream(stream) => {
                let stream = stream.clone();
                drop(state);
                read_stream(
                    &stream,
                    spec,
                    if self.mixer.is_on_device() { DEVICE_PATIENCE } else { MEMORY_PATIENCE },
                    samples,
                )
            }
        };
        let is_unmoved =
            self.core.state.borrow().strips.get(id).is_some_and(|strip| strip.jumps == jumps && !strip.is_stopped());
        is_unmoved.then_some((spec, reading))
    }

    fn append(&mut self, id: StripId, spec: Spec, frames: usize) {
        let State { strips, context, .. } = &mut *self.core.state.borrow_mut();
        let Some(strip) = strips.get_mut(id) else { return };
        let is_wanted = strip.takes_input(context) && strip.input.as_ref().is_some_and(|input| input.spec == spec);
        let Some(route) = strip.route.as_ref().filter(|_| is_wanted) else { return };
        let (isa, channels) = (Isa::best(), spec.channels());
        let frames = strip.playhead.fade_out_left().min(frames.min(strip.window.room()) as u64) as usize;
        let samples = &mut self.scratch.frames[..frames * channels];
        strip.playhead.apply_fade(samples, channels);
        strip.window.append(frames, |window, stride| {
            if route.resampled() == channels {
                return planes::split(isa, samples, channels, window, stride);
            }
            planes::split(isa, samples, channels, &mut self.scratch.planes, SPAN);
            let wide = Planes { samples: &self.scratch.planes, stride: SPAN, channels, frames };
            for (channel, plane) in window.chunks_mut(stride).take(route.resampled()).enumerate() {
                planes::blend(isa, wide, route.narrow.row(channel), plane);
            }
        });
        if strip.playhead.is_at_limit() {
            strip.playhead.reach_end(strip.input.as_ref());
        }
    }
}
