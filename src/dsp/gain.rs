//! Scaling planes and adding them up, at gains that stand still or move on every frame.
//!
//! A moving gain is worked out from each frame's own number, and no product is fused with a sum. So
//! the samples are the same however a sound is cut into blocks, and on every instruction set.
#![allow(clippy::needless_range_loop, reason = "a channel's number picks its plane and its gains")]

use super::{
    isa::vectorised,
    planes::Planes,
    simd::{LANES, Vector},
};
use crate::format::MAX_CHANNELS;

/// For each input channel, its gain in each output channel.
pub(crate) type Gains = [[f32; MAX_CHANNELS]; MAX_CHANNELS];

/// A straight line from one value to another, which is level before and after.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    pub from: f32,
    pub to: f32,
    /// The frames from its start to the first that is worked on. It is negative if it is yet to start.
    pub elapsed: f32,
    /// Its length, which is above 0.
    pub frames: f32,
}

impl Ramp {
    #[inline(always)]
    fn at(self, index: usize) -> f32 {
        let share = (self.elapsed + index as i32 as f32) / self.frames;
        let share = if share > 0.0 { share } else { 0.0 };
        if share < 1.0 { self.from + (self.to - self.from) * share } else { self.to }
    }
}

vectorised! {
    /// Scales each sample of a plane by the ramp's value at its frame.
    pub(crate) fn scale(ramp: Ramp, plane: &mut [f32]) {
        for (index, sample) in plane.iter_mut().enumerate() {
            *sample *= ramp.at(index);
        }
    }
}

vectorised! {
    /// Scales each sample of a plane by the cosine of the ramp's value, which is from 0 to π/2.
    pub(crate) fn scale_by_cosine(ramp: Ramp, plane: &mut [f32]) {
        for (index, sample) in plane.iter_mut().enumerate() {
            let square = ramp.at(index) * ramp.at(index);
            // Taylor's series, whose first missing term is below 1e-8.
            let terms = [-1.0 / 3_628_800.0, 1.0 / 40_320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
            let cosine = terms.iter().fold(1.0 / 479_001_600.0, |sum: f32, term| sum * square + term);
            *sample *= if cosine > 0.0 { cosine } else { 0.0 };
        }
    }
}

#[inline(always)]
fn add_plane<V: Vector>(input: &[f32], gain: f32, sum: &mut [f32]) {
    let ((sums, last_sums), (samples, last_samples)) = (sum[..input.len()].as_chunks_mut(), input.as_chunks());
    for (sum, samples) in sums.iter_mut().zip(samples) {
        *sum = V::load(samples).mul(V::splat(gain)).add(V::load(sum)).to_array();
    }
    for (sum, sample) in last_sums.iter_mut().zip(last_samples) {
        *sum += sample * gain;
    }
}

vectorised! {
    /// Adds `input` to the start of `sum`.
    pub(crate) fn add<V>(input: &[f32], sum: &mut [f32]) {
        add_plane::<V>(input, 1.0, sum);
    }
}

/// Planes that are added to, `stride` samples apart.
pub(crate) struct Target<'a> {
    pub samples: &'a mut [f32],
    pub stride: usize,
    pub channels: usize,
}

vectorised! {
    /// Adds each plane of the input to each of the target. At a gain of zero it is not read, so a
    /// NaN in it does not spread.
    pub(crate) fn add_through<V>(input: Planes<'_>, gains: &Gains, target: Target<'_>) {
        for (channel, gains) in gains[..input.channels].iter().enumerate() {
            for (output, gain) in gains[..target.channels].iter().enumerate() {
                if *gain != 0.0 {
                    add_plane::<V>(input.channel(channel), *gain, &mut target.samples[output * target.stride..]);
                }
            }
        }
    }
}

vectorised! {
    /// Like [`add_through`], at gains that go in straight lines from the first of `ends` to the second
    /// in `frames` frames. Of those, `elapsed` lie before the input, and it ends within the rest.
    pub(crate) fn add_through_moving<V>(
        input: Planes<'_>,
        ends: [&Gains; 2],
        elapsed: u32,
        frames: u32,
        target: Target<'_>,
    ) {
        for channel in 0..input.channels {
            let target = Target { samples: &mut *target.samples, ..target };
            add_moving::<V>(input.channel(channel), [&ends[0][channel], &ends[1][channel]], elapsed, frames, target);
        }
    }
}

vectorised! {
    /// The same for one plane.
    pub(crate) fn add_one_moving<V>(
        input: &[f32],
        ends: [&[f32; MAX_CHANNELS]; 2],
        elapsed: u32,
        frames: u32,
        target: Target<'_>,
    ) {
        add_moving::<V>(input, ends, elapsed, frames, target);
    }
}

#[inline(always)]
fn add_moving<V: Vector>(
    input: &[f32],
    ends: [&[f32; MAX_CHANNELS]; 2],
    elapsed: u32,
    frames: u32,
    target: Target<'_>,
) {
    let per_frame = 1.0 / frames as f32;
    let (samples, last_samples) = input.as_chunks::<LANES>();
    for output in 0..target.channels {
        let (from, to) = (ends[0][output], ends[1][output]);
        if from == 0.0 && to == 0.0 {
            continue;
        }
        let slope = (to - from) * per_frame;
        let (sums, last_sums) = target.samples[output * target.stride..][..input.len()].as_chunks_mut();
        let mut gone = V::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).add(V::splat(elapsed as f32));
        for (sum, samples) in sums.iter_mut().zip(samples) {
            let gain = gone.mul(V::splat(slope)).add(V::splat(from));
            *sum = V::load(samples).mul(gain).add(V::load(sum)).to_array();
            gone = gone.add(V::splat(LANES as f32));
        }
        for ((sum, sample), gone) in last_sums.iter_mut().zip(last_samples).zip(gone.to_array()) {
            *sum += sample * (gone * slope + from);
        }
    }
}

vectorised! {
    /// Adds `input` to the start of `sum`, scaled by the ramp.
    pub(crate) fn add_scaled<V>(input: &[f32], ramp: Ramp, sum: &mut [f32]) {
        if ramp.elapsed >= ramp.frames {
            return add_plane::<V>(input, ramp.to, sum);
        }
        for (index, (sum, sample)) in sum.iter_mut().zip(input).enumerate() {
            *sum += sample * ramp.at(index);
        }
    }
}

vectorised! {
    /// Leaves the ramp's share of `plane` in it, and makes up the rest from `other`.
    pub(crate) fn crossfade(other: &[f32], share: Ramp, plane: &mut [f32]) {
        for (index, (sample, other)) in plane.iter_mut().zip(other).enumerate() {
            *sample = other + (*sample - other) * share.at(index);
        }
    }
}
