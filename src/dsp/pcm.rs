//! Samples to and from floats, and exact copies between formats that hold the same numbers.

use super::{
    Write,
    isa::vectorised,
    simd::{LANES, Vector},
    store, truncate,
};
use crate::format::{ChannelMap, MAX_CHANNELS, SampleFormat};

const SCALE_8: f32 = 128.0;
pub(super) const SCALE_16: f32 = 32_768.0;
const SCALE_24: f32 = 8_388_608.0;
const SCALE_32: f32 = 2_147_483_648.0;

vectorised! {
    /// Turns as many samples as both slices hold into floats, scaled by `gain`.
    pub(crate) fn decode(format: SampleFormat, input: &[u8], output: &mut [f32], gain: f32, write: Write) {
        match write {
            Write::Replace => decode_as::<false>(format, input, output, gain),
            Write::Add => decode_as::<true>(format, input, output, gain),
        }
    }
}

#[inline(always)]
fn decode_as<const ADD: bool>(format: SampleFormat, input: &[u8], output: &mut [f32], gain: f32) {
    #[inline(always)]
    fn each<const N: usize, const ADD: bool>(
        input: &[u8],
        output: &mut [f32],
        scale: f32,
        read: impl Fn([u8; N]) -> f32,
    ) {
        for (slot, bytes) in output.iter_mut().zip(input.as_chunks().0) {
            store::<ADD>(slot, read(*bytes) * scale);
        }
    }
    use SampleFormat::*;
    match format {
        U8 => each::<1, ADD>(input, output, gain / SCALE_8, |[byte]| f32::from((byte ^ 0x80) as i8)),
        S8 => each::<1, ADD>(input, output, gain / SCALE_8, |[byte]| f32::from(byte as i8)),
        S16Le => each::<2, ADD>(input, output, gain / SCALE_16, |bytes| f32::from(i16::from_le_bytes(bytes))),
        S16Be => each::<2, ADD>(input, output, gain / SCALE_16, |bytes| f32::from(i16::from_be_bytes(bytes))),
        S24Le => each::<3, ADD>(input, output, gain / SCALE_32, |[a, b, c]| i32::from_le_bytes([0, a, b, c]) as f32),
        S24Be => each::<3, ADD>(input, output, gain / SCALE_32, |[a, b, c]| i32::from_be_bytes([a, b, c, 0]) as f32),
        S32Le => each::<4, ADD>(input, output, gain / SCALE_32, |bytes| i32::from_le_bytes(bytes) as f32),
        S32Be => each::<4, ADD>(input, output, gain / SCALE_32, |bytes| i32::from_be_bytes(bytes) as f32),
        F32Le => each::<4, ADD>(input, output, gain, f32::from_le_bytes),
        F32Be => each::<4, ADD>(input, output, gain, f32::from_be_bytes),
    }
}

vectorised! {
    /// Turns as many floats as both slices hold into samples. Integers clip, and a NaN becomes silence.
    pub(crate) fn encode<V>(format: SampleFormat, input: &[f32], output: &mut [u8]) {
        #[inline(always)]
        fn each<const N: usize>(input: &[f32], output: &mut [u8], write: impl Fn(f32) -> [u8; N]) {
            for (bytes, sample) in output.as_chunks_mut().0.iter_mut().zip(input) {
                *bytes = write(*sample);
            }
        }
        use SampleFormat::*;
        match format {
            U8 => narrow::<V, _>(input, output, SCALE_8, |n| [n.clamp(-128, 127) as u8 ^ 0x80]),
            S8 => narrow::<V, _>(input, output, SCALE_8, |n| [n.clamp(-128, 127) as u8]),
            S16Le => narrow::<V, _>(input, output, SCALE_16, i16::to_le_bytes),
            S16Be => narrow::<V, _>(input, output, SCALE_16, i16::to_be_bytes),
            S24Le => each(input, output, |x| { let [a, b, c, _] = round_24(x).to_le_bytes(); [a, b, c] }),
            S24Be => each(input, output, |x| { let [_, a, b, c] = round_24(x).to_be_bytes(); [a, b, c] }),
            S32Le => each(input, output, |x| truncate_32(x).to_le_bytes()),
            S32Be => each(input, output, |x| truncate_32(x).to_be_bytes()),
            F32Le => each(input, output, f32::to_le_bytes),
            F32Be => each(input, output, f32::to_be_bytes),
        }
    }
}

/// Limits `x` with plain comparisons, which become one instruction each; a NaN gives zero.
#[inline(always)]
fn limit(x: f32, low: f32, high: f32) -> f32 {
    let x = if x.is_nan() { 0.0 } else { x };
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}

/// Rounds to the nearest integers of up to 16 bits, ties to even.
#[inline(always)]
fn narrow<V: Vector, const N: usize>(input: &[f32], output: &mut [u8], scale: f32, write: impl Fn(i16) -> [u8; N]) {
    // Adding a number whose last bit is worth one step leaves the answer in the low bits.
    let bias = 1.5 * SCALE_24 / scale;
    let output = output.as_chunks_mut::<N>().0;
    let (mut seen, mut done) = (V::splat(0.0), 0);
    for ([a, b], bytes) in input.as_chunks().0.as_chunks().0.iter().zip(output.as_chunks_mut::<{ 2 * LANES }>().0) {
        let (a, b) = (V::load(a).add(V::splat(bias)), V::load(b).add(V::splat(bias)));
        seen = seen.or(a.or(b));
        for (bytes, steps) in bytes.iter_mut().zip(a.pack(b, bias.to_bits().cast_signed())) {
            *bytes = write(steps);
        }
        done += 2 * LANES;
    }
    // That goes wrong only for a negative sum or a NaN, and one of these bits gives each away.
    const SIGN_OR_HUGE: u32 = 0xa000_0000;
    if seen.to_array().iter().fold(0, |bits, lane| bits | lane.to_bits()) & SIGN_OR_HUGE != 0 {
        done = 0;
    }
    for (bytes, sample) in output[done..].iter_mut().zip(&input[done..]) {
        let biased = limit(*sample, -1.0, 1.0 - 1.0 / scale) + bias;
        *bytes = write(biased.to_bits().wrapping_sub(bias.to_bits()) as i16);
    }
}

#[inline(always)]
fn round_24(x: f32) -> i32 {
    limit(x * SCALE_24, -SCALE_24, SCALE_24 - 1.0).round_ties_even() as i32
}

/// Rounds towards zero, as SDL does for this format.
#[inline(always)]
fn truncate_32(x: f32) -> i32 {
    let scaled = x * SCALE_32;
    // SAFETY: `limit` leaves a number within the range of i32.
    let within = unsafe { truncate(limit(scaled, -SCALE_32, SCALE_32.next_down())) };
    if scaled >= SCALE_32 { i32::MAX } else { within }
}

vectorised! {
    /// Limits samples to ±1 and silences NaNs, so that neither reaches a loudspeaker.
    pub(crate) fn clip(samples: &mut [f32]) {
        for sample in samples {
            *sample = limit(*sample, -1.0, 1.0);
        }
    }
}

vectorised! {
    /// Copies samples between two formats that differ at most in byte order.
    pub(crate) fn copy(from: SampleFormat, to: SampleFormat, input: &[u8], output: &mut [u8]) {
        #[inline(always)]
        fn each<const N: usize>(input: &[u8], output: &mut [u8], swap: impl Fn([u8; N]) -> [u8; N]) {
            for (slot, bytes) in output.as_chunks_mut().0.iter_mut().zip(input.as_chunks().0) {
                *slot = swap(*bytes);
            }
        }
        match to.sample_bytes() {
            2 if from != to => each(input, output, |bytes| u16::from_le_bytes(bytes).to_be_bytes()),
            3 if from != to => each(input, output, |[a, b, c]| [c, b, a]),
            4 if from != to => each(input, output, |bytes| u32::from_le_bytes(bytes).to_be_bytes()),
            _ => output.copy_from_slice(input),
        }
    }
}

/// Applies a channel map to interleaved frames in place.
pub(crate) fn remap(format: SampleFormat, channels: usize, map: ChannelMap, frames: &mut [u8]) {
    fn each<const N: usize>(silence: u8, channels: usize, map: ChannelMap, frames: &mut [u8]) {
        let mut before = [[silence; N]; MAX_CHANNELS];
        for frame in frames.as_chunks_mut().0.chunks_exact_mut(channels) {
            before[..channels].copy_from_slice(frame);
            for (channel, sample) in frame.iter_mut().enumerate() {
                *sample = map.source(channel).map_or([silence; N], |source| before[source]);
            }
        }
    }
    if !map.is_identity() {
        [each::<1>, each::<2>, each::<3>, each::<4>][format.sample_bytes() - 1](
            format.silence_byte(),
            channels,
            map,
            frames,
        );
    }
}
