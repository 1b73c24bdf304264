//! Processor time of Aulos beside SDL3, OpenAL Soft, libsoxr and plain rubato.
//!
//! With no arguments, or criterion's, each case is a criterion benchmark. `table [WORD...]` runs the
//! contenders of each case in turn and prints their ratios, which hold on a busy machine too.
//! `sweeps FOLDER` writes what `scripts/spectrograms` draws.

mod cases;
mod decoding;
mod growth;
mod library;
mod mixer;
mod peers;
mod scenes;
mod sweeps;
mod table;
mod work;

use std::{env, path::Path, time::Duration};

use criterion::Criterion;

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.split_first() {
        Some((mode, words)) if mode == "table" => table::print(words),
        Some((mode, [folder])) if mode == "sweeps" => sweeps::write(Path::new(folder)),
        _ => run_criterion(),
    }
}

/// One iteration is a thousand output frames.
fn run_criterion() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700))
        .sample_size(10)
        .configure_from_args();
    for case in cases::all() {
        let mut group = criterion.benchmark_group(&case.name);
        group.throughput(criterion::Throughput::Elements(1_000));
        for (name, start) in [("Aulos", case.ours), (case.peer, case.theirs)] {
            let mut work = None;
            group.bench_function(name, |bencher| {
                let work = work.get_or_insert_with(&start);
                bencher.iter_custom(|iterations| {
                    let frames = 1_000 * iterations;
                    Duration::from_nanos((work::nanoseconds_per_frame(work, frames) * frames as f64) as u64)
                });
            });
        }
    }
    criterion.final_summary();
}
