//! A delay line, and a place to read it that moves by crossfading.

use super::{GLIDE, frames_of};

/// A ring of the latest samples.
pub(super) struct Line {
    samples: Box<[f32]>,
    next: usize,
}

impl Line {
    pub fn new(longest_delay_frames: usize) -> Self {
        Self { samples: vec![0.0; longest_delay_frames].into(), next: 0 }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }

    #[inline(always)]
    pub fn write(&mut self, input: &[f32]) {
        let (first, second) = input.split_at(input.len().min(self.samples.len() - self.next));
        self.samples[self.next..][..first.len()].copy_from_slice(first);
        self.samples[..second.len()].copy_from_slice(second);
        self.next = self.wrap(self.next + input.len());
    }

    #[inline(always)]
    fn wrap(&self, index: usize) -> usize {
        if index >= self.samples.len() { index - self.samples.len() } else { index }
    }

    /// Reads from `delay_frames` before the next write, which is at least the length of `output`.
    #[inline(always)]
    pub fn read(&self, delay_frames: usize, output: &mut [f32]) {
        let start = self.wrap(self.next + self.samples.len() - delay_frames);
        let (first, second) = output.split_at_mut(output.len().min(self.samples.len() - start));
        first.copy_from_slice(&self.samples[start..][..first.len()]);
        second.copy_from_slice(&self.samples[..second.len()]);
    }

    /// Like [`read`](Self::read), `further` frames behind the tap.
    #[inline(always)]
    pub fn read_tap(&self, tap: &Tap, further: usize, output: &mut [f32]) {
        self.read(tap.to + further, output);
        if tap.frames_left > 0 {
            let start = self.wrap(self.next + self.samples.len() - tap.from - further);
            for (index, sample) in output.iter_mut().take(tap.frames_left).enumerate() {
                let share = (tap.frames_left - index) as f32 / tap.fade_frames as f32;
                *sample += (self.samples[self.wrap(start + index)] - *sample) * share;
            }
        }
    }
}

/// A delay in frames. Sliding it would bend the pitch, so it fades from one value to another, and a
/// value that is wanted meanwhile waits its turn.
#[derive(Clone, Copy)]
pub(super) struct Tap {
    from: usize,
    to: usize,
    wanted: usize,
    frames_left: usize,
    fade_frames: usize,
}

impl Tap {
    pub fn new(frames: usize, rate: u32) -> Self {
        Self { from: frames, to: frames, wanted: frames, frames_left: 0, fade_frames: frames_of(GLIDE, rate) }
    }

    pub fn set(&mut self, frames: usize) {
        self.wanted = frames;
        self.advance(0);
    }

    pub fn advance(&mut self, frames: usize) {
        self.frames_left = self.frames_left.saturating_sub(frames);
        if self.frames_left == 0 {
            (self.from, self.to) = (self.to, self.wanted);
            self.frames_left = if self.from == self.to { 0 } else { self.fade_frames };
        }
    }

    pub fn arrive(&mut self) {
        (self.from, self.to, self.frames_left) = (self.wanted, self.wanted, 0);
    }

    pub fn shortest(&self) -> usize {
        self.from.min(self.to)
    }

    pub fn longest(&self) -> usize {
        self.from.max(self.to).max(self.wanted)
    }
}
