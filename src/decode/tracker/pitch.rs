//! Periods, which fall as the pitch rises. A unit is a quarter of the Amiga's, or, in a song with
//! linear slides, a 64th of a semitone.

use super::song::{Kind, Sample, Song};

/// An octave, as Scream Tracker has it.
const OCTAVE: [f64; 12] = [1712., 1616., 1524., 1440., 1356., 1280., 1208., 1140., 1076., 1016., 960., 907.];
const STEPS_IN_OCTAVE: f64 = 768.0;
/// The linear period of one frame a second.
const LINEAR_ORIGIN: f64 = 14_613.0;

/// A period times its rate.
fn clock(song: &Song) -> f64 {
    1712.0 * if song.kind == Kind::Mod { 3_546_895.0 / 428.0 } else { 8363.0 }
}

pub(super) fn period_of(song: &Song, sample: &Sample, note: u8, finetune: f64) -> f64 {
    let (octave, stored) = (f64::from(note / 12), OCTAVE[usize::from(note % 12)]);
    let rate = sample.rate * ((f64::from(note) - 60.0 + sample.transpose + finetune) / 12.0).exp2();
    match song.kind {
        Kind::S3m => (stored * (5.0 - octave).exp2() * 8363.0 / sample.rate).floor().max(1.0),
        _ if song.linear_slides => LINEAR_ORIGIN - STEPS_IN_OCTAVE * rate.log2(),
        _ => clock(song) / rate,
    }
}

pub(super) fn of_amiga_period(period: u16, finetune: f64) -> f64 {
    4.0 * f64::from(period) * (-finetune / 12.0).exp2()
}

/// The Amiga's limits are its lowest and highest notes at that finetune, but its sound chip cannot go higher
/// than the highest has it without.
pub(super) fn limited(song: &Song, period: f64, finetune: f64) -> f64 {
    if !song.amiga_limits {
        return period.clamp(1.0, 1e6);
    }
    period.clamp(of_amiga_period(113, finetune.min(0.0)), of_amiga_period(856, finetune))
}

/// How far a period lies below the next note of the table. The trackers round those to whole Amiga periods.
pub(super) fn semitones_to_table(period: f64) -> f64 {
    let scale = (period / OCTAVE[0]).log2().ceil().exp2();
    let note = OCTAVE.into_iter().map(|note| note * scale).find(|note| *note <= period + 3.1);
    12.0 * (period / note.unwrap_or(OCTAVE[0] * scale / 2.0)).log2()
}

/// How far the pitch rises from one period to another.
pub(super) fn semitones_between(song: &Song, from: f64, to: f64) -> f64 {
    12.0 * (rate_of(song, to, 0.0) / rate_of(song, from, 0.0)).log2()
}

/// The frames of a sample that are played in a second.
pub(super) fn rate_of(song: &Song, period: f64, semitones: f64) -> f64 {
    if song.linear_slides {
        ((LINEAR_ORIGIN - period) / STEPS_IN_OCTAVE + semitones / 12.0).exp2()
    } else {
        clock(song) / period.max(1.0) * (semitones / 12.0).exp2()
    }
}
