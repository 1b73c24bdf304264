//! One filter's coefficients, a row for each phase.

use std::sync::OnceLock;

use rubato::{
    WindowFunction,
    sinc_interpolator::{SincInterpolator, make_interpolator},
};

/// Rows before phase 0 and after phase `phases - 1`. Cubic interpolation reaches one back and two
/// ahead, and rounding can carry a phase up to `phases` itself.
const ROWS_BEFORE: usize = 1;
const ROWS_AFTER: usize = 3;

/// How coefficients between two rows of a table are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blend {
    /// Every position falls on a row.
    None,
    Linear,
    Cubic,
}

/// The weights of the rows at -1, 0, 1 and 2 for the place `x`, by Lagrange's formula.
#[inline(always)]
pub(super) fn cubic_weights(x: f32) -> [f32; 4] {
    let (inner, outer) = (x * (x - 1.0) * (1.0 / 6.0), (x + 1.0) * (x - 2.0) * 0.5);
    [inner * (2.0 - x), outer * (x - 1.0), -outer * x, inner * (x + 1.0)]
}

/// A windowed sinc, built when first used.
pub(super) struct Table {
    /// Coefficients in a row; a multiple of 8.
    pub taps: usize,
    /// Rows between one source frame and the next.
    pub phases: usize,
    /// Where the response is -6 dB, as a share of the source's Nyquist frequency.
    cutoff: f32,
    window: WindowFunction,
    built: OnceLock<Aligned>,
}

/// Floats of which the one at `start` begins a cache line.
struct Aligned {
    floats: Vec<f32>,
    start: usize,
}

impl Table {
    pub const fn new(taps: usize, phases: usize, cutoff: f32, window: WindowFunction) -> Self {
        assert!(taps.is_multiple_of(8));
        Self { taps, phases, cutoff, window, built: OnceLock::new() }
    }

    /// The rows from phase -1 to phase `phases + 2`. Row `p` weighs the `taps` source frames from
    /// `frame + 1 - taps / 2` on, to give the sound at `frame + p / phases`.
    #[inline]
    pub fn rows(&self) -> &[f32] {
        let built = self.built.get_or_init(|| self.build());
        &built.floats[built.start..]
    }

    fn build(&self) -> Aligned {
        let (taps, phases) = (self.taps, self.phases);
        let rubato = make_interpolator::<f64>(taps, 1.0, Some(self.cutoff), phases, self.window);
        let sincs = rubato.get_sincs();
        // rubato has phases 1 to `phases`. The others are those rows moved by whole taps.
        let coefficient = |phase: isize, tap: isize| {
            let shifted = tap - (phase - 1).div_euclid(phases as isize);
            let row = &sincs[(phase - 1).rem_euclid(phases as isize) as usize];
            // rubato gives the rows a mean sum of 1. Without a cut-off each gets that sum, so that phase 0 copies.
            let sum = if self.cutoff == 1.0 { row.iter().sum() } else { 1.0 };
            row.get(shifted as usize).map_or(0.0, |value| (value / sum) as f32)
        };
        const LINE: usize = 16;
        let mut floats: Vec<f32> = Vec::with_capacity((ROWS_BEFORE + phases + ROWS_AFTER) * taps + LINE);
        let start = floats.as_ptr().align_offset(LINE * size_of::<f32>()).min(LINE);
        floats.resize(start, 0.0);
        for phase in -(ROWS_BEFORE as isize)..(phases + ROWS_AFTER) as isize {
            floats.extend((0..taps as isize).map(|tap| coefficient(phase, tap)));
        }
        Aligned { floats, start }
    }
}
