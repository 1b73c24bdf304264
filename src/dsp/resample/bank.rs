//! The fixed set of tables for each quality. Nothing in it depends on a stream, so it can be built
//! once, before any mixer thread runs.

use rubato::WindowFunction::{Blackman, BlackmanHarris, BlackmanHarris2};

use super::{
    Quality,
    table::{Blend, Table},
};

pub(super) struct Bank {
    /// Tables with a row for every phase of a common ratio, each with the range of steps that its
    /// cut-off suits. The smallest comes first.
    pub exact: &'static [Exact],
    /// Tables to interpolate in, each with the largest step that it serves. The first suits a step of 1.
    pub ladder: &'static [(f64, Table)],
    pub blend: Blend,
}

pub(super) struct Exact {
    pub steps: (f64, f64),
    pub table: Table,
}

const fn exact(lowest_step: f64, highest_step: f64, table: Table) -> Exact {
    Exact { steps: (lowest_step, highest_step), table }
}

const fn fast(phases: usize) -> Table {
    Table::new(16, phases, 1.0, Blackman)
}

const fn good(taps: usize, phases: usize, cutoff: f32) -> Table {
    Table::new(taps, phases, cutoff, BlackmanHarris)
}

const fn best(taps: usize, phases: usize, cutoff: f32) -> Table {
    Table::new(taps, phases, cutoff, BlackmanHarris2)
}

// 12 phases cover ratios such as 8, 16, 24 or 32 to 48 kHz. 160 and 320 cover 44.1 and 22.05 to
// 48 kHz, 147 cover 48 and 96 to 44.1 kHz, and 2 cover 48 to 32 kHz.
static FAST_EXACT: [Exact; 4] = [
    exact(0.0, f64::MAX, fast(12)),
    exact(0.0, f64::MAX, fast(147)),
    exact(0.0, f64::MAX, fast(160)),
    exact(0.0, f64::MAX, fast(320)),
];
static FAST_LADDER: [(f64, Table); 1] = [(f64::MAX, fast(64))];

static GOOD_EXACT: [Exact; 6] = [
    exact(0.0, 1.0, good(32, 12, 0.945)),
    exact(0.0, 1.0, good(32, 160, 0.945)),
    exact(0.0, 1.0, good(32, 320, 0.945)),
    exact(1.08, 1.09, good(40, 147, 0.87)),
    exact(1.5, 1.5, good(48, 2, 0.945 / 1.5)),
    exact(2.17, 2.18, good(72, 147, 0.434)),
];
// Each rung has the lowest cut-off that loses under 0.22 dB at 0.8 of the output's Nyquist
// frequency for its smallest step, and ends at the step where it stops being 102 dB down at 1.2.
// Its phases keep the error of linear interpolation as low, in a table that fits the L1 cache.
static GOOD_LADDER: [(f64, Table); 7] = [
    (1.014, good(32, 160, 0.945)),
    (1.107, good(40, 160, 0.894)),
    (1.239, good(48, 144, 0.8102)),
    (1.401, good(56, 128, 0.7207)),
    (1.588, good(64, 116, 0.6367)),
    (1.797, good(72, 104, 0.5621)),
    (2.0, good(80, 92, 0.4977)),
];

static BEST_EXACT: [Exact; 5] = [
    exact(0.0, 1.0, best(128, 12, 0.95)),
    exact(0.0, 1.0, best(128, 160, 0.95)),
    exact(0.0, 1.0, best(128, 320, 0.95)),
    exact(1.08, 1.09, best(144, 147, 0.873)),
    exact(1.5, 1.5, best(192, 2, 0.95 / 1.5)),
];
static BEST_LADDER: [(f64, Table); 7] = [
    (1.01, best(128, 48, 0.95)),
    (1.13, best(144, 48, 0.895)),
    (1.27, best(160, 44, 0.8)),
    (1.425, best(176, 40, 0.713)),
    (1.6, best(208, 36, 0.635)),
    (1.79, best(224, 32, 0.566)),
    (2.0, best(256, 28, 0.506)),
];

pub(super) fn bank(quality: Quality) -> Bank {
    match quality {
        Quality::Fast => Bank { exact: &FAST_EXACT, ladder: &FAST_LADDER, blend: Blend::Linear },
        Quality::Good => Bank { exact: &GOOD_EXACT, ladder: &GOOD_LADDER, blend: Blend::Linear },
        Quality::Best => Bank { exact: &BEST_EXACT, ladder: &BEST_LADDER, blend: Blend::Cubic },
    }
}

pub(super) fn all_tables() -> impl Iterator<Item = &'static Table> {
    [Quality::Fast, Quality::Good, Quality::Best]
        .map(bank)
        .into_iter()
        .flat_map(|bank| bank.exact.iter().map(|exact| &exact.table).chain(bank.ladder.iter().map(|(_, table)| table)))
}

/// Builds whatever is still missing, so that no later change of pitch or quality has to.
pub(crate) fn build_all_tables() {
    for table in all_tables() {
        table.rows();
    }
}
