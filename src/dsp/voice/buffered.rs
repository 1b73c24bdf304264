//! [`BufferedVoice`]: a voice with the source frames around its position.

use super::{Voice, history_frames};
use crate::{
    dsp::{
        BLOCK_FRAMES, BLOCK_STRIDE, Isa, Quality,
        planes::Planes,
        resample::{Bend, Filter, Output, Position, Step},
    },
    error::{Error, Result},
    format::{MAX_CHANNELS, Matrix},
};

/// Frames are counted from here, so that there are always frames before them to count as silence.
const ORIGIN: u64 = 1 << 32;
/// Filters that reach no further share one size of buffer, so that pitch can move among them
/// without allocating.
const USUAL_REACH: usize = 48;

/// A [`Voice`] and planes of its source: the history, and the frames that are still to be played.
///
/// Each of the `channels` planes is `stride` long, and holds `len` frames from frame `first` on.
/// They begin at least the filter's reach before the position.
pub(crate) struct BufferedVoice {
    voice: Voice,
    samples: Vec<f32>,
    stride: usize,
    channels: usize,
    first: u64,
    len: usize,
    /// Whether frames have been played since the voice was given its bend.
    has_bent: bool,
}

fn stride_for(reach: usize) -> usize {
    let reach = reach.max(USUAL_REACH);
    (BufferedVoice::MAX_APPEND_FRAMES + history_frames(reach) as usize + 2 * reach).next_multiple_of(16)
}

impl Default for BufferedVoice {
    fn default() -> Self {
        let (voice, samples) = (Voice::at(ORIGIN), Vec::new());
        Self { voice, samples, stride: stride_for(0), channels: 0, first: ORIGIN, len: 0, has_bent: false }
    }
}

impl BufferedVoice {
    /// The most source frames that are taken at once: a block's, up to a step of 2.
    pub const MAX_APPEND_FRAMES: usize = 2 * BLOCK_FRAMES + 64;

    /// No voice whose step stays within `step` takes more source frames on its way through `outputs`.
    pub fn most_frames_read(outputs: u64, quality: Quality, step: Step) -> u64 {
        Position::at(0).after(outputs, step).frame + Filter::widest_reach(quality, step) as u64 + 2
    }

    pub fn voice(&self) -> &Voice {
        &self.voice
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Forgets all sound, and the step. The next frame appended is the next heard.
    pub fn clear(&mut self) {
        (self.voice, self.first, self.len, self.has_bent) = (Voice::at(ORIGIN), ORIGIN, 0, false);
    }

    /// Makes room now for what tuning would otherwise allocate.
    pub fn reserve(&mut self, channels: usize, quality: Quality, step: Step) -> Result<()> {
        self.grow(channels, Filter::widest_reach(quality, step))
    }

    fn grow(&mut self, channels: usize, reach: usize) -> Result<()> {
        if channels * self.stride <= self.samples.len() && stride_for(reach) <= self.stride {
            return Ok(());
        }
        let stride = stride_for(reach).max(self.stride);
        let (len, mut samples) = (channels.max(self.samples.len() / self.stride) * stride, Vec::new());
        samples.try_reserve_exact(len).map_err(|_| Error::out_of_memory(len * size_of::<f32>()))?;
        samples.resize(len, 0.0);
        for (new, old) in samples.chunks_mut(stride).zip(self.samples.chunks(self.stride)) {
            new[..self.len].copy_from_slice(&old[..self.len]);
        }
        (self.samples, self.stride) = (samples, stride);
        Ok(())
    }

    /// Changes the channels to the matrix's outputs, and mixes the sound that is held through it.
    pub fn remix(&mut self, matrix: &Matrix) -> Result<()> {
        self.grow(matrix.outputs(), 0)?;
        for index in 0..self.len {
            let mut frame = [0.0; MAX_CHANNELS];
            (0..self.channels).for_each(|channel| frame[channel] = self.samples[channel * self.stride + index]);
            for channel in 0..matrix.outputs() {
                self.samples[channel * self.stride + index] =
                    matrix.row(channel).iter().zip(frame).map(|(level, sample)| level * sample).sum();
            }
        }
        self.channels = matrix.outputs();
        Ok(())
    }

    /// Sets the step from here on. With a bend, it is the mean step. Fails only for want of memory.
    #[inline]
    pub fn tune(&mut self, quality: Quality, step: Step, bend: Option<Bend>) -> Result<()> {
        if (step, quality, bend) == (self.voice.step, self.voice.quality, self.voice.bend) {
            return Ok(());
        }
        self.retune(quality, step, bend)
    }

    fn retune(&mut self, quality: Quality, step: Step, bend: Option<Bend>) -> Result<()> {
        let mut voice = self.voice;
        let leaves_bend = bend != voice.bend;
        if let Some(old) = voice.bend.filter(|_| leaves_bend && self.has_bent) {
            // A bend that is cut short goes on from where it had got to.
            let (units, unit) = (i64::from(voice.position.fraction) + i64::from(old.offset(0)), voice.step.output);
            let frame = voice.position.frame.saturating_add_signed(units.div_euclid(unit.into()));
            voice.position = Position { frame, fraction: units.rem_euclid(unit.into()) as u32 };
        }
        match bend.and_then(|bend| Filter::for_bend(quality, step, bend)) {
            Some(filter) => {
                voice.set_step(quality, step);
                (voice.filter, voice.bend) = (Some(filter), bend);
            }
            None => voice.tune(quality, step),
        }
        self.grow(self.channels, voice.reach())?;
        (self.voice, self.has_bent) = (voice, self.has_bent && !leaves_bend);
        self.pad_history();
        Ok(())
    }

    /// Puts silence before the frames that are held, as far back as the filter reaches.
    fn pad_history(&mut self) {
        let reached = self.voice.position.frame - self.voice.reach() as u64;
        if let lacking @ 1.. = self.first.saturating_sub(reached) as usize {
            // What a jump to a much higher step leaves no room for is dropped.
            self.len = self.len.min(self.stride - lacking);
            for plane in self.samples.chunks_mut(self.stride) {
                plane.copy_within(..self.len, lacking);
                plane[..lacking].fill(0.0);
            }
            (self.first, self.len) = (reached, self.len + lacking);
        }
        self.drop_played();
    }

    fn end(&self) -> u64 {
        self.first + self.len as u64
    }

    /// The source frames that have been appended and not yet played.
    pub fn unplayed_frames(&self) -> usize {
        self.end().saturating_sub(self.voice.position.frame) as usize
    }

    /// The output frames that lie before the last `spared` source frames.
    pub fn outputs_sparing(&self, spared: u64) -> u64 {
        self.voice.outputs_before(self.end().saturating_sub(spared))
    }

    /// The output frames that are left, if nothing but silence follows what has been appended.
    pub fn outputs_left(&self) -> u64 {
        self.outputs_sparing(0)
    }

    /// The output frames for which the filter has all that it reads.
    pub fn outputs_ready(&self) -> u64 {
        self.voice.outputs_ready(self.end())
    }

    /// The same, were `more` source frames appended.
    pub fn outputs_ready_with(&self, more: u64) -> u64 {
        self.voice.outputs_ready(self.end().saturating_add(more))
    }

    /// The most output frames that can be rendered in one go.
    pub fn max_outputs(&self) -> u64 {
        self.voice.outputs_ready(self.first + self.stride as u64).clamp(1, BLOCK_FRAMES as u64)
    }

    /// How many source frames to append next, on the way to having `outputs` frames ready.
    pub fn frames_lacking(&self, outputs: u64) -> usize {
        let lacking = self.voice.source_end(outputs).saturating_sub(self.end());
        lacking.min(self.room().min(Self::MAX_APPEND_FRAMES) as u64) as usize
    }

    /// The source frames that can be appended.
    pub fn room(&self) -> usize {
        self.stride - self.len
    }

    /// The planes from their room for more frames on, and the distance between them. What is written there
    /// counts once it is appended.
    pub fn planes_ahead(&mut self) -> (&mut [f32], usize) {
        (&mut self.samples[self.len..], self.stride)
    }

    /// `write` is given the planes, from the first new frame on, and the distance between them.
    pub fn append(&mut self, frames: usize, write: impl FnOnce(&mut [f32], usize)) {
        write(&mut self.samples[self.len..], self.stride);
        self.len += frames;
        self.drop_played();
    }

    /// Keeps at most `most` of the unplayed frames, lets `change` have each plane of them, and
    /// returns their count.
    pub fn edit_unplayed(&mut self, most: u64, change: impl Fn(&mut [f32])) -> u64 {
        let start = self.len - self.unplayed_frames();
        self.len = start + (self.unplayed_frames() as u64).min(most) as usize;
        self.samples.chunks_mut(self.stride).take(self.channels).for_each(|plane| change(&mut plane[start..self.len]));
        (self.len - start) as u64
    }

    /// All the source that the next `outputs` frames are made of. Past the end it is silent.
    pub fn source(&mut self, outputs: usize) -> Planes<'_> {
        let range = self.voice.source_range(outputs);
        let start = (range.first as u64 - self.first) as usize;
        if start + range.frames > self.len {
            self.samples.chunks_mut(self.stride).for_each(|plane| plane[self.len..start + range.frames].fill(0.0));
        }
        Planes { samples: &self.samples[start..], stride: self.stride, channels: self.channels, frames: range.frames }
    }

    /// The next output frames. If they had to be resampled, they are in `block`, `BLOCK_STRIDE` apart.
    pub fn render<'a>(&'a mut self, frames: usize, block: &'a mut [f32], spare: &mut [f32]) -> Planes<'a> {
        if !self.voice.is_resampling() {
            return self.source(frames);
        }
        self.render_into(frames, block, spare);
        Planes { samples: block, stride: BLOCK_STRIDE, channels: self.channels, frames }
    }

    /// Writes the next output frames to planes that are `BLOCK_STRIDE` apart.
    pub fn render_into(&mut self, frames: usize, block: &mut [f32], spare: &mut [f32]) {
        let (voice, source) = (self.voice, self.source(frames));
        if voice.is_resampling() {
            return voice.resample(Isa::best(), source, Output { samples: block, stride: BLOCK_STRIDE, frames }, spare);
        }
        for (channel, plane) in block.chunks_mut(BLOCK_STRIDE).take(source.channels).enumerate() {
            plane[..frames].copy_from_slice(source.channel(channel));
        }
    }

    pub fn advance(&mut self, outputs: usize) {
        self.voice.advance(outputs);
        self.has_bent = self.voice.bend.is_some();
        self.drop_played();
    }

    /// Moves on by any number of output frames, and returns how many source frames that would have
    /// taken. Silence stands in for those.
    pub fn skip(&mut self, outputs: usize) -> u64 {
        let (old_end, end) = (self.end(), self.voice.source_end(outputs as u64));
        self.advance(outputs);
        if end > old_end {
            self.first = end.min(self.voice.position.frame - self.voice.reach() as u64);
            self.len = (end - self.first) as usize;
            self.samples.chunks_mut(self.stride).for_each(|plane| plane[..self.len].fill(0.0));
        }
        end.saturating_sub(old_end)
    }

    fn drop_played(&mut self) {
        let history_start = self.voice.position.frame - history_frames(self.voice.reach());
        if let played @ 1.. = history_start.saturating_sub(self.first).min(self.len as u64) as usize {
            for plane in self.samples.chunks_mut(self.stride).take(self.channels) {
                plane.copy_within(played..self.len, 0);
            }
            (self.first, self.len) = (self.first + played as u64, self.len - played);
        }
    }
}
