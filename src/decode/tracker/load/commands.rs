//! From each format's effects to ours.

use crate::decode::tracker::song::{Command, Effect::*, Kind, special};

const NOTHING: Command = (None, 0);

fn decimal(value: u8) -> u8 {
    (value >> 4) * 10 + (value & 15)
}

/// The effects of MOD, numbered 0 to 15, and those that XM adds as the letters from G on.
pub(super) fn numbered(number: u8, value: u8) -> Command {
    let effect = match char::from_digit(number.into(), 36).unwrap_or('?') {
        '0' if value > 0 => Arpeggio,
        '1' => PitchUp,
        '2' => PitchDown,
        '3' => Glide,
        '4' => Vibrato,
        '5' => GlideAndVolumeSlide,
        '6' => VibratoAndVolumeSlide,
        '7' => Tremolo,
        '8' => Pan,
        '9' => Offset,
        'a' => VolumeSlide,
        'b' => Jump,
        'c' => Volume,
        'd' => return (Break, decimal(value)),
        'e' => return extended(value >> 4, value & 15),
        'f' if value < 32 => Speed,
        'f' => Tempo,
        'g' => return (GlobalVolume, 2 * value.min(64)),
        'h' => GlobalVolumeSlide,
        'k' => KeyOff,
        'l' => EnvelopePosition,
        'p' => PanSlide,
        'r' => Retrigger,
        't' => Tremor,
        'x' if value >> 4 == 1 => return (FinestPitchUp, value & 15),
        'x' if value >> 4 == 2 => return (FinestPitchDown, value & 15),
        'y' => Panbrello,
        _ => return NOTHING,
    };
    (effect, value)
}

fn extended(which: u8, digit: u8) -> Command {
    let as_special = |which: u8| (Special, which << 4 | digit);
    match which {
        0x1 => (FinePitchUp, digit),
        0x2 => (FinePitchDown, digit),
        0x3 => as_special(special::GLISSANDO),
        0x4 => as_special(special::VIBRATO_WAVE),
        0x5 => as_special(special::FINETUNE),
        0x6 => as_special(special::LOOP),
        0x7 => as_special(special::TREMOLO_WAVE),
        0x9 => (PlainRetrigger, digit),
        0xA => (FineVolumeUp, digit),
        0xB => (FineVolumeDown, digit),
        0xF => (InvertLoop, digit),
        special::PAN | special::CUT | special::DELAY | special::REPEAT_ROW => as_special(which),
        _ => NOTHING,
    }
}

/// The effects of S3M and IT, where 1 is A.
pub(super) fn lettered(kind: Kind, number: u8, value: u8) -> Command {
    #[rustfmt::skip]
    const LETTERS: [crate::decode::tracker::song::Effect; 27] = [
        None, Speed, Jump, Break, VolumeSlide, PitchDown, PitchUp, Glide, Vibrato, Tremor, Arpeggio,
        VibratoAndVolumeSlide, GlideAndVolumeSlide, ChannelVolume, ChannelVolumeSlide, Offset, PanSlide, Retrigger,
        Tremolo, Special, Tempo, FineVibrato, GlobalVolume, GlobalVolumeSlide, Pan, Panbrello, Filter,
    ];
    match (kind, LETTERS.get(usize::from(number)).copied().unwrap_or(None), value) {
        (_, None, _) | (Kind::S3m, Filter, _) | (Kind::S3m, GlobalVolume, 65..) => NOTHING,
        (Kind::S3m, Break, 0x64..) => NOTHING,
        (Kind::S3m, Break, _) => (Break, decimal(value)),
        (Kind::S3m, Pan, 0xA4) => (Special, special::SURROUND << 4 | 1),
        (Kind::S3m, effect @ (GlobalVolume | Pan), _) => (effect, value.saturating_mul(2)),
        (_, effect, _) => (effect, value),
    }
}

/// The volume column and the effect, of which FastTracker lets a glide in the first overrule the second.
pub(super) fn xm_columns(volume: u8, number: u8, value: u8) -> [Command; 2] {
    match [xm_volume_column(volume), numbered(number, value)] {
        [(Glide, speed), (Glide, _)] => [(Glide, speed.saturating_mul(2)), NOTHING],
        [glide @ (Glide, _), (Offset, _)] => [glide, NOTHING],
        [first, (InvertLoop, _)] => [first, NOTHING],
        columns => columns,
    }
}

fn xm_volume_column(byte: u8) -> Command {
    let digit = byte & 15;
    match byte {
        0x10..=0x50 => (Volume, byte - 0x10),
        0x60..0xA0 => ([VolumeDown, VolumeUp, FineVolumeDown, FineVolumeUp][usize::from(byte >> 4) - 6], digit),
        0xA0..0xB0 => (VibratoSpeed, digit),
        0xB0..0xC0 => (Vibrato, digit),
        0xC0..0xD0 => (Pan, digit << 4),
        0xD0 => (SlideToLeft, 0),
        0xD1..0xE0 => (PanSlide, digit),
        0xE0..0xF0 => (PanSlide, digit << 4),
        0xF0.. => (Glide, digit << 4),
        _ => NOTHING,
    }
}

pub(super) fn it_volume_column(byte: u8) -> Command {
    match byte {
        0..=64 => (Volume, byte),
        65..105 => {
            ([FineVolumeUp, FineVolumeDown, VolumeUp, VolumeDown][usize::from(byte - 65) / 10], (byte - 65) % 10)
        }
        105..115 => (PitchDown, 4 * (byte - 105)),
        115..125 => (PitchUp, 4 * (byte - 115)),
        128..=192 => (Pan, (byte - 128).saturating_mul(4)),
        193..203 => (Glide, [0, 1, 4, 8, 16, 32, 64, 96, 128, 255][usize::from(byte - 193)]),
        203..213 => (Vibrato, byte - 203),
        _ => NOTHING,
    }
}
