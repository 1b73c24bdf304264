//! What the effects do to a channel on each tick.

use super::{
    band::Shared,
    channel::Channel,
    pitch,
    sequencer::Tick,
    song::{Action, CENTRE, Cell, Chance, Command, Effect, Kind, Note, Song, Wave, special},
    voice::{Offsets, PAN, VOLUME},
};

/// The wave of a vibrato, a tremolo or a panbrello.
#[derive(Clone, Copy, Default)]
pub(super) struct Oscillator {
    wave: Wave,
    runs_on: bool,
    phase: u8,
    speed: u8,
    depth: u8,
}

impl Oscillator {
    pub fn restart(&mut self) {
        self.phase *= u8::from(self.runs_on);
    }

    fn set_wave(&mut self, digit: u8) {
        (self.wave, self.runs_on) = (Wave::numbered(digit), digit & 4 != 0);
    }

    /// Takes the digits that are not 0, and returns the wave times its depth.
    fn swing(&mut self, song: &Song, value: u8, stride: u8, is_first: bool, chance: &mut Chance) -> f32 {
        self.speed = if value >> 4 > 0 { value >> 4 } else { self.speed };
        self.depth = if value & 15 > 0 { value & 15 } else { self.depth };
        let before = self.phase;
        if !is_first || (song.kind == Kind::It && !song.old_effects) {
            self.phase = before.wrapping_add(stride * self.speed);
        }
        let wave = if matches!(self.wave, Wave::RampDown) && !song.kind.is_scream() { Wave::RampUp } else { self.wave };
        wave.at(if song.kind == Kind::It { self.phase } else { before }, chance) * f32::from(self.depth)
    }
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
        let delay =
            cell.special(special::DELAY).map_or(0, |delay| u32::from(delay).max((song.kind == Kind::It).into()));
        self.offsets = Offsets::default();
        if tick.in_row < delay {
            return;
        } else if tick.in_row == delay {
            // FastTracker strikes the last note again when there is none to delay.
            if delay > 0 && song.kind == Kind::Xm && cell.note == Note::None {
                self.retrigger(song, true, shared);
            }
            self.strike(song, cell, shared);
        }
        self.apply(song, cell, cell.commands[0], tick.in_row - delay, shared);
        self.apply(song, cell, cell.commands[1], tick.in_repeat, shared);
    }

    fn apply(&mut self, song: &Song, cell: &Cell, (effect, value): Command, tick: u32, shared: &mut Shared) {
        let (is_first, amount, kind) = (tick == 0, i32::from(value), song.kind);
        let (once, later) = (i32::from(is_first) * amount, i32::from(!is_first) * amount);
        match effect {
            Effect::PitchUp | Effect::PitchDown => {
                let steps = match value >> 4 {
                    0xF if kind.is_scream() => 4 * (once & 15),
                    0xE if kind.is_scream() => once & 15,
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
            Effect::Vibrato => self.vibrate(song, value, 8.0, is_first, shared),
            Effect::FineVibrato => self.vibrate(song, value, 2.0, is_first, shared),
            Effect::VibratoSpeed if value > 0 => self.vibrato.speed = value,
            Effect::VibratoAndVolumeSlide => {
                self.vibrate(song, 0, 8.0, is_first, shared);
                self.slide_volume(slide(song, value, is_first));
            }
            Effect::Arpeggio => {
                // FastTracker counts a row's ticks down.
                let turn = if kind == Kind::Xm && !is_first { shared.speed.saturating_sub(tick) } else { tick };
                self.offsets.semitones = [0, value >> 4, value & 15][turn as usize % 3].into();
            }
            Effect::Volume if is_first => self.voice.set_volume(amount),
            Effect::VolumeSlide => self.slide_volume(slide(song, value, is_first)),
            Effect::VolumeUp => self.slide_volume(later),
            Effect::VolumeDown => self.slide_volume(-later),
            Effect::FineVolumeUp => self.slide_volume(once),
            Effect::FineVolumeDown => self.slide_volume(-once),
            Effect::Tremolo => {
                let reach = if kind.is_scream() { 2.0 } else { 4.0 };
                self.offsets.volume = reach * self.tremolo.swing(song, value, 4, is_first, &mut shared.chance);
            }
            Effect::Tremor => {
                let [on, off] = [value >> 4, value & 15]
                    .map(|ticks| if kind == Kind::It && !song.old_effects { ticks.max(1) } else { ticks + 1 });
                self.tremor_ticks %= on + off;
                (self.offsets.volume, self.voice.sudden) = (if self.tremor_ticks < on { 0.0 } else { -256.0 }, true);
                self.tremor_ticks += u8::from(kind != Kind::Xm || !is_first);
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
            Effect::Panbrello => {
                self.offsets.pan = 8.0 * self.panbrello.swing(song, value, 1, is_first, &mut shared.chance)
            }
            Effect::Retrigger if !(is_first && matches!(cell.note, Note::Play(_))) => {
                self.count_to_retrigger(song, value, shared)
            }
            Effect::PlainRetrigger if value > 0 && !is_first && tick.is_multiple_of(value.into()) => {
                self.retrigger(song, true, shared);
            }
            Effect::KeyOff if tick == u32::from(value) => self.voice.act(song, Action::Off),
            Effect::EnvelopePosition if is_first => self.voice.envelope_ticks[VOLUME..=PAN].fill(value.into()),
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
            (special::VIBRATO_WAVE, _) => self.vibrato.set_wave(digit),
            (special::TREMOLO_WAVE, _) => self.tremolo.set_wave(digit),
            (special::PANBRELLO_WAVE, _) => self.panbrello.set_wave(digit),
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
            Kind::It if tick == u32::from(digit.max(1)) => shared.retire(song, &mut self.voice, Action::Cut),
            Kind::It | Kind::S3m if digit == 0 => {}
            _ if tick == u32::from(digit) => self.voice.set_volume(0),
            _ => {}
        }
    }

    fn set_pan(&mut self, pan: i32) {
        (self.voice.pan, self.voice.surround, self.voice.swing.1, self.own_pan) = (pan, false, 0, None);
        self.voice.sudden = true;
    }

    fn slide_volume(&mut self, change: i32) {
        self.voice.volume = (self.voice.volume + change).clamp(0, 64);
    }

    fn slide_pitch(&mut self, song: &Song, steps: i32) {
        self.voice.period = pitch::limited(song, self.voice.period + f64::from(steps));
    }

    fn glide(&mut self, song: &Song, is_first: bool) {
        let Some(target) = self.glide_target else { return };
        let reach = f64::from(4 * u32::from(self.glide_speed) * u32::from(!is_first));
        self.voice.period += (target - self.voice.period).clamp(-reach, reach);
        if self.glissando {
            let away = 12.0 * (pitch::rate_of(song, self.voice.period, 0.0) / pitch::rate_of(song, target, 0.0)).log2();
            self.offsets.semitones = away.round() - away;
        }
        if self.voice.period == target && matches!(song.kind, Kind::Mod | Kind::It) {
            self.glide_target = None;
        }
    }

    /// `reach` is how far the period moves for each step of depth.
    fn vibrate(&mut self, song: &Song, value: u8, reach: f32, is_first: bool, shared: &mut Shared) {
        let reach = if song.kind == Kind::It && !song.old_effects { -reach / 2.0 } else { reach };
        self.offsets.period = (reach * self.vibrato.swing(song, value, 4, is_first, &mut shared.chance)).into();
    }

    fn retrigger(&mut self, song: &Song, with_envelopes: bool, shared: &mut Shared) {
        if self.voice.sampler.playing || song.kind != Kind::It {
            self.restart_sample(song, self.voice.sampler.sample, 0, shared);
        }
        if let Some(instrument) = song.instruments.get(self.voice.instrument).filter(|_| with_envelopes) {
            self.voice.restart_envelopes(instrument, false);
        }
    }

    fn count_to_retrigger(&mut self, song: &Song, value: u8, shared: &mut Shared) {
        self.retrigger_ticks += 1;
        if self.retrigger_ticks < value & 15 {
            return;
        }
        self.retrigger_ticks = 0;
        self.retrigger(song, false, shared);
        let volume = self.voice.volume;
        self.voice.set_volume(match value >> 4 {
            digit @ 1..=5 => volume - (1 << (digit - 1)),
            6 => volume * 2 / 3,
            7 => volume / 2,
            digit @ 9..=13 => volume + (1 << (digit - 9)),
            14 => volume * 3 / 2,
            15 => volume * 2,
            _ => volume,
        });
    }
}
