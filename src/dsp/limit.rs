//! A limiter that sees peaks coming, and turns down smoothly before they arrive.

use std::collections::VecDeque;

use crate::{
    error::{Error, Result},
    format::MAX_CHANNELS,
};

/// The gain is the mean, over the look-ahead, of the least gain needed over the look-ahead. Every
/// term of that mean has seen the frame that is leaving, so the frame cannot pass the ceiling.
pub(crate) struct LookAhead {
    ceiling: f32,
    /// The share of the way back that the gain goes in a frame.
    recovery: f64,
    /// A ring of the latest frames, each with the gain that was held when it came.
    ring: Vec<([f32; MAX_CHANNELS], f64)>,
    frames_seen: u64,
    /// Needed gains that may yet be the least in the ring, rising, with their frame numbers.
    least: VecDeque<(u64, f64)>,
    held: f64,
    held_sum: f64,
}

impl LookAhead {
    pub fn new(ceiling: f32, delay_frames: usize, release_frames: u64) -> Result<Self> {
        let (len, mut ring, mut least) = (delay_frames + 1, Vec::new(), VecDeque::new());
        let reserved = ring.try_reserve_exact(len).and_then(|()| least.try_reserve_exact(len + 1));
        reserved.map_err(|_| Error::out_of_memory(len * size_of::<([f32; MAX_CHANNELS], f64, (u64, f64))>()))?;
        ring.resize(len, ([0.0; MAX_CHANNELS], 1.0));
        Ok(Self {
            ceiling,
            recovery: -(-1.0 / release_frames as f64).exp_m1(),
            ring,
            frames_seen: 0,
            least,
            held: 1.0,
            held_sum: len as f64,
        })
    }

    pub fn delay_frames(&self) -> usize {
        self.ring.len() - 1
    }

    /// Takes over the sound that `old` holds if the delay is the same, so that retuning is seamless.
    pub fn succeed(&mut self, old: &mut Self) {
        if self.ring.len() == old.ring.len() {
            (old.ceiling, old.recovery) = (self.ceiling, self.recovery);
            std::mem::swap(self, old);
        }
    }

    pub fn run(&mut self, samples: &mut [f32], channels: usize) {
        let len = self.ring.len() as u64;
        for frame in samples.chunks_exact_mut(channels) {
            frame.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
            let peak = frame.iter().fold(self.ceiling, |peak, sample| peak.max(sample.abs()));
            let least = self.least_needed(f64::from(self.ceiling) / f64::from(peak));
            self.held = least.min(self.held + (1.0 - self.held) * self.recovery);

            let (newest, held) = &mut self.ring[(self.frames_seen % len) as usize];
            newest[..channels].copy_from_slice(frame);
            self.held_sum += self.held - std::mem::replace(held, self.held);
            self.frames_seen += 1;

            let gain = (self.held_sum / len as f64) as f32;
            for (sample, oldest) in frame.iter_mut().zip(self.ring[(self.frames_seen % len) as usize].0) {
                // Only rounding is left for the clamp.
                *sample = (oldest * gain).clamp(-self.ceiling, self.ceiling);
            }
        }
    }

    fn least_needed(&mut self, needed: f64) -> f64 {
        while self.least.pop_back_if(|(_, gain)| *gain >= needed).is_some() {}
        self.least.push_back((self.frames_seen, needed));
        self.least.pop_front_if(|(frame, _)| self.frames_seen - *frame >= self.ring.len() as u64);
        self.least[0].1
    }
}
