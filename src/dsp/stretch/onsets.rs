//! Finds where sounds start abruptly.

use std::collections::VecDeque;

/// A cell is an onset if it has this many times the energy of each of the `RECENT_CELLS` before it.
/// Those span a period of any pitch, so that a voice's pulses are not onsets.
const RISE: f32 = 4.0;
const RECENT_CELLS: usize = 10;
/// The mean square of slopes below which nothing is an onset.
const FLOOR: f32 = 1e-9;

/// Positions count input frames.
pub(super) struct Onsets {
    cell_frames: usize,
    /// The energy of the slopes in the cell that is being filled. Slopes let a click stand out from a bass note.
    energy: f32,
    filled: usize,
    recent: [f32; RECENT_CELLS],
    cells: u64,
    /// The cell before which no other onset is taken.
    next_allowed: u64,
    /// Each lies a little before its sound.
    ahead: VecDeque<i64>,
    pub last_played: Option<i64>,
}

impl Onsets {
    pub fn new(cell_frames: usize, held_frames: usize) -> Self {
        Self::with_room(cell_frames, VecDeque::with_capacity(held_frames / (cell_frames * RECENT_CELLS) + 2))
    }

    fn with_room(cell_frames: usize, ahead: VecDeque<i64>) -> Self {
        let recent = [0.0; RECENT_CELLS];
        Self { cell_frames, energy: 0.0, filled: 0, recent, cells: 0, next_allowed: 0, ahead, last_played: None }
    }

    pub fn reset(&mut self) {
        self.ahead.clear();
        *self = Self::with_room(self.cell_frames, std::mem::take(&mut self.ahead));
    }

    /// Takes the squared slope of the frame at `position`.
    #[inline]
    pub fn add(&mut self, position: i64, squared_slope: f32) {
        (self.energy, self.filled) = (self.energy + squared_slope, self.filled + 1);
        if self.filled == self.cell_frames {
            let before = self.recent.iter().fold(FLOOR * self.cell_frames as f32, |most, energy| most.max(*energy));
            if self.energy > RISE * before && self.cells >= self.next_allowed {
                self.ahead.push_back(position + 1 - 2 * self.cell_frames as i64);
                self.next_allowed = self.cells + RECENT_CELLS as u64;
            }
            self.recent[(self.cells % RECENT_CELLS as u64) as usize] = self.energy;
            (self.energy, self.filled, self.cells) = (0.0, 0, self.cells + 1);
        }
    }

    /// How far an onset's position lies before its sound, on average.
    pub fn lead_frames(&self) -> i64 {
        3 * self.cell_frames as i64 / 2
    }

    /// The first onset that is still to be played from `position`.
    pub fn next_from(&mut self, position: i64) -> Option<i64> {
        while let Some(onset) = self.ahead.pop_front_if(|onset| *onset < position) {
            self.last_played = Some(onset);
        }
        self.ahead.front().copied()
    }
}
