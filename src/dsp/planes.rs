//! Planar floats: splitting frames into a slice per channel, remixing them and joining them again.
#![allow(clippy::needless_range_loop, reason = "indexing slices of one length is what the compiler vectorises")]

use super::{
    Write,
    isa::vectorised,
    simd::{LANES, Vector},
    store,
};
use crate::format::MAX_CHANNELS;

/// Equally long channels that lie `stride` samples apart in one buffer.
#[derive(Clone, Copy)]
pub(crate) struct Planes<'a> {
    pub samples: &'a [f32],
    pub stride: usize,
    pub channels: usize,
    pub frames: usize,
}

impl<'a> Planes<'a> {
    #[inline(always)]
    pub fn channel(&self, channel: usize) -> &'a [f32] {
        &self.samples[channel * self.stride..][..self.frames]
    }
}

vectorised! {
    /// Splits interleaved frames, of any number of channels, into planes that start `stride` samples apart.
    pub(crate) fn split<V>(input: &[f32], channels: usize, output: &mut [f32], stride: usize) {
        match channels {
            1 => output[..input.len()].copy_from_slice(input),
            2 => {
                let (frames, (left, right)) = (input.as_chunks::<2>().0, output.split_at_mut(stride));
                let (left, right) = (&mut left[..frames.len()], &mut right[..frames.len()]);
                for index in 0..frames.len() {
                    [left[index], right[index]] = frames[index];
                }
            }
            3 => split_wide::<V, 3>(input, channels, output, stride),
            _ => split_wide::<V, 4>(input, channels, output, stride),
        }
    }
}

/// Transposes tiles of eight frames and four channels, of which it keeps `KEPT`. The last tile in
/// each direction overlaps the one before it.
#[inline(always)]
fn split_wide<V: Vector, const KEPT: usize>(input: &[f32], channels: usize, output: &mut [f32], stride: usize) {
    let frames = input.len() / channels;
    assert!(channels >= KEPT && frames <= stride && (channels - 1) * stride + frames <= output.len());
    // With three channels a tile reads one sample of the frame after it.
    let tiled = frames.checked_sub(4 - KEPT).filter(|tiled| *tiled >= LANES).unwrap_or(0);
    let (from, to) = (input.as_ptr(), output.as_mut_ptr());
    for group in 0..channels.div_ceil(KEPT) {
        let first = (group * KEPT).min(channels - KEPT);
        for tile in 0..tiled.div_ceil(LANES) {
            let frame = (tile * LANES).min(tiled - LANES);
            // SAFETY: the tile lies within the frames and channels, and so within both slices.
            unsafe {
                let (from, mut rows) = (from.add(frame * channels + first), [V::splat(0.0); 4]);
                for row in 0..4 {
                    rows[row] =
                        V::from_halves(&*from.add(row * channels).cast(), &*from.add((row + 4) * channels).cast());
                }
                let columns = V::transpose(rows);
                for column in 0..KEPT {
                    *to.add((first + column) * stride + frame).cast() = columns[column].to_array();
                }
            }
        }
    }
    for frame in tiled..frames {
        for channel in 0..channels {
            output[channel * stride + frame] = input[frame * channels + channel];
        }
    }
}

vectorised! {
    /// Writes the sum of the planes, each at its level. A plane at level zero is not read, so a
    /// NaN in it does not spread.
    pub(crate) fn blend(input: Planes<'_>, levels: &[f32], output: &mut [f32]) {
        #[inline(always)]
        fn each<const N: usize>(terms: &[(&[f32], f32)], output: &mut [f32]) {
            let (planes, levels) = unzip::<N>(terms, output.len());
            for index in 0..output.len() {
                let mut sum = planes[0][index] * levels[0];
                for term in 1..N {
                    sum += planes[term][index] * levels[term];
                }
                output[index] = sum;
            }
        }
        let output = &mut output[..input.frames];
        let mut terms = [(&[][..], 0.0); MAX_CHANNELS];
        let mut count = 0;
        for (channel, level) in levels.iter().enumerate().filter(|(_, level)| **level != 0.0) {
            terms[count] = (input.channel(channel), *level);
            count += 1;
        }
        match count {
            0 => output.fill(0.0),
            1 => each::<1>(&terms, output),
            2 => each::<2>(&terms, output),
            3 => each::<3>(&terms, output),
            4 => each::<4>(&terms, output),
            5 => each::<5>(&terms, output),
            6 => each::<6>(&terms, output),
            7 => each::<7>(&terms, output),
            _ => each::<8>(&terms, output),
        }
    }
}

/// The first `N` planes, cut to `frames`, and their levels.
#[inline(always)]
fn unzip<'a, const N: usize>(terms: &[(&'a [f32], f32)], frames: usize) -> ([&'a [f32]; N], [f32; N]) {
    let (mut planes, mut levels) = ([&[][..]; N], [0.0; N]);
    for term in 0..N {
        (planes[term], levels[term]) = (&terms[term].0[..frames], terms[term].1);
    }
    (planes, levels)
}

vectorised! {
    /// Interleaves one `(plane, level)` per output channel. A plane may serve several channels.
    pub(crate) fn join<V>(sources: &[(&[f32], f32)], output: &mut [f32], write: Write) {
        match write {
            Write::Replace => join_as::<V, false>(sources, output),
            Write::Add => join_as::<V, true>(sources, output),
        }
    }
}

#[inline(always)]
fn join_as<V: Vector, const ADD: bool>(sources: &[(&[f32], f32)], output: &mut [f32]) {
    #[inline(always)]
    fn each<const N: usize, const ADD: bool>(sources: &[(&[f32], f32)], output: &mut [f32]) {
        let frames = output.as_chunks_mut::<N>().0;
        let (planes, levels) = unzip::<N>(sources, frames.len());
        for index in 0..frames.len() {
            for channel in 0..N {
                store::<ADD>(&mut frames[index][channel], planes[channel][index] * levels[channel]);
            }
        }
    }
    match sources.len() {
        1 => each::<1, ADD>(sources, output),
        2 => each::<2, ADD>(sources, output),
        channels if (ADD || channels > 4) && sources[2..].iter().all(|(_, level)| *level == 0.0) => {
            join_front::<V, ADD>(sources, output)
        }
        3 => each::<3, ADD>(sources, output),
        _ => join_wide::<V, ADD>(sources, output),
    }
}

/// Mono or stereo sound on more speakers, of which only the first two are touched one by one.
#[inline(always)]
fn join_front<V: Vector, const ADD: bool>(sources: &[(&[f32], f32)], output: &mut [f32]) {
    let channels = sources.len();
    let frames = output.len() / channels;
    let ([left, right], levels) = unzip::<2>(sources, frames);
    if !ADD {
        output.fill(0.0);
    }
    for (tile, (left, right)) in left.as_chunks().0.iter().zip(right.as_chunks().0).enumerate() {
        let [low, high] = V::load(left).mul(V::splat(levels[0])).zip(V::load(right).mul(V::splat(levels[1])));
        let ([first, third], [second, fourth]) = (low.to_halves(), high.to_halves());
        let pairs: [[f32; 2]; LANES] = bytemuck::cast([first, second, third, fourth]);
        for frame in 0..LANES {
            // SAFETY: the tile lies within the frames, each of which has more than two samples.
            let slot: &mut [f32; 2] =
                unsafe { &mut *output.as_mut_ptr().add((tile * LANES + frame) * channels).cast() };
            *slot = if ADD { [slot[0] + pairs[frame][0], slot[1] + pairs[frame][1]] } else { pairs[frame] };
        }
    }
    for frame in frames - frames % LANES..frames {
        store::<ADD>(&mut output[frame * channels], left[frame] * levels[0]);
        store::<ADD>(&mut output[frame * channels + 1], right[frame] * levels[1]);
    }
}

/// Transposes tiles of eight frames and four channels. The last four channels may overlap those
/// before them; what has been added once is then added as zero.
#[inline(always)]
fn join_wide<V: Vector, const ADD: bool>(sources: &[(&[f32], f32)], output: &mut [f32]) {
    let channels = sources.len();
    let frames = output.len() / channels;
    let tiled = frames - frames % LANES;
    for group in 0..channels.div_ceil(4) {
        let first = (group * 4).min(channels - 4);
        let (planes, levels) = unzip::<4>(&sources[first..], tiled);
        for tile in 0..tiled / LANES {
            // SAFETY: the tile lies within the planes, which are `tiled` long, and within the output.
            unsafe {
                let mut columns = [V::splat(0.0); 4];
                for column in 0..4 {
                    if !ADD || first + column >= group * 4 {
                        columns[column] =
                            V::read(planes[column].as_ptr().add(tile * LANES)).mul(V::splat(levels[column]));
                    }
                }
                let (to, rows) = (output.as_mut_ptr().add(tile * LANES * channels + first), V::transpose(columns));
                for row in 0..4 {
                    let (low, high) = (to.add(row * channels).cast(), to.add((row + 4) * channels).cast());
                    let sum = if ADD { V::from_halves(&*low, &*high).add(rows[row]) } else { rows[row] };
                    [*low, *high] = sum.to_halves();
                }
            }
        }
    }
    for frame in tiled..frames {
        for (channel, (plane, level)) in sources.iter().enumerate() {
            store::<ADD>(&mut output[frame * channels + channel], plane[frame] * level);
        }
    }
}
