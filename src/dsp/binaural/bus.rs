//! The planes that voices are added to, and their convolution.

use std::ops::{Deref, DerefMut, Range};

use super::{FILTERS, LANE_NUMBERS};
use crate::dsp::{
    BLOCK_FRAMES, Isa,
    isa::vectorised,
    simd::{LANES, Vector},
};

/// The frames that are convolved at once, in as many vectors as keep the processor busy.
const TILE_FRAMES: usize = 8 * LANES;
/// A filter's length is a multiple of this.
pub(super) const TAP_GROUP: usize = 2 * LANES;
/// The pieces that can wait for a partner. A voice may come in more than one piece a block.
const WAITING_PIECES: usize = 2;

#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Lanes([f32; LANES]);

// SAFETY: it is eight floats, and its alignment is their size, so there is no padding.
unsafe impl bytemuck::Zeroable for Lanes {}
// SAFETY: as above.
unsafe impl bytemuck::Pod for Lanes {}

/// Floats that start on a vector's boundary, so that no whole vector of them lies in two cache lines.
#[derive(Clone)]
pub(super) struct Aligned(Box<[Lanes]>);

impl Aligned {
    fn silent(samples: usize) -> Self {
        Self(vec![Lanes([0.0; LANES]); samples.div_ceil(LANES)].into())
    }
}

impl Deref for Aligned {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// What one ear gets of a voice.
#[derive(Clone)]
pub(super) struct EarPiece {
    /// Padded with silence to whole vectors.
    pub samples: Aligned,
    /// Each plane's gain at the first frame, and its change in a frame.
    pub gains: [f32; FILTERS],
    pub slopes: [f32; FILTERS],
}

/// Some frames of a voice. It is unused while there are none.
#[derive(Clone)]
pub(super) struct Piece {
    pub frames: Range<usize>,
    pub ears: [EarPiece; 2],
}

/// The planes do not fit in the first cache, and fetching them is most of what a voice costs. So a piece
/// waits for another of the same frames, and the two are added in one pass.
#[derive(Clone)]
pub(super) struct Bus {
    /// The left ear's and then the right's. Each has `taps` frames of history and then the block.
    planes: Aligned,
    stride: usize,
    taps: usize,
    /// To be filled before [`add_next`](Self::add_next).
    pub next: Piece,
    waiting: [Piece; WAITING_PIECES],
}

impl Bus {
    pub fn new(taps: usize) -> Self {
        // An odd number of cache lines keeps the planes in different cache sets.
        let stride = ((taps + BLOCK_FRAMES + TILE_FRAMES).div_ceil(16) | 1) * 16;
        let ear = EarPiece { samples: Aligned::silent(BLOCK_FRAMES), gains: [0.0; FILTERS], slopes: [0.0; FILTERS] };
        let next = Piece { frames: 0..0, ears: [ear.clone(), ear] };
        let waiting = std::array::from_fn(|_| next.clone());
        Self { planes: Aligned::silent(2 * FILTERS * stride), stride, taps, next, waiting }
    }

    pub fn add_next(&mut self, isa: Isa) {
        if let Some(partner) = self.waiting.iter_mut().find(|piece| piece.frames == self.next.frames) {
            spread(isa, &self.next, Some(partner), &mut self.planes, self.taps);
            partner.frames = 0..0;
        } else if let Some(unused) = self.waiting.iter_mut().find(|piece| piece.frames.is_empty()) {
            std::mem::swap(unused, &mut self.next);
        } else {
            // The newer piece has the better chance of a partner.
            self.waiting.rotate_left(1);
            std::mem::swap(&mut self.waiting[WAITING_PIECES - 1], &mut self.next);
            spread(isa, &self.next, None, &mut self.planes, self.taps);
        }
    }

    /// Convolves the block, adds it to the ears, and starts the next.
    pub fn render(&mut self, isa: Isa, filters: &[f32], ears: [&mut [f32]; 2]) {
        for piece in self.waiting.iter_mut().filter(|piece| !piece.frames.is_empty()) {
            spread(isa, piece, None, &mut self.planes, self.taps);
            piece.frames = 0..0;
        }
        let frames = ears[0].len();
        for (planes, ear) in self.planes.chunks(FILTERS * self.stride).zip(ears) {
            convolve(isa, planes, filters, ear);
        }
        for plane in self.planes.chunks_mut(self.stride) {
            plane.copy_within(frames..frames + self.taps, 0);
            plane[self.taps..][..frames].fill(0.0);
        }
    }

    pub fn clear(&mut self) {
        self.planes.fill(0.0);
        self.waiting.iter_mut().for_each(|piece| piece.frames = 0..0);
    }
}

vectorised! {
    fn spread<V>(piece: &Piece, partner: Option<&Piece>, planes: &mut [f32], taps: usize) {
        let (start, vectors) = (taps + piece.frames.start, piece.frames.len().div_ceil(LANES));
        for (ear, planes) in planes.chunks_exact_mut(planes.len() / 2).enumerate() {
            match partner {
                Some(partner) => spread_ear::<V, 2>([&piece.ears[ear], &partner.ears[ear]], planes, start, vectors),
                None => spread_ear::<V, 1>([&piece.ears[ear]], planes, start, vectors),
            }
        }
    }
}

/// Takes three planes at a time, so that their gains stay in registers.
#[inline(always)]
fn spread_ear<V: Vector, const VOICES: usize>(
    voices: [&EarPiece; VOICES],
    planes: &mut [f32],
    start: usize,
    vectors: usize,
) {
    let stride = planes.len() / FILTERS;
    let mut inputs: [&[[f32; LANES]]; VOICES] = [&[]; VOICES];
    for voice in 0..VOICES {
        inputs[voice] = &voices[voice].samples.as_chunks().0[..vectors];
    }
    for (group, planes) in planes.chunks_exact_mut(3 * stride).enumerate() {
        let (mut gains, mut slopes) = ([[V::splat(0.0); VOICES]; 3], [[V::splat(0.0); VOICES]; 3]);
        let (mut sums, mut rest): ([&mut [[f32; LANES]]; 3], _) = (Default::default(), planes);
        for plane in 0..3 {
            for voice in 0..VOICES {
                gains[plane][voice] = V::splat(voices[voice].gains[group * 3 + plane]);
                slopes[plane][voice] = V::splat(voices[voice].slopes[group * 3 + plane]);
            }
            let own;
            (own, rest) = rest.split_at_mut(stride);
            sums[plane] = &mut own[start..].as_chunks_mut().0[..vectors];
        }
        let mut gone = V::load(&LANE_NUMBERS);
        for index in 0..vectors {
            for plane in 0..3 {
                let mut sum = V::load(&sums[plane][index]);
                for voice in 0..VOICES {
                    let gain = slopes[plane][voice].mul_add(gone, gains[plane][voice]);
                    sum = gain.mul_add(V::load(&inputs[voice][index]), sum);
                }
                sums[plane][index] = sum.to_array();
            }
            gone = gone.add(V::splat(LANES as f32));
        }
    }
}

vectorised! {
    /// Two taps that lie a vector apart meet the same vectors of input, which halves the loads.
    fn convolve<V>(planes: &[f32], filters: &[f32], ear: &mut [f32]) {
        const PARTS: usize = TILE_FRAMES / LANES;
        let (stride, taps) = (planes.len() / FILTERS, filters.len() / FILTERS);
        for (tile, output) in ear.chunks_mut(TILE_FRAMES).enumerate() {
            let mut sums = [V::splat(0.0); PARTS];
            for (plane, filter) in planes.chunks_exact(stride).zip(filters.chunks_exact(taps)) {
                for (group, taps) in filter.as_chunks::<TAP_GROUP>().0.iter().enumerate() {
                    let input = &plane[tile * TILE_FRAMES + group * TAP_GROUP + 1..][..TILE_FRAMES + TAP_GROUP - 1];
                    for (tap, window) in input.array_windows::<{ TILE_FRAMES + LANES }>().enumerate() {
                        let (first, second, window) = (V::splat(taps[tap]), V::splat(taps[tap + LANES]), window.as_chunks().0);
                        let mut samples = V::load(&window[0]);
                        for part in 0..PARTS {
                            let sum = samples.mul_add(first, sums[part]);
                            samples = V::load(&window[part + 1]);
                            sums[part] = samples.mul_add(second, sum);
                        }
                    }
                }
            }
            let mut samples = [[0.0; LANES]; PARTS];
            for part in 0..PARTS {
                samples[part] = sums[part].to_array();
            }
            output.iter_mut().zip(samples.as_flattened()).for_each(|(output, sample)| *output += sample);
        }
    }
}
