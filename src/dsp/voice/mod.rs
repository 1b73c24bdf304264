//! [`Voice`]: one sound's way through the resampler. Streams and tracks both play through it.

#[cfg(feature = "mixer")]
mod buffered;

#[cfg(feature = "mixer")]
pub(crate) use buffered::BufferedVoice;

use super::{
    Isa, Quality,
    planes::Planes,
    resample::{Bend, Filter, Output, Position, Step},
};

/// Frames kept behind the position even without a filter, so that pitch can leave 1.0 cleanly.
pub(crate) const MIN_HISTORY_FRAMES: u64 = 128;

/// A position in a source, the history behind it, and the filter for its step.
///
/// The frames themselves stay with the voice's owner, from [`history_start`](Self::history_start) on:
/// a stream has them in its queue as they came, and a track in a `BufferedVoice`.
///
/// `filter` is always the one for `quality`, `step` and the fraction of `position`, and is one that
/// can bend if there is a `bend`.
#[derive(Clone, Copy)]
pub(crate) struct Voice {
    position: Position,
    history_start: u64,
    step: Step,
    quality: Quality,
    filter: Option<Filter>,
    bend: Option<Bend>,
}

/// The source frames that a filter reads for some outputs. It may begin before the source does.
#[derive(Clone, Copy)]
pub(crate) struct SourceRange {
    pub first: i64,
    pub frames: usize,
}

/// Enough that a rising pitch, which widens the filter, finds real sound behind it.
fn history_frames(reach: usize) -> u64 {
    MIN_HISTORY_FRAMES.max(2 * reach as u64)
}

impl Voice {
    /// A voice that gives its source unchanged, until it is tuned.
    pub fn at(frame: u64) -> Self {
        let (step, quality) = (Step { source: 1, output: 1 }, Quality::default());
        Self { position: Position::at(frame), history_start: 0, step, quality, filter: None, bend: None }
    }

    /// Sets the step from here on.
    #[inline]
    pub fn tune(&mut self, quality: Quality, step: Step) {
        if (step, quality) != (self.step, self.quality) || self.bend.is_some() {
            self.set_step(quality, step);
            (self.filter, self.bend) = (Filter::choose(quality, step, self.position.fraction), None);
        }
    }

    fn set_step(&mut self, quality: Quality, step: Step) {
        if step.output != self.step.output {
            self.position = self.position.rescaled(self.step.output, step.output);
        }
        (self.step, self.quality) = (step, quality);
    }

    #[inline]
    pub fn position(&self) -> Position {
        self.position
    }

    /// The oldest frame that counts as history. It does not depend on what the owner happens to
    /// hold, so neither does the output.
    #[inline]
    pub fn history_start(&self) -> u64 {
        self.history_start
    }

    /// False if the output is the source itself.
    #[inline]
    pub fn is_resampling(&self) -> bool {
        self.filter.is_some()
    }

    /// Source frames read on each side of the position's own, at most.
    #[inline]
    pub fn reach(&self) -> usize {
        self.filter.map_or(0, |filter| filter.reach())
    }

    /// Voices for which this is the same give, from the sum of their sources, the sum of their outputs.
    #[inline]
    pub(super) fn alignment(&self) -> Option<Alignment> {
        let alignment = Alignment { step: self.step, fraction: self.position.fraction, quality: self.quality };
        (self.filter.is_some() && self.bend.is_none()).then_some(alignment)
    }

    /// The output frames that lie before source frame `end`.
    #[inline]
    pub fn outputs_before(&self, end: u64) -> u64 {
        self.position.outputs_before(end, self.step)
    }

    /// The output frames for which the filter has all that it reads, of a source that is known up to `end`.
    #[inline]
    pub fn outputs_ready(&self, end: u64) -> u64 {
        self.outputs_before(end.saturating_sub(self.reach() as u64))
    }

    /// How far the source must be known for `outputs` frames to be ready.
    #[inline]
    pub fn source_end(&self, outputs: u64) -> u64 {
        let last = outputs.checked_sub(1).map(|last| self.position.after(last, self.step).frame);
        last.map_or(0, |frame| frame.saturating_add(self.reach() as u64 + 1))
    }

    /// What the next `outputs` frames, of which there is at least one, are made of.
    #[inline]
    pub fn source_range(&self, outputs: usize) -> SourceRange {
        let frames = (self.source_end(outputs as u64) - self.position.frame) as usize + self.reach();
        SourceRange { first: self.position.frame as i64 - self.reach() as i64, frames }
    }

    /// Resamples the next frames, from planes that hold their [`source_range`](Self::source_range).
    /// `spare` must hold a plane of the source and one of the output.
    ///
    /// # Panics
    /// Unless the voice [is resampling](Self::is_resampling).
    #[inline]
    pub fn resample(&self, isa: Isa, source: Planes<'_>, output: Output<'_>, spare: &mut [f32]) {
        let filter = self.filter.as_ref().expect("only a voice with a filter resamples");
        filter.run(isa, self.position, self.bend, source, output, spare);
    }

    /// Moves on by output frames.
    #[inline]
    pub fn advance(&mut self, outputs: usize) {
        self.position = self.position.after(outputs as u64, self.step);
        if let Some(bend) = &mut self.bend {
            *bend = bend.after(outputs);
        }
        self.skip(0);
    }

    /// Moves on by source frames.
    #[inline]
    pub fn skip(&mut self, frames: u64) {
        self.position.frame += frames;
        self.history_start = self.history_start.max(self.position.frame.saturating_sub(history_frames(self.reach())));
    }
}

/// A filter, and where between two source frames it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Alignment {
    pub step: Step,
    pub fraction: u32,
    quality: Quality,
}
