//! MOD, from ProTracker and its kin, and the older kind with 15 samples.

use super::{File, Storage, commands, packed_bytes, text_at};
use crate::{
    decode::{
        input::Fields,
        tracker::song::{CENTRE, Cell, ChannelSetup, Effect, Instrument, Kind, Note, Order, Sample, Song},
    },
    error::Result,
};

/// The rate at which a PAL Amiga plays note 60.
const RATE: f64 = 3_546_895.0 / 428.0;
/// Comes before a sample in ModPlug Tracker's ADPCM.
const PACKED: &[u8] = b"ADPCM";

/// `channels` is what the signature says, if there is one.
pub(super) fn load(file: &mut File, channels: Option<usize>) -> Result<Song> {
    let (is_old, samples) = (channels.is_none(), if channels.is_none() { 15 } else { 31 });
    let (mut channels, list) = (channels.unwrap_or(4), 20 + 30 * samples);
    let header = Fields::big(file.header(0, list + if is_old { 130 } else { 134 })?.bytes);
    let tag = &header.bytes[list + 130..];
    // Digital Tracker has four bytes more. Startrekker stores eight channels as two patterns of four.
    let mut offset = header.bytes.len() + if tag.starts_with(b"FA0") { 4 } else { 0 };
    let halves = 1 + usize::from(matches!(tag, b"FLT8" | b"EXO8"));
    let all_orders = header.bytes[list + 2..list + 130].iter().map(|&pattern| usize::from(pattern) / halves);
    let played = all_orders.clone().take(header.u8(list).into());
    let frames = |sample: usize| 2 * usize::from(header.u16(42 + 30 * sample));

    // Patterns that are named only after the song's end are stored too, unless those names are junk.
    let [most, least] = [all_orders.filter(|&pattern| pattern < 128).max(), played.clone().max()]
        .map(|last| last.map_or(0, |last| last + 1));
    let size_with = |patterns, channels| offset + patterns * 256 * channels + (0..samples).map(frames).sum::<usize>();
    let is_junk = size_with(most, channels) > file.bytes.len() && size_with(least, channels) == file.bytes.len();
    // Mod's Grave has eight channels under ProTracker's tag. It writes no finetunes, volumes or restart.
    let is_plain = |sample: usize| frames(sample) == 0 || header.u16(44 + 30 * sample) == 64;
    if tag == b"M.K."
        && size_with(most, 8) == file.bytes.len() & !1
        && header.u8(list + 1) == 0
        && (0..samples).all(is_plain)
    {
        channels = 8;
    }
    let pattern_bytes = 256 * channels;

    let mut song = Song {
        kind: Kind::Mod,
        title: text_at(header, 0, 20),
        orders: played.map(Order::Pattern).collect(),
        restart_order: if is_old || header.u8(list + 1) == 0x78 { 0 } else { header.u8(list + 1).into() },
        channels: (0..channels).map(|index| ChannelSetup::at(CENTRE + [-64, 64, 64, -64][index % 4])).collect(),
        global_volume: 128,
        gain: (2.0 / channels as f32).clamp(0.25, 1.0),
        separation: 1.0,
        ..Song::default()
    };
    for _ in 0..if is_junk { least } else { most.max(least) } {
        let (stored, width, mut row) = (Fields::big(file.part(offset, pattern_bytes).bytes), channels / halves, 0);
        song.patterns.push(file.pattern(64, |cells| {
            for (channel, cell) in cells.iter_mut().enumerate().take(channels) {
                *cell = read_cell(stored.u32(4 * ((channel / width * 64 + row) * width + channel % width)));
            }
            row += 1;
        })?);
        offset += pattern_bytes;
    }
    let cells = || song.patterns.iter().flatten().flatten().map(|(_, cell)| cell);
    let is_on_amiga = channels == 4 && cells().all(|cell| !matches!(cell.note, Note::Period(..113 | 857..)));
    // ProTracker gives a sample without a loop one of a single word, and trackers on the PC none.
    let has_no_loop_length = (0..samples).any(|sample| frames(sample) > 0 && header.u16(48 + 30 * sample) == 0);
    song.is_protracker = is_on_amiga && matches!(tag, b"M.K." | b"M!K!" | b"PATT") && !has_no_loop_length;
    song.amiga_limits = song.is_protracker || (is_on_amiga && !tag.starts_with(b"M.K") && !tag.ends_with(b"CHN"));
    song.lacks_tempo = matches!(tag, b"N.T." | b"M&K!");
    song.may_lack_tempo = tag == b"M.K." && may_lack_tempo(&song);
    mend_pans(&mut song);

    for index in 0..samples {
        let fields = Fields::big(&header.bytes[42 + 30 * index..]);
        // Trackers give an unused sample one word, and do not always store it.
        let stored = if frames(index) > 2 { frames(index) } else { 0 };
        let packed = stored > 0 && file.bytes.get(offset..).is_some_and(|rest| rest.starts_with(PACKED));
        offset += if packed { PACKED.len() } else { 0 };
        let mut sample =
            Sample::new(file.planes(offset, stored, Storage { packed, ..Storage::default() })?, fields.u8(3));
        let (mut start, length) = (2 * u32::from(fields.u16(4)), 2 * u32::from(fields.u16(6)));
        // The first trackers counted the start in bytes.
        if is_old || ((start + length) as usize > stored && (start / 2 + length) as usize <= stored) {
            start /= 2;
        }
        sample.repeat = sample.loop_over(start, start + length, None).filter(|_| length > 2);
        (sample.rate, sample.finetune) = (RATE, f64::from((fields.u8(2) << 4) as i8) / 128.0);
        song.samples.push(sample);
        song.instruments.push(Instrument::of_sample(index));
        offset += if packed { packed_bytes(stored) } else { frames(index) };
    }
    Ok(song)
}

/// Whether there is a tempo low enough to be meant as a speed, and no row that sets both.
fn may_lack_tempo(song: &Song) -> bool {
    let has = |row: &[(u8, Cell)], effect| row.iter().any(|(_, cell)| cell.commands[1].0 == effect);
    let rows = || song.patterns.iter().flatten();
    rows().flatten().any(|(_, cell)| matches!(cell.commands[1], (Effect::Tempo, ..100)))
        && !rows().any(|row| has(row, Effect::Speed) && has(row, Effect::Tempo))
}

fn read_cell(stored: u32) -> Cell {
    let [first, _, third, value] = stored.to_be_bytes();
    let note = match stored >> 16 & 0xFFF {
        0 | 0xFFF => Note::None,
        period => Note::Period(period as u16),
    };
    Cell {
        note,
        instrument: first & 0x10 | third >> 4,
        commands: [Default::default(), commands::numbered(third & 15, value)],
    }
}

/// The Amiga ignores effect 8, so demos used its low values as cues. Some PC trackers pan up to 128.
fn mend_pans(song: &mut Song) {
    let commands = song.patterns.iter_mut().flatten().flatten().map(|(_, cell)| &mut cell.commands[1]);
    let pans: Vec<_> = commands.filter(|(effect, _)| *effect == Effect::Pan).collect();
    let widest = pans.iter().map(|(_, value)| *value).filter(|&value| value != 0xA4).max().unwrap_or(0);
    for pan in pans {
        *pan = match (widest, pan.1) {
            (..0x30, _) => Default::default(),
            (..=0x80, 0xA4) => (Effect::Pan, CENTRE as u8),
            (..=0x80, value) => (Effect::Pan, value.saturating_mul(2)),
            _ => *pan,
        };
    }
}
