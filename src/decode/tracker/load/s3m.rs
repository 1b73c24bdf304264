//! S3M, from Scream Tracker 3. Instruments for the AdLib card are silent.

use super::{File, Storage, commands, empty_pattern, marked_orders, text_at};
use crate::{
    decode::tracker::song::{CENTRE, ChannelSetup, Effect, Instrument, Kind, Note, Pattern, Sample, Song},
    error::{Result, fail},
};

const UNUSED_CHANNEL: u8 = 255;
/// Marks a sample in ModPlug Tracker's ADPCM.
const PACKED: u8 = 4;

pub(super) fn load(file: &mut File) -> Result<Song> {
    let header = file.header(0, 96)?;
    let orders = file.at_most(header.u16(32), 1024, "orders")?;
    let samples = file.at_most(header.u16(34), 255, "samples")?;
    let patterns = file.at_most(header.u16(36), 256, "patterns")?;
    let pointers = file.header(96 + orders, 2 * (samples + patterns))?;
    let pointer = |index: usize| 16 * usize::from(pointers.u16(2 * index));
    let pans = file.part(96 + orders + pointers.bytes.len(), if header.u8(53) == 252 { 32 } else { 0 });
    let (flags, is_stereo, settings) = (header.u16(38), header.u8(51) & 0x80 != 0, &header.bytes[64..]);
    let channel = |index: usize| {
        let pan = match pans.u8(index) {
            given if given & 0x20 != 0 => i32::from(given & 15) * 256 / 15,
            _ if !is_stereo => CENTRE,
            _ => CENTRE + if settings[index] & 8 == 0 { -77 } else { 77 },
        };
        ChannelSetup { enabled: settings[index] < 0x80 || settings[index] == UNUSED_CHANNEL, ..ChannelSetup::at(pan) }
    };
    let master_volume = Some(header.u8(51) & 0x7F).filter(|&volume| volume > 0).unwrap_or(48).max(16);
    let mut song = Song {
        kind: Kind::S3m,
        title: text_at(header, 0, 28),
        orders: marked_orders(file.header(96, orders)?.bytes),
        channels: (0..=settings.iter().rposition(|&each| each != UNUSED_CHANNEL).unwrap_or(0)).map(channel).collect(),
        speed: if header.u8(49) == 255 { 0 } else { header.u8(49).into() },
        tempo: header.u8(50).into(),
        global_volume: if header.u8(48) == 0 { 128 } else { 2 * i32::from(header.u8(48).min(64)) },
        gain: f32::from(master_volume) / 128.0 * if is_stereo { 1.0 } else { 8.0 / 11.0 },
        separation: 1.0,
        amiga_limits: flags & 16 != 0,
        fast_slides: flags & 64 != 0 || header.u16(40) == 0x1300,
        ..Song::default()
    };
    for index in 0..samples {
        song.samples.push(read_sample(file, pointer(index), header.u16(42) != 1)?);
        song.instruments.push(Instrument::of_sample(index));
    }
    // Scream Tracker leaves each sample's address on a Gravis card in its header, and 1 if it had no such card.
    let address = |index: usize| file.header(pointer(index) + 40, 2).map_or(0, |field| field.u16(0));
    song.is_for_gravis = header.u16(40) >> 12 == 1 && (0..samples).any(|index| address(index) > 1);
    for index in samples..samples + patterns {
        song.patterns.push(if pointer(index) == 0 { empty_pattern() } else { read_pattern(file, pointer(index))? });
    }
    Ok(song)
}

fn read_sample(file: &mut File, offset: usize, unsigned: bool) -> Result<Sample> {
    let fields = file.part(offset, if offset == 0 { 0 } else { 80 });
    let (flags, frames) = (fields.u8(31), if fields.u8(0) == 1 { fields.u32(16) as usize } else { 0 });
    if frames > 0 && ![0, PACKED].contains(&fields.u8(30)) {
        fail!(Unsupported, "S3M sample packing {} is not supported", fields.u8(30));
    }
    let start = 16 * (usize::from(fields.u8(13)) << 16 | usize::from(fields.u16(14)));
    let storage = Storage {
        wide: flags & 4 != 0,
        stereo: flags & 2 != 0,
        unsigned,
        deltas: false,
        packed: fields.u8(30) == PACKED,
    };
    let mut sample = Sample::new(file.planes(start, frames, storage)?, fields.u8(28));
    sample.repeat = sample.loop_over(fields.u32(20), fields.u32(24), None).filter(|_| flags & 1 != 0);
    if fields.u32(32) > 0 {
        sample.rate = fields.u32(32).max(1024).into();
    }
    Ok(sample)
}

fn read_pattern(file: &mut File, offset: usize) -> Result<Pattern> {
    // Trackers disagree on what the stated size counts, so the rows are read until there are 64.
    file.part(offset, 2);
    let mut bytes = file.bytes.iter().copied().skip(offset + 2).take(1 << 16);
    let mut next = || bytes.next().unwrap_or(0);
    file.pattern(64, |cells| {
        while let mask @ 1.. = next() {
            let cell = &mut cells[usize::from(mask & 31)];
            if mask & 32 != 0 {
                cell.note = match next() {
                    254 => Note::Cut,
                    note @ ..0x90 => Note::Play((note >> 4) * 12 + (note & 15).min(11) + 12),
                    _ => Note::None,
                };
                cell.instrument = next();
            }
            if mask & 64 != 0 {
                cell.commands[0] = match next() {
                    pan @ 128..=192 => commands::it_volume_column(pan),
                    255 => Default::default(),
                    volume => (Effect::Volume, volume),
                };
            }
            if mask & 128 != 0 {
                cell.commands[1] = commands::lettered(Kind::S3m, next(), next());
            }
        }
    })
}
