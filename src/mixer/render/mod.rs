//! Making the mixer's output.

mod block;
mod bus;
mod emit;
mod read;

use std::{array, ops::Range};

use self::bus::SharedSource;
use super::{
    Mixer,
    state::{Core, State},
    window::{BLOCK, SPAN, STRIDE},
};
use crate::{
    dsp::{
        FlushDenormals, Isa, Write, pcm,
        planes::{self, Planes},
        resample::MAX_WIDTH,
    },
    error::{Result, fail},
    format::{MAX_CHANNELS, Spec},
};

/// Working memory that all tracks share, sized for any layout so that a device may change its own.
pub(super) struct Scratch {
    /// Interleaved: what callbacks of tracks and groups are shown.
    frames: Vec<f32>,
    /// The same frames split into planes.
    planes: Vec<f32>,
    /// Planes that have just been resampled.
    block: Vec<f32>,
    /// Planes that a group's tracks are added into.
    bus: Vec<f32>,
    /// Interleaved: the sum of the groups.
    mix: Vec<f32>,
    /// For the filter. The pages that only extreme ratios reach cost nothing until then.
    spare: Vec<f32>,
    shared: SharedSource,
}

impl Scratch {
    pub fn new() -> Self {
        let planes_of = |frames: usize| vec![0.0; MAX_CHANNELS * frames];
        Self {
            frames: planes_of(SPAN),
            planes: planes_of(SPAN),
            block: planes_of(STRIDE),
            bus: planes_of(STRIDE),
            mix: planes_of(BLOCK),
            spare: vec![0.0; 2 * MAX_WIDTH + 4 * SPAN],
            shared: SharedSource::new(),
        }
    }
}

struct Renderer<'a> {
    mixer: &'a Mixer,
    core: &'a Core,
    scratch: &'a mut Scratch,
    spec: Spec,
    /// The frames of the clock that are being mixed.
    block: Range<u64>,
}

fn interleave<'a>(planes: Planes<'_>, samples: &'a mut [f32]) -> &'a mut [f32] {
    let sources: [_; MAX_CHANNELS] = array::from_fn(|channel| (planes.channel(channel.min(planes.channels - 1)), 1.0));
    let samples = &mut samples[..planes.frames * planes.channels];
    planes::join(Isa::best(), &sources[..planes.channels], samples, Write::Replace);
    samples
}

/// Hands `frames` frames to `deliver` in pieces, and returns how many of them come before the
/// silence that follows the last track.
pub(super) fn render(mixer: &Mixer, core: &Core, frames: usize, mut deliver: impl FnMut(&[f32])) -> Result<usize> {
    let Ok(mut scratch) = core.scratch.try_borrow_mut() else {
        fail!(InvalidState, "a mixer cannot generate from one of its own callbacks");
    };
    let _flush = FlushDenormals::enable();
    let spec = core.state.borrow().context.spec;
    let mut renderer = Renderer { mixer, core, scratch: &mut scratch, spec, block: 0..0 };
    let (mut done, mut sounding) = (0, 0);
    while done < frames {
        let count = renderer.fill_window(frames - done);
        let mut state = core.state.borrow_mut();
        if let audible @ 1.. = state.audible_frames() {
            sounding = done + audible.min(count as u64) as usize;
        }
        let Scratch { block, spare, mix, .. } = &mut *renderer.scratch;
        let samples = interleave(state.window.render(count, block, spare), mix);
        if state.window.filter().is_some() {
            // The filter can overshoot what was clipped or limited before it.
            pcm::clip(Isa::best(), samples);
        }
        state.window.advance(count);
        drop(state);
        deliver(samples);
        done += count;
    }
    Ok(sounding)
}

impl Renderer<'_> {
    /// Mixes until the mixer's own window can give some of `frames`, and returns how many.
    fn fill_window(&mut self, frames: usize) -> usize {
        let channels = self.spec.channels();
        loop {
            let mut state = self.core.state.borrow_mut();
            let (quality, step) = (state.context.quality, state.step());
            state.window.tune(channels, quality, step);
            let wanted = state.window.capacity().min(frames as u64);
            let lacking = state.window.lacking(wanted).min(BLOCK);
            drop(state);
            if lacking == 0 {
                return wanted as usize;
            }
            self.mix_block(lacking);
            let mix = &self.scratch.mix[..lacking * channels];
            let split = |window: &mut [f32], stride| planes::split(Isa::best(), mix, channels, window, stride);
            self.core.state.borrow_mut().window.append(lacking, split);
        }
    }
}

impl State {
    /// The output frames in the window that a track has had a part in.
    fn audible_frames(&self) -> u64 {
        let delay = self.limiter.as_ref().filter(|_| self.sound_until > 0).map_or(0, |limiter| limiter.delay_frames());
        self.window.outputs_sparing(self.context.clock.saturating_sub(self.sound_until + delay as u64))
    }
}
