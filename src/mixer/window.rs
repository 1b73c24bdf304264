//! The source frames around a resampler's position.

use crate::{
    dsp::{
        Isa, Quality,
        planes::Planes,
        resample::{Filter, Output, Position, Step},
    },
    format::{MAX_CHANNELS, Matrix},
};

/// Output frames mixed at a time, so that all stages stay in the cache.
pub(super) const BLOCK: usize = 512;
/// The distance between planes of a block. The padding keeps them in different cache sets.
pub(super) const STRIDE: usize = BLOCK + 16;
/// Source frames that a window has room for, besides the filter's own: a block's, up to a step of 2.
pub(super) const SPAN: usize = 2 * BLOCK + 64;
/// Frames are counted from here, so that there are always frames before them to count as silence.
const ORIGIN: u64 = 1 << 32;

/// Planes of source frames: some already played, which the filter still reads, and some to come.
pub(super) struct Window {
    samples: Vec<f32>,
    stride: usize,
    channels: usize,
    /// The number of the first frame held.
    base: u64,
    len: usize,
    at: Position,
    step: Step,
    quality: Quality,
    filter: Option<Filter>,
    reach: usize,
}

/// Enough that a rising pitch, which widens the filter, finds real sound behind it.
fn history(reach: usize) -> usize {
    2 * reach + 64
}

fn stride_for(reach: usize) -> usize {
    // Filters up to a step of 2 share one size, so that pitch can move among them without allocating.
    let reach = reach.max(48);
    (SPAN + history(reach) + 2 * reach).next_multiple_of(16)
}

impl Default for Window {
    fn default() -> Self {
        Self {
            samples: Vec::new(),
            stride: stride_for(0),
            channels: 0,
            base: ORIGIN,
            len: 0,
            at: Position::at(ORIGIN),
            step: Step::new(1, 1.0, 1),
            quality: Quality::default(),
            filter: None,
            reach: 0,
        }
    }
}

impl Window {
    /// Forgets all sound. The next frame appended is the next heard.
    pub fn clear(&mut self) {
        (self.base, self.len, self.at) = (ORIGIN, 0, Position::at(ORIGIN));
        self.choose_filter();
    }

    /// Makes room now for what rendering would otherwise allocate.
    pub fn reserve(&mut self, channels: usize, quality: Quality, step: Step) {
        self.grow(channels, Filter::choose(quality, step, 1).map_or(0, |filter| filter.reach()));
    }

    fn grow(&mut self, channels: usize, reach: usize) {
        let planes = self.samples.len() / self.stride;
        if channels > planes || stride_for(reach) > self.stride {
            let stride = stride_for(reach).max(self.stride);
            let mut samples = vec![0.0; channels.max(planes) * stride];
            for (new, old) in samples.chunks_mut(stride).zip(self.samples.chunks(self.stride)) {
                new[..self.len].copy_from_slice(&old[..self.len]);
            }
            (self.samples, self.stride) = (samples, stride);
        }
    }

    /// Sets the channels and the step from here on. Sound that is held is remixed.
    pub fn tune(&mut self, channels: usize, quality: Quality, step: Step) {
        if channels != self.channels {
            self.grow(channels, self.reach);
            self.remix(channels);
        }
        if (step, quality) != (self.step, self.quality) {
            self.at = self.at.rescaled(self.step.output, step.output);
            (self.step, self.quality) = (step, quality);
            self.choose_filter();
        }
    }

    fn choose_filter(&mut self) {
        self.filter = Filter::choose(self.quality, self.step, self.at.fraction);
        self.reach = self.filter.map_or(0, |filter| filter.reach());
        self.grow(self.channels, self.reach);
        if let lacking @ 1.. = self.base.saturating_sub(self.at.frame - self.reach as u64) as usize {
            // What a jump to a much higher step leaves no room for is dropped.
            self.len = self.len.min(self.stride - lacking);
            for plane in self.samples.chunks_mut(self.stride) {
                plane.copy_within(..self.len, lacking);
                plane[..lacking].fill(0.0);
            }
            (self.base, self.len) = (self.base - lacking as u64, self.len + lacking);
        }
        self.drop_played();
    }

    fn remix(&mut self, channels: usize) {
        let matrix = Matrix::standard(self.channels.max(1), channels);
        for index in 0..self.len {
            let mut frame = [0.0; MAX_CHANNELS];
            (0..self.channels).for_each(|channel| frame[channel] = self.samples[channel * self.stride + index]);
            for channel in 0..channels {
                self.samples[channel * self.stride + index] =
                    matrix.row(channel).iter().zip(frame).map(|(level, sample)| level * sample).sum();
            }
        }
        self.channels = channels;
    }

    pub fn fraction(&self) -> u32 {
        self.at.fraction
    }

    /// The filter with its step, unless the output is the source itself.
    pub fn filter(&self) -> Option<(Filter, Step)> {
        Some((self.filter?, self.step))
    }

    fn end(&self) -> u64 {
        self.base + self.len as u64
    }

    /// The frames that have been appended and not yet played.
    pub fn ahead(&self) -> usize {
        self.end().saturating_sub(self.at.frame) as usize
    }

    /// The output frames that lie before the last `spared` source frames.
    pub fn outputs_sparing(&self, spared: u64) -> u64 {
        self.at.outputs_before(self.end().saturating_sub(spared), self.step)
    }

    /// The output frames for which the filter has all that it reads.
    pub fn ready(&self) -> u64 {
        self.outputs_sparing(self.reach as u64)
    }

    /// The most output frames that can be rendered in one go.
    pub fn capacity(&self) -> u64 {
        self.at.outputs_before(self.base + (self.stride - self.reach) as u64, self.step).clamp(1, BLOCK as u64)
    }

    /// How many source frames to append next, on the way to having `outputs` frames ready.
    pub fn lacking(&self, outputs: u64) -> usize {
        let needed = self.at.after(outputs - 1, self.step).frame + self.reach as u64 + 1;
        needed.saturating_sub(self.end()).min(self.room().min(SPAN) as u64) as usize
    }

    pub fn room(&self) -> usize {
        self.stride - self.len
    }

    /// `write` is given the planes, from the first new frame on, and the distance between them.
    pub fn append(&mut self, frames: usize, write: impl FnOnce(&mut [f32], usize)) {
        write(&mut self.samples[self.len..], self.stride);
        self.len += frames;
        self.drop_played();
    }

    /// Keeps at most `most` of the frames ahead, scales each by its index, and returns their count.
    pub fn rework_ahead(&mut self, most: u64, level: impl Fn(u64) -> f32) -> u64 {
        let first = self.len - self.ahead();
        self.len = first + (self.ahead() as u64).min(most) as usize;
        for plane in self.samples.chunks_mut(self.stride).take(self.channels) {
            plane[first..self.len].iter_mut().zip(0..).for_each(|(sample, index)| *sample *= level(index));
        }
        (self.len - first) as u64
    }

    /// All the source that the next `outputs` frames are made of. Past the end it is silent.
    pub fn source(&mut self, outputs: usize) -> Planes<'_> {
        let first = (self.at.frame - self.base) as usize - self.reach;
        let end = (self.at.after(outputs as u64 - 1, self.step).frame - self.base) as usize + self.reach + 1;
        if end > self.len {
            self.samples.chunks_mut(self.stride).for_each(|plane| plane[self.len..end].fill(0.0));
        }
        Planes { samples: &self.samples[first..], stride: self.stride, channels: self.channels, frames: end - first }
    }

    /// The next output frames, which are in `block` if they had to be resampled.
    pub fn render<'a>(&'a mut self, frames: usize, block: &'a mut [f32], spare: &mut [f32]) -> Planes<'a> {
        let (filter, at) = (self.filter, self.at);
        let source = self.source(frames);
        let Some(filter) = filter else { return source };
        filter.run(Isa::best(), at, source, Output { samples: block, stride: STRIDE, frames }, spare);
        Planes { samples: block, stride: STRIDE, channels: source.channels, frames }
    }

    pub fn advance(&mut self, outputs: usize) {
        self.at = self.at.after(outputs as u64, self.step);
        self.drop_played();
    }

    fn drop_played(&mut self) {
        let played =
            (self.at.frame - self.base).saturating_sub(history(self.reach) as u64).min(self.len as u64) as usize;
        if played > 0 {
            for plane in self.samples.chunks_mut(self.stride).take(self.channels) {
                plane.copy_within(played..self.len, 0);
            }
            (self.base, self.len) = (self.base + played as u64, self.len - played);
        }
    }
}
