//! One sounding note: its envelopes and fade, and from them its pitch and levels on each tick.

use super::{
    pitch,
    sampler::Sampler,
    song::{Action, CENTRE, Chance, Envelope, Instrument, Kind, Song},
};

pub(super) const VOLUME: usize = 0;
pub(super) const PAN: usize = 1;
pub(super) const PITCH: usize = 2;
const UNFADED: i32 = 65_536;

#[derive(Clone, Copy, Default)]
pub(super) struct Voice {
    pub sampler: Sampler,
    pub channel: usize,
    pub instrument: usize,
    pub note: u8,
    pub period: f64,
    pub volume: i32,
    pub channel_volume: i32,
    pub pan: i32,
    pub surround: bool,
    /// What chance has done to this note's volume, as a fraction, and to its pan.
    pub swing: (f32, i32),
    pub cutoff: u8,
    pub resonance: u8,
    /// What becomes of it when the next note comes.
    pub action: Action,
    pub envelope_ticks: [u32; 3],
    pub envelopes_on: [bool; 3],
    /// The last value of each envelope, at which Impulse Tracker holds one that is turned off.
    shapes: [Option<f32>; 3],
    /// Whether the pan envelope has reached its sustain point, which FastTracker then never leaves.
    is_pan_held: bool,
    released: bool,
    fading: bool,
    faded: i32,
    vibrato_phase: u8,
    vibrato_depth: f32,
    /// Set for one tick, in which the volume is to move at once and not over the whole tick.
    pub sudden: bool,
    /// Set for its last tick.
    pub dying: bool,
}

/// What a channel's effects add for one tick.
#[derive(Clone, Copy, Default)]
pub(super) struct Offsets {
    pub period: f64,
    pub semitones: f64,
    pub volume: f32,
    pub pan: f32,
    /// Whether the sample stands still.
    pub is_still: bool,
}

impl Envelope {
    fn value_at(&self, tick: u32) -> f32 {
        let after = self.points.partition_point(|point| point.0 <= tick);
        match (self.points.get(after.saturating_sub(1)), self.points.get(after)) {
            (Some(from), Some(to)) if after > 0 => {
                from.1 + (to.1 - from.1) * (tick - from.0) as f32 / (to.0 - from.0) as f32
            }
            (from, _) => from.map_or(0.0, |from| from.1),
        }
    }

    fn tick_after(&self, tick: u32, released: bool, kind: Kind) -> u32 {
        let next = tick.saturating_add(1);
        match (kind, self.sustain, self.repeat) {
            (Kind::Xm, Some((held, _)), _) if tick == held && !released => tick,
            (Kind::Xm, Some((held, _)), Some((_, last))) if held == last && released => next,
            (Kind::Xm, _, Some((first, last))) if next == last || tick == last => first,
            (Kind::Xm, ..) => next,
            (_, Some((first, last)), _) if !released => Some(next).filter(|&next| next <= last).unwrap_or(first),
            (_, _, Some((first, last))) if next > last => first,
            _ => next,
        }
    }
}

impl Voice {
    /// Begins the envelopes and the fade again.
    pub fn restart_envelopes(&mut self, instrument: &Instrument, may_carry: bool) {
        self.take_envelopes(instrument);
        self.is_pan_held = false;
        for (index, envelope) in instrument.envelopes.iter().enumerate() {
            self.envelope_ticks[index] *= u32::from(envelope.carries && may_carry && !self.released);
        }
        (self.released, self.fading, self.faded, self.vibrato_phase, self.vibrato_depth) = (false, false, 0, 0, 0.0);
    }

    /// Goes on at the same ticks in this instrument's envelopes.
    pub fn take_envelopes(&mut self, instrument: &Instrument) {
        (self.envelopes_on, self.shapes) =
            (instrument.envelopes.each_ref().map(|envelope| envelope.enabled), [None; 3]);
    }

    /// Brings ticks that come from another instrument of Impulse Tracker into the loops of this one.
    pub fn enter_envelope_loops(&mut self, instrument: &Instrument) {
        for (tick, envelope) in self.envelope_ticks.iter_mut().zip(&instrument.envelopes) {
            *tick = tick.checked_sub(1).map_or(0, |before| envelope.tick_after(before, self.released, Kind::It));
        }
    }

    pub fn set_volume(&mut self, volume: i32) {
        (self.volume, self.sudden) = (volume.clamp(0, 64), true);
    }

    pub fn act(&mut self, song: &Song, action: Action) {
        let Some(instrument) = song.instruments.get(self.instrument) else { return };
        match action {
            Action::Continue => {}
            Action::Cut => self.dying = true,
            Action::Fade => self.fading = true,
            Action::Off => {
                let (has_envelope, loops) = (self.envelopes_on[VOLUME], instrument.envelopes[VOLUME].repeat.is_some());
                self.released = true;
                self.fading |= song.kind != Kind::It || !has_envelope || loops;
                self.sampler.release(song);
                if song.kind != Kind::It && !has_envelope {
                    self.set_volume(0);
                }
            }
        }
    }

    /// Moves on by a tick, and tells the sampler how to play it.
    pub fn step(&mut self, song: &Song, offsets: Offsets, gain: f32, rate: u32, chance: &mut Chance) {
        let (instrument, sample) = (&song.instruments[self.instrument], &song.samples[self.sampler.sample]);
        let [volume_shape, pan_shape, pitch_shape] = [VOLUME, PAN, PITCH].map(|index| {
            let (envelope, tick) = (&instrument.envelopes[index], self.envelope_ticks[index]);
            if self.envelopes_on[index] && !envelope.points.is_empty() {
                let holds_pan = index == PAN && song.kind == Kind::Xm;
                self.is_pan_held |=
                    holds_pan && !self.released && envelope.sustain.is_some_and(|(held, _)| tick == held);
                self.envelope_ticks[index] =
                    envelope.tick_after(tick, self.released && !(holds_pan && self.is_pan_held), song.kind);
                self.shapes[index] = Some(envelope.value_at(tick));
            }
            self.shapes[index]
        });
        let last_point = instrument.envelopes[VOLUME].points.last().filter(|_| volume_shape.is_some());
        if let Some(&(_, level)) =
            last_point.filter(|last| song.kind == Kind::It && self.envelope_ticks[VOLUME] > last.0)
        {
            self.fading = true;
            self.dying |= level == 0.0;
        }
        self.faded = (self.faded + i32::from(self.fading) * instrument.fade_step).min(UNFADED);
        self.dying |= self.faded == UNFADED && song.kind == Kind::It;

        let mut level = (self.volume as f32 * (1.0 + self.swing.0) + offsets.volume).clamp(0.0, 64.0) / 64.0;
        level *= volume_shape.map_or(1.0, |shape| shape / 64.0) * (UNFADED - self.faded) as f32 / UNFADED as f32;
        level *= self.channel_volume as f32 / 64.0 * sample.gain * instrument.gain * gain * f32::from(!self.dying);
        let side = (((self.pan + self.swing.1 - CENTRE) as f32 + offsets.pan) / CENTRE as f32).clamp(-1.0, 1.0);
        let side = (side + pan_shape.unwrap_or(0.0) / 32.0 * (1.0 - side.abs())) * song.separation;
        let shares = match [0.5 - side / 2.0, 0.5 + side / 2.0] {
            _ if self.surround && song.separation > 0.0 => [0.5, -0.5],
            // FastTracker's pan stops a step short of the right.
            [left, right] if song.kind == Kind::Xm => [left.max(1.0 / 256.0), right].map(f32::sqrt),
            shares => shares,
        };

        let (mut period, mut semitones) = (self.period + offsets.period, offsets.semitones);
        let (filter_shape, pitch_shape) =
            if instrument.pitch_envelope_filters { (pitch_shape, None) } else { (None, pitch_shape) };
        semitones += f64::from(pitch_shape.unwrap_or(0.0) / 2.0);
        if sample.vibrato.depth > 0.0 && sample.vibrato.speed > 0 {
            self.vibrato_depth = (self.vibrato_depth + sample.vibrato.sweep).min(sample.vibrato.depth);
            let before = self.vibrato_phase;
            self.vibrato_phase = before.wrapping_add(sample.vibrato.speed);
            let phase = if song.kind == Kind::It { before } else { self.vibrato_phase };
            let steps = f64::from(sample.vibrato.wave.at(phase, chance) * self.vibrato_depth);
            if song.kind == Kind::Xm { period -= steps } else { semitones += steps / 64.0 }
        }
        let cutoff = f32::from(self.cutoff) * filter_shape.map_or(1.0, |shape| 0.5 + shape / 64.0);
        if cutoff < 127.0 || self.resonance > 0 {
            self.sampler.set_filter(cutoff, self.resonance, rate);
        }
        let speed = if offsets.is_still { 0.0 } else { pitch::rate_of(song, period, semitones) / f64::from(rate) };
        self.sampler.aim(speed, shares.map(|share| share * level), std::mem::take(&mut self.sudden) || self.dying);
    }
}
