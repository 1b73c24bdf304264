//! Chooses where each hop reads from.

use super::Stretcher;
use crate::dsp::{Isa, isa::vectorised, simd::LANES};

/// From this many hops before an onset is due, the reader aims to arrive at it on time.
pub(super) const APPROACH_HOPS: i64 = 3;
/// If onsets have kept the reader this many hops from its place, it jumps regardless of them.
pub(super) const MOST_DRIFT_HOPS: i64 = 20;
/// The likeness that a place gives up for being a hop from the target.
const DISTANCE_COST: f32 = 0.05;

impl Stretcher {
    /// Where to fade to in the next hop, and how alike the sound there is; or `None` to read on.
    pub(super) fn choose_splice(&mut self, isa: Isa) -> Option<(i64, f32)> {
        let (hop, reader, ideal) = (self.hop_frames as i64, self.reader, self.ideal.round() as i64);
        let next = self.onsets.next_from(reader).or(self.finished.then_some(self.end));
        let (mut target, mut floor, mut ceiling, mut is_approaching) = (ideal, self.start, i64::MAX, false);
        if (reader - ideal).abs() <= MOST_DRIFT_HOPS * hop {
            if let Some(last) = self.onsets.last_played {
                if reader < last + hop {
                    return None;
                }
                // The loud start of a sound is not played again.
                floor = floor.max(last + next.map_or(3 * hop, |next| ((next - last) / 3).clamp(hop, 3 * hop)));
            }
            if let Some(next) = next {
                if next < reader + hop {
                    return None;
                }
                // It is the sound, a little after its onset's position, that is to be on time.
                let lead = if next == self.end { 0 } else { self.onsets.lead_frames() };
                let due_in = (((next + lead) as f64 - self.ideal) / self.speed).round() as i64 - lead;
                is_approaching = due_in <= APPROACH_HOPS * hop;
                // Until then it stays far enough off to be able to splice again.
                (target, ceiling) = if is_approaching { (next - due_in, next - hop) } else { (ideal, next - 2 * hop) };
            }
        }
        // Two hops hold a period of anything above 50 Hz.
        let first = ((target + hop).min(ceiling) - 2 * hop).max(floor);
        let last = (first + 2 * hop).min(ceiling);
        let can_read_on = !is_approaching && reader <= last && reader >= first.min(target - hop);
        if (reader == target && reader <= ceiling) || can_read_on || first > last {
            return None;
        }
        let frames = next.map_or(2 * hop, |next| (next - reader.max(last)).clamp(hop, 2 * hop)) as usize;
        Some(self.most_alike(isa, [first, last], target, frames)).filter(|(place, _)| *place != reader)
    }

    /// Tries places a twelfth of a millisecond apart, and then climbs from the best to its peak.
    fn most_alike(&self, isa: Isa, [first, last]: [i64; 2], target: i64, frames: usize) -> (i64, f32) {
        let sums_at = |place: i64| {
            let mut sums = [0.0; 2];
            for plane in self.input.chunks(self.stride) {
                let from = |position: i64| &plane[(position - self.start) as usize..][..frames];
                add_products(isa, from(self.reader), from(place), &mut sums);
            }
            sums
        };
        let own_size = sums_at(self.reader)[1].sqrt();
        let likeness = |place: i64| {
            let [shared, energy] = sums_at(place);
            shared / (own_size * energy.sqrt() + 1e-12)
        };
        let scored = (first..=last).step_by(self.hop_frames.div_ceil(120)).map(|place| {
            (place, likeness(place) - DISTANCE_COST * (place - target).abs() as f32 / self.hop_frames as f32)
        });
        let place = scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(first, |(place, _)| place);
        let mut best = (place, likeness(place));
        for step in [-1, 1] {
            while let Some(place) = Some(best.0 + step).filter(|place| (first..=last).contains(place))
                && let there = likeness(place)
                && there > best.1
            {
                best = (place, there);
            }
        }
        best
    }
}

vectorised! {
    /// Adds the sums of `a * b` and of `b * b`, over whole pairs of vectors.
    fn add_products<V>(a: &[f32], b: &[f32], sums: &mut [f32; 2]) {
        let mut parts = [[V::splat(0.0); 2]; 2];
        for (a, b) in a.as_chunks::<LANES>().0.as_chunks::<2>().0.iter().zip(b.as_chunks().0.as_chunks::<2>().0) {
            for half in 0..2 {
                let (a, b) = (V::load(&a[half]), V::load(&b[half]));
                (parts[0][half], parts[1][half]) = (a.mul_add(b, parts[0][half]), b.mul_add(b, parts[1][half]));
            }
        }
        for (sum, [even, odd]) in sums.iter_mut().zip(parts) {
            *sum += even.add(odd).to_array().iter().sum::<f32>();
        }
    }
}
