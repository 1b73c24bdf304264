//! The chunks and events of a standard MIDI file, read as leniently as players read them.

use crate::{
    decode::input::Fields,
    error::{Result, fail},
};

const END_OF_TRACK: u8 = 0x2F;

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    /// A status byte and two of data.
    Message([u8; 3]),
    Meta(u8, &'a [u8]),
    /// Without its first byte.
    SysEx(&'a [u8]),
    Nothing,
}

pub(super) struct File<'a> {
    /// Whether the tracks follow each other, and do not play together.
    pub is_sequential: bool,
    pub division: u16,
    tracks_left: u16,
    rest: &'a [u8],
    pub is_cut_off: bool,
}

fn find(bytes: &[u8], magic: &[u8]) -> Option<usize> {
    bytes.windows(magic.len()).position(|window| window == magic)
}

impl<'a> File<'a> {
    /// What comes before the header, such as RMID's chunks, is passed over.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        let Some((header, rest)) = find(bytes, b"MThd").and_then(|start| bytes[start..].split_at_checked(14)) else {
            fail!(Malformed, "the MIDI file is damaged: it has no whole header")
        };
        if find(rest, b"MTrk").is_none() {
            fail!(Malformed, "the MIDI file is damaged: it has no track");
        }
        let header = Fields::big(header);
        let (is_sequential, tracks_left) = (header.u16(8) == 2, header.u16(10).max(1));
        Ok(Self { is_sequential, division: header.u16(12), tracks_left, rest, is_cut_off: false })
    }

    /// Gives each item of the next track with the ticks before it. Returns false if there is no track.
    pub fn read_track(&mut self, mut on_item: impl FnMut(u32, Item<'a>)) -> bool {
        let chunk = (self.tracks_left > 0).then(|| self.rest.get(find(self.rest, b"MTrk")? + 4..)?.split_at_checked(4));
        let Some(Some((size, body))) = chunk else {
            self.is_cut_off |= self.tracks_left > 0;
            return false;
        };
        self.tracks_left -= 1;
        // The stated size counts only if a chunk begins where it ends.
        let stated = Fields::big(size).u32(0) as usize;
        let begins_chunk = |after: &[u8]| {
            let is_other = after.len() >= 8 && after[..4].iter().all(u8::is_ascii_alphabetic);
            after.is_empty()
                || after.starts_with(b"MTrk")
                || (is_other && Fields::big(after).u32(4) as usize <= after.len())
        };
        let end = if body.get(stated..).is_some_and(begins_chunk) { Some(stated) } else { find(body, b"MTrk") };
        let mut track = Track { rest: &body[..end.unwrap_or(body.len())], status: 0 };
        let (size, mut has_end) = (track.rest.len(), false);
        while !has_end && let Some((ticks, item)) = track.next() {
            has_end = matches!(item, Item::Meta(END_OF_TRACK, _));
            on_item(ticks, item);
        }
        self.is_cut_off |= !has_end && end.is_none() && stated > body.len();
        self.rest = &body[size - track.rest.len()..];
        true
    }
}

struct Track<'a> {
    rest: &'a [u8],
    /// The standard says that meta and SysEx events cancel this, but many files rely on it after them.
    status: u8,
}

impl<'a> Track<'a> {
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = 0;
        for _ in 0..4 {
            let byte = self.byte()?;
            number = number << 7 | u32::from(byte & 0x7F);
            if byte < 0x80 {
                break;
            }
        }
        Some(number)
    }

    fn counted_bytes(&mut self) -> Option<&'a [u8]> {
        let count = self.number()? as usize;
        self.rest.split_off(..count)
    }

    fn next(&mut self) -> Option<(u32, Item<'a>)> {
        let ticks = self.number()?;
        let status = if *self.rest.first()? < 0x80 && self.status != 0 { self.status } else { self.byte()? };
        let item = match status {
            0x80..0xF0 => {
                self.status = status;
                // Some editors write a loud note or a high value as more than 127.
                let first = self.byte()?.min(127);
                Item::Message([status, first, if matches!(status, 0xC0..0xE0) { 0 } else { self.byte()?.min(127) }])
            }
            0xFF => match self.byte()? {
                END_OF_TRACK => Item::Meta(END_OF_TRACK, &[]),
                kind => Item::Meta(kind, self.counted_bytes()?),
            },
            0xF0 => Item::SysEx(self.counted_bytes()?),
            0xF7 => self.counted_bytes().map(|bytes| bytes.strip_prefix(&[0xF0]).map_or(Item::Nothing, Item::SysEx))?,
            0xF1..=0xF3 => self.rest.split_off(..if status == 0xF2 { 2 } else { 1 }).map(|_| Item::Nothing)?,
            _ => Item::Nothing,
        };
        Some((ticks, item))
    }
}
