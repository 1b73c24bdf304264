//! XM, from FastTracker 2.

use super::{File, Storage, commands, packed_bytes, text_at};
use crate::{
    decode::{
        input::Fields,
        tracker::song::{
            AutoVibrato, CENTRE, Cell, ChannelSetup, Envelope, Instrument, Kind, NOTES, Note, Order, Pattern, Sample,
            Song, Wave,
        },
    },
    error::Result,
};

const SAMPLE_HEADER_BYTES: usize = 40;
/// Marks a sample that ModPlug Tracker has stored in four bits a frame.
const PACKED: u8 = 0xAD;

pub(super) fn load(file: &mut File) -> Result<Song> {
    let header = file.header(0, 80)?;
    let orders = file.header(80, file.at_most(header.u16(64), 256, "orders")?)?;
    let mut song = Song {
        kind: Kind::Xm,
        title: text_at(header, 17, 20),
        orders: orders.bytes.iter().map(|&pattern| Order::Pattern(pattern.into())).collect(),
        restart_order: header.u16(66).into(),
        channels: vec![ChannelSetup::at(CENTRE); header.u16(68).into()],
        speed: header.u16(76).into(),
        tempo: header.u16(78).into(),
        global_volume: 128,
        gain: 0.375,
        separation: 1.0,
        linear_slides: header.u16(74) & 1 != 0,
        ..Song::default()
    };
    let mut offset = (header.u32(60) as usize).saturating_add(60);
    for _ in 0..file.at_most(header.u16(70), 256, "patterns")? {
        song.patterns.push(read_pattern(file, &mut offset, song.channels.len())?);
    }
    // As in OpenMPT, a song does not end on patterns that the file never had.
    while song.orders.len() > 1 && orders.bytes[song.orders.len() - 1] as usize >= song.patterns.len() {
        song.orders.pop();
    }
    for _ in 0..file.at_most(header.u16(72), 256, "instruments")? {
        song.instruments.push(read_instrument(file, &mut offset, &mut song.samples)?);
    }
    Ok(song)
}

/// The next `size` bytes.
fn take<'a>(file: &mut File<'a>, offset: &mut usize, size: usize) -> Fields<'a> {
    let part = file.part(*offset, size);
    *offset = offset.saturating_add(size);
    part
}

/// A header that begins with its own size.
fn take_header<'a>(file: &mut File<'a>, offset: &mut usize) -> Fields<'a> {
    let size = file.part(*offset, 4).u32(0);
    take(file, offset, size as usize)
}

fn read_pattern(file: &mut File, offset: &mut usize, channels: usize) -> Result<Pattern> {
    let header = take_header(file, offset);
    let mut bytes = take(file, offset, header.u16(7).into()).bytes.iter().copied().peekable();
    file.pattern(header.u16(5), |cells| {
        for cell in cells.iter_mut().take(channels) {
            let mask = bytes.next_if(|first| first & 0x80 != 0).unwrap_or(0x1F);
            let [note, instrument, volume, effect, value] =
                [1, 2, 4, 8, 16].map(|bit| if mask & bit == 0 { 0 } else { bytes.next().unwrap_or(0) });
            let note = match note {
                1..=96 => Note::Play(note + 11),
                97 => Note::Off,
                _ => Note::None,
            };
            *cell = Cell { note, instrument, commands: commands::xm_columns(volume, effect, value) };
        }
    })
}

fn read_instrument(file: &mut File, offset: &mut usize, samples: &mut Vec<Sample>) -> Result<Instrument> {
    let header = take_header(file, offset);
    let (first, count) = (samples.len(), file.at_most(header.u16(27), 128, "samples in an instrument")?);
    let depth = f32::from(header.u8(237));
    let vibrato = AutoVibrato {
        wave: [Wave::Sine, Wave::Square, Wave::Falling, Wave::Rising][usize::from(header.u8(235) & 3)],
        speed: header.u8(238),
        depth,
        sweep: depth / f32::from(header.u8(236).max(1)),
    };
    for fields in take(file, offset, count * SAMPLE_HEADER_BYTES).bytes.chunks(SAMPLE_HEADER_BYTES) {
        samples.push(Sample { vibrato, ..read_sample(file, offset, Fields::little(fields))? });
    }
    let key = |note: usize| {
        let sample = first + usize::from(header.u8(33 + note.clamp(12, 107) - 12));
        (note as u8, (sample < samples.len()).then_some(sample as u16))
    };
    Ok(Instrument {
        keys: (0..NOTES).map(key).collect(),
        envelopes: [read_envelope(header, 0), read_envelope(header, 1), Envelope::default()],
        fade_step: 2 * i32::from(header.u16(239)),
        gain: 1.0,
        ..Instrument::default()
    })
}

/// `which` is 0 for volume and 1 for pan.
fn read_envelope(header: Fields, which: usize) -> Envelope {
    let (flags, marks) = (header.u8(233 + which), 227 + 3 * which);
    let point = |index: usize| {
        let offset = 129 + 48 * which + 4 * index;
        (header.u16(offset).into(), f32::from(header.u16(offset + 2).min(64)) - 32.0 * which as f32)
    };
    Envelope::new(
        flags & 1 != 0,
        (0..header.u8(225 + which).min(12).into()).map(point).collect(),
        (flags & 4 != 0).then(|| [header.u8(marks + 1), header.u8(marks + 2)]),
        (flags & 2 != 0).then(|| [header.u8(marks); 2]),
    )
}

fn read_sample(file: &mut File, offset: &mut usize, fields: Fields) -> Result<Sample> {
    let (size, flags) = (fields.u32(0) as usize, fields.u8(14));
    let storage =
        Storage { wide: flags & 16 != 0, stereo: flags & 32 != 0, unsigned: false, deltas: true, packed: false };
    let shift = u32::from(storage.wide) + u32::from(storage.stereo);
    let storage = Storage { packed: fields.u8(17) == PACKED && shift == 0, ..storage };
    let start =
        std::mem::replace(offset, offset.saturating_add(if storage.packed { packed_bytes(size) } else { size }));
    let planes = file.planes(start, size >> shift, storage)?;
    let sample = Sample::new(planes, fields.u8(12));
    let (start, end) = (fields.u32(4) >> shift, fields.u32(4).saturating_add(fields.u32(8)) >> shift);
    Ok(Sample {
        repeat: sample.loop_over(start, end, (flags & 2 != 0).then_some(0)).filter(|_| flags & 3 != 0),
        transpose: (fields.u8(16) as i8).into(),
        // FastTracker drops the lowest three bits.
        finetune: f64::from(fields.u8(13) as i8 & !7) / 128.0,
        pan: Some(fields.u8(15).into()),
        ..sample
    })
}
