//! IT, from Impulse Tracker.

use super::{File, Storage, commands, empty_pattern, it_compression, marked_orders, text_at};
use crate::{
    decode::{
        input::Fields,
        tags::text,
        tracker::song::{
            Action, AutoVibrato, CENTRE, Cell, ChannelSetup, Duplicate, Envelope, Instrument, Kind, MAX_CHANNELS,
            NOTES, Note, Pattern, Sample, Song, Wave,
        },
    },
    error::Result,
};

const SURROUND: u8 = 100;
const ACTIONS: [Action; 4] = [Action::Cut, Action::Continue, Action::Off, Action::Fade];

pub(super) fn load(file: &mut File) -> Result<Song> {
    let header = file.header(0, 192)?;
    let orders = file.at_most(header.u16(32), 4096, "orders")?;
    let instruments = file.at_most(header.u16(34), 255, "instruments")?;
    let samples = file.at_most(header.u16(36), 4000, "samples")?;
    let patterns = file.at_most(header.u16(38), 4000, "patterns")?;
    let pointers = file.header(192 + orders, 4 * (instruments + samples + patterns))?;
    let (pointer, flags) = (|index: usize| pointers.u32(4 * index) as usize, header.u16(44));
    let message = file.header(header.u32(56) as usize, usize::from(header.u16(54) * (header.u16(46) & 1)));
    let mut song = Song {
        kind: Kind::It,
        title: text_at(header, 4, 26),
        message: message.map_or(String::new(), |message| text(message.bytes).replace('\r', "\n")),
        orders: marked_orders(file.header(192, orders)?.bytes),
        speed: header.u8(50).into(),
        tempo: header.u8(51).into(),
        global_volume: header.u8(48).min(128).into(),
        gain: f32::from(header.u8(49).min(128)) / 128.0,
        separation: if flags & 1 == 0 { 0.0 } else { f32::from(header.u8(52).min(128)) / 128.0 },
        linear_slides: flags & 8 != 0,
        has_instruments: flags & 4 != 0,
        old_effects: flags & 16 != 0,
        compatible_glide: flags & 32 != 0,
        ..Song::default()
    };
    for index in instruments..instruments + samples {
        song.samples.push(read_sample(file, pointer(index), header.u16(40))?);
    }
    let read = if header.u16(42) < 0x200 { read_old_instrument } else { read_instrument };
    song.instruments = match flags & 4 {
        0 => (0..samples.min(255)).map(Instrument::of_sample).collect(),
        _ => (0..instruments).map(|index| read(file.part(pointer(index), 550), samples)).collect(),
    };
    for index in (instruments + samples..).take(patterns.min(254)) {
        song.patterns.push(if pointer(index) == 0 { empty_pattern() } else { read_pattern(file, pointer(index))? });
    }
    let last_channel = song.patterns.iter().flatten().flatten().map(|(channel, _)| *channel).max().unwrap_or(0);
    let channel = |index: usize| {
        let (pan, enabled) = (header.u8(64 + index) & 0x7F, header.u8(64 + index) < 0x80);
        let volume = header.u8(128 + index).min(64).into();
        ChannelSetup {
            pan: if pan > 64 { CENTRE } else { 4 * i32::from(pan) },
            surround: pan == SURROUND,
            volume,
            enabled,
        }
    };
    song.channels = (0..=last_channel.into()).map(channel).collect();
    Ok(song)
}

fn read_keys(fields: Fields, samples: usize) -> Vec<(u8, Option<u16>)> {
    let key = |note: usize| {
        let sample = u16::from(fields.u8(65 + 2 * note)).checked_sub(1).filter(|&sample| usize::from(sample) < samples);
        (fields.u8(64 + 2 * note).min(NOTES as u8 - 1), sample)
    };
    (0..NOTES).map(key).collect()
}

/// An envelope whose flags are at one offset, and the points of its two loops at another.
fn envelope(fields: Fields, flags: usize, marks: usize, points: Vec<(u32, f32)>) -> Envelope {
    let flags = fields.u8(flags);
    let marks =
        |bit: u8, offset| (flags & bit != 0).then(|| [fields.u8(marks + offset), fields.u8(marks + offset + 1)]);
    Envelope { carries: flags & 8 != 0, ..Envelope::new(flags & 1 != 0, points, marks(2, 0), marks(4, 2)) }
}

fn read_instrument(fields: Fields, samples: usize) -> Instrument {
    let envelopes = [(304, 0, 64), (386, -32, 32), (468, -32, 32)].map(|(offset, least, most)| {
        let point = |at: usize| (fields.u16(at + 1).into(), (fields.u8(at) as i8).clamp(least, most).into());
        let points = (offset + 6..).step_by(3).take(fields.u8(offset + 1).min(25).into()).map(point);
        envelope(fields, offset, offset + 2, points.collect())
    });
    let check = [None, Some(Duplicate::Note), Some(Duplicate::Sample), Some(Duplicate::Instrument)];
    let duplicate_action = [Action::Cut, Action::Off, Action::Fade][usize::from(fields.u8(19).min(2))];
    Instrument {
        keys: read_keys(fields, samples),
        envelopes,
        pitch_envelope_filters: fields.u8(468) & 0x80 != 0,
        fade_step: 64 * i32::from(fields.u16(20)),
        gain: f32::from(fields.u8(24).min(128)) / 128.0,
        pan: (fields.u8(25) < 0x80).then(|| 4 * i32::from(fields.u8(25).min(64))),
        pitch_pan: ((fields.u8(22) as i8).into(), fields.u8(23).into()),
        volume_swing: fields.u8(26).min(100).into(),
        pan_swing: 4 * i32::from(fields.u8(27).min(64)),
        action: ACTIONS[usize::from(fields.u8(17) & 3)],
        duplicate: check[usize::from(fields.u8(18) & 3)].map(|check| (check, duplicate_action)),
        cutoff: fields.u8(58).checked_sub(0x80),
        resonance: fields.u8(59).checked_sub(0x80),
    }
}

/// As Impulse Tracker 1 stored it.
fn read_old_instrument(fields: Fields, samples: usize) -> Instrument {
    let offsets = (504..554).step_by(2).take_while(|&at| fields.u8(at) != 0xFF);
    let points = offsets.map(|at| (fields.u8(at).into(), fields.u8(at + 1).min(64).into())).collect();
    Instrument {
        keys: read_keys(fields, samples),
        envelopes: [envelope(fields, 17, 18, points), Envelope::default(), Envelope::default()],
        fade_step: 128 * i32::from(fields.u16(24)),
        gain: 1.0,
        action: ACTIONS[usize::from(fields.u8(26) & 3)],
        duplicate: (fields.u8(27) != 0).then_some((Duplicate::Note, Action::Cut)),
        ..Instrument::default()
    }
}

fn read_sample(file: &mut File, offset: usize, tracker_version: u16) -> Result<Sample> {
    let fields = file.part(offset, if offset == 0 { 0 } else { 80 });
    let (has, coding) = (|bit: u8| fields.u8(18) & bit != 0, fields.u8(46));
    let (start, frames) = (fields.u32(72) as usize, if has(1) { fields.u32(48) as usize } else { 0 });
    // Early versions set the stereo flag on samples that they had made mono.
    let stereo = has(4) && tracker_version >= 0x214;
    let storage = Storage {
        wide: has(2),
        stereo,
        unsigned: coding & 1 == 0,
        deltas: coding & 4 != 0,
        packed: coding == 0xFF && !has(2),
    };
    let planes =
        if has(8) { it_compression::planes(file, start, frames, storage) } else { file.planes(start, frames, storage) };
    let sample = Sample::new(planes?, fields.u8(19));
    let stretch = |offset: usize, bit: u8| {
        sample.loop_over(fields.u32(offset), fields.u32(offset + 4), has(bit << 2).then_some(1)).filter(|_| has(bit))
    };
    Ok(Sample {
        repeat: stretch(52, 16),
        sustain: stretch(64, 32),
        rate: if fields.u32(60) == 0 { sample.rate } else { fields.u32(60).max(256).into() },
        gain: f32::from(fields.u8(17).min(64)) / 64.0,
        pan: fields.u8(47).checked_sub(0x80).map(|pan| 4 * i32::from(pan.min(64))),
        vibrato: AutoVibrato {
            wave: Wave::numbered(fields.u8(79)),
            speed: fields.u8(76),
            depth: (fields.u8(77) & 0x7F).into(),
            sweep: f32::from(fields.u8(78)) / 256.0,
        },
        ..sample
    })
}

fn read_pattern(file: &mut File, offset: usize) -> Result<Pattern> {
    let header = file.part(offset, 8);
    let mut bytes = file.part(offset.saturating_add(8), header.u16(0).into()).bytes.iter();
    let mut next = || bytes.next().copied().unwrap_or(0);
    // A mask says which parts are stored, and which are as they last were on the channel.
    let mut earlier = [(0, Cell::default()); MAX_CHANNELS];
    file.pattern(header.u16(2), |cells| {
        while let lead @ 1.. = next() {
            let channel = usize::from(lead - 1) % MAX_CHANNELS;
            let (mask, last) = &mut earlier[channel];
            if lead & 0x80 != 0 {
                *mask = next();
            }
            let has = |bits: u8| *mask & bits != 0;
            if has(1) {
                last.note = match next() {
                    note @ ..120 => Note::Play(note),
                    255 => Note::Off,
                    254 => Note::Cut,
                    _ => Note::Fade,
                };
            }
            last.instrument = if has(2) { next() } else { last.instrument };
            last.commands[0] = if has(4) { commands::it_volume_column(next()) } else { last.commands[0] };
            last.commands[1] = if has(8) { commands::lettered(Kind::It, next(), next()) } else { last.commands[1] };
            cells[channel] = Cell {
                note: if has(0x11) { last.note } else { Note::None },
                instrument: if has(0x22) { last.instrument } else { 0 },
                commands: [0, 1]
                    .map(|column| if has(0x44 << column) { last.commands[column] } else { Default::default() }),
            };
        }
    })
}
