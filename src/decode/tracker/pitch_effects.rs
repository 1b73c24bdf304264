//! The effects that move a channel's pitch.

use super::{
    band::Shared,
    channel::Channel,
    pitch,
    song::{Kind, Song},
};

/// Scream Tracker ends a note that slides above this period.
const LEAST_SCREAM_PERIOD: f64 = 64.0;
/// The period of ProTracker's highest note, and how many notes it has.
const TOP_PERIOD: f64 = 4.0 * 113.0;
const PROTRACKER_NOTES: f64 = 36.0;

impl Channel {
    pub fn slide_pitch(&mut self, song: &Song, steps: i32) {
        let period = pitch::limited(song, self.voice.period + f64::from(steps), self.finetune);
        self.voice.period = if song.kind == Kind::S3m { period.max(LEAST_SCREAM_PERIOD) } else { period };
        self.has_slid_out = song.kind == Kind::S3m && period < LEAST_SCREAM_PERIOD;
    }

    /// The semitones from the present pitch to a note's: the nearest in an XM, and otherwise the next up.
    fn semitones_to_note(&self, song: &Song) -> f64 {
        let away = pitch::semitones_between(song, self.note_period, self.voice.period);
        match (song.kind, song.samples.get(self.voice.sampler.sample)) {
            (Kind::Xm, _) => away.round() - away,
            (Kind::Mod, _) => pitch::semitones_to_table(self.voice.period * (self.finetune / 12.0).exp2()),
            (Kind::S3m, Some(sample)) => pitch::semitones_to_table(self.voice.period * sample.rate / 8363.0),
            _ => (away - 0.01).ceil() - away,
        }
    }

    pub fn glide(&mut self, song: &Song, is_first: bool) {
        if let Some(target) = self.glide_target.filter(|_| !is_first) {
            let (reach, period) = (f64::from(4 * u32::from(self.glide_speed)), self.voice.period);
            self.voice.period = match self.has_risen {
                true => target.min(period + reach),
                false => target.clamp(period - reach, period + reach),
            };
            self.has_risen |= song.kind == Kind::Xm && period > target && self.voice.period == target;
            if self.voice.period == target && matches!(song.kind, Kind::Mod | Kind::It) {
                self.glide_target = None;
            }
        }
        if self.glissando && self.has_voice && !(is_first && song.is_protracker) {
            self.offsets.semitones = self.semitones_to_note(song);
        }
    }

    pub fn arpeggiate(&mut self, song: &Song, value: u8, tick: u32, speed: u32) {
        let turn = match (song.kind, speed.saturating_sub(tick)) {
            // FastTracker counts a row's ticks down, and reads past its table if there are many.
            (Kind::Xm, _) if tick == 0 => 0,
            (Kind::Xm, 16) => 0,
            (Kind::Xm, 17..) => 2,
            (Kind::Xm, left) => left % 3,
            _ => tick % 3,
        };
        let step = f64::from([0, value >> 4, value & 15][turn as usize]);
        self.offsets.semitones = match song.kind {
            _ if !self.has_voice => 0.0,
            Kind::It => step,
            Kind::S3m => {
                self.arpeggio_period = Some(self.note_period * (-step / 12.0).exp2());
                step + pitch::semitones_between(song, self.voice.period, self.note_period)
            }
            Kind::Xm if turn == 0 => 0.0,
            _ => step + self.semitones_to_note(song),
        };
        if song.is_protracker && self.has_voice {
            // ProTracker reads past its table of notes: into a 0, and then into the next table's lowest.
            let room = pitch::semitones_between(song, self.voice.period, TOP_PERIOD) + self.finetune;
            match (self.offsets.semitones - room).round() {
                ..1.0 => {}
                1.0 => self.offsets.is_still = true,
                _ => self.offsets.semitones -= PROTRACKER_NOTES + 1.0,
            }
        }
    }

    pub fn vibrate(&mut self, song: &Song, value: u8, is_fine: bool, is_first: bool, shared: &mut Shared) {
        let vibrato = &mut self.vibrato;
        vibrato.set(value);
        if song.kind != Kind::It || value & 15 > 0 {
            vibrato.is_fine = is_fine;
        }
        // How far the period moves for each step of depth.
        let reach = if vibrato.is_fine { 2.0 } else { 8.0 };
        if song.kind == Kind::It {
            vibrato.advance(song, 4, is_first);
            self.offsets.period +=
                f64::from(vibrato.value(&mut shared.chance) * if song.old_effects { reach } else { -reach / 2.0 });
        } else if !(is_first && song.is_protracker) {
            self.offsets.period = f64::from(vibrato.value(&mut shared.chance) * reach);
            vibrato.advance(song, 4, is_first);
        }
    }
}
