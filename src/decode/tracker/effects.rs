//! What the effects do to a channel on each tick.

use super::{
    band::Shared,
    channel::Channel,
    sequencer::Tick,
    song::{Action, CENTRE, Cell, Command, Effect, Kind, Note, Song, special},
    voice::{Offsets, PAN, VOLUME},
};

/// What each speed of ProTracker's loop inversion adds on a tick. At 128, a frame is inverted.
const INVERSION_STEPS: [u8; 16] = [0, 5, 6, 7, 8, 10, 11, 13, 16, 19, 22, 26, 32, 43, 64, 128];

/// A tick as one of a cell's two columns sees it.
#[derive(Clone, Copy)]
struct Moment {
    /// Whether effects that act once do so now, and whether those that act on every other tick do.
    is_first: bool,
    is_later: bool,
    /// Counted from the start of the row's present repeat.
    tick: u32,
    is_volume_column: bool,
}

/// How far a slide of a volume moves on this tick, where the high digit is up and the low one down.
fn slide(song: &Song, value: u8, is_first: bool) -> i32 {
    let (up, down) = (i32::from(value >> 4), i32::from(value & 15));
    match (song.kind, up, down) {
        (Kind::Mod | Kind::Xm, ..) => i32::from(!is_first) * if up > 0 { up } else { -down },
        (_, 1.., 15) => i32::from(is_first) * up,
        (_, 15, 1..) => i32::from(is_first) * -down,
        (Kind::It, 1.., 1..) => 0,
        _ if is_first && !song.fast_slides && up != 15 && down != 15 => 0,
        _ if down > 0 => -down,
        _ => up,
    }
}

impl Channel {
    pub fn step(&mut self, song: &Song, cell: &Cell, tick: Tick, shared: &mut Shared) {
        let (kind, [volume_command, command]) = (song.kind, cell.commands);
        self.offsets = Offsets::default();
        if let Some(period) =
            self.arpeggio_period.take().filter(|_| matches!(command.0, Effect::PitchUp | Effect::PitchDown))
        {
            self.voice.period = period;
        }
        if std::mem::take(&mut self.has_slid_out) {
            self.stop(song, shared);
        }
        if kind == Kind::S3m && command.0 != Effect::Retrigger {
            self.retrigger_ticks = 0;
        }
        // FastTracker's tremor leaves a note as it is until a volume is set.
        self.tremor.is_silent &= kind == Kind::Xm;

        let is_struck = self.take_cell(song, cell, [tick.in_row, tick.in_repeat], shared);
        let delay = cell.special(special::DELAY).map_or(0, u32::from);
        let mut moment = Moment {
            is_first: is_struck,
            is_later: tick.in_row > delay && !is_struck,
            tick: tick.in_repeat,
            is_volume_column: true,
        };
        if kind == Kind::Xm && delay > 0 {
            // FastTracker slides before a delayed note too. When the note comes, an instrument undoes that.
            moment.is_later = tick.in_row > 0 && !(is_struck && cell.instrument > 0);
            moment.is_first &= match volume_command.0 {
                Effect::Volume => true,
                Effect::Pan => cell.note != Note::Off,
                _ => cell.instrument == 0,
            };
        }
        if moment.is_first || moment.is_later {
            self.apply(song, cell, volume_command, moment, shared);
        }
        let is_first = if kind == Kind::Xm { tick.in_row } else { tick.in_repeat } == 0;
        self.apply(
            song,
            cell,
            command,
            Moment { is_first, is_later: !is_first, is_volume_column: false, ..moment },
            shared,
        );

        self.offsets.pan = self.pan_offset;
        self.offsets.volume -= if self.tremor.is_silent { 256.0 } else { 0.0 };
        self.invert_loop(song, shared);
    }

    fn apply(&mut self, song: &Song, cell: &Cell, (effect, value): Command, moment: Moment, shared: &mut Shared) {
        let (Moment { is_first, tick, .. }, amount, kind) = (moment, i32::from(value), song.kind);
        let (once, later) = (i32::from(is_first) * amount, i32::from(moment.is_later) * amount);
        match effect {
            Effect::PitchUp | Effect::PitchDown => {
                let steps = match value >> 4 {
                    0xF if kind.is_scream() && !moment.is_volume_column => 4 * (once & 15),
                    0xE if kind.is_scream() && !moment.is_volume_column => once & 15,
                    _ => 4 * later,
                };
                self.slide_pitch(song, if effect == Effect::PitchUp { -steps } else { steps });
            }
            Effect::FinePitchUp => self.slide_pitch(song, -4 * once),
            Effect::FinePitchDown => self.slide_pitch(song, 4 * once),
            Effect::FinestPitchUp => self.slide_pitch(song, -once),
            Effect::FinestPitchDown => self.slide_pitch(song, once),
            Effect::Glide => {
                self.glide_speed = value;
                self.glide(song, is_first);
            }
            Effect::GlideAndVolumeSlide => {
                self.glide(song, is_first);
                self.slide_volume(slide(song, value, is_first));
            }
            Effect::Vibrato | Effect::FineVibrato => {
                self.vibrate(song, value, effect == Effect::FineVibrato, is_first, shared)
            }
            Effect::VibratoSpeed if value > 0 => self.vibrato.speed = value,
            Effect::VibratoAndVolumeSlide => {
                self.vibrate(song, 0, false, is_first, shared);
                self.slide_volume(slide(song, value, is_first));
            }
            Effect::Arpeggio => self.arpeggiate(song, value, tick, shared.speed),
            Effect::Volume if is_first => {
                self.voice.set_volume(amount);
                self.tremor.is_silent &= moment.is_volume_column;
            }
            Effect::VolumeSlide => self.slide_volume(slide(song, value, is_first)),
            Effect::VolumeUp => self.slide_volume(later),
            Effect::VolumeDown => self.slide_volume(-later),
            Effect::FineVolumeUp => self.slide_volume(once),
            Effect::FineVolumeDown => self.slide_volume(-once),
            Effect::Tremolo => self.tremble(song, value, is_first, shared),
            Effect::Tremor if !(is_first && kind == Kind::Xm) => {
                self.tremor.step(song, value);
                self.voice.sudden = true;
            }
            Effect::ChannelVolume if is_first && value <= 64 => self.voice.channel_volume = amount,
            Effect::ChannelVolumeSlide => {
                self.voice.channel_volume = (self.voice.channel_volume + slide(song, value, is_first)).clamp(0, 64);
            }
            Effect::GlobalVolume if is_first && value <= 128 => shared.global_volume = amount,
            Effect::GlobalVolumeSlide => {
                let change = slide(song, value, is_first) * if kind == Kind::It { 1 } else { 2 };
                shared.global_volume = (shared.global_volume + change).clamp(0, 128);
            }
            Effect::Pan if is_first => self.set_pan(amount),
            Effect::PanSlide => {
                let change = slide(song, value, is_first) * if kind.is_scream() { -4 } else { 1 };
                self.voice.pan = (self.voice.pan + change).clamp(0, 2 * CENTRE);
            }
            Effect::SlideToLeft if moment.is_later => self.voice.pan = 0,
            Effect::Panbrello => {
                self.panbrello.set(value);
                self.pan_offset = 8.0 * self.panbrello.value(&mut shared.chance);
                self.panbrello.advance(song, 1, false);
            }
            Effect::Retrigger => self.count_to_retrigger(song, cell, value, is_first, shared),
            Effect::PlainRetrigger => self.retrigger_in_row(song, cell, value, tick, shared),
            Effect::KeyOff if tick == u32::from(value) => {
                let volume = self.voice.volume;
                self.voice.act(song, Action::Off);
                // Beside an instrument or a volume, a note with no envelope fades and is not cut.
                if value == 0 && (cell.instrument > 0 || cell.commands[0].0 != Effect::None) {
                    self.voice.volume = volume;
                }
            }
            Effect::EnvelopePosition if is_first => {
                // FastTracker asks the wrong envelope whether the pan's is to move too.
                let instrument = song.instruments.get(self.voice.instrument);
                let moves_pan = instrument.is_some_and(|it| it.envelopes[VOLUME].sustain.is_some());
                self.voice.envelope_ticks[VOLUME..=if moves_pan { PAN } else { VOLUME }].fill(value.into());
            }
            Effect::InvertLoop if is_first => self.inversion.0 = value,
            // These are the macros that Impulse Tracker comes with.
            Effect::Filter if is_first && value < 0x80 => self.voice.cutoff = value,
            Effect::Filter if is_first && value < 0x90 => self.voice.resonance = 8 * (value & 15),
            Effect::Special if value >> 4 == special::CUT => self.cut(song, value & 15, tick, shared),
            Effect::Special if is_first => self.special(song, value >> 4, value & 15, shared),
            _ => {}
        }
    }

    fn special(&mut self, song: &Song, which: u8, digit: u8, shared: &mut Shared) {
        let index = usize::from(digit);
        match (which, digit) {
            (special::GLISSANDO, _) => self.glissando = digit > 0,
            (special::VIBRATO_WAVE, _) => self.vibrato.set_wave(song, digit),
            (special::TREMOLO_WAVE, _) => self.tremolo.set_wave(song, digit),
            (special::PANBRELLO_WAVE, _) => {
                self.panbrello.set_wave(song, digit);
                self.panbrello.phase = 0;
            }
            (special::INSTRUMENT, 0..=2) => {
                let olds = shared.background.iter_mut().filter(|old| old.channel == self.voice.channel);
                olds.for_each(|old| old.act(song, [Action::Cut, Action::Off, Action::Fade][index]));
            }
            (special::INSTRUMENT, 3..=6) => {
                self.voice.action = [Action::Cut, Action::Continue, Action::Off, Action::Fade][index - 3]
            }
            (special::INSTRUMENT, 7..=12) => self.voice.envelopes_on[(index - 7) / 2] = index % 2 == 0,
            (special::PAN, _) => self.set_pan(i32::from(digit) * 256 / 15),
            (special::SURROUND, 0 | 1) => self.voice.surround = digit == 1,
            (special::HIGH_OFFSET, _) if song.kind == Kind::It => self.high_offset = digit,
            _ => {}
        }
    }

    fn cut(&mut self, song: &Song, digit: u8, tick: u32, shared: &mut Shared) {
        match song.kind {
            Kind::It if tick == u32::from(digit.max(1)) => self.stop(song, shared),
            Kind::S3m if digit > 0 && tick == u32::from(digit) => {
                self.stop(song, shared);
                self.is_cut = true;
            }
            Kind::It | Kind::S3m => {}
            _ if tick == u32::from(digit) => self.voice.set_volume(0),
            _ => {}
        }
    }

    fn set_pan(&mut self, pan: i32) {
        (self.voice.pan, self.voice.surround, self.voice.swing.1, self.own_pan) = (pan, false, 0, None);
        (self.voice.sudden, self.pan_offset) = (true, 0.0);
    }

    fn slide_volume(&mut self, change: i32) {
        self.voice.volume = (self.voice.volume + change).clamp(0, 64);
    }

    fn tremble(&mut self, song: &Song, value: u8, is_first: bool, shared: &mut Shared) {
        self.tremolo.set(value);
        if is_first && song.is_protracker {
            return;
        }
        if self.voice.volume > 0 || song.kind == Kind::It {
            let reach = if song.kind.is_scream() { 2.0 } else { 4.0 };
            self.offsets.volume = reach * self.tremolo.tremolo_value(self.vibrato.phase, &mut shared.chance);
        }
        self.tremolo.advance(song, 4, is_first);
    }

    fn invert_loop(&mut self, song: &Song, shared: &mut Shared) {
        let ((speed, progress, frame), sample) = (&mut self.inversion, self.voice.sampler.sample);
        let Some(repeat) =
            song.samples.get(sample).and_then(|sample| sample.repeat).filter(|_| *speed > 0 && self.has_voice)
        else {
            return;
        };
        *progress += INVERSION_STEPS[usize::from(*speed)];
        if *progress >= 128 {
            (*progress, *frame) = (0, (*frame + 1) % repeat.period);
            shared.inversions.push((sample, repeat.start + *frame));
        }
    }
}
