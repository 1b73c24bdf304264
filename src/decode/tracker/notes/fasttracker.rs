//! Notes in an XM.

use crate::decode::tracker::{
    band::Shared,
    channel::Channel,
    pitch,
    song::{Action, Cell, Effect, Note, Song, special},
    voice::VOLUME,
};

/// The notes that FastTracker has periods for. It ignores one that a sample transposes beyond them.
const NOTE_RANGE: std::ops::RangeInclusive<f64> = 12.0..=130.0;

impl Channel {
    pub(super) fn strike_as_fasttracker(&mut self, song: &Song, cell: &Cell, is_delayed: bool, shared: &mut Shared) {
        let (named, glides) = (cell.named_instrument(), cell.glides() && !is_delayed);
        if !(glides && cell.has_note() && self.has_voice) {
            self.instrument = named.or(self.instrument);
        }
        if cell.commands[1] == (Effect::KeyOff, 0) {
            return;
        }
        let sets_volume = named.is_some() || cell.commands.iter().any(|(effect, _)| *effect == Effect::Volume);
        let is_cut = cell.note == Note::Off && !self.voice.envelopes_on[VOLUME] && !sets_volume;
        match (cell.note, self.note) {
            (Note::Play(note), _) if glides => self.glide_as_fasttracker(song, note),
            (Note::Play(note), _) => self.play_as_fasttracker(song, cell, note, shared),
            // A delay strikes the last note again if it has none, and undoes a key off.
            (Note::None, Some(note)) if is_delayed => self.play_as_fasttracker(song, cell, note, shared),
            (Note::Off, _) if !is_delayed || is_cut => self.voice.act(song, Action::Off),
            _ => {}
        }
        if named.is_some() || (is_delayed && cell.note == Note::Off && !is_cut) {
            self.take_sample_settings(song);
        }
        if if is_delayed { !is_cut } else { named.is_some() && cell.note != Note::Off } {
            song.instruments.get(self.voice.instrument).inspect(|it| self.voice.restart_envelopes(it, false));
            self.tremor = Default::default();
        }
    }

    /// They are those of the sample that is playing, whichever instrument is named.
    fn take_sample_settings(&mut self, song: &Song) {
        if let Some(sample) = song.samples.get(self.voice.sampler.sample).filter(|_| self.has_voice) {
            self.voice.set_volume(sample.volume);
            self.voice.pan = sample.pan.unwrap_or(self.voice.pan);
        }
    }

    fn glide_as_fasttracker(&mut self, song: &Song, note: u8) {
        if let Some(sample) = song.samples.get(self.voice.sampler.sample).filter(|_| self.has_voice) {
            self.note = Some(note);
            self.glide_to(pitch::period_of(song, sample, note, self.finetune));
        }
    }

    pub(in crate::decode::tracker) fn play_as_fasttracker(
        &mut self,
        song: &Song,
        cell: &Cell,
        note: u8,
        shared: &mut Shared,
    ) {
        let Some(key) = self.key(song, note) else { return self.stop(song, shared) };
        let sample = &song.samples[key.sample];
        if !NOTE_RANGE.contains(&(f64::from(note) + sample.transpose)) {
            return;
        }
        self.note = Some(note);
        self.finetune = cell.special(special::FINETUNE).map_or(sample.finetune, |digit| f64::from(digit) / 8.0 - 1.0);
        let frame = cell.offset_frames().unwrap_or(0);
        let frame =
            if frame < sample.repeat.map_or(sample.frames, |repeat| repeat.end) { frame } else { sample.frames };
        self.start(song, key, self.period_of(song, key), frame, shared);
        self.voice.take_envelopes(&song.instruments[key.instrument]);
        self.restart_oscillators();
    }
}
