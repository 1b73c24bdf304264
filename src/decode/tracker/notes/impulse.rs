//! Notes in an IT.

use crate::decode::tracker::{
    band::Shared,
    channel::{Channel, Key},
    song::{Action, Cell, Duplicate, Note, Song},
    voice::Voice,
};

impl Channel {
    pub(super) fn strike_as_impulse(&mut self, song: &Song, cell: &Cell, shared: &mut Shared) {
        let (named, sounds) = (cell.named_instrument(), self.voice.sampler.playing);
        self.instrument = named.or(self.instrument);
        let note = match cell.note {
            Note::Play(note) => Some(note),
            // The last note is struck again for an instrument that is not sounding.
            Note::None => self.note.filter(|_| named.is_some_and(|named| named != self.voice.instrument || !sounds)),
            ending => return self.end_as_impulse(song, ending, named.is_some(), shared),
        };
        let Some(note) = note else {
            let sample = self
                .key(song, self.voice.note)
                .filter(|key| key.instrument == self.voice.instrument || !song.has_instruments);
            let sample = song.samples.get(sample.map_or(self.voice.sampler.sample, |key| key.sample));
            sample.filter(|_| named.is_some() && self.has_voice).inspect(|sample| self.voice.set_volume(sample.volume));
            return;
        };
        let Some(key) = self.key(song, note) else {
            if !song.has_instruments {
                self.stop(song, shared);
            }
            return self.note = Some(note);
        };
        if cell.glides() && sounds {
            self.glide_as_impulse(song, cell, key, shared);
        } else {
            self.play_as_impulse(song, cell, note, key, shared);
        }
        (self.note, self.voice.note) = (Some(note), note);
        self.pan_for_note(song, note, key, shared);
        if named.is_some() {
            self.voice.set_volume(song.samples[self.voice.sampler.sample].volume);
        }
    }

    fn end_as_impulse(&mut self, song: &Song, ending: Note, names_instrument: bool, shared: &mut Shared) {
        let key = self.key(song, self.voice.note).filter(|_| names_instrument && self.has_voice);
        key.inspect(|key| self.voice.set_volume(song.samples[key.sample].volume));
        self.note = None;
        match (ending, key) {
            (Note::Cut, _) => self.stop(song, shared),
            // With old effects, the instrument's envelopes begin again in place of the release.
            (Note::Off, Some(key)) if song.old_effects && song.has_instruments => {
                self.voice.instrument = key.instrument;
                self.voice.restart_envelopes(&song.instruments[key.instrument], false);
            }
            (Note::Off, _) => self.voice.act(song, Action::Off),
            _ => self.voice.act(song, Action::Fade),
        }
    }

    fn glide_as_impulse(&mut self, song: &Song, cell: &Cell, key: Key, shared: &mut Shared) {
        let instrument = &song.instruments[key.instrument];
        if cell.instrument > 0 {
            if !song.compatible_glide && key.sample != self.voice.sampler.sample {
                self.restart_sample(song, key.sample, 0, shared);
            }
            self.voice.instrument = key.instrument;
            if song.compatible_glide {
                self.voice.restart_envelopes(instrument, true);
            } else {
                self.voice.take_envelopes(instrument);
                self.voice.enter_envelope_loops(instrument);
            }
        }
        let key = Key { sample: self.voice.sampler.sample, ..key };
        self.glide_to(self.period_of(song, key));
        if cell.offset_frames().is_some() {
            self.restart_sample(song, key.sample, self.first_frame(song, cell, key), shared);
        }
    }

    fn play_as_impulse(&mut self, song: &Song, cell: &Cell, note: u8, key: Key, shared: &mut Shared) {
        let instrument = &song.instruments[key.instrument];
        let may_carry = self.voice.sampler.playing && self.voice.instrument == key.instrument;
        self.start(song, key, self.period_of(song, key), self.first_frame(song, cell, key), shared);
        let voice = &mut self.voice;
        if let Some((check, action)) = instrument.duplicate {
            let is_same = |old: &Voice| match check {
                Duplicate::Note => old.note == note,
                Duplicate::Sample => old.sampler.sample == key.sample,
                Duplicate::Instrument => true,
            };
            let olds = shared.background.iter_mut();
            let olds = olds.filter(|old| old.channel == voice.channel && old.instrument == key.instrument);
            olds.filter(|old| is_same(old)).for_each(|old| old.act(song, action));
        }
        voice.restart_envelopes(instrument, may_carry);
        voice.swing.0 = shared.chance.next() * instrument.volume_swing as f32 / 100.0;
        voice.cutoff = instrument.cutoff.unwrap_or(voice.cutoff);
        voice.resonance = instrument.resonance.unwrap_or(voice.resonance);
        self.vibrato.restart();
        self.glide_target = None;
    }

    fn first_frame(&self, song: &Song, cell: &Cell, key: Key) -> usize {
        let sample = &song.samples[key.sample];
        let end = sample.sustain.or(sample.repeat).map_or(sample.frames, |repeat| repeat.end);
        match cell.offset_frames().map_or(0, |frames| usize::from(self.high_offset) << 16 | frames) {
            frame if frame < end => frame,
            _ if song.old_effects => sample.repeat.map_or(sample.frames, |repeat| repeat.start),
            _ => 0,
        }
    }

    fn pan_for_note(&mut self, song: &Song, note: u8, key: Key, shared: &mut Shared) {
        let (instrument, voice) = (&song.instruments[key.instrument], &mut self.voice);
        (voice.pan, voice.surround) = self.own_pan.take().unwrap_or((voice.pan, voice.surround));
        if let Some(pan) = song.samples[key.sample].pan.or(instrument.pan) {
            self.own_pan = Some((voice.pan, voice.surround));
            (voice.pan, voice.surround) = (pan, false);
        }
        let (spread, centre) = instrument.pitch_pan;
        voice.swing.1 =
            (shared.chance.next() * instrument.pan_swing as f32) as i32 + (i32::from(note) - centre) * spread / 2;
        self.pan_offset = 0.0;
    }
}
