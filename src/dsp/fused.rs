//! Several stages in one pass, for the formats and layouts that games use most.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

use super::{
    Write,
    isa::vectorised,
    pcm::SCALE_16,
    simd::{LANES, Vector},
    store,
};
use crate::format::{MAX_CHANNELS, SampleFormat};

/// Whether [`spread`] reads this format.
pub(crate) fn spreads(format: SampleFormat) -> bool {
    matches!(format, SampleFormat::S16 | SampleFormat::F32)
}

vectorised! {
    /// Turns mono samples into stereo floats, with a level for each side.
    pub(crate) fn spread(format: SampleFormat, input: &[u8], levels: [f32; 2], output: &mut [f32], write: Write) {
        #[inline(always)]
        fn each<const N: usize, const ADD: bool>(
            input: &[u8],
            levels: [f32; 2],
            output: &mut [f32],
            read: impl Fn([u8; N]) -> f32,
        ) {
            for ([left, right], bytes) in output.as_chunks_mut().0.iter_mut().zip(input.as_chunks().0) {
                let sample = read(*bytes);
                store::<ADD>(left, sample * levels[0]);
                store::<ADD>(right, sample * levels[1]);
            }
        }
        debug_assert!(spreads(format));
        let (integer, scaled) = (|bytes| f32::from(i16::from_ne_bytes(bytes)), [levels[0] / SCALE_16, levels[1] / SCALE_16]);
        match (format, write) {
            (SampleFormat::S16, Write::Replace) => each::<2, false>(input, scaled, output, integer),
            (SampleFormat::S16, Write::Add) => each::<2, true>(input, scaled, output, integer),
            (_, Write::Replace) => each::<4, false>(input, levels, output, f32::from_ne_bytes),
            (_, Write::Add) => each::<4, true>(input, levels, output, f32::from_ne_bytes),
        }
    }
}

vectorised! {
    /// Splits stereo S16LE frames into two planes that start `stride` samples apart.
    pub(crate) fn split_s16le(input: &[u8], output: &mut [f32], stride: usize) {
        let (left, right) = output.split_at_mut(stride);
        for ((left, right), frame) in left.iter_mut().zip(right).zip(input.as_chunks().0) {
            let both = i32::from_le_bytes(*frame);
            *left = (both << 16) as f32 / (SCALE_16 * 65_536.0);
            *right = (both >> 16) as f32 / SCALE_16;
        }
    }
}

/// The fewest channels that [`fold_to_stereo`] reads.
pub(crate) const FEWEST_FOLDED: usize = 4;

vectorised! {
    /// Mixes interleaved surround frames down to stereo, with a row of levels for each side.
    pub(crate) fn fold_to_stereo<V>(
        input: &[f32],
        channels: usize,
        levels: &[[f32; MAX_CHANNELS]; 2],
        output: &mut [f32],
        write: Write,
    ) {
        assert!((FEWEST_FOLDED..=MAX_CHANNELS).contains(&channels) && input.len() * 2 == output.len() * channels);
        match channels {
            4 => fold::<V, 4>(input, levels, output, write),
            5 => fold::<V, 5>(input, levels, output, write),
            6 => fold::<V, 6>(input, levels, output, write),
            7 => fold::<V, 7>(input, levels, output, write),
            _ => fold::<V, 8>(input, levels, output, write),
        }
    }
}

#[inline(always)]
fn fold<V: Vector, const N: usize>(input: &[f32], levels: &[[f32; MAX_CHANNELS]; 2], output: &mut [f32], write: Write) {
    let (tiles, last_frames) = input.as_chunks::<N>().0.as_chunks::<LANES>();
    let (whole, last_samples) = output.split_at_mut(tiles.len() * 2 * LANES);
    for (tile, output) in tiles.iter().zip(whole.as_chunks_mut::<LANES>().0.as_chunks_mut::<2>().0) {
        let folded = fold_tile::<V, N>(tile, levels);
        for half in 0..2 {
            let sum = if write == Write::Add { folded[half].add(V::load(&output[half])) } else { folded[half] };
            output[half] = sum.to_array();
        }
    }
    if !last_frames.is_empty() {
        let mut tile = [[0.0; N]; LANES];
        tile[..last_frames.len()].copy_from_slice(last_frames);
        let [first, second] = fold_tile::<V, N>(&tile, levels);
        for (slot, sample) in last_samples.iter_mut().zip([first.to_array(), second.to_array()].as_flattened()) {
            *slot = if write == Write::Add { *slot + sample } else { *sample };
        }
    }
}

#[inline(always)]
fn fold_tile<V: Vector, const N: usize>(tile: &[[f32; N]; LANES], levels: &[[f32; MAX_CHANNELS]; 2]) -> [V; 2] {
    let mut sides = [V::splat(0.0); 2];
    for group in 0..N.div_ceil(4) {
        let first = (group * 4).min(N - 4);
        let mut rows = [V::splat(0.0); 4];
        for row in 0..4 {
            // Frames 0, 1, 4 and 5 go in the low halves, so that zipping the sides puts all in order.
            let frame = row + row / 2 * 2;
            let (low, high) = (tile[frame][first..].as_chunks().0, tile[frame + 2][first..].as_chunks().0);
            rows[row] = V::from_halves(&low[0], &high[0]);
        }
        let columns = V::transpose(rows);
        for channel in group * 4..first + 4 {
            for side in 0..2 {
                sides[side] = columns[channel - first].mul_add(V::splat(levels[side][channel]), sides[side]);
            }
        }
    }
    sides[0].zip(sides[1])
}
