//! The filter for any step: each output is the dot product of some source frames and a row.
//!
//! Loads are what it costs. So one row serves several sources where it can, and eight outputs
//! share their horizontal sums.
#![allow(clippy::needless_range_loop, reason = "loops over constant ranges unroll and stay in registers")]

use super::{
    Bend, Position, Step,
    plan::{self, PLAN, Plan},
    table::{Blend, Table},
};
use crate::dsp::{
    Isa,
    isa::vectorised,
    simd::{LANES, Vector},
};

#[derive(Clone, Copy)]
pub(super) struct Job {
    pub isa: Isa,
    pub table: &'static Table,
    pub blend: Blend,
    pub step: Step,
    /// The first output's fraction.
    pub fraction: u32,
    /// With one, the sources start a frame earlier and end a frame later.
    pub bend: Option<Bend>,
}

// Each source starts with the first frame that the first output reads. The outputs are equally long.

vectorised! {
    pub(super) fn one<V>(job: &Job, source: &[f32], output: &mut [f32]) {
        any_blend::<V, 1>(job, [source], [output]);
    }
}

vectorised! {
    pub(super) fn two<V>(job: &Job, sources: [&[f32]; 2], outputs: [&mut [f32]; 2]) {
        any_blend::<V, 2>(job, sources, outputs);
    }
}

vectorised! {
    /// Only for a job that does not blend. Such a job gives the same bits through all three functions.
    pub(super) fn three<V>(job: &Job, sources: [&[f32]; 3], outputs: [&mut [f32]; 3]) {
        any_length::<V, 1, 3>(job, sources, outputs);
    }
}

#[inline(always)]
fn any_blend<V: Vector, const N: usize>(job: &Job, sources: [&[f32]; N], outputs: [&mut [f32]; N]) {
    match job.blend {
        Blend::None => any_length::<V, 1, N>(job, sources, outputs),
        Blend::Linear => any_length::<V, 2, N>(job, sources, outputs),
        Blend::Cubic => filter::<V, 4, N>(job, sources, outputs, job.table.taps),
    }
}

/// The common lengths are constants, so that their loops unroll.
#[inline(always)]
fn any_length<V: Vector, const ROWS: usize, const N: usize>(job: &Job, sources: [&[f32]; N], outputs: [&mut [f32]; N]) {
    match job.table.taps {
        16 if N <= V::SPECIALISED_SOURCES => filter::<V, ROWS, N>(job, sources, outputs, 16),
        32 if N <= V::SPECIALISED_SOURCES => filter::<V, ROWS, N>(job, sources, outputs, 32),
        40 if N <= V::SPECIALISED_SOURCES && N < 3 => filter::<V, ROWS, N>(job, sources, outputs, 40),
        48 if N <= V::SPECIALISED_SOURCES && N == 1 && ROWS == 2 => filter::<V, ROWS, N>(job, sources, outputs, 48),
        taps => filter::<V, ROWS, N>(job, sources, outputs, taps),
    }
}

/// The last output's source frame, once it is known that every source holds `taps` samples from there.
fn checked_last_frame(job: &Job, shortest_source: usize, frames: usize) -> u32 {
    let last = Position { frame: 0, fraction: job.fraction }.after(frames as u64 - 1, job.step);
    assert!(job.fraction < job.step.output && last.frame < 1 << 30);
    let last_frame = last.frame as u32 + if job.bend.is_some() { 2 } else { 0 };
    assert!(shortest_source >= last_frame as usize + job.table.taps);
    last_frame
}

/// `taps` is the table's.
#[inline(always)]
fn filter<V: Vector, const ROWS: usize, const N: usize>(
    job: &Job,
    sources: [&[f32]; N],
    outputs: [&mut [f32]; N],
    taps: usize,
) {
    let total = outputs[0].len();
    let mut reader = Reader::<ROWS, N> {
        sources: [std::ptr::null(); N],
        // The table starts at phase -1, which only a cubic reads.
        rows: job.table.rows()[if ROWS == 4 { 0 } else { taps }..].as_ptr(),
        taps,
    };
    let mut shortest = usize::MAX;
    for n in 0..N {
        assert!(outputs[n].len() == total);
        reader.sources[n] = sources[n].as_ptr();
        shortest = shortest.min(sources[n].len());
    }
    if total == 0 {
        return;
    }
    let last_frame = checked_last_frame(job, shortest, total);
    let mut plan = Places { plan: Plan { frames: [0; PLAN], rows: [0; PLAN] }, weights: [[0.0; PLAN]; ROWS] };
    let mut done = 0;
    while done < total {
        let batches = (total - done).min(PLAN).div_ceil(LANES);
        let start = Position { frame: 0, fraction: job.fraction }.after(done as u64, job.step);
        let weights = &mut plan.weights[..Places::<ROWS>::WEIGHTS];
        let job = &Job { bend: job.bend.map(|bend| bend.after(done)), ..*job };
        plan::fill(job.isa, job, start, last_frame, batches * LANES, &mut plan.plan, weights);
        for batch in 0..batches {
            // SAFETY: the plan holds frames up to the one that was checked, and rows up to
            // `phases`, which with the three rows after it is inside the table.
            let sums = unsafe { reader.eight::<V>(&plan, batch * LANES) };
            for n in 0..N {
                match outputs[n][done..].first_chunk_mut() {
                    Some(whole) => *whole = sums[n].to_array(),
                    None => copy_start(&mut outputs[n][done..], sums[n].to_array()),
                }
            }
            done += LANES;
        }
    }
}

#[cold]
fn copy_start(output: &mut [f32], sums: [f32; LANES]) {
    output.copy_from_slice(&sums[..output.len()]);
}

struct Places<const ROWS: usize> {
    plan: Plan,
    weights: [[f32; PLAN]; ROWS],
}

impl<const ROWS: usize> Places<ROWS> {
    const WEIGHTS: usize = if ROWS == 4 { 4 } else { ROWS - 1 };
}

/// What the inner loop reads. Its methods need, at each planned place, `taps` samples in every
/// source and `ROWS` rows.
#[derive(Clone, Copy)]
struct Reader<const ROWS: usize, const N: usize> {
    sources: [*const f32; N],
    rows: *const f32,
    taps: usize,
}

/// Products that are still to be added up: for each source, those with each row.
type Products<V, const ROWS: usize, const N: usize> = [[V; ROWS]; N];

#[allow(unsafe_op_in_unsafe_fn, reason = "all methods have the type's one safety condition")]
impl<const ROWS: usize, const N: usize> Reader<ROWS, N> {
    /// A single source is multiplied by each row and the sums are blended. For more, it is cheaper
    /// to blend the rows.
    const BLEND_ROWS: bool = N > 1 && ROWS > 1;

    #[inline(always)]
    unsafe fn eight<V: Vector>(self, plan: &Places<ROWS>, at: usize) -> [V; N] {
        let (mut low, high) = (self.four::<V>(plan, at), self.four::<V>(plan, at + 4));
        for n in 0..N {
            low[n] = V::fold_quads(low[n], high[n]);
        }
        low
    }

    #[inline(always)]
    unsafe fn four<V: Vector>(self, plan: &Places<ROWS>, at: usize) -> [V; N] {
        let (mut low, high) = (self.two::<V>(plan, at), self.two::<V>(plan, at + 2));
        for n in 0..N {
            low[n] = V::fold_pairs(low[n], high[n]);
        }
        low
    }

    #[inline(always)]
    unsafe fn two<V: Vector>(self, plan: &Places<ROWS>, at: usize) -> [V; N] {
        let (first, second) = (self.place::<V>(plan, at), self.place::<V>(plan, at + 1));
        let (mut a, mut b) = (self.weigh(&first, 0, None), self.weigh(&second, 0, None));
        let mut tap = LANES;
        while tap < self.taps {
            (a, b) = (self.weigh(&first, tap, Some(a)), self.weigh(&second, tap, Some(b)));
            tap += LANES;
        }
        let mut sums = [V::splat(0.0); N];
        for n in 0..N {
            sums[n] = match ROWS == 1 || Self::BLEND_ROWS {
                true => V::fold_leaves(a[n][0], b[n][0]),
                false => V::fold_leaves(first.blend(a[n]), second.blend(b[n])),
            };
        }
        sums
    }

    #[inline(always)]
    unsafe fn place<V: Vector>(self, plan: &Places<ROWS>, at: usize) -> Place<V, ROWS> {
        let mut weights = [V::splat(0.0); ROWS];
        for row in 0..Places::<ROWS>::WEIGHTS {
            weights[row] = V::splat(*plan.weights[row].get_unchecked(at));
        }
        let (frame, row) = (*plan.plan.frames.get_unchecked(at), *plan.plan.rows.get_unchecked(at));
        Place { frame: frame as usize, row: self.rows.add(row as usize), weights }
    }

    /// Adds the products of the eight taps from `tap` on to those before them.
    #[inline(always)]
    unsafe fn weigh<V: Vector>(
        self,
        place: &Place<V, ROWS>,
        tap: usize,
        before: Option<Products<V, ROWS, N>>,
    ) -> Products<V, ROWS, N> {
        let mut rows = [V::splat(0.0); ROWS];
        for row in 0..ROWS {
            rows[row] = V::read(place.row.add(row * self.taps).add(tap));
        }
        if Self::BLEND_ROWS {
            rows[0] = place.blend(rows);
        }
        let mut products = [rows; N];
        for n in 0..N {
            let samples = V::read(self.sources[n].add(place.frame).add(tap));
            for row in 0..if Self::BLEND_ROWS { 1 } else { ROWS } {
                products[n][row] = match before {
                    Some(before) => samples.mul_add(rows[row], before[n][row]),
                    None => samples.mul(rows[row]),
                };
            }
        }
        products
    }
}

/// Where one output reads.
struct Place<V, const ROWS: usize> {
    frame: usize,
    row: *const f32,
    weights: [V; ROWS],
}

impl<V: Vector, const ROWS: usize> Place<V, ROWS> {
    #[inline(always)]
    fn blend(&self, rows: [V; ROWS]) -> V {
        if ROWS == 2 {
            return rows[1].sub(rows[0]).mul_add(self.weights[0], rows[0]);
        }
        let mut sum = rows[0].mul(self.weights[0]);
        for row in 1..ROWS {
            sum = rows[row].mul_add(self.weights[row], sum);
        }
        sum
    }
}
