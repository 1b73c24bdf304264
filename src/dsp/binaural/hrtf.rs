//! A set of head-related transfer functions, in the form that the renderer uses.

use std::{
    f32::consts::{FRAC_PI_2, PI, TAU},
    fmt,
    sync::{Arc, LazyLock},
};

use super::{FILTERS, bus::TAP_GROUP};

/// The grid has a cell every 5° clockwise from ahead, in a row every 10° from straight down to straight up.
pub(super) const COLUMNS: usize = 72;
pub(super) const ROWS: usize = 19;
pub(super) const LONGEST_DELAY_MICROSECONDS: i16 = 1_000;
/// The weight that a cell stores as 1.
pub(super) const FULL_WEIGHT: f32 = i16::MAX as f32;

/// The left ear's weights, the right ear's, and the microseconds by which the right ear is later.
pub(super) type Cell = [i16; 2 * FILTERS + 1];

pub(super) struct Set {
    pub rate: u32,
    /// [`FILTERS`] of one length, one after another.
    pub filters: Vec<f32>,
    pub cells: Vec<Cell>,
}

/// How a head colours and delays the sound from each direction, which is what places it on headphones.
///
/// A clone shares the data.
#[derive(Clone)]
pub struct Hrtf(pub(super) Arc<Set>);

impl fmt::Debug for Hrtf {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Hrtf").finish_non_exhaustive()
    }
}

impl Default for Hrtf {
    fn default() -> Self {
        Self::built_in()
    }
}

impl Hrtf {
    /// The KEMAR dummy head, as Bill Gardner and Keith Martin measured it at the MIT Media Lab in 1994.
    pub fn built_in() -> Self {
        // `scripts/reduce-hrtf` writes it: the rate, the cells and the filters, little-endian.
        static KEMAR: LazyLock<Hrtf> = LazyLock::new(|| {
            let (rate, rest) = include_bytes!("kemar.bin").split_first_chunk().expect("the set has a rate");
            let (cells, filters) = rest.split_at(ROWS * COLUMNS * size_of::<Cell>());
            let cell = |bytes: &[u8]| std::array::from_fn(|index| i16::from_le_bytes(bytes.as_chunks().0[index]));
            Hrtf(Arc::new(Set {
                rate: u32::from_le_bytes(*rate),
                filters: filters.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect(),
                cells: cells.chunks(size_of::<Cell>()).map(cell).collect(),
            }))
        });
        KEMAR.clone()
    }

    /// Each ear's weights, and the seconds by which the right ear is later, between the four nearest cells.
    pub(super) fn at(&self, [right, up, back]: [f32; 3]) -> ([[f32; FILTERS]; 2], f32) {
        // Subtracting from zero gives no negative zero, which would put a sound with no direction behind.
        let column = (right.atan2(0.0 - back) / TAU + 1.0) * COLUMNS as f32;
        let row = (up.atan2(right.hypot(back)) + FRAC_PI_2) / PI * (ROWS - 1) as f32;
        let (first_column, first_row) = (column as usize, (row as usize).min(ROWS - 2));
        let (across, upward) = (column - first_column as f32, row - first_row as f32);
        let mut sum = [0.0; 2 * FILTERS + 1];
        // A direction that is not a number is silent.
        if !(across + upward).is_nan() {
            for (row, row_share) in [(first_row, 1.0 - upward), (first_row + 1, upward)] {
                for (column, share) in [(first_column, 1.0 - across), (first_column + 1, across)] {
                    let cell = &self.0.cells[row * COLUMNS + column % COLUMNS];
                    sum.iter_mut().zip(cell).for_each(|(sum, value)| *sum += f32::from(*value) * (share * row_share));
                }
            }
        }
        (
            [0, FILTERS].map(|first| std::array::from_fn(|index| sum[first + index] / FULL_WEIGHT)),
            sum[2 * FILTERS] * 1e-6,
        )
    }

    /// The filters at another rate, by a windowed sinc, each backwards.
    pub(super) fn reversed_filters(&self, rate: u32) -> Vec<f32> {
        let (step, taps) = (self.0.rate as f32 / rate as f32, self.0.filters.len() / FILTERS);
        // In the set's frames: the distance between the sinc's zeros, and from its middle to its end.
        let spacing = step.max(1.0);
        let reach = if rate == self.0.rate { 1.0 } else { 8.0 * spacing };
        let length = (((taps as f32 + 2.0 * reach - 2.0) / step).ceil() as usize).next_multiple_of(TAP_GROUP);
        let mut filters = vec![0.0; FILTERS * length];
        for frame in 0..length {
            for tap in 0..taps {
                let distance = (frame as f32 * step - (reach - 1.0) - tap as f32).abs();
                if distance < reach {
                    let angle = (PI * distance / spacing).max(1e-6);
                    let weight = angle.sin() / angle * (FRAC_PI_2 * distance / reach).cos().powi(2) * step / spacing;
                    for filter in 0..FILTERS {
                        filters[(filter + 1) * length - 1 - frame] += self.0.filters[filter * taps + tap] * weight;
                    }
                }
            }
        }
        filters
    }
}

#[cfg(all(test, feature = "sofa", target_os = "linux"))]
impl Hrtf {
    /// The form that [`built_in`](Self::built_in) reads.
    pub(crate) fn to_bytes(&self) -> Vec<u8> {
        let cells = self.0.cells.iter().flatten().flat_map(|value| value.to_le_bytes());
        let filters = self.0.filters.iter().flat_map(|tap| tap.to_le_bytes());
        self.0.rate.to_le_bytes().into_iter().chain(cells).chain(filters).collect()
    }
}
