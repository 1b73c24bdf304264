//! Plays a sample into the mix: looping, cubic interpolation, the resonant filter and volume ramps.

use super::song::{Sample, SampleLoop, Song};

/// Positions count frames in their upper 32 bits.
const FRAME: u64 = 1 << 32;
const MAX_SPEED: f64 = 4096.0;
/// A note comes in within a 2,750th of a second, and other sudden changes take a 1,000th.
const ATTACKS_IN_SECOND: u32 = 2750;
const RAMPS_IN_SECOND: u32 = 1000;

#[derive(Clone, Copy, Default)]
pub(super) struct Sampler {
    pub sample: usize,
    pub playing: bool,
    /// The sample whose loop is to follow when this one reaches its end, or that of its loop.
    pub queued: Option<usize>,
    /// A loop that runs back and forth is laid out straight, so this only grows until it wraps.
    position: u64,
    step: u64,
    repeat: Option<SampleLoop>,
    gains: [f32; 2],
    targets: [f32; 2],
    sudden: bool,
    /// The weights of the input and of the last two outputs.
    filter: Option<[f32; 3]>,
    /// Those outputs, for each plane.
    history: [[f32; 2]; 2],
}

impl SampleLoop {
    /// The stored frame that is heard at this count of frames.
    pub fn frame_at(self, count: usize) -> usize {
        if count < self.end {
            return count;
        }
        let (inside, length) = (count - self.start, self.end - self.start);
        let inside = if inside < self.period { inside } else { inside % self.period };
        self.start + if inside < length { inside } else { 2 * length - 1 - inside }
    }

    /// Takes whole repeats off a position, but leaves a frame of the loop behind it to interpolate with.
    fn wrapped(self, position: u64) -> u64 {
        let (base, period) = ((self.start as u64 + 1) * FRAME, self.period as u64 * FRAME);
        if position < base + period { position } else { base + (position - base) % period }
    }
}

impl Sampler {
    pub fn start(song: &Song, sample: usize, frame: usize) -> Self {
        let Sample { repeat, sustain, frames, .. } = song.samples[sample];
        Self {
            sample,
            playing: frame < frames,
            position: frame as u64 * FRAME,
            repeat: sustain.or(repeat),
            ..Self::default()
        }
    }

    pub fn frame(&self) -> usize {
        (self.position / FRAME) as usize
    }

    /// Plays the sample to its end before its loop.
    pub fn play_through_first(&mut self) {
        (self.repeat, self.queued) = (None, Some(self.sample));
    }

    /// Goes on at the same position in another sample.
    pub fn change_sample(&mut self, song: &Song, sample: usize) {
        (self.sample, self.repeat) = (sample, song.samples[sample].repeat);
    }

    /// Leaves the sustain loop.
    pub fn release(&mut self, song: &Song) {
        if let Some(held) = self.repeat.filter(|_| song.samples[self.sample].sustain.is_some()) {
            self.position = held.frame_at((self.position / FRAME) as usize) as u64 * FRAME + self.position % FRAME;
            self.repeat = song.samples[self.sample].repeat;
        }
    }

    pub fn loudness(&self) -> f32 {
        self.gains[0].abs() + self.gains[1].abs()
    }

    /// `speed` is in frames of the sample for a frame of output.
    pub fn aim(&mut self, speed: f64, targets: [f32; 2], sudden: bool) {
        (self.step, self.targets, self.sudden) = ((speed.min(MAX_SPEED) * FRAME as f64) as u64, targets, sudden);
    }

    /// Impulse Tracker's two-pole low-pass. Both settings run from 0 to 127.
    pub fn set_filter(&mut self, cutoff: f32, resonance: u8, rate: u32) {
        let hertz = (110.0 * (0.25 + cutoff / 24.0).exp2()).min(rate as f32 / 2.0);
        let (ratio, damping) =
            (rate as f32 / (std::f32::consts::TAU * hertz), 10_f32.powf(f32::from(resonance) * -0.009_375));
        let (first, second) = (damping * (ratio + 1.0) - 1.0, ratio * ratio);
        self.filter = Some([1.0, first + 2.0 * second, -second].map(|weight| weight / (1.0 + first + second)));
    }

    /// Plays a tick of `frames` into `mix`, or only moves on by as much if that is empty.
    pub fn play(&mut self, song: &Song, frames: usize, mix: &mut [[f32; 2]], rate: u32) {
        let Some(next) = self.queued else { return self.play_on(song, frames, mix, rate) };
        let end = match self.repeat {
            Some(repeat) if self.position / FRAME >= repeat.end as u64 => repeat.end + repeat.period,
            repeat => repeat.map_or(song.samples[self.sample].frames, |repeat| repeat.end),
        } as u64
            * FRAME;
        let before = end.saturating_sub(self.position).div_ceil(self.step.max(1));
        if before > frames as u64 {
            return self.play_on(song, frames, mix, rate);
        }
        let beyond = (self.position + before * self.step).saturating_sub(end);
        let (first, rest) = mix.split_at_mut(mix.len().min(before as usize));
        self.play_on(song, before as usize, first, rate);
        self.queued = None;
        if let Some(repeat) = song.samples[next].repeat {
            self.change_sample(song, next);
            (self.playing, self.position) = (true, repeat.start as u64 * FRAME + beyond);
        } else {
            // What is left of a sample after its end leads it to silence.
            (self.repeat, self.position) = (None, song.samples[self.sample].frames as u64 * FRAME + beyond);
        }
        self.play_on(song, frames - before as usize, rest, rate);
    }

    fn play_on(&mut self, song: &Song, frames: usize, mix: &mut [[f32; 2]], rate: u32) {
        let sample = &song.samples[self.sample];
        if self.gains == [0.0; 2] && self.targets == [0.0; 2] {
            self.history = Default::default();
        } else if !mix.is_empty() {
            let ramp_frames = match (self.gains == [0.0; 2], self.sudden || self.targets == [0.0; 2]) {
                (true, _) => (rate / ATTACKS_IN_SECOND) as usize,
                (_, true) => (rate / RAMPS_IN_SECOND) as usize,
                _ => frames,
            };
            for (index, plane) in sample.planes.iter().enumerate() {
                let sides = if sample.planes.len() == 1 { [1.0; 2] } else { [1.0 - index as f32, index as f32] };
                let [gains, targets] =
                    [self.gains, self.targets].map(|gains| [0, 1].map(|side| gains[side] * sides[side] / 32_768.0));
                let ramp_frames = ramp_frames.min(frames);
                let mut ramp = (gains, [0, 1].map(|side| (targets[side] - gains[side]) / ramp_frames as f32));
                let mut position = self.position;
                for part in <[_; 2]>::from(mix.split_at_mut(ramp_frames)) {
                    position = self.add(plane, index, position, ramp, part);
                    ramp = (targets, [0.0; 2]);
                }
            }
        }
        self.position += self.step * frames as u64;
        match self.repeat {
            Some(repeat) => self.position = repeat.wrapped(self.position),
            None => self.playing &= self.position / FRAME < sample.planes[0].len() as u64,
        }
        self.gains = self.targets;
    }

    /// Returns the position after.
    fn add(
        &mut self,
        plane: &[i16],
        index: usize,
        mut position: u64,
        ramp: ([f32; 2], [f32; 2]),
        mix: &mut [[f32; 2]],
    ) -> u64 {
        let ((mut gains, slopes), [mut last, mut earlier]) = (ramp, self.history[index]);
        let straight = &plane[..self.repeat.map_or(plane.len(), |repeat| repeat.end)];
        for frame in mix {
            let taps =
                match straight.get(((position / FRAME) as usize).wrapping_sub(1)..).and_then(<[i16]>::first_chunk) {
                    Some(&taps) => taps,
                    None => {
                        position = self.repeat.map_or(position, |repeat| repeat.wrapped(position));
                        let stored = |count: usize| {
                            plane.get(self.repeat.map_or(count, |repeat| repeat.frame_at(count))).copied()
                        };
                        [0, 1, 2, 3]
                            .map(|tap| ((position / FRAME) as usize + tap).checked_sub(1).and_then(stored).unwrap_or(0))
                    }
                };
            let ([a, b, c, d], t) = (taps.map(f32::from), position as u32 as f32 / FRAME as f32);
            let mut value = b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)));
            if let Some(weights) = self.filter {
                // The small constant keeps a filter that has fallen silent out of the slow denormals.
                value =
                    (weights[0] * value + 1e-12 + weights[2] * earlier + weights[1] * last).clamp(-65_536.0, 65_536.0);
                (last, earlier) = (value, last);
            }
            gains = [gains[0] + slopes[0], gains[1] + slopes[1]];
            *frame = [frame[0] + value * gains[0], frame[1] + value * gains[1]];
            position += self.step;
        }
        self.history[index] = [last, earlier];
        position
    }
}
