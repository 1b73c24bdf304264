//! Working out which frames and which rows of a table some outputs read.

use super::{
    Position,
    kernel::Job,
    table::{Blend, cubic_weights},
};
use crate::dsp::{isa::vectorised, truncate};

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
        match job.bend {
            // The sources start a frame early, so that no offset leads to a frame before them.
            Some(bend) => any_blend(job, start, last_frame, count, plan, weights, #[inline(always)] |at| {
                job.step.output.wrapping_add_signed(bend.offset(at))
            }),
            None => any_blend(job, start, last_frame, count, plan, weights, #[inline(always)] |_| 0),
        }
    }
}

/// `offset` gives the units, under two frames' worth, by which an output is read after its position.
#[inline(always)]
fn any_blend(
    job: &Job,
    start: Position,
    last_frame: u32,
    count: usize,
    plan: &mut Plan,
    weights: &mut Weights,
    offset: impl Fn(u32) -> u32,
) {
    let outputs = (start, last_frame, count);
    match (job.blend, weights) {
        (Blend::Linear, [beyond]) => places(job, outputs, plan, -0.0, offset, |at, x| beyond[at] = x),
        (Blend::Cubic, [a, b, c, d]) => places(job, outputs, plan, -0.0, offset, |at, x| {
            [a[at], b[at], c[at], d[at]] = cubic_weights(x);
        }),
        _ => places(job, outputs, plan, 0.5, offset, |_, _| {}),
    }
}

/// Each place is exact and is found without the one before, so the loops vectorise. As one loop, the
/// chain from an output's number to its row is too long for the processor to overlap.
#[inline(always)]
fn places(
    job: &Job,
    (start, last_frame, count): (Position, u32, usize),
    plan: &mut Plan,
    rounding: f32,
    offset: impl Fn(u32) -> u32,
    mut note_weight: impl FnMut(usize, f32),
) {
    let (unit, taps, last_row) = (job.step.output, job.table.taps as u32, job.table.phases as f32);
    let (whole, part) = (job.step.source / unit, job.step.source % unit);
    let (per_unit, rows_per_unit) = (1.0 / unit as f32, last_row / unit as f32);
    // Estimates of the frames that the fractions add up to. They are right or one too low.
    let (estimate_start, estimate_step) = (start.fraction as f32 * per_unit - 0.25, part as f32 * per_unit);
    let (mut frame, mut units) = (start.frame as u32, start.fraction);
    for at in 0..count.min(PLAN) {
        let offset = offset(at as u32);
        let mut estimate = at as i32 as f32 * estimate_step + estimate_start;
        if offset != 0 {
            estimate += (offset >> 1) as i32 as f32 * (2.0 * per_unit);
        }
        // SAFETY: the estimate is above -1 and at most `PLAN + 2`.
        let carried = unsafe { truncate(estimate) };
        // Below two units, and so right in spite of wrapping.
        let left = units.wrapping_add(offset).wrapping_sub((carried as u32).wrapping_mul(unit));
        let fraction = left.min(left.wrapping_sub(unit));
        plan.frames[at] = frame.wrapping_add(carried as u32).wrapping_add(u32::from(fraction != left)).min(last_frame);
        plan.rows[at] = fraction;
        (frame, units) = (frame.wrapping_add(whole), units.wrapping_add(part));
    }
    for at in 0..count.min(PLAN) {
        let fraction = plan.rows[at];
        let phase = fraction as i32 as f32 * rows_per_unit + rounding;
        let phase = if phase < last_row { phase } else { last_row };
        // SAFETY: the phase is from 0 to `last_row`.
        let row = unsafe { truncate(phase) };
        plan.rows[at] = (row as u32).wrapping_mul(taps);
        note_weight(at, phase - row as f32);
    }
}
