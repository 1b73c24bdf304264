//! ID3v1, and the text frames of ID3v2.2 to 2.4.

use std::io::{self, Read};

use super::{MAX_TAGS, MAX_VALUE_BYTES, Tags, text};
use crate::decode::input::{Fields, FileInput};

pub(super) fn read_id3v1(input: &mut FileInput, tags: &mut Tags) -> io::Result<()> {
    let Some(tag) = input.peek(128)?.first_chunk::<128>() else { return Ok(()) };
    for (name, place) in
        [("title", 3..33), ("artist", 33..63), ("album", 63..93), ("year", 93..97), ("comment", 97..127)]
    {
        tags.add("id3v1", name, &text(&tag[place]));
    }
    if let [0, track @ 1..=255] = tag[125..127] {
        tags.add("id3v1", "track", &track.to_string());
    }
    Ok(())
}

/// Reads the tag that fills the next `bytes`, and goes no further. A damaged tag gives what it has.
pub(in crate::decode) fn read_id3v2(input: &mut FileInput, bytes: u64, tags: &mut Tags) -> io::Result<()> {
    match read_frames(&mut input.take(bytes), tags) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(()),
        other => other,
    }
}

fn read_frames(tag: &mut dyn Read, tags: &mut Tags) -> io::Result<()> {
    let mut head = [0; 10];
    tag.read_exact(&mut head)?;
    let [b'I', b'D', b'3', version @ 2..=4, _, tag_flags, ..] = head else { return Ok(()) };
    let escaped = tag_flags & 0x80 != 0;
    let tag: &mut dyn Read = if escaped && version < 4 { &mut Unescaped { inner: tag, after_ff: false } } else { tag };
    if tag_flags & 0x40 != 0 {
        tag.read_exact(&mut head[..4])?;
        skip(tag, if version == 4 { size_of(&head[..4], 4).saturating_sub(4) } else { size_of(&head[..4], 3) })?;
    }
    let (id_bytes, head_bytes) = if version == 2 { (3, 6) } else { (4, 10) };
    for _ in 0..MAX_TAGS {
        tag.read_exact(&mut head[..head_bytes])?;
        let (id, size) = (text(&head[..id_bytes]), size_of(&head[id_bytes..2 * id_bytes], version));
        if id.is_empty() {
            break;
        }
        // Compressed and encrypted frames are left out. A group byte and a length may come first.
        let (unreadable, prefix_bytes) = match (version, head[9]) {
            (3, flags) => (flags & 0xC0 != 0, flags >> 5 & 1),
            (4, flags) => (flags & 0x0C != 0, (flags >> 6 & 1) + 4 * (flags & 1)),
            _ => (false, 0),
        };
        if unreadable || size > MAX_VALUE_BYTES || !(id.starts_with('T') || matches!(&*id, "COM" | "COMM")) {
            skip(tag, size)?;
            continue;
        }
        let (mut body, mut frame) = (Vec::new(), tag.take(size));
        if version == 4 && (escaped || head[9] & 2 != 0) {
            Unescaped { inner: &mut frame, after_ff: false }.read_to_end(&mut body)?;
        } else {
            frame.read_to_end(&mut body)?;
        }
        add_frame(&id, body.get(prefix_bytes.into()..).unwrap_or_default(), tags);
    }
    Ok(())
}

fn skip(tag: &mut dyn Read, bytes: u64) -> io::Result<u64> {
    io::copy(&mut tag.take(bytes), &mut io::sink())
}

/// Version 4 has seven bits to a byte, though some of its writers use eight.
fn size_of(bytes: &[u8], version: u8) -> u64 {
    let bits = if version == 4 && bytes.is_ascii() { 7 } else { 8 };
    bytes.iter().fold(0, |size, &byte| size << bits | u64::from(byte))
}

fn add_frame(id: &str, body: &[u8], tags: &mut Tags) {
    let Some((&encoding, body)) = body.split_first() else { return };
    let is_comment = id.starts_with("COM");
    let language_bytes = if is_comment { 3 } else { 0 };
    match (id, &strings(encoding, body.get(language_bytes..).unwrap_or_default())[..]) {
        ("TXX" | "TXXX" | "COM" | "COMM", [name, values @ ..]) => {
            values.iter().for_each(|value| tags.add("id3v2", if name.is_empty() { id } else { name }, value));
        }
        (_, values) => values.iter().for_each(|value| tags.add("id3v2", id, value)),
    }
}

/// Encodings 1 and 2 are UTF-16, with and without a byte order mark.
fn strings(encoding: u8, bytes: &[u8]) -> Vec<String> {
    if !matches!(encoding, 1 | 2) {
        return bytes.split(|&byte| byte == 0).take(MAX_TAGS).map(text).collect();
    }
    let mut big_endian = encoding == 2;
    let string = |units: &[[u8; 2]]| {
        let mark = units.first().filter(|unit| matches!(unit, [0xFE, 0xFF] | [0xFF, 0xFE]));
        big_endian = mark.map_or(big_endian, |mark| mark[0] == 0xFE);
        let units = units[usize::from(mark.is_some())..].iter().map(|bytes| Fields { bytes, big_endian }.u16(0));
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    };
    bytes.as_chunks().0.split(|unit| *unit == [0, 0]).take(MAX_TAGS).map(string).collect()
}

/// Drops the zero that "unsynchronisation" puts after each 0xFF.
struct Unescaped<'a> {
    inner: &'a mut dyn Read,
    after_ff: bool,
}

impl Read for Unescaped<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (read, mut kept) = (self.inner.read(buffer)?, 0);
            for index in 0..read {
                let byte = buffer[index];
                buffer[kept] = byte;
                kept += usize::from(!(self.after_ff && byte == 0));
                self.after_ff = byte == 0xFF;
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
