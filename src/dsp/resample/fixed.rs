//! The filter for a step of exactly 1, where the phase never changes.
//!
//! Each lane is an output of its own, so nothing is summed across lanes, and one load of source
//! frames serves four taps.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

use super::table::{Table, cubic_weights};
use crate::dsp::{
    isa::vectorised,
    simd::{LANES, Vector},
};

/// The taps of a table must be a multiple of this, and no more than `MAX_TAPS`.
pub(super) const TAPS_AT_ONCE: usize = 4 * LANES;
const MAX_TAPS: usize = 128;
const VECTORS: usize = 8;
const OUTPUTS: usize = VECTORS * LANES;

vectorised! {
    /// Adds `gain` times the sound that lies `phase`, from 0 to 1, after each source frame. The source
    /// starts with the first frame that the first output reads.
    pub(super) fn add<V>(table: &Table, phase: f64, gain: f32, source: &[f32], output: &mut [f32]) {
        let taps = table.taps;
        assert!(taps.is_multiple_of(TAPS_AT_ONCE));
        let place = phase * table.phases as f64;
        let weights = cubic_weights((place - f64::from(place as u32)) as f32);
        let mut row = [0.0; MAX_TAPS];
        let row = &mut row[..taps];
        for (known, weight) in table.rows()[place as usize * taps..].chunks(taps).zip(weights) {
            for (coefficient, known) in row.iter_mut().zip(known) {
                *coefficient += known * (weight * gain);
            }
        }

        let mut padded;
        for (block, output) in output.chunks_mut(OUTPUTS).enumerate() {
            let mut source = &source[block * OUTPUTS..][..output.len() + taps - 1];
            if output.len() < OUTPUTS {
                padded = [0.0; OUTPUTS + MAX_TAPS];
                padded[..source.len()].copy_from_slice(source);
                source = &padded;
            }
            let sums = convolve::<V>(row, source);
            let (whole, rest) = output.as_chunks_mut::<LANES>();
            if let Ok(all) = <&mut [_; VECTORS]>::try_from(&mut *whole) {
                for vector in 0..VECTORS {
                    all[vector] = V::load(&all[vector]).add(sums[vector]).to_array();
                }
            } else {
                let mut samples = [[0.0; LANES]; VECTORS];
                for vector in 0..VECTORS {
                    samples[vector] = sums[vector].to_array();
                }
                for (sum, sample) in whole.as_flattened_mut().iter_mut().chain(rest).zip(samples.as_flattened()) {
                    *sum += sample;
                }
            }
        }
    }
}

#[inline(always)]
fn convolve<V: Vector>(row: &[f32], source: &[f32]) -> [V; VECTORS] {
    assert!(source.len() + 1 >= OUTPUTS + row.len());
    let mut sums = [V::splat(0.0); VECTORS];
    for (part, row) in row.as_chunks::<TAPS_AT_ONCE>().0.iter().enumerate() {
        for shift in 0..LANES {
            let mut coefficients = [V::splat(0.0); 4];
            for tap in 0..4 {
                coefficients[tap] = V::splat(row[shift + tap * LANES]);
            }
            // Written out because the compiler will not unroll so long a loop.
            macro_rules! loads {
                ($($load:literal)+) => {$(
                    // SAFETY: the last load ends at `OUTPUTS + row.len() - 1`, as asserted.
                    let samples = unsafe { V::read(source.as_ptr().add(part * TAPS_AT_ONCE + shift + $load * LANES)) };
                    for tap in 0..4 {
                        if let Some(sum) = sums.get_mut(usize::wrapping_sub($load, tap)) {
                            *sum = samples.mul_add(coefficients[tap], *sum);
                        }
                    }
                )+};
            }
            loads!(0 1 2 3 4 5 6 7 8 9 10);
        }
    }
    sums
}
