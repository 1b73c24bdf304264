//! The sample and channel kernels on every instruction set, at every length and alignment.

use std::ops::{Deref, DerefMut};

use fastrand::Rng;

use super::{Isa, Write, fused, pcm, planes};
use crate::format::{MAX_CHANNELS, SampleFormat};

const GUARD: f32 = 12_345.0;

pub(super) fn noise(rng: &mut Rng, samples: usize) -> Vec<f32> {
    (0..samples).map(|_| rng.f32() * 2.0 - 1.0).collect()
}

/// Floats that start at a chosen distance from a cache line. Dropping them checks that nothing was
/// written around them.
pub(super) struct Skewed {
    buffer: Vec<f32>,
    start: usize,
    len: usize,
}

impl Skewed {
    pub fn new(samples: &[f32], skew: usize) -> Self {
        let mut buffer = vec![GUARD; samples.len() + 64];
        let start = buffer.as_ptr().align_offset(64) + 16 + skew;
        buffer[start..][..samples.len()].copy_from_slice(samples);
        Self { buffer, start, len: samples.len() }
    }
}

impl Deref for Skewed {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.buffer[self.start..][..self.len]
    }
}

impl DerefMut for Skewed {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.buffer[self.start..][..self.len]
    }
}

impl Drop for Skewed {
    fn drop(&mut self) {
        self.fill(GUARD);
        assert!(self.buffer.iter().all(|sample| *sample == GUARD), "a kernel wrote outside its output");
    }
}

/// Every instruction set, count of frames and skew, each time with a generator of its own.
fn cases() -> impl Iterator<Item = (Isa, usize, usize, Rng)> {
    let sizes = |isa| (0..=72).flat_map(move |frames| (0..8).map(move |skew| (isa, frames, skew)));
    Isa::supported()
        .flat_map(sizes)
        .zip(0..)
        .map(|((isa, frames, skew), seed)| (isa, frames, skew, Rng::with_seed(seed)))
}

/// Holds a kernel that writes or adds `expected` to doing just that.
#[track_caller]
fn assert_writes(expected: &[f32], tolerance: f32, skew: usize, kernel: impl Fn(&mut [f32], Write)) {
    for (write, kept) in [(Write::Replace, 0.0), (Write::Add, 0.5)] {
        let mut output = Skewed::new(&vec![0.5; expected.len()], skew);
        kernel(&mut output, write);
        assert!(output.iter().zip(expected).all(|(actual, expected)| (actual - (kept + expected)).abs() <= tolerance));
    }
}

#[test]
fn encoding_and_decoding_a_slice_equals_doing_each_sample_alone() {
    let plain = Isa::supported().next().unwrap();
    for (isa, samples, skew, mut rng) in cases() {
        let mut floats: Vec<f32> = noise(&mut rng, samples).into_iter().map(|sample| sample * 1.2).collect();
        if let Some(sample) = floats.get_mut(rng.usize(..100)) {
            *sample = rng.choice([f32::NAN, -f32::NAN, f32::INFINITY, -1e30, -200.0, -500.0, 700.0, 1e9]).unwrap();
        }
        for format in SampleFormat::ALL {
            let size = format.sample_bytes();
            let (mut bytes, mut expected) = (vec![0; skew + samples * size], vec![0; samples * size]);
            pcm::encode(isa, format, &Skewed::new(&floats, skew), &mut bytes[skew..]);
            for (sample, bytes) in floats.chunks(1).zip(expected.chunks_mut(size)) {
                pcm::encode(plain, format, sample, bytes);
            }
            assert_eq!(bytes[skew..], expected, "{isa:?}, {format}");

            pcm::encode(plain, format, &noise(&mut rng, samples), &mut bytes[skew..]);
            let mut expected = vec![0.0; samples];
            for (sample, bytes) in expected.chunks_mut(1).zip(bytes[skew..].chunks(size)) {
                pcm::decode(plain, format, bytes, sample, 0.7, Write::Replace);
            }
            assert_writes(&expected, 0.0, skew, |output, write| {
                pcm::decode(isa, format, &bytes[skew..], output, 0.7, write);
            });
        }
    }
}

#[test]
fn splitting_puts_every_sample_in_its_plane() {
    for (isa, frames, skew, mut rng) in cases() {
        for channels in 1..=13 {
            let input = Skewed::new(&noise(&mut rng, frames * channels), skew);
            let mut output = Skewed::new(&vec![0.0; frames * channels], rng.usize(..8));
            planes::split(isa, &input, channels, &mut output, frames);
            assert!((0..input.len()).all(|at| output[at % channels * frames + at / channels] == input[at]));
        }
        let input: Vec<i16> = (0..2 * frames).map(|_| rng.i16(..)).collect();
        let bytes: Vec<u8> = std::iter::repeat_n(0, skew).chain(input.iter().flat_map(|x| x.to_le_bytes())).collect();
        let mut output = Skewed::new(&vec![0.0; 2 * frames], skew);
        fused::split_s16le(isa, &bytes[skew..], &mut output, frames);
        assert!((0..input.len()).all(|at| output[at % 2 * frames + at / 2] * 32_768.0 == f32::from(input[at])));
    }
}

#[test]
fn blending_and_joining_equal_their_definitions() {
    for (isa, frames, skew, mut rng) in cases() {
        for channels in 1..=MAX_CHANNELS {
            let (samples, mut levels) =
                (Skewed::new(&noise(&mut rng, frames * channels), skew), noise(&mut rng, channels));
            if rng.bool() {
                levels.iter_mut().skip(2).for_each(|level| *level = 0.0);
            }
            let input = planes::Planes { samples: &samples, stride: frames, channels, frames };
            let scaled = |at: usize| input.channel(at % channels)[at / channels] * levels[at % channels];
            let joined: Vec<f32> = (0..frames * channels).map(scaled).collect();
            let sources: Vec<_> = (0..channels).map(|channel| (input.channel(channel), levels[channel])).collect();
            assert_writes(&joined, 0.0, rng.usize(..8), |output, write| planes::join(isa, &sources, output, write));

            let mut blended = Skewed::new(&vec![0.0; frames], rng.usize(..8));
            planes::blend(isa, input, &levels, &mut blended);
            assert!(blended.iter().zip(joined.chunks(channels)).all(|(sum, terms)| *sum == terms.iter().sum::<f32>()));
        }
    }
}

#[test]
fn spreading_mono_equals_its_definition() {
    for (isa, frames, skew, mut rng) in cases() {
        let integers: Vec<i16> = (0..frames).map(|_| rng.i16(..)).collect();
        let floats: Vec<f32> = integers.iter().map(|sample| f32::from(*sample) / 32_768.0).collect();
        let expected: Vec<f32> = floats.iter().flat_map(|sample| [sample * 0.3, sample * -0.9]).collect();
        for (format, bytes) in
            [(SampleFormat::S16, bytemuck::cast_slice(&integers)), (SampleFormat::F32, bytemuck::cast_slice(&floats))]
        {
            let bytes = [&vec![0; skew][..], bytes].concat();
            assert_writes(&expected, 0.0, skew, |output, write| {
                fused::spread(isa, format, &bytes[skew..], [0.3, -0.9], output, write);
            });
        }
    }
}

#[test]
fn folding_to_stereo_equals_its_definition() {
    for (isa, frames, skew, mut rng) in cases() {
        for channels in fused::FEWEST_FOLDED..=MAX_CHANNELS {
            let input = Skewed::new(&noise(&mut rng, frames * channels), skew);
            let levels = [(); 2].map(|()| [(); MAX_CHANNELS].map(|()| rng.f32()));
            let sides = |frame: &[f32]| levels.map(|row| frame.iter().zip(row).map(|(x, level)| x * level).sum());
            let expected: Vec<f32> = input.chunks(channels).flat_map(sides).collect();
            assert_writes(&expected, 1e-6, rng.usize(..8), |output, write| {
                fused::fold_to_stereo(isa, &input, channels, &levels, output, write);
            });
        }
    }
}

#[test]
#[cfg(feature = "mixer")]
fn ramps_equal_their_definitions() {
    use super::gain::{self, Ramp};

    for (isa, frames, skew, mut rng) in cases() {
        let (input, elapsed) = (noise(&mut rng, frames), rng.i32(-20..40));
        let ramp = Ramp { from: 1.5 * rng.f32(), to: 1.5 * rng.f32(), elapsed: elapsed as f32, frames: 50.0 };
        let (mut straight, mut curved) = (Skewed::new(&input, skew), Skewed::new(&input, skew));
        gain::scale(isa, ramp, &mut straight);
        gain::scale_by_cosine(isa, ramp, &mut curved);
        for (index, sample) in input.iter().enumerate() {
            let value = ramp.from + (ramp.to - ramp.from) * ((elapsed + index as i32).clamp(0, 50) as f32 / 50.0);
            assert!((straight[index] - sample * value).abs() < 2e-7, "{isa:?}");
            assert!((curved[index] - sample * value.cos()).abs() < 3e-7, "{isa:?}");
        }
    }
}

#[test]
#[cfg(feature = "mixer")]
fn adding_through_still_and_moving_gains_equals_its_definition() {
    use super::gain::{self, Gains, Target};

    for (isa, frames, skew, mut rng) in cases() {
        let (inputs, outputs, elapsed) = (rng.usize(1..=3), rng.usize(1..=MAX_CHANNELS), rng.u32(..56));
        let samples = Skewed::new(&noise(&mut rng, frames * inputs), skew);
        let input = planes::Planes { samples: &samples, stride: frames, channels: inputs, frames };
        let [from, to]: [Gains; 2] =
            [(); 2].map(|()| Gains::default().map(|row| row.map(|_| (rng.f32() - 0.3).max(0.0))));
        let [mut still, mut moving] = [(); 2].map(|()| Skewed::new(&vec![0.5; frames * outputs], rng.usize(..8)));
        gain::add_through(isa, input, &from, Target { samples: &mut still, stride: frames, channels: outputs });
        let target = Target { samples: &mut moving, stride: frames, channels: outputs };
        gain::add_through_moving(isa, input, [&from, &to], elapsed, 128, target);
        for (output, frame) in (0..outputs).flat_map(|output| (0..frames).map(move |frame| (output, frame))) {
            let expected = |share: f32| {
                let gain =
                    |channel: usize| from[channel][output] + (to[channel][output] - from[channel][output]) * share;
                (0..inputs).fold(0.5, |sum, channel| sum + input.channel(channel)[frame] * gain(channel))
            };
            assert_eq!(still[output * frames + frame], expected(0.0), "{isa:?}");
            assert_eq!(moving[output * frames + frame], expected((elapsed as usize + frame) as f32 / 128.0), "{isa:?}");
        }
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn neon_is_chosen_on_aarch64() {
    assert_eq!(Isa::best().level(), super::isa::Level::Neon);
}

#[test]
#[cfg(target_feature = "simd128")]
fn simd128_is_chosen_and_is_tested_beside_the_plain_kernels() {
    assert_eq!((Isa::best().level(), Isa::supported().count()), (super::isa::Level::Simd128, 2));
}
