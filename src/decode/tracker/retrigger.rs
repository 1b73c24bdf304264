//! The effects that strike a note again.

use super::{
    band::Shared,
    channel::Channel,
    song::{Cell, Effect, Kind, Note, Song},
};

impl Channel {
    fn retrigger(&mut self, song: &Song, shared: &mut Shared) {
        if song.kind == Kind::Xm {
            self.voice.period = self.note_period;
        }
        let (sampler, queued) = (self.voice.sampler, self.instrument.filter(|_| song.is_protracker));
        if !self.is_cut && (sampler.playing || song.kind != Kind::It) {
            let sample = queued.filter(|&sample| sample < song.samples.len()).unwrap_or(sampler.sample);
            self.restart_sample(song, sample, 0, shared);
        }
    }

    /// E9x, which counts the ticks of the row.
    pub fn retrigger_in_row(&mut self, song: &Song, cell: &Cell, every: u8, tick: u32, shared: &mut Shared) {
        let is_due = match (song.kind, every, tick) {
            (Kind::Xm, _, 0) => every == 0,
            (_, 0, _) => false,
            (_, _, 0) => !cell.has_note(),
            _ => tick.is_multiple_of(every.into()),
        };
        match self.note.filter(|_| song.kind == Kind::Xm && cell.instrument > 0) {
            _ if !is_due => return,
            Some(note) => self.play_as_fasttracker(song, &Cell::default(), note, shared),
            None => self.retrigger(song, shared),
        }
        self.voice.envelope_ticks = [0; 3];
    }

    /// Rxy and Qxy, which count across rows and change the volume.
    pub fn count_to_retrigger(&mut self, song: &Song, cell: &Cell, value: u8, is_first: bool, shared: &mut Shared) {
        let (every, ticks, has_note) = ((value & 15).max(1), &mut self.retrigger_ticks, is_first && cell.has_note());
        let has_volume = song.kind == Kind::Xm && cell.commands[0].0 == Effect::Volume;
        let is_due = match song.kind {
            Kind::It => {
                let is_due = !has_note && *ticks <= 1;
                *ticks = if has_note || is_due { every } else { *ticks - 1 };
                is_due
            }
            Kind::Xm => {
                if is_first && cell.instrument > 0 && cell.note != Note::Off {
                    *ticks = 1;
                }
                if is_first && has_volume && cell.commands[0].1 > 0 {
                    return;
                }
                let is_due = *ticks >= every && !has_note;
                *ticks = if is_due { 1 } else { ticks.saturating_add(1) };
                is_due
            }
            _ => {
                let is_due = *ticks > 0 && ticks.is_multiple_of(every);
                *ticks = if *ticks == u8::MAX { *ticks % every } else { *ticks } + 1;
                is_due
            }
        };
        if !is_due {
            return;
        }
        self.retrigger(song, shared);
        let volume = self.voice.volume;
        self.voice.set_volume(match value >> 4 {
            _ if has_volume => volume,
            digit @ 1..=5 => volume - (1 << (digit - 1)),
            6 => volume * 5 / 8,
            7 => volume / 2,
            digit @ 9..=13 => volume + (1 << (digit - 9)),
            14 => volume * 3 / 2,
            15 => volume * 2,
            _ => volume,
        });
    }
}
