//! Reading the four formats, and what their readers share.

mod commands;
mod it;
mod it_compression;
mod protracker;
mod s3m;
mod xm;

use super::song::{Cell, Envelope, MAX_CHANNELS, Order, Pattern, Sample, SampleLoop, Song};
use crate::{
    decode::{input::Fields, signature, tags::text},
    error::{Result, fail},
};

const MAX_ROWS: usize = 1024;
/// The rows of a pattern that the file leaves out.
const USUAL_ROWS: usize = 64;
/// A sample that stops short of silence is led there over this many frames.
const TAIL_FRAMES: i32 = 16;

pub(super) fn load(bytes: &[u8], name: &'static str) -> Result<Song> {
    let mut file = File { name, bytes, budget: 16 * bytes.len() + (1 << 18), cut_off: false };
    let mut song = match name {
        "XM" => xm::load(&mut file),
        "IT" => it::load(&mut file),
        "S3M" => s3m::load(&mut file),
        _ => protracker::load(&mut file, signature::mod_channels(bytes)),
    }?;
    if !(1..=MAX_CHANNELS).contains(&song.channels.len()) {
        fail!(Unsupported, "the {name} file has {} channels; 1 to {MAX_CHANNELS} are supported", song.channels.len());
    }
    while song.orders.pop_if(|order| !matches!(order, Order::Pattern(_))).is_some() {}
    let patterns = song.orders.iter().map(|order| if let Order::Pattern(index) = order { index + 1 } else { 0 });
    let Some(patterns) = patterns.max() else { fail!(Malformed, "the {name} file has no orders to play") };
    song.patterns.resize(patterns, empty_pattern());
    song.speed = if song.speed == 0 { 6 } else { song.speed.min(255) };
    song.tempo = if song.tempo < 32 { 125 } else { song.tempo.min(1000) };
    song.cut_off = file.cut_off;
    Ok(song)
}

struct File<'a> {
    name: &'static str,
    bytes: &'a [u8],
    /// The frames, rows and cells that may still be made. Many headers can point at the same bytes.
    budget: usize,
    cut_off: bool,
}

/// How a sample's frames are stored.
#[derive(Clone, Copy, Default)]
struct Storage {
    wide: bool,
    stereo: bool,
    unsigned: bool,
    /// Whether each is the difference from the one before.
    deltas: bool,
    /// Whether they are in ModPlug Tracker's ADPCM: a table of sixteen steps, and four bits a frame.
    packed: bool,
}

fn packed_bytes(frames: usize) -> usize {
    16 + frames.div_ceil(2)
}

impl<'a> File<'a> {
    /// Bytes without which there is no song.
    fn header(&self, offset: usize, size: usize) -> Result<Fields<'a>> {
        match self.bytes.get(offset..offset.saturating_add(size)) {
            Some(bytes) => Ok(Fields::little(bytes)),
            None => fail!(Malformed, "the {} file ends inside its header", self.name),
        }
    }

    /// As many of these bytes as there are.
    fn part(&mut self, offset: usize, size: usize) -> Fields<'a> {
        let rest = self.bytes.get(offset..).unwrap_or_default();
        self.cut_off |= rest.len() < size;
        Fields::little(&rest[..size.min(rest.len())])
    }

    fn spend(&mut self, count: usize) -> Result<()> {
        let Some(left) = self.budget.checked_sub(count) else {
            fail!(Malformed, "the {} file describes far more patterns and samples than it holds", self.name)
        };
        self.budget = left;
        Ok(())
    }

    fn at_most(&self, count: u16, limit: usize, what: &str) -> Result<usize> {
        if usize::from(count) > limit {
            fail!(Malformed, "the {} file claims {count} {what}; the limit is {limit}", self.name);
        }
        Ok(count.into())
    }

    /// Makes a pattern from a function that fills in each row.
    fn pattern(&mut self, rows: u16, mut read_row: impl FnMut(&mut [Cell; MAX_CHANNELS])) -> Result<Pattern> {
        let rows = Some(self.at_most(rows, MAX_ROWS, "rows")?).filter(|&rows| rows > 0).unwrap_or(USUAL_ROWS);
        let row = |_| {
            let mut cells = [Cell::default(); MAX_CHANNELS];
            read_row(&mut cells);
            let row: Vec<_> = (0..).zip(cells).filter(|(_, cell)| *cell != Cell::default()).collect();
            self.spend(1 + row.len()).map(|()| row)
        };
        (0..rows).map(row).collect()
    }

    /// Reads frames that are not in Impulse Tracker's compression. The right channel follows the whole of the left.
    fn planes(&mut self, offset: usize, frames: usize, storage: Storage) -> Result<Vec<Vec<i16>>> {
        if storage.packed {
            let (stored, mut last) = (self.part(offset, packed_bytes(frames)), 0_u8);
            self.spend(2 * stored.bytes.len())?;
            let codes = stored.bytes.iter().skip(16).flat_map(|byte| [byte & 15, byte >> 4]);
            let values = codes.take(frames).map(|code| {
                last = last.wrapping_add(stored.u8(code.into()));
                i16::from_le_bytes([0, last])
            });
            return Ok(vec![values.collect()]);
        }
        let width = 1 + usize::from(storage.wide);
        let size = frames.saturating_mul(width);
        let plane = |side: usize| {
            let (stored, mut last) = (self.part(offset.saturating_add(side * size), size).bytes, 0_i16);
            self.spend(stored.len() / width)?;
            let values = stored.chunks_exact(width).map(|bytes| {
                let value = i16::from_le_bytes([if storage.wide { bytes[0] } else { 0 }, bytes[width - 1]]);
                last = if storage.deltas { last.wrapping_add(value) } else { value };
                if storage.unsigned { last ^ i16::MIN } else { last }
            });
            Ok(values.collect())
        };
        (0..=usize::from(storage.stereo)).map(plane).collect()
    }
}

fn empty_pattern() -> Pattern {
    vec![Vec::new(); USUAL_ROWS]
}

fn text_at(fields: Fields, offset: usize, size: usize) -> String {
    text(fields.bytes.get(offset..offset + size).unwrap_or_default())
}

/// The order list of S3M and IT.
fn marked_orders(bytes: &[u8]) -> Vec<Order> {
    let order = |&byte: &u8| match byte {
        254 => Order::Skip,
        255 => Order::End,
        pattern => Order::Pattern(pattern.into()),
    };
    bytes.iter().map(order).collect()
}

impl Sample {
    fn new(mut planes: Vec<Vec<i16>>, volume: u8) -> Self {
        let frames = planes.first().map_or(0, Vec::len);
        for plane in &mut planes {
            plane.resize(frames, 0);
            let last = i32::from(plane.last().copied().unwrap_or(0));
            plane.reserve_exact(TAIL_FRAMES as usize);
            plane.extend((0..TAIL_FRAMES).rev().map(|left| (last * left / TAIL_FRAMES) as i16));
        }
        Self { planes, frames, rate: 8363.0, volume: volume.min(64).into(), gain: 1.0, ..Self::default() }
    }

    /// A loop as far as it lies within the sample. `turn` is set for one that runs back and forth,
    /// to the frames that it saves in turning round.
    fn loop_over(&self, start: u32, end: u32, turn: Option<usize>) -> Option<SampleLoop> {
        let (start, end) = (start as usize, self.frames.min(end as usize));
        let length = end.checked_sub(start).filter(|&length| length > 0)?;
        Some(SampleLoop { start, end, period: turn.map_or(length, |saved| 2 * length - saved) })
    }
}

impl Envelope {
    /// `repeat` and `sustain` are the numbers of points.
    fn new(enabled: bool, mut points: Vec<(u32, f32)>, repeat: Option<[u8; 2]>, sustain: Option<[u8; 2]>) -> Self {
        let mut latest = 0;
        for (tick, _) in &mut points {
            latest = latest.max(*tick);
            *tick = latest;
        }
        let tick = |point: u8| Some(points.get(usize::from(point)).or(points.last())?.0);
        let ticks = |[first, last]: [u8; 2]| Some((tick(first.min(last))?, tick(last)?));
        let (repeat, sustain) = (repeat.and_then(ticks), sustain.and_then(ticks));
        Self { enabled: enabled && !points.is_empty(), points, repeat, sustain, carries: false }
    }
}
