//! Placing a sound within its own channels and in its own format, as classic SDL_mixer's effects do.

use std::array;

use super::{
    Isa, Write,
    gain::Gains,
    isa::vectorised,
    pan::{Azimuth, speaker_gains},
    pcm,
};
use crate::format::{MAX_CHANNELS, SampleFormat, Speaker, Spec, speakers};

const STEP_FRAMES: usize = 64;

/// Gains from each channel of a spec to each other.
#[derive(Clone, Copy, Debug)]
pub struct Remix {
    spec: Spec,
    gains: Gains,
}

impl Remix {
    /// Scales the speakers of each side, and those in the middle by the mean of the two gains.
    pub fn sides(spec: Spec, left: f32, right: f32) -> Self {
        let mut gains = Gains::default();
        for (channel, speaker) in speakers(spec.channels()).iter().enumerate() {
            gains[channel][channel] = match speaker {
                Speaker::FrontLeft | Speaker::BackLeft | Speaker::SideLeft => left,
                Speaker::FrontRight | Speaker::BackRight | Speaker::SideRight => right,
                Speaker::Centre | Speaker::Lfe | Speaker::BackCentre => (left + right) / 2.0,
            };
        }
        Self { spec, gains }
    }

    /// Makes the sound mono, and pans it clockwise from straight ahead. What was the same on both front
    /// speakers keeps its power.
    pub fn bearing(spec: Spec, degrees: f32, gain: f32) -> Self {
        let row = speaker_gains(spec.channels(), Azimuth::of_degrees(degrees));
        Self { spec, gains: [row.map(|share| share * gain * std::f32::consts::FRAC_1_SQRT_2); _] }
    }

    /// Afterwards exchanges the first two channels, or does not.
    pub fn swapping(mut self, swaps: bool) -> Self {
        if swaps && self.spec.channels() > 1 {
            self.gains.iter_mut().for_each(|row| row.swap(0, 1));
        }
        self
    }

    /// Changes the whole frames of `bytes`.
    pub fn apply(&self, bytes: &mut [u8]) {
        let (format, channels) = (self.spec.format(), self.spec.channels());
        let mut samples = [0.0; STEP_FRAMES * MAX_CHANNELS];
        for bytes in bytes.chunks_mut(STEP_FRAMES * self.spec.frame_bytes()) {
            let samples = &mut samples[..bytes.len() / self.spec.frame_bytes() * channels];
            pcm::decode(Isa::best(), format, bytes, samples, 1.0, Write::Replace);
            for frame in samples.chunks_exact_mut(channels) {
                let mixed = frame.iter().zip(&self.gains).fold([0.0; MAX_CHANNELS], |sums, (sample, row)| {
                    array::from_fn(|output| sums[output] + sample * row[output])
                });
                frame.iter_mut().zip(mixed).for_each(|(sample, mixed)| *sample = mixed);
            }
            pcm::encode(Isa::best(), format, samples, bytes);
        }
    }
}

/// Adds samples to floats. `gains` are for the first and the second of each pair, which with `swaps` then change
/// places. So unless the sound is stereo, the gains are equal and nothing is swapped.
pub fn add_panned(format: SampleFormat, bytes: &[u8], gains: [f32; 2], swaps: bool, sum: &mut [f32]) {
    const STEP_SAMPLES: usize = 512;
    if gains[0] == gains[1] && !swaps {
        return pcm::decode(Isa::best(), format, bytes, sum, gains[0], Write::Add);
    }
    let mut samples = [0.0; STEP_SAMPLES];
    for (bytes, sum) in bytes.chunks(STEP_SAMPLES * format.sample_bytes()).zip(sum.chunks_mut(STEP_SAMPLES)) {
        let samples = &mut samples[..bytes.len() / format.sample_bytes()];
        pcm::decode(Isa::best(), format, bytes, samples, 1.0, Write::Replace);
        add_pairs(Isa::best(), samples, gains, swaps, sum);
    }
}

vectorised! {
    fn add_pairs(samples: &[f32], gains: [f32; 2], swaps: bool, sum: &mut [f32]) {
        let pairs = sum.as_chunks_mut::<2>().0.iter_mut().zip(samples.as_chunks::<2>().0);
        if swaps {
            for (sum, pair) in pairs {
                *sum = [sum[0] + pair[1] * gains[1], sum[1] + pair[0] * gains[0]];
            }
        } else {
            for (sum, pair) in pairs {
                *sum = [sum[0] + pair[0] * gains[0], sum[1] + pair[1] * gains[1]];
            }
        }
    }
}
