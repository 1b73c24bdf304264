//! [`Sums`]: adding up the voices that are resampled alike, and resampling each sum once.
//!
//! A filter is linear, so this sounds the same as resampling each. A voice adds all the frames that
//! the filter reads for one round, and no sound is kept from one round to the next. So voices come
//! and go, and change gain, pan and pitch, exactly as they would alone.

use std::ops::Range;

use super::{
    BLOCK_FRAMES, BLOCK_STRIDE, Isa,
    planes::{self, Planes},
    resample::Output,
    voice::{Alignment, Voice},
};
use crate::format::MAX_CHANNELS;

const MAX_SUMS: usize = 64;
/// Floats for all the sums of one round. Pages that are never used cost nothing.
const ARENA_SAMPLES: usize = 3 << 16;
const MAX_SUM_SAMPLES: usize = 1 << 16;
const CANDIDATE_BITS: u32 = 8;
/// A sum that no voice has joined in this many rounds is forgotten.
const MAX_UNUSED_ROUNDS: u64 = 64;

/// How voices lay out what they add to a sum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Interleaved,
    /// Each plane is as long as the voice's source range.
    #[cfg(feature = "mixer")]
    Planar,
}

/// What some voices would resample by themselves, and what their sum would.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cost {
    pub planes: u32,
    /// A bit for each output channel that any of them is heard in.
    pub sounding: u8,
}

impl Cost {
    fn add(&mut self, other: Self) {
        self.planes += other.planes;
        self.sounding |= other.sounding;
    }

    fn is_worth_a_sum(self) -> bool {
        self.planes > self.sounding.count_ones()
    }
}

/// What voices must have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    alignment: Alignment,
    destination: u64,
}

struct Sum {
    key: Key,
    /// Stands where each of the sum's voices does, within a frame.
    voice: Voice,
    /// Counts also the voices that were resampled alone before the sum was known to pay.
    cost: Cost,
    /// Where it is in the arena, once a voice has joined in this round.
    samples: Option<Range<usize>>,
    last_round: u64,
}

/// The voices of one key that have had no sum in one round.
#[derive(Clone, Copy)]
struct Candidate {
    key: Key,
    round: u64,
    cost: Cost,
}

/// Some resampled frames of one sum.
pub(crate) struct Resampled<'a> {
    #[cfg_attr(not(feature = "mixer"), expect(dead_code, reason = "streams have one destination"))]
    pub destination: u64,
    /// The frames of the round that come before these.
    pub offset: usize,
    pub planes: Planes<'a>,
    /// A bit for each plane that holds sound. The others hold anything.
    pub sounding: u8,
}

/// The sums of one mixing thread. Nothing but `new` allocates.
///
/// A round is any number of [`join`](Self::join) calls with the same frames and channels, and then
/// [`finish`](Self::finish) with those.
pub(crate) struct Sums {
    layout: Layout,
    /// Those in use, and those that paid before and are expected to again.
    sums: Vec<Sum>,
    /// Found by hashing. A key that takes another's place only delays that one's sum.
    candidates: Vec<Option<Candidate>>,
    arena: Vec<f32>,
    arena_used: usize,
    round: u64,
    /// Room for a sum as planes, the filter's spare, and a block of output.
    scratch: Vec<f32>,
}

impl Sums {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            sums: Vec::with_capacity(MAX_SUMS),
            candidates: vec![None; 1 << CANDIDATE_BITS],
            arena: vec![0.0; ARENA_SAMPLES],
            arena_used: 0,
            round: 0,
            scratch: vec![0.0; 2 * MAX_SUM_SAMPLES + BLOCK_FRAMES + MAX_CHANNELS * BLOCK_STRIDE],
        }
    }

    /// The samples to which a voice is to add the source range of its next `frames` frames, in the
    /// output's `channels`. Gives `None` if it is better resampled alone.
    pub fn join(
        &mut self,
        voice: &Voice,
        cost: Cost,
        destination: u64,
        (frames, channels): (usize, usize),
    ) -> Option<&mut [f32]> {
        let key = Key { alignment: voice.alignment()?, destination };
        let known = self.sums.iter().position(|sum| sum.key == key);
        if let Some(index) = known {
            self.sums[index].cost.add(cost);
        }
        let index = known.or_else(|| self.note_candidate(key, voice, cost))?;
        let sum = &mut self.sums[index];
        if sum.samples.is_none() {
            let len = Some(voice.source_range(frames).frames.saturating_mul(channels));
            let fresh = self.arena[self.arena_used..].get_mut(..len.filter(|len| *len <= MAX_SUM_SAMPLES)?)?;
            fresh.fill(0.0);
            (sum.voice, sum.samples) = (*voice, Some(self.arena_used..self.arena_used + fresh.len()));
            self.arena_used += fresh.len();
        }
        // Two voices may have come to one alignment by different ways, and so to different filters.
        self.arena.get_mut(sum.samples.clone()?).filter(|_| sum.voice.reach() == voice.reach())
    }

    /// Notes a voice that has no sum, and makes one if enough others were like it.
    fn note_candidate(&mut self, key: Key, voice: &Voice, mut cost: Cost) -> Option<usize> {
        let bits = key.alignment.step.source.rotate_left(16) ^ key.alignment.fraction ^ key.destination as u32;
        let slot = &mut self.candidates[(bits.wrapping_mul(0x9e37_79b9) >> (32 - CANDIDATE_BITS)) as usize];
        if let Some(earlier) = slot.filter(|earlier| earlier.key == key && earlier.round == self.round) {
            cost.add(earlier.cost);
        }
        *slot = Some(Candidate { key, round: self.round, cost });
        (cost.is_worth_a_sum() && self.sums.len() < MAX_SUMS).then(|| {
            self.sums.push(Sum { key, voice: *voice, cost, samples: None, last_round: self.round });
            self.sums.len() - 1
        })
    }

    /// Resamples the sums, and hands each to `deliver` a block at a time.
    pub fn finish(&mut self, (frames, channels): (usize, usize), mut deliver: impl FnMut(Resampled<'_>)) {
        let isa = Isa::best();
        let (block, rest) = self.scratch.split_at_mut(MAX_CHANNELS * BLOCK_STRIDE);
        let (split, spare) = rest.split_at_mut(MAX_SUM_SAMPLES);
        self.sums.retain_mut(|sum| {
            let Cost { sounding, .. } = sum.cost;
            let has_paid = std::mem::take(&mut sum.cost).is_worth_a_sum();
            let Some(range) = sum.samples.take() else { return self.round - sum.last_round < MAX_UNUSED_ROUNDS };
            let (stride, mut samples) = (range.len() / channels, &self.arena[range]);
            if self.layout == Layout::Interleaved {
                planes::split(isa, samples, channels, split, stride);
                samples = split;
            }
            let first_frame = sum.voice.position().frame;
            for offset in (0..frames).step_by(BLOCK_FRAMES) {
                let frames = BLOCK_FRAMES.min(frames - offset);
                let samples = &samples[(sum.voice.position().frame - first_frame) as usize..];
                let len = sum.voice.source_range(frames).frames;
                for run in runs_of_bits(sounding) {
                    let source =
                        Planes { samples: &samples[run.start * stride..], stride, channels: run.len(), frames: len };
                    let output =
                        Output { samples: &mut block[run.start * BLOCK_STRIDE..], stride: BLOCK_STRIDE, frames };
                    sum.voice.resample(isa, source, output, spare);
                }
                let planes = Planes { samples: block, stride: BLOCK_STRIDE, channels, frames };
                deliver(Resampled { destination: sum.key.destination, offset, planes, sounding });
                sum.voice.advance(frames);
            }
            // The same voices will be back, a round further on.
            (sum.key.alignment.fraction, sum.last_round) = (sum.voice.position().fraction, self.round);
            has_paid
        });
        self.arena_used = 0;
        self.round += 1;
    }

    /// Drops what has been added in a round that cannot be finished.
    #[cfg(feature = "mixer")]
    pub fn abandon(&mut self) {
        self.sums.clear();
        self.arena_used = 0;
    }
}

/// The stretches of neighbouring bits that are set.
fn runs_of_bits(bits: u8) -> impl Iterator<Item = Range<usize>> {
    let mut left = u32::from(bits);
    std::iter::from_fn(move || {
        let start = (left != 0).then(|| left.trailing_zeros())?;
        let end = start + (left >> start).trailing_ones();
        left = left >> end << end;
        Some(start as usize..end as usize)
    })
}
