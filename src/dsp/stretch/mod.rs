//! Changes the speed of a sound and not its pitch, by splicing it where its waves match.
//!
//! A reader copies the input at its own speed, 10 ms (a hop) at a time. When it has drifted from where
//! the speed would have it, it fades to the place near there that is most like what it was about to
//! read. No splice skips or repeats an onset, and the reader is steered to reach each one on time.

mod onsets;
mod splice;
#[cfg(test)]
mod tests;

use onsets::Onsets;
use splice::{APPROACH_HOPS, MOST_DRIFT_HOPS};

use super::{BLOCK_FRAMES, Isa, check_effect_rate, finite_or_silent, planes::Planes};
use crate::error::{Result, fail};

const MOST_SPEED: f64 = 4.0;
/// How far from the reader, or from its target, a splice may read.
const REACH_HOPS: i64 = 4;

pub(crate) fn check_tempo(factor: f32) -> Result<f32> {
    if !(0.5..=2.0).contains(&factor) {
        fail!(InvalidArgument, "the tempo must be from 0.5 to 2, not {factor}");
    }
    Ok(factor)
}

pub(crate) fn check_semitones(semitones: f32) -> Result<f32> {
    if !(-12.0..=12.0).contains(&semitones) {
        fail!(InvalidArgument, "the pitch must be from -12 to 12 semitones, not {semitones}");
    }
    Ok(semitones)
}

/// Positions count input frames. The planes hold those from `start` to `end`, and then silence.
pub(crate) struct Stretcher {
    input: Box<[f32]>,
    stride: usize,
    start: i64,
    end: i64,
    finished: bool,
    onsets: Onsets,
    speed: f64,
    /// The position that the next output frame stands for.
    ideal: f64,
    /// The position that it is read from.
    reader: i64,
    hop_frames: usize,
    left_in_hop: usize,
    /// If this hop fades: from how far after the reader, and how alike the two places are.
    fade: Option<(i64, f32)>,
}

impl Stretcher {
    pub fn new(channels: usize, rate: u32) -> Result<Self> {
        check_effect_rate(rate)?;
        let hop_frames = rate as usize / 100;
        let most_ahead_hops = APPROACH_HOPS * MOST_SPEED as i64;
        let stride = 2 * (MOST_DRIFT_HOPS + most_ahead_hops + REACH_HOPS) as usize * hop_frames + 2 * BLOCK_FRAMES;
        Ok(Self {
            input: vec![0.0; channels * stride].into(),
            stride,
            start: 0,
            end: 0,
            finished: false,
            onsets: Onsets::new(hop_frames / 4, stride),
            speed: 1.0,
            ideal: 0.0,
            reader: 0,
            hop_frames,
            left_in_hop: 0,
            fade: None,
        })
    }

    /// Sets the input frames that pass for each output frame, from 0.25 to 4.
    pub fn set_speed(&mut self, speed: f64) {
        self.speed = speed.clamp(1.0 / MOST_SPEED, MOST_SPEED);
    }

    /// The input that must be pushed before more can be pulled.
    pub fn wanted_frames(&self) -> usize {
        if self.finished || self.left_in_hop > 0 {
            return 0;
        }
        let hop = self.hop_frames as i64;
        let furthest_target = self.ideal + (APPROACH_HOPS * hop) as f64 * self.speed.max(1.0);
        (self.reader.max(furthest_target as i64) + REACH_HOPS * hop - self.end).max(0) as usize
    }

    fn oldest_needed(&self) -> i64 {
        let faded = self.reader + self.fade.map_or(0, |(offset, _)| offset.min(0));
        (faded.min(self.ideal as i64) - REACH_HOPS * self.hop_frames as i64).clamp(self.start, self.end)
    }

    /// The most that may be pushed now. While input is wanted, it is that much and a block more.
    pub fn room_frames(&self) -> usize {
        // The rest stays silent, to be read past the end.
        let usable = self.stride - 2 * REACH_HOPS as usize * self.hop_frames;
        usable.saturating_sub((self.end - self.oldest_needed()) as usize)
    }

    pub fn push(&mut self, input: Planes<'_>) {
        assert!(input.frames <= self.room_frames());
        let mut held = (self.end - self.start) as usize;
        if held + input.frames + 2 * REACH_HOPS as usize * self.hop_frames > self.stride {
            let dropped = (self.oldest_needed() - self.start) as usize;
            for plane in self.input.chunks_mut(self.stride) {
                plane.copy_within(dropped..held, 0);
                plane[held - dropped..held].fill(0.0);
            }
            (self.start, held) = (self.start + dropped as i64, held - dropped);
        }
        for frame in 0..input.frames {
            let mut squared_slope = 0.0;
            for channel in 0..input.channels {
                let (index, sample) =
                    (channel * self.stride + held + frame, input.samples[channel * input.stride + frame]);
                let previous = if held + frame == 0 { 0.0 } else { self.input[index - 1] };
                self.input[index] = finite_or_silent(sample);
                squared_slope += (self.input[index] - previous).powi(2);
            }
            self.onsets.add(self.end + frame as i64, squared_slope);
        }
        self.end += input.frames as i64;
        self.finished &= input.frames == 0;
    }

    /// Says that the input has ended, so that the rest can be pulled. A later push takes that back.
    pub fn finish(&mut self) {
        self.finished = true;
    }

    fn frames_to_end(&self) -> usize {
        ((self.end as f64 - self.ideal) / self.speed).round() as usize
    }

    pub fn is_drained(&self) -> bool {
        self.finished && self.frames_to_end() == 0
    }

    /// The input that has been pushed, and that no output stands for yet.
    pub fn held_frames(&self) -> usize {
        if self.is_drained() { 0 } else { (self.end as f64 - self.ideal).round() as usize }
    }

    /// Returns how many frames it wrote, which is fewer if it wants input or is drained.
    pub fn pull(&mut self, isa: Isa, output: &mut [f32], stride: usize, frames: usize) -> usize {
        let (frames, mut done) = (frames.min(self.frames_to_end()), 0);
        while done < frames && self.wanted_frames() == 0 {
            if self.left_in_hop == 0 {
                let splice = self.choose_splice(isa);
                self.fade = splice.map(|(place, likeness)| (self.reader - place, likeness.clamp(0.0, 1.0)));
                (self.reader, self.left_in_hop) = (splice.map_or(self.reader, |(place, _)| place), self.hop_frames);
            }
            let count = self.left_in_hop.min(frames - done);
            for (channel, plane) in self.input.chunks(self.stride).enumerate() {
                self.read(plane, &mut output[channel * stride + done..][..count]);
            }
            self.ideal += count as f64 * self.speed;
            (self.reader, self.left_in_hop, done) =
                (self.reader + count as i64, self.left_in_hop - count, done + count);
        }
        done
    }

    fn read(&self, plane: &[f32], output: &mut [f32]) {
        let from = |offset: i64| plane.get((self.reader + offset - self.start) as usize..).unwrap_or_default();
        // A reader that is ahead at the end runs on into silence.
        let (new, frames) = (from(0), output.len().min(from(0).len()));
        output[..frames].copy_from_slice(&new[..frames]);
        output[frames..].fill(0.0);
        let Some((offset, likeness)) = self.fade else { return };
        let gone = (self.hop_frames - self.left_in_hop) as f32 + 0.5;
        for (frame, (sample, old)) in output.iter_mut().zip(from(offset)).enumerate() {
            let part = (gone + frame as i32 as f32) / self.hop_frames as f32;
            let rising = part * part * (3.0 - 2.0 * part);
            // Sounds that are alike add up in amplitude, and others in power.
            let power = 1.0 - 2.0 * rising * (1.0 - rising) * (1.0 - likeness);
            *sample = (old + (*sample - old) * rising) / power.sqrt();
        }
    }

    /// Forgets the sound, and keeps the speed.
    pub fn reset(&mut self) {
        let held = (self.end - self.start) as usize;
        self.input.chunks_mut(self.stride).for_each(|plane| plane[..held].fill(0.0));
        self.onsets.reset();
        (self.start, self.end, self.finished) = (0, 0, false);
        (self.ideal, self.reader, self.left_in_hop, self.fade) = (0.0, 0, 0, None);
    }
}
