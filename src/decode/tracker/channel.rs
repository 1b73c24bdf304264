//! A channel of the patterns, and what a cell's note and instrument do to it.

use super::{
    band::Shared,
    effects::Oscillator,
    pitch,
    sampler::Sampler,
    song::{Action, Cell, ChannelSetup, Duplicate, Effect, Kind, Note, Song, special},
    voice::{Offsets, Voice},
};

#[derive(Clone, Copy, Default)]
pub(super) struct Channel {
    pub voice: Voice,
    pub offsets: Offsets,
    /// The instrument and the note that were last named.
    instrument: Option<usize>,
    note: Option<u8>,
    /// Whether a note has ever been struck, so that the voice names a sample.
    has_voice: bool,
    /// The channel's own pan, while an instrument of Impulse Tracker has put the voice elsewhere.
    pub own_pan: Option<(i32, bool)>,
    pub glide_target: Option<f64>,
    pub glide_speed: u8,
    pub glissando: bool,
    pub high_offset: u8,
    pub vibrato: Oscillator,
    pub tremolo: Oscillator,
    pub panbrello: Oscillator,
    pub tremor_ticks: u8,
    pub retrigger_ticks: u8,
}

impl Channel {
    pub fn new(channel: usize, setup: ChannelSetup) -> Self {
        let mut voice = Voice::default();
        (voice.channel, voice.pan, voice.surround) = (channel, setup.pan, setup.surround);
        (voice.channel_volume, voice.cutoff) = (setup.volume, 127);
        Self { voice, ..Self::default() }
    }

    pub fn strike(&mut self, song: &Song, cell: &Cell, shared: &mut Shared) {
        let named = usize::from(cell.instrument).checked_sub(1);
        let is_other = named.is_some() && named != self.instrument;
        if song.kind.is_scream() && named.is_some_and(|named| named >= song.instruments.len()) {
            return;
        }
        self.instrument = named.or(self.instrument);
        let glides =
            cell.commands.iter().any(|(effect, _)| matches!(effect, Effect::Glide | Effect::GlideAndVolumeSlide));
        let sounds = self.voice.sampler.playing;
        match cell.note {
            Note::Play(note) if glides && (sounds || !song.kind.is_scream()) => {
                self.glide_to(song, note, named.is_some(), shared)
            }
            Note::Play(note) => self.play(song, cell, note, shared),
            Note::Off => self.voice.act(song, Action::Off),
            Note::Fade => self.voice.act(song, Action::Fade),
            Note::Cut => {
                self.note = None;
                shared.retire(song, &mut self.voice, Action::Cut);
            }
            // Impulse Tracker strikes the last note again for an instrument that is not sounding.
            Note::None if song.kind == Kind::It && named.is_some() && (is_other || !sounds) => {
                self.note.inspect(|&note| self.play(song, cell, note, shared));
            }
            Note::None => {}
        }
        if named.is_some() {
            self.take_defaults(song, cell);
        }
    }

    /// The note that sounds and its sample, on the present instrument.
    fn key(&self, song: &Song, note: u8) -> Option<(usize, u8, usize)> {
        let (note, sample) = song.instruments.get(self.instrument?)?.keys[usize::from(note)];
        Some((self.instrument?, note, sample?.into()))
    }

    /// What naming an instrument does, with a note or without.
    fn take_defaults(&mut self, song: &Song, cell: &Cell) {
        let sample = match song.kind {
            Kind::Xm => self.has_voice.then_some(self.voice.sampler.sample),
            _ => self.key(song, self.note.unwrap_or(60)).map(|(_, _, sample)| sample),
        };
        let Some(sample) = sample.map(|sample| &song.samples[sample]) else { return };
        if song.kind != Kind::Xm {
            return self.voice.set_volume(sample.volume);
        }
        let instrument = &song.instruments[self.voice.instrument];
        self.voice.pan = sample.pan.unwrap_or(self.voice.pan);
        if cell.note != Note::Off {
            self.voice.restart_envelopes(instrument, false);
            self.restart_oscillators();
            (self.tremor_ticks, self.retrigger_ticks) = (0, 0);
        }
        if cell.note != Note::Off || instrument.envelopes[0].enabled {
            self.voice.set_volume(sample.volume);
        }
    }

    fn restart_oscillators(&mut self) {
        self.vibrato.restart();
        self.tremolo.restart();
    }

    fn glide_to(&mut self, song: &Song, note: u8, names_instrument: bool, shared: &mut Shared) {
        let (key, mut sounding_note) = (self.key(song, note), note);
        self.note = Some(note);
        if let Some((instrument, note, sample)) = key.filter(|_| song.kind == Kind::It) {
            sounding_note = note;
            if names_instrument && !song.compatible_glide && sample != self.voice.sampler.sample {
                self.restart_sample(song, sample, 0, shared);
            }
            if names_instrument && (song.compatible_glide || instrument != self.voice.instrument) {
                self.voice.instrument = instrument;
                self.voice.restart_envelopes(&song.instruments[instrument], true);
            }
        }
        if let Some(sample) = song.samples.get(self.voice.sampler.sample).filter(|_| self.has_voice) {
            self.glide_target = Some(pitch::period_of(song, sample, sounding_note, sample.finetune));
        }
    }

    /// Starts a sample under the same envelopes, while what was sounding dies away.
    pub fn restart_sample(&mut self, song: &Song, sample: usize, frame: usize, shared: &mut Shared) {
        if self.has_voice {
            shared.retire(song, &mut self.voice, Action::Cut);
            self.voice.sampler = Sampler::start(song, sample, frame);
        }
    }

    fn play(&mut self, song: &Song, cell: &Cell, note: u8, shared: &mut Shared) {
        self.note = Some(note);
        let Some((number, sounding_note, index)) = self.key(song, note) else {
            if song.kind != Kind::It {
                shared.retire(song, &mut self.voice, Action::Cut);
            }
            return;
        };
        let (instrument, sample, voice) = (&song.instruments[number], &song.samples[index], &mut self.voice);
        let may_carry = voice.sampler.playing && voice.instrument == number;
        let action = voice.action;
        shared.retire(song, voice, action);
        if let Some((check, action)) = instrument.duplicate {
            let is_same = |old: &Voice| match check {
                Duplicate::Note => old.note == note,
                Duplicate::Sample => old.sampler.sample == index,
                Duplicate::Instrument => true,
            };
            let olds =
                shared.background.iter_mut().filter(|old| old.channel == voice.channel && old.instrument == number);
            olds.filter(|old| is_same(old)).for_each(|old| old.act(song, action));
        }
        let finetune = match (song.kind, cell.special(special::FINETUNE)) {
            (Kind::Mod, Some(digit)) => f64::from((digit << 4) as i8) / 128.0,
            (Kind::Xm, Some(digit)) => f64::from(digit) / 8.0 - 1.0,
            _ => sample.finetune,
        };
        (voice.instrument, voice.note, voice.action, self.has_voice) = (number, note, instrument.action, true);
        voice.period = pitch::period_of(song, sample, sounding_note, finetune);
        if song.kind != Kind::Xm {
            voice.restart_envelopes(instrument, may_carry);
        }
        if song.kind == Kind::It {
            (voice.pan, voice.surround) = self.own_pan.take().unwrap_or((voice.pan, voice.surround));
            if let Some(pan) = sample.pan.or(instrument.pan) {
                self.own_pan = Some((voice.pan, voice.surround));
                (voice.pan, voice.surround) = (pan, false);
            }
            let (spread, centre) = instrument.pitch_pan;
            let pan_swing =
                (shared.chance.next() * instrument.pan_swing as f32) as i32 + (i32::from(note) - centre) * spread / 2;
            voice.swing = (shared.chance.next() * instrument.volume_swing as f32 / 100.0, pan_swing);
            voice.cutoff = instrument.cutoff.unwrap_or(voice.cutoff);
            voice.resonance = instrument.resonance.unwrap_or(voice.resonance);
        }
        let frame = match cell.commands[1] {
            (Effect::Offset, value) => usize::from(self.high_offset) << 16 | usize::from(value) << 8,
            _ => 0,
        };
        let frame = match (song.kind, sample.repeat) {
            _ if frame < sample.repeat.map_or(sample.frames, |repeat| repeat.end) => frame,
            (Kind::It, _) if !song.old_effects => 0,
            (Kind::Xm, _) | (_, None) => sample.frames,
            (_, Some(repeat)) => repeat.start,
        };
        voice.sampler = Sampler::start(song, index, frame);
        if song.kind != Kind::Xm {
            self.restart_oscillators();
        }
        if song.kind.is_scream() {
            (self.glide_target, self.retrigger_ticks) = (None, 0);
        }
    }
}
