//! Working out which frames and which rows of a table some outputs read.

use super::{
    Position,
    kernel::Job,
    table::{Blend, cubic_weights},
};
use crate::dsp::isa::vectorised;

/// Output frames in one plan.
pub(super) const PLAN: usize = 256;

/// The places of some consecutive outputs.
#[repr(align(32))]
pub(super) struct Plan {
    /// The first source frame of each.
    pub frames: [u32; PLAN],
    /// The offset of its row, from the row of phase 0.
    pub rows: [u32; PLAN],
}

/// For a linear blend, how far each output lies beyond its row. For a cubic one, the weights of its four rows.
pub(super) type Weights = [[f32; PLAN]];

vectorised! {
    /// Plans `count` outputs from `start` on. Frames are cut to `last_frame`, and rows to the
    /// table's phases, so places past the last output are in bounds too.
    pub(super) fn fill(job: &Job, start: Position, last_frame: u32, count: usize, plan: &mut Plan, weights: &mut Weights) {
        match (job.blend, weights) {
            (Blend::Linear, [beyond]) => places(job, start, last_frame, count, plan, -0.0, |at, x| beyond[at] = x),
            (Blend::Cubic, [a, b, c, d]) => places(job, start, last_frame, count, plan, -0.0, |at, x| {
                [a[at], b[at], c[at], d[at]] = cubic_weights(x);
            }),
            _ => places(job, start, last_frame, count, plan, 0.5, |_, _| {}),
        }
    }
}

/// Each place is exact and is found without the one before, so the loop vectorises.
#[inline(always)]
fn places(
    job: &Job,
    start: Position,
    last_frame: u32,
    count: usize,
    plan: &mut Plan,
    rounding: f32,
    mut note_weight: impl FnMut(usize, f32),
) {
    let (unit, taps, last_row) = (job.step.output, job.table.taps as u32, job.table.phases as f32);
    let (whole, part) = (job.step.source / unit, job.step.source % unit);
    let (per_unit, rows_per_unit) = (1.0 / unit as f32, last_row / unit as f32);
    // Estimates of the frames that the fractions add up to. They are right or one too low.
    let (estimate_start, estimate_step) = (start.fraction as f32 * per_unit - 0.25, part as f32 * per_unit);
    let (mut frame, mut units) = (start.frame as u32, start.fraction);
    for at in 0..count.min(PLAN) {
        // SAFETY: the estimate is above -1 and at most `PLAN`. A saturating cast is not vectorised.
        let carried: i32 = unsafe { (at as i32 as f32 * estimate_step + estimate_start).to_int_unchecked() };
        // Below two units, and so right in spite of wrapping.
        let left = units.wrapping_sub((carried as u32).wrapping_mul(unit));
        let fraction = left.min(left.wrapping_sub(unit));
        plan.frames[at] = frame.wrapping_add(carried as u32).wrapping_add(u32::from(fraction != left)).min(last_frame);

        let phase = fraction as i32 as f32 * rows_per_unit + rounding;
        let phase = if phase < last_row { phase } else { last_row };
        // SAFETY: the phase is from 0 to `last_row`.
        let row: i32 = unsafe { phase.to_int_unchecked() };
        plan.rows[at] = (row as u32).wrapping_mul(taps);
        note_weight(at, phase - row as f32);
        (frame, units) = (frame.wrapping_add(whole), units.wrapping_add(part));
    }
}
