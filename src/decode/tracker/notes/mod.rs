//! What a cell's note and instrument do to a channel. No two trackers agree, so each has a file.

mod fasttracker;
mod impulse;
mod protracker;
mod scream;

use super::{
    band::Shared,
    channel::Channel,
    song::{Cell, Effect, Kind, Note, Song, special},
};

impl Cell {
    /// Counted from 0.
    fn named_instrument(&self) -> Option<usize> {
        usize::from(self.instrument).checked_sub(1)
    }

    pub(super) fn glides(&self) -> bool {
        self.commands.iter().any(|(effect, _)| matches!(effect, Effect::Glide | Effect::GlideAndVolumeSlide))
    }

    fn offset_frames(&self) -> Option<usize> {
        let (effect, value) = self.commands[1];
        (effect == Effect::Offset).then_some(usize::from(value) << 8)
    }

    pub(super) fn has_note(&self) -> bool {
        matches!(self.note, Note::Play(_) | Note::Period(_))
    }
}

impl Channel {
    /// Plays the cell if this is its tick. `ticks` count from the start of the row, and of its present repeat.
    /// Returns whether it was.
    pub(super) fn take_cell(&mut self, song: &Song, cell: &Cell, ticks: [u32; 2], shared: &mut Shared) -> bool {
        let is_due = match (song.kind, cell.special(special::DELAY)) {
            (Kind::S3m, Some(0)) => false,
            (Kind::It, Some(0)) => ticks[1] == 1,
            (_, None | Some(0)) => ticks[0] == 0,
            (_, Some(delay)) => ticks[1] == delay.into(),
        };
        match song.kind {
            Kind::Mod if ticks[0] == 0 => self.begin_protracker_row(song, cell, shared),
            // Impulse Tracker remembers the instrument even of a cell that is delayed past its row.
            Kind::It if ticks[0] == 0 && !is_due => self.instrument = cell.named_instrument().or(self.instrument),
            _ => {}
        }
        match song.kind {
            _ if !is_due => {}
            Kind::Mod => self.strike_as_protracker(song, cell, shared),
            Kind::S3m => self.strike_as_scream(song, cell, shared),
            Kind::Xm => self.strike_as_fasttracker(song, cell, ticks[1] > 0, shared),
            Kind::It => self.strike_as_impulse(song, cell, shared),
        }
        is_due
    }
}
