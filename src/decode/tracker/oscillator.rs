//! The effects that go to and fro: vibrato, tremolo, panbrello and tremor.

use super::song::{Chance, Kind, Song, Wave};

#[derive(Clone, Copy, Default)]
pub(super) struct Oscillator {
    wave: Wave,
    runs_on: bool,
    pub phase: u8,
    pub speed: u8,
    depth: u8,
    /// Whether Impulse Tracker was given the depth by a fine vibrato.
    pub is_fine: bool,
}

impl Oscillator {
    pub fn restart(&mut self) {
        self.phase *= u8::from(self.runs_on);
    }

    pub fn set_wave(&mut self, song: &Song, digit: u8) {
        self.runs_on = digit & 4 != 0 && song.kind != Kind::It;
        self.wave = match (song.kind, Wave::numbered(digit)) {
            (Kind::It, _) if digit > 3 => Wave::Sine,
            (Kind::It, wave) => wave,
            (Kind::S3m, Wave::RampDown) => Wave::Falling,
            (_, Wave::RampDown) => Wave::Rising,
            (_, Wave::Pulse) => Wave::Square,
            (_, wave) => wave,
        };
    }

    /// Takes the digits that are not 0.
    pub fn set(&mut self, value: u8) {
        self.speed = if value >> 4 > 0 { value >> 4 } else { self.speed };
        self.depth = if value & 15 > 0 { value & 15 } else { self.depth };
    }

    /// Only Impulse Tracker's new effects move on a row's first tick.
    pub fn advance(&mut self, song: &Song, stride: u8, is_first: bool) {
        if !is_first || (song.kind == Kind::It && !song.old_effects) {
            self.phase = self.phase.wrapping_add(stride * self.speed);
        }
    }

    /// The wave times its depth.
    pub fn value(&self, chance: &mut Chance) -> f32 {
        self.wave.at(self.phase, chance) * f32::from(self.depth)
    }

    /// The same for a tremolo. ProTracker and FastTracker take the slope of its ramp from the vibrato's phase.
    pub fn tremolo_value(&self, vibrato_phase: u8, chance: &mut Chance) -> f32 {
        let Wave::Rising = self.wave else { return self.value(chance) };
        let size = f32::from(if vibrato_phase < 128 { self.phase } else { !self.phase } & 127) / 128.0;
        f32::from(self.depth) * if self.phase < 128 { size } else { -size }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Tremor {
    is_on: bool,
    ticks: u8,
    pub is_silent: bool,
}

impl Tremor {
    pub fn step(&mut self, song: &Song, value: u8) {
        let is_new_impulse = song.kind == Kind::It && !song.old_effects;
        let [on, off] = [value >> 4, value & 15].map(|ticks| if is_new_impulse { ticks.max(1) } else { ticks + 1 });
        if song.kind == Kind::S3m {
            self.ticks *= u8::from(self.ticks < on + off);
            (self.is_on, self.ticks) = (self.ticks < on, self.ticks + 1);
        } else {
            if self.ticks == 0 {
                (self.is_on, self.ticks) = (!self.is_on, if self.is_on { off } else { on });
            }
            self.ticks -= 1;
        }
        self.is_silent = !self.is_on;
    }
}
