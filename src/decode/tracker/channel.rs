//! A channel of the patterns, and what all trackers do alike to start a note on it.

use super::{
    band::Shared,
    oscillator::{Oscillator, Tremor},
    pitch,
    sampler::Sampler,
    song::{Action, ChannelSetup, Song},
    voice::{Offsets, Voice},
};

#[derive(Clone, Copy, Default)]
pub(super) struct Channel {
    pub voice: Voice,
    pub offsets: Offsets,
    /// The instrument and the note that were last named.
    pub instrument: Option<usize>,
    pub note: Option<u8>,
    /// Whether a note has ever been struck, so that the voice names a sample.
    pub has_voice: bool,
    /// The period of the last note that was struck or glided to, before any slide.
    pub note_period: f64,
    /// In semitones. In a MOD it lasts until the next instrument.
    pub finetune: f64,
    /// Where ProTracker and Scream Tracker start a note that names no instrument.
    pub start_frame: usize,
    /// The period that ProTracker takes on the next row, from a note that was delayed past its own.
    pub late_period: Option<f64>,
    /// Where Scream Tracker's last arpeggio left off, if that was on the last tick.
    pub arpeggio_period: Option<f64>,
    /// Whether Scream Tracker has cut the note, so that nothing but a new one brings it back.
    pub is_cut: bool,
    /// Whether its note has slid too high, and ends with this tick.
    pub has_slid_out: bool,
    /// The channel's own pan, while an instrument of Impulse Tracker has put the voice elsewhere.
    pub own_pan: Option<(i32, bool)>,
    pub glide_target: Option<f64>,
    /// Whether a glide of FastTracker has risen to its target, after which it only ever glides down.
    pub has_risen: bool,
    pub glide_speed: u8,
    pub glissando: bool,
    pub high_offset: u8,
    pub vibrato: Oscillator,
    pub tremolo: Oscillator,
    pub panbrello: Oscillator,
    /// How far the panbrello has moved the pan. It stays there until a note or a pan comes.
    pub pan_offset: f32,
    pub tremor: Tremor,
    pub retrigger_ticks: u8,
    /// How fast a loop is inverted, how near the next step is, and the frame of the last.
    pub inversion: (u8, u8, usize),
}

/// What a note on an instrument plays.
#[derive(Clone, Copy)]
pub(super) struct Key {
    pub instrument: usize,
    pub note: u8,
    pub sample: usize,
}

impl Channel {
    pub fn new(channel: usize, setup: ChannelSetup) -> Self {
        let mut voice = Voice::default();
        (voice.channel, voice.pan, voice.surround) = (channel, setup.pan, setup.surround);
        (voice.channel_volume, voice.cutoff) = (setup.volume, 127);
        Self { voice, ..Self::default() }
    }

    /// On the instrument that was last named.
    pub fn key(&self, song: &Song, note: u8) -> Option<Key> {
        let (note, sample) = song.instruments.get(self.instrument?)?.keys[usize::from(note)];
        Some(Key { instrument: self.instrument?, note, sample: sample?.into() })
    }

    pub fn period_of(&self, song: &Song, key: Key) -> f64 {
        pitch::period_of(song, &song.samples[key.sample], key.note, self.finetune)
    }

    /// Starts a note, while what was sounding meets the fate that it was given.
    pub fn start(&mut self, song: &Song, key: Key, period: f64, frame: usize, shared: &mut Shared) {
        let (voice, action) = (&mut self.voice, song.instruments[key.instrument].action);
        let fate = std::mem::replace(&mut voice.action, action);
        shared.retire(song, voice, fate);
        (voice.instrument, voice.period, voice.sampler) =
            (key.instrument, pitch::limited(song, period, self.finetune), Sampler::start(song, key.sample, frame));
        (self.has_voice, self.is_cut, self.note_period, self.pan_offset) = (true, false, period, 0.0);
    }

    pub fn glide_to(&mut self, period: f64) {
        (self.glide_target, self.note_period, self.has_risen) = (Some(period), period, false);
    }

    /// Starts a sample under the same envelopes, while what was sounding dies away.
    pub fn restart_sample(&mut self, song: &Song, sample: usize, frame: usize, shared: &mut Shared) {
        if self.has_voice {
            self.stop(song, shared);
            self.voice.sampler = Sampler::start(song, sample, frame);
        }
    }

    pub fn stop(&mut self, song: &Song, shared: &mut Shared) {
        shared.retire(song, &mut self.voice, Action::Cut);
    }

    pub fn restart_oscillators(&mut self) {
        self.vibrato.restart();
        self.tremolo.restart();
    }
}
