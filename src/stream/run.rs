//! A stretch of queued sound, and the way through it.

use super::{
    buses::{Buses, Key},
    convert::{Conversion, Window},
    settings::{End, Settings},
    sink::Sink,
};
use crate::dsp::{
    Quality,
    resample::{Filter, Position, Step},
};

/// Sound that was put in one spec and channel order, with no flush in between.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub input: End,
    pub start_byte: u64,
    pub frames: u64,
    /// Nothing more will be added, so the filter may run into silence instead of waiting.
    pub ended: bool,
}

impl Run {
    #[inline]
    pub fn byte_of(&self, frame: u64) -> u64 {
        self.start_byte + frame.min(self.frames) * self.input.spec.frame_bytes() as u64
    }
}

/// The way through one run.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    pub step: Step,
    quality: Quality,
    filter: Option<Filter>,
}

impl Pace {
    pub fn new(settings: &Settings, input: End, output: End, position: Position) -> Self {
        let (step, quality) = (settings.step(input, output), settings.quality);
        Self { step, quality, filter: Filter::choose(quality, step, position.fraction) }
    }

    #[inline]
    pub fn reach(&self) -> u64 {
        self.filter.map_or(0, |filter| filter.reach() as u64)
    }

    /// The output frames that `run` can give from `position` on.
    #[inline]
    pub fn ready(&self, run: &Run, position: Position) -> u64 {
        position.outputs_before(run.frames.saturating_sub(if run.ended { 0 } else { self.reach() }), self.step)
    }

    /// The source frames that an unended run must have to give `outputs` frames from `position` on.
    #[inline]
    pub fn frames_for(&self, outputs: u64, position: Position) -> u64 {
        outputs.checked_sub(1).map_or(0, |last| position.after(last, self.step).frame.saturating_add(self.reach() + 1))
    }

    /// Converts `frames` output frames from `position` on, in the cheapest way.
    #[inline]
    pub fn convert(
        &self,
        conversion: &Conversion<'_>,
        position: Position,
        frames: usize,
        sink: Sink<'_>,
        buses: Option<&mut Buses>,
    ) {
        if conversion.gain == 0.0 || conversion.route.signals() == 0 {
            return sink.fill_with_silence(conversion.output.format());
        }
        let Some(filter) = &self.filter else { return conversion.copy(position.frame, frames, sink) };
        let key = Key { step: self.step, fraction: position.fraction, quality: self.quality };
        let window = || Window::new(filter, self.step, position, frames);
        if !buses.is_some_and(|buses| buses.take(key, filter, window(), conversion)) {
            conversion.resample(filter, self.step, position, frames, sink);
        }
    }
}
