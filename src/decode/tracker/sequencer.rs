//! The way through a song: orders, rows and ticks, and the effects that steer it.

use super::song::{Cell, Effect, Kind, MAX_CHANNELS, Order, Song, special};

/// Nested loops can make a pass last for ages, so it is ended here: after nearly six hours at 125 BPM.
pub(super) const MAX_PASS_TICKS: u32 = 1 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Place {
    pub order: usize,
    pub row: usize,
}

/// For each channel, the row at which its pattern loop starts and the repeats that are left.
type Loops = [(u16, u8); MAX_CHANNELS];

/// The last value of each group of effects that takes 0 to mean "as before".
type Memory = [u8; 20];

#[derive(Clone, Copy)]
pub(super) struct Tick {
    pub frames: usize,
    /// Counted from the row's start, and from the start of its present repeat.
    pub in_row: u32,
    pub in_repeat: u32,
}

pub(super) struct Sequencer {
    pub speed: u32,
    pub tempo: u32,
    /// The row that was last begun, or the first.
    pub place: Place,
    /// That row, with the values that were left to memory filled in.
    pub cells: [Cell; MAX_CHANNELS],
    next: Place,
    /// Whether going on to `next` begins another pass.
    wraps: bool,
    tick: u32,
    row_ticks: u32,
    repeat_ticks: u32,
    pass_ticks: u32,
    memories: [Memory; MAX_CHANNELS],
    loops: Loops,
    /// FastTracker starts the pattern after a loop on the loop's first row.
    carried_row: usize,
    /// An earlier jump of a pattern loop, renewed at each power of two, to notice loops without end.
    landmark: Option<(Place, Loops)>,
    loop_jumps: u32,
    /// ProTracker changes the tempo only after the row's first tick.
    late_tempo: Option<u32>,
    /// A bit for each row of each order.
    visited: Vec<[u64; 16]>,
}

fn rows_of(song: &Song, order: usize) -> &[Vec<(u8, Cell)>] {
    if let Order::Pattern(pattern) = song.orders[order] { &song.patterns[pattern] } else { &[] }
}

/// The first order from here on that names a pattern.
pub(super) fn playable_from(song: &Song, order: usize) -> usize {
    (order..song.orders.len()).chain(0..order).find(|&order| !rows_of(song, order).is_empty()).unwrap_or(0)
}

impl Sequencer {
    pub fn new(song: &Song, order: usize) -> Self {
        Self::with_room(song, order, Vec::new())
    }

    pub fn restart(&mut self, song: &Song, order: usize) {
        *self = Self::with_room(song, order, std::mem::take(&mut self.visited));
    }

    fn with_room(song: &Song, order: usize, mut visited: Vec<[u64; 16]>) -> Self {
        let place = Place { order: playable_from(song, order), row: 0 };
        visited.clear();
        visited.resize(song.orders.len(), [0; 16]);
        Self {
            speed: song.speed,
            tempo: song.tempo,
            place,
            cells: [Cell::default(); MAX_CHANNELS],
            next: place,
            wraps: false,
            tick: 0,
            row_ticks: 0,
            repeat_ticks: 1,
            pass_ticks: 0,
            memories: [Memory::default(); MAX_CHANNELS],
            loops: [(0, 0); MAX_CHANNELS],
            carried_row: 0,
            landmark: None,
            loop_jumps: 0,
            late_tempo: None,
            visited,
        }
    }

    /// Where the next tick belongs.
    pub fn upcoming(&self) -> Place {
        if self.tick == self.row_ticks { self.next } else { self.place }
    }

    /// Whether the next tick would begin another pass.
    pub fn is_pass_over(&self) -> bool {
        self.tick == self.row_ticks && (self.wraps || self.pass_ticks >= MAX_PASS_TICKS)
    }

    pub fn step(&mut self, song: &Song, rate: u32) -> Tick {
        if self.is_pass_over() {
            self.visited.fill([0; 16]);
            (self.pass_ticks, self.landmark, self.loop_jumps) = (0, None, 0);
        }
        self.tempo = self.late_tempo.take().unwrap_or(self.tempo);
        if self.tick == self.row_ticks {
            self.begin_row(song);
        }
        let (in_row, in_repeat) = (self.tick, self.tick % self.repeat_ticks);
        if in_repeat > 0 && song.kind == Kind::It {
            for cell in &self.cells[..song.channels.len()] {
                match cell.commands[1] {
                    (Effect::Tempo, down @ ..0x10) => self.tempo = (self.tempo - u32::from(down)).max(32),
                    (Effect::Tempo, up @ ..0x20) => self.tempo = (self.tempo + u32::from(up & 15)).min(255),
                    _ => {}
                }
            }
        }
        (self.tick, self.pass_ticks) = (self.tick + 1, self.pass_ticks + 1);
        Tick { frames: (rate * 5 / (2 * self.tempo)) as usize, in_row, in_repeat }
    }

    fn begin_row(&mut self, song: &Song) {
        if song.kind == Kind::S3m && self.next.order != self.place.order {
            self.loops[0].0 = 0;
        }
        self.place = self.next;
        let Place { order, row } = self.place;
        self.visited[order][row / 64] |= 1 << (row % 64);
        self.cells = [Cell::default(); MAX_CHANNELS];
        let (mut jump, mut break_row, mut loop_row, mut repeats, mut extra_ticks) = (None, None, None, None, 0);
        for &(channel, mut cell) in &rows_of(song, order)[row] {
            let channel = usize::from(channel);
            if song.channels.get(channel).is_none_or(|setup| !setup.enabled && song.kind == Kind::S3m) {
                continue;
            }
            recall(song, &mut cell, &mut self.memories[channel]);
            self.cells[channel] = cell;
            let (effect, value) = cell.commands[1];
            match (effect, value >> 4, value & 15) {
                (Effect::Speed, ..) if value > 0 => self.speed = value.into(),
                (Effect::Tempo, ..) if song.lacks_tempo => self.speed = value.into(),
                (Effect::Tempo, 2.., _) if song.is_protracker => self.late_tempo = Some(value.into()),
                (Effect::Tempo, 2.., _) => self.tempo = value.into(),
                (Effect::Jump, ..) => (jump, break_row) = (Some(value), break_row.filter(|_| song.kind.is_scream())),
                (Effect::Break, ..) => break_row = Some(usize::from(value)),
                (Effect::Special, special::LOOP, count) => {
                    let row = self.run_loop(song, channel, count);
                    // In Impulse Tracker, the later of a jump and a loop wins.
                    (loop_row, jump) = (row.or(loop_row), jump.filter(|_| row.is_none() || song.kind != Kind::It));
                }
                (Effect::Special, special::EXTRA_TICKS, count) => extra_ticks += u32::from(count),
                (Effect::Special, special::REPEAT_ROW, 0) if song.kind == Kind::S3m => {}
                (Effect::Special, special::REPEAT_ROW, count) if repeats.is_none() || !song.kind.is_scream() => {
                    repeats = Some(u32::from(count));
                }
                _ => {}
            }
        }
        self.repeat_ticks = self.speed + extra_ticks;
        (self.tick, self.row_ticks) = (0, self.repeat_ticks * (1 + repeats.unwrap_or(0)));
        let leaves = jump.is_some() || (break_row.is_some() && !song.kind.is_scream());
        match loop_row.filter(|_| !leaves) {
            Some(row) => self.loop_back(song, row),
            None if jump.is_some() || break_row.is_some() => {
                // After a repeated row, ProTracker misses the row that it breaks to.
                let missed = usize::from(song.is_protracker && repeats.is_some_and(|repeats| repeats > 0));
                self.go_on(song, jump.map_or(order + 1, usize::from), break_row.unwrap_or(0) + missed);
            }
            None if row + 1 < rows_of(song, order).len() => self.arrive(Place { order, row: row + 1 }),
            None => self.go_on(song, order + 1, self.carried_row),
        }
    }

    /// Returns the row to go back to.
    fn run_loop(&mut self, song: &Song, channel: usize, count: u8) -> Option<usize> {
        let (start, left) = &mut self.loops[if song.kind == Kind::S3m { 0 } else { channel }];
        if count == 0 {
            *start = self.place.row as u16;
            return None;
        }
        *left = left.checked_sub(1).unwrap_or(count);
        if *left == 0 && song.kind.is_scream() {
            *start = self.place.row as u16 + 1;
        }
        (*left > 0).then_some(usize::from(*start))
    }

    fn loop_back(&mut self, song: &Song, row: usize) {
        let order = self.place.order;
        if row >= rows_of(song, order).len() {
            return self.go_on(song, order + 1, 0);
        }
        // The rows of the loop are meant to come again.
        (row..=self.place.row).for_each(|row| self.visited[order][row / 64] &= !(1 << (row % 64)));
        let state = Some((self.place, self.loops));
        (self.next, self.wraps, self.loop_jumps) = (Place { order, row }, state == self.landmark, self.loop_jumps + 1);
        if self.loop_jumps.is_power_of_two() {
            self.landmark = state;
        }
        self.carried_row = if song.kind == Kind::Xm { row } else { 0 };
    }

    fn go_on(&mut self, song: &Song, order: usize, row: usize) {
        let ends = song
            .orders
            .iter()
            .skip(order)
            .find(|order| **order != Order::Skip)
            .is_none_or(|order| *order == Order::End);
        // End markers part the songs that share a file, and each starts again at its own top.
        let top = song.orders[..self.place.order].iter().rposition(|order| *order == Order::End);
        let restart = top.unwrap_or(if song.restart_order < song.orders.len() { song.restart_order } else { 0 });
        let order = playable_from(song, if ends { restart } else { order });
        self.carried_row = 0;
        self.arrive(Place { order, row: if row < rows_of(song, order).len() { row } else { 0 } });
        self.wraps |= ends;
    }

    fn arrive(&mut self, place: Place) {
        (self.next, self.wraps) = (place, self.visited[place.order][place.row / 64] >> (place.row % 64) & 1 == 1);
    }
}

/// Puts the remembered values in place of zeros, and remembers the others.
fn recall(song: &Song, cell: &mut Cell, memory: &mut Memory) {
    use Effect::*;
    let is_struck = cell.has_note() && !cell.glides();
    for (column, (effect, value)) in cell.commands.iter_mut().enumerate() {
        let group = match (song.kind, *effect) {
            (Kind::It, Glide) if !song.compatible_glide => 1,
            (_, Glide) => 2,
            (Kind::Xm, Offset) if !is_struck => continue,
            (_, Offset) => 3,
            (Kind::Mod, _) => continue,
            (Kind::S3m | Kind::Xm, _) if column == 0 => continue,
            (_, VolumeSlide | GlideAndVolumeSlide | VibratoAndVolumeSlide) => 0,
            (Kind::S3m, PitchUp | PitchDown | Tremor | Arpeggio | Retrigger | Tremolo | Special) => 0,
            (_, PitchUp) | (Kind::It, PitchDown) => 1,
            (_, PitchDown) => 4,
            (Kind::It, VolumeUp | VolumeDown | FineVolumeUp | FineVolumeDown) | (_, FineVolumeUp) => 5,
            (_, FineVolumeDown) => 6,
            (_, FinePitchUp) => 7,
            (_, FinePitchDown) => 8,
            (_, FinestPitchUp) => 9,
            (_, FinestPitchDown) => 10,
            (_, GlobalVolumeSlide) => 11,
            (_, ChannelVolumeSlide) => 12,
            (_, PanSlide) => 13,
            (_, Tremor) => 14,
            (_, Retrigger) => 15,
            (Kind::It, Arpeggio) => 16,
            (Kind::It, Special) => 17,
            (Kind::It, Tempo) => 18,
            _ => 19,
        };
        // FastTracker remembers each digit of a retrigger apart.
        if (song.kind, *effect) == (Kind::Xm, Retrigger) {
            *value = [0xF0, 0x0F]
                .map(|digit| if *value & digit == 0 { memory[group] & digit } else { *value & digit })
                .iter()
                .sum();
        }
        if *value == 0 && group != 19 {
            *value = memory[group];
        } else if *value > 0 {
            memory[group] = *value;
            // In Scream Tracker every effect leaves its value in the one place that most read.
            memory[0] = if song.kind == Kind::S3m { *value } else { memory[0] };
        }
    }
}
