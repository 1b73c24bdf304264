//! The filter on every instruction set, against its plain definition.

use fastrand::Rng;

use super::{
    Bend, Filter, MAX_WIDTH, Output, Position, Quality, Step,
    bank::{all_tables, bank},
    kernel::{self, Job},
    plan::{self, PLAN, Plan},
    table::{Blend, cubic_weights},
};
use crate::dsp::{
    Isa,
    planes::Planes,
    tests::{Skewed, noise},
};

const QUALITIES: [Quality; 3] = [Quality::Fast, Quality::Good, Quality::Best];

/// One output by the definition, in double precision.
fn plain(job: &Job, source: &[f32], output: usize) -> f32 {
    let Position { frame, fraction } = Position { frame: 0, fraction: job.fraction }.after(output as u64, job.step);
    let phase = f64::from(fraction) * job.table.phases as f64 / f64::from(job.step.output);
    let weights = match job.blend {
        Blend::None => [0.0, 1.0, 0.0, 0.0],
        Blend::Linear => [0.0, 1.0 - phase.fract() as f32, phase.fract() as f32, 0.0],
        Blend::Cubic => cubic_weights(phase.fract() as f32),
    };
    let dot = |row: &[f32]| row.iter().zip(&source[frame as usize..]).map(|(a, b)| f64::from(*a) * f64::from(*b)).sum();
    let rows = job.table.rows().chunks(job.table.taps).skip(phase as usize);
    rows.map(dot).zip(weights).map(|(sum, weight): (f64, _)| sum * f64::from(weight)).sum::<f64>() as f32
}

/// A job for every table of every quality.
fn jobs(isa: Isa, rng: &mut Rng) -> Vec<Job> {
    let mut jobs = Vec::new();
    for bank in QUALITIES.map(bank) {
        let exact = bank.exact.iter().map(|exact| (&exact.table, Blend::None, exact.table.phases as u32));
        for (table, blend, unit) in exact.chain(bank.ladder.iter().map(|(_, table)| (table, bank.blend, 48_000))) {
            let step = Step { source: rng.u32(1..2 * unit), output: unit };
            jobs.push(Job { isa, table, blend, step, fraction: rng.u32(..unit), bend: None });
        }
    }
    jobs
}

#[test]
fn each_kernel_equals_the_definition_at_every_length_and_alignment() {
    let rng = &mut Rng::with_seed(1);
    for job in Isa::supported().flat_map(|isa| jobs(isa, &mut Rng::with_seed(2))) {
        let sound = noise(rng, 1_000);
        let expected: Vec<f32> = (0..PLAN + 20).map(|output| plain(&job, &sound, output)).collect();
        for (frames, skew) in (0..=expected.len()).map(|frames| (frames, (frames + frames / 16) % 16)) {
            let last = Position { frame: 0, fraction: job.fraction }.after(frames.max(1) as u64 - 1, job.step);
            let source = Skewed::new(&sound[..last.frame as usize + job.table.taps], skew);
            let mut outputs = [(); 6].map(|()| Skewed::new(&vec![f32::NAN; frames], rng.usize(..16)));
            let [a, b, c, d, e, f] = &mut outputs;
            kernel::one(job.isa, &job, &source, a);
            kernel::two(job.isa, &job, [&source; 2], [b, c]);
            let exact = job.blend == Blend::None;
            if exact {
                kernel::three(job.isa, &job, [&source; 3], [d, e, f]);
            }
            for output in &outputs[..if exact { 6 } else { 3 }] {
                let close = output.iter().zip(&expected).all(|(actual, expected)| (actual - expected).abs() < 2e-6);
                assert!(close, "{:?}, {} taps, {:?}, {frames} frames", job.isa, job.table.taps, job.blend);
                assert!(!exact || **output == *outputs[0]);
            }
        }
    }
}

/// Runs a filter with no more window, output or spare room than it is promised.
fn run(isa: Isa, filter: &Filter, step: Step, start: Position, sound: Planes<'_>, frames: usize) -> Vec<f32> {
    let len = (start.after(frames as u64 - 1, step).frame - start.frame) as usize + 2 * filter.reach() + 1;
    let window = Planes { samples: &sound.samples[start.frame as usize..], frames: len, ..sound };
    let mut samples = vec![f32::NAN; frames * sound.channels];
    let output = Output { samples: &mut samples, stride: frames, frames };
    filter.run(isa, start, None, window, output, &mut vec![f32::NAN; len + frames]);
    samples
}

#[test]
fn every_filter_is_the_same_on_each_instruction_set_and_however_it_is_cut() {
    let rng = &mut Rng::with_seed(3);
    let rates = [8_000, 22_050, 44_100, 45_678, 48_000, 72_000, 96_000, 104_490, 144_000, 240_000, 333_333, 528_000];
    for (source, quality) in rates.into_iter().flat_map(|rate| QUALITIES.map(|quality| (rate, quality))) {
        let (step, samples) = (Step { source, output: 48_000 }, noise(rng, 4 * 8_000));
        for fraction in [0, 12_345] {
            let Some(filter) = Filter::choose(quality, step, fraction) else { continue };
            let sound = Planes { samples: &samples, stride: 8_000, channels: rng.usize(1..=4), frames: 8_000 };
            let start = Position { frame: 0, fraction };
            let plain = run(Isa::supported().next().unwrap(), &filter, step, start, sound, 500);
            for isa in Isa::supported() {
                let whole = run(isa, &filter, step, start, sound, 500);
                assert!(whole.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 2e-6), "{isa:?}, {source} Hz");
                for frames in 1..=70 {
                    let first = rng.usize(..=500 - frames);
                    let part = run(isa, &filter, step, start.after(first as u64, step), sound, frames);
                    let same = |(part, whole): (&[f32], &[f32])| *part == whole[first..][..frames];
                    assert!(part.chunks(frames).zip(whole.chunks(500)).all(same), "{isa:?}, {source} Hz, {frames}");
                }
            }
        }
    }
}

#[test]
fn a_bend_reads_a_tone_where_a_steadily_changing_step_leads() {
    let tone = |frame: f64| (0.3 * frame).sin();
    let sound: Vec<f32> = (0..2_000).map(|frame| tone(frame.into()) as f32).collect();
    for (isa, quality) in Isa::supported().flat_map(|isa| [(isa, Quality::Good), (isa, Quality::Best)]) {
        for (source, growth) in [(44_100, 1e-5), (48_000, -1.4e-5), (90_000, 7e-6)] {
            let (step, start) = (Step { source, output: 48_000 }, Position { frame: 200, fraction: 777 });
            let bend = Bend::new(step, growth, 500).unwrap();
            let filter = Filter::for_bend(quality, step, bend).unwrap();
            for (first, frames) in [(0, 500), (3, 1), (123, 300), (493, 7)] {
                let from = start.after(first as u64, step);
                let len = (from.after(frames as u64 - 1, step).frame - from.frame) as usize + 2 * filter.reach() + 1;
                let samples = &sound[from.frame as usize - filter.reach()..][..len];
                let (source, mut heard) =
                    (Planes { samples, stride: len, channels: 1, frames: len }, vec![0.0; frames]);
                let output = Output { samples: &mut heard, stride: frames, frames };
                filter.run(isa, from, Some(bend.after(first)), source, output, &mut []);
                for (sample, gone) in heard.into_iter().zip((first..).map(|gone| gone as f64)) {
                    let steps = gone + f64::from(growth) * gone * (gone - 500.0) / 2.0;
                    let expected = tone(200.0 + 777.0 / 48_000.0 + steps * step.as_f64());
                    assert!((f64::from(sample) - expected).abs() < 3e-5, "{isa:?}, {step:?}, frame {gone}");
                }
            }
        }
    }
}

#[test]
#[cfg(feature = "mixer")]
fn the_widest_reach_covers_every_smaller_step() {
    for quality in QUALITIES {
        let mut widest = 0;
        for step in (1..3_000).map(|source| Step { source, output: 4 }) {
            widest = widest.max(Filter::choose(quality, step, 1).unwrap().reach());
            assert!(widest <= Filter::widest_reach(quality, step), "{quality:?}, {step:?}");
        }
    }
}

#[test]
fn planned_places_are_exact_for_rates_of_any_size() {
    let rng = &mut Rng::with_seed(4);
    let table = &bank(Quality::Good).ladder[0].1;
    for isa in (0..10_000).flat_map(|_| Isa::supported()) {
        let unit = (i32::MAX as u32 >> rng.u32(..31)).saturating_sub(rng.u32(..3)).max(1);
        let source = [unit - 1, unit, unit / 2, rng.u32(..=unit), rng.u32(..1 << 31)][rng.usize(..5)];
        let step = Step { source: source.clamp(1, unit.saturating_mul(1_000)), output: unit };
        let start = Position { frame: 5, fraction: [0, unit - 1, rng.u32(..unit)][rng.usize(..3)] };
        let job = Job { isa, table, blend: Blend::Linear, step, fraction: 0, bend: None };
        let (mut plan, mut beyond) = (Plan { frames: [0; PLAN], rows: [0; PLAN] }, [[0.0; PLAN]]);
        plan::fill(isa, &job, start, u32::MAX, PLAN, &mut plan, &mut beyond);
        for (at, beyond) in beyond[0].iter().enumerate() {
            let place = start.after(at as u64, step);
            let phase = f64::from(plan.rows[at]) / table.taps as f64 + f64::from(*beyond);
            assert_eq!(u64::from(plan.frames[at]), place.frame, "{step:?}");
            assert!((phase / table.phases as f64 - f64::from(place.fraction) / f64::from(unit)).abs() < 3e-7);
        }
    }
}

#[test]
fn no_filter_is_wider_than_the_stated_most() {
    for (quality, source) in QUALITIES.into_iter().flat_map(|quality| (1..3_000).map(move |source| (quality, source))) {
        assert!(2 * Filter::choose(quality, Step { source, output: 3 }, 1).unwrap().reach() <= MAX_WIDTH);
    }
}

#[test]
fn all_tables_together_take_under_a_megabyte() {
    assert!(all_tables().map(|table| size_of_val(table.rows())).sum::<usize>() < 1 << 20);
}
