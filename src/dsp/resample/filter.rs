//! Choosing a table for a step, and running it over planes.

use super::{
    Bend, Position, Quality, Step,
    bank::bank,
    fixed,
    kernel::{self, Job},
    table::{Blend, Table},
};
use crate::dsp::{
    Isa,
    planes::{self, Planes},
};

/// The most strands that a source is dealt into. Past twice this step the filter widens no more.
const MAX_STRANDS: u32 = 256;
/// The most source frames that any filter reads for one output frame.
pub(crate) const MAX_WIDTH: usize = (256 + 2) * MAX_STRANDS as usize;
/// Fewer outputs than this are not worth a call of their own.
const SHORTEST_PART: usize = 32;

/// A table and the way to use it for one step.
///
/// The tables reach a step of 2. For more, the source is dealt out like cards into strands, each
/// strand is resampled with a step of at most 2, and the results are averaged. That equals one
/// filter stretched by the number of strands. A whole step is dealt into just that many.
#[derive(Clone, Copy)]
pub(crate) struct Filter {
    table: &'static Table,
    method: Method,
    step: Step,
    reach: u32,
}

#[derive(Clone, Copy)]
enum Method {
    /// Every output falls on a row, and the rows repeat after `period` outputs.
    Exact {
        period: u32,
    },
    Blended {
        blend: Blend,
        strands: u32,
    },
    /// Each strand has a step of 1.
    Whole {
        strands: u32,
    },
}

impl Filter {
    /// Gives `None` where the output is the source itself. The choice holds for every position
    /// that follows from `fraction` by this step.
    pub fn choose(quality: Quality, step: Step, fraction: u32) -> Option<Self> {
        if step.source == step.output && fraction == 0 {
            return None;
        }
        let bank = bank(quality);
        let filter = |table: &'static Table, method, spread: u32| {
            Some(Self { table, method, step, reach: table.taps as u32 / 2 * spread })
        };
        let (first, (top_step, top_table)) = (&bank.ladder.first()?.1, bank.ladder.last()?);
        let strands = step.source / step.output;
        if step.source.is_multiple_of(step.output)
            && strands <= 2 * MAX_STRANDS
            && first.taps.is_multiple_of(fixed::TAPS_AT_ONCE)
        {
            return filter(first, Method::Whole { strands }, strands);
        }

        let size = step.as_f64();
        let on_a_row =
            |units: u32, table: &Table| (u64::from(units) * table.phases as u64).is_multiple_of(step.output.into());
        let exact = bank.exact.iter().find(|exact| {
            (exact.steps.0..=exact.steps.1).contains(&size)
                && on_a_row(step.source, &exact.table)
                && on_a_row(fraction, &exact.table)
        });
        if let Some(exact) = exact {
            return filter(&exact.table, Method::Exact { period: exact.table.phases as u32 }, 1);
        }

        let strands = if size <= *top_step { 1 } else { ((size / top_step).ceil() as u32).min(MAX_STRANDS) };
        let rung = bank.ladder.iter().find(|(limit, _)| size <= limit * f64::from(strands));
        let table = rung.map_or(top_table, |(_, table)| table);
        // Strands start up to one of their frames apart.
        let slack = if strands > 1 { strands } else { 0 };
        filter(table, Method::Blended { blend: bank.blend, strands }, strands)
            .map(|filter| Self { reach: filter.reach + slack, ..filter })
    }

    /// The filter for a step that moves about `mean`, unless that takes it past the tables' steps.
    #[cfg(any(feature = "mixer", test))]
    pub fn for_bend(quality: Quality, mean: Step, bend: Bend) -> Option<Self> {
        let (bank, steepest) = (bank(quality), bend.steepest(mean));
        let (_, table) = bank.ladder.iter().find(|(limit, _)| steepest <= *limit)?;
        // An output may be read in the frame on either side of its position's.
        let reach = table.taps as u32 / 2 + 1;
        Some(Self { table, method: Method::Blended { blend: bank.blend, strands: 1 }, step: mean, reach })
    }

    /// No filter for a step up to this one reaches further.
    #[cfg(feature = "mixer")]
    pub fn widest_reach(quality: Quality, step: Step) -> usize {
        let (ladder, size) = (bank(quality).ladder, step.as_f64());
        let (top_step, top_table) = &ladder[ladder.len() - 1];
        if size <= *top_step {
            return ladder.iter().find(|(limit, _)| size <= *limit).map_or(top_table, |(_, table)| table).taps / 2 + 1;
        }
        (top_table.taps / 2 + 1) * ((size / top_step).ceil() as usize).min(MAX_STRANDS as usize)
    }

    /// Source frames read on each side of a position's own frame, at most.
    #[inline]
    pub fn reach(&self) -> usize {
        self.reach as usize
    }

    /// Writes `output.frames` frames to a plane of `output` for each plane of the window.
    ///
    /// `window` starts `reach()` frames before `start.frame`, and ends `reach()` frames after the
    /// last position's. `spare` must hold a plane of the window and one of the output. Only a
    /// filter that was made for a bend takes one.
    pub fn run(
        &self,
        isa: Isa,
        start: Position,
        bend: Option<Bend>,
        window: Planes<'_>,
        output: Output<'_>,
        spare: &mut [f32],
    ) {
        let Output { samples, stride, frames } = output;
        let mut planes = samples
            .chunks_mut(stride)
            .take(window.channels)
            .enumerate()
            .map(|(channel, output)| (&window.channel(channel)[1..], &mut output[..frames]));
        let job = |blend| Job { isa, table: self.table, blend, step: self.step, fraction: start.fraction, bend };
        while let Some((source, output)) = planes.next() {
            match self.method {
                Method::Whole { strands } => self.run_whole(isa, start, strands as usize, source, output, spare),
                Method::Blended { blend, strands: strands @ 2.. } => {
                    run_strands(isa, &job(blend), start.frame, strands, source, output, spare);
                }
                Method::Blended { blend, .. } => match planes.next() {
                    Some(next) => kernel::two(isa, &job(blend), [source, next.0], [output, next.1]),
                    None => kernel::one(isa, &job(blend), source, output),
                },
                Method::Exact { period } => match (planes.next(), planes.next()) {
                    (Some(b), Some(c)) => kernel::three(isa, &job(Blend::None), [source, b.0, c.0], [output, b.1, c.1]),
                    (Some(b), None) => kernel::two(isa, &job(Blend::None), [source, b.0], [output, b.1]),
                    (None, _) => run_periods(isa, &job(Blend::None), period as usize, source, output),
                },
            }
        }
    }

    fn run_whole(
        &self,
        isa: Isa,
        start: Position,
        strands: usize,
        source: &[f32],
        output: &mut [f32],
        spare: &mut [f32],
    ) {
        let len = output.len() + self.table.taps - 1;
        let mut dealt = &source[..len * strands];
        if strands > 1 {
            planes::split(isa, dealt, strands, spare, len);
            dealt = spare;
        }
        output.fill(0.0);
        let fraction = f64::from(start.fraction) / f64::from(self.step.output);
        for (strand, frames_since) in dealt.chunks(len).zip((0..strands).rev()) {
            let phase = (frames_since as f64 + fraction) / strands as f64;
            fixed::add(isa, self.table, phase, 1.0 / strands as f32, strand, output);
        }
    }
}

/// Runs one channel as if it were several: outputs that lie whole periods apart share their rows.
fn run_periods(isa: Isa, job: &Job, period: usize, source: &[f32], output: &mut [f32]) {
    let periods = output.len() / period;
    let parts = periods.min(3);
    if parts < 2 || output.len() < parts * SHORTEST_PART {
        return kernel::one(isa, job, source, output);
    }
    let part = periods / parts * period;
    let apart = Position::at(0).after(part as u64, job.step).frame as usize;
    let (parted, rest) = output.split_at_mut(parts * part);
    let (first, others) = parted.split_at_mut(part);
    match others.split_at_mut(part) {
        (second, []) => kernel::two(isa, job, [source, &source[apart..]], [first, second]),
        (second, third) => {
            kernel::three(isa, job, [source, &source[apart..], &source[2 * apart..]], [first, second, third]);
        }
    }
    if !rest.is_empty() {
        kernel::one(isa, job, &source[parts * apart..], rest);
    }
}

fn run_strands(isa: Isa, job: &Job, frame: u64, count: u32, source: &[f32], output: &mut [f32], spare: &mut [f32]) {
    let strands = count as usize;
    let step = Step { output: job.step.output * count, ..job.step };
    let (part, dealt) = spare.split_at_mut(output.len());
    let len = source.len() / strands - 1;
    planes::split(isa, &source[strands..][..len * strands], strands, dealt, len);
    output.fill(0.0);
    // Strands are tied to absolute frame numbers, so the order of the sum never changes.
    let first = (frame % u64::from(count)) as usize;
    for frames_since in (0..=first).rev().chain((first + 1..strands).rev()) {
        let fraction = frames_since as u32 * job.step.output + job.fraction;
        let strand = &dealt[(strands - 1 - frames_since) * len..][..len];
        kernel::one(isa, &Job { step, fraction, ..*job }, strand, part);
        let share = 1.0 / strands as f32;
        output.iter_mut().zip(&*part).for_each(|(sum, sample)| *sum += sample * share);
    }
}

/// Planes to be written.
pub(crate) struct Output<'a> {
    pub samples: &'a mut [f32],
    pub stride: usize,
    pub frames: usize,
}
