//! Finds the tags that taggers put before and after a file of any format.

use std::io::{self, Read, Seek};

use super::input::{Fields, Input};

const ID3V1_BYTES: u64 = 128;
const APE_HEADER_BYTES: u64 = 32;
/// More tags than this at one end of a file are not looked for.
const MAX_TAGS: usize = 16;
/// Some taggers leave zeros after an ID3v2 tag that its size does not count.
const MAX_PADDING_BYTES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TagKind {
    Id3v1,
    Id3v2,
    Ape,
}

/// Called with the input at a tag's first byte, and with the tag's size.
pub(super) trait OnTag<R>: FnMut(TagKind, u64, &mut Input<R>) -> io::Result<()> {}
impl<R, F: FnMut(TagKind, u64, &mut Input<R>) -> io::Result<()>> OnTag<R> for F {}

/// The size of the ID3v2 tag that has this header or footer.
fn id3v2_bytes(header: &[u8]) -> Option<u64> {
    let (&[_, _, _, 2..=4, _, flags], size) = header.get(..10)?.split_first_chunk()? else { return None };
    let body = size.iter().try_fold(0, |sum, &byte| (byte < 0x80).then_some(sum << 7 | u64::from(byte)))?;
    Some(body + if flags & 0x10 == 0 { 10 } else { 20 })
}

/// The kind and size of the tag that begins with these 32 bytes.
pub(super) fn tag_at(head: &[u8]) -> Option<(TagKind, u64)> {
    if head.starts_with(b"ID3") {
        Some((TagKind::Id3v2, id3v2_bytes(head)?))
    } else if head.starts_with(b"APETAGEX") {
        Some((TagKind::Ape, u64::from(Fields::little(head).u32(12)) + APE_HEADER_BYTES))
    } else {
        None
    }
}

/// Moves past the tags at the input's position.
pub(super) fn skip_leading_tags<R: Read + Seek>(input: &mut Input<R>, mut on_tag: impl OnTag<R>) -> io::Result<()> {
    for _ in 0..MAX_TAGS {
        let Some((kind, size)) = tag_at(input.peek(APE_HEADER_BYTES as usize)?) else { break };
        let end = input.position() + size;
        on_tag(kind, size, input)?;
        input.go_to(end)?;
        let after = input.peek(MAX_PADDING_BYTES)?;
        // MP4 is the one format that begins with zeros.
        if after.get(4..8) != Some(b"ftyp") {
            let zeros = after.iter().take_while(|&&byte| byte == 0).count();
            input.skip(zeros as u64)?;
        }
    }
    Ok(())
}

/// Where the tags at the end of a seekable input begin, no earlier than its position, which is kept.
pub(super) fn end_before_tags<R: Read + Seek>(
    input: &mut Input<R>,
    mut on_tag: impl OnTag<R>,
) -> io::Result<Option<u64>> {
    let Some(mut end) = input.len() else { return Ok(None) };
    let start = input.position();
    for _ in 0..MAX_TAGS {
        let room = end.saturating_sub(start);
        input.go_to(end - room.min(ID3V1_BYTES))?;
        let tail = input.peek(room.min(ID3V1_BYTES) as usize)?;
        let Some((kind, size)) = tag_ending(tail).filter(|(_, size)| (1..=room).contains(size)) else { break };
        end -= size;
        input.go_to(end)?;
        on_tag(kind, size, input)?;
    }
    input.go_to(start)?;
    Ok(Some(end))
}

/// The kind and size of the tag that ends with these 128 bytes.
fn tag_ending(tail: &[u8]) -> Option<(TagKind, u64)> {
    let last = |count: u64| &tail[tail.len().saturating_sub(count as usize)..];
    if last(APE_HEADER_BYTES).starts_with(b"APETAGEX") {
        let footer = Fields::little(last(APE_HEADER_BYTES));
        let has_header = footer.u32(20) >> 31;
        Some((TagKind::Ape, u64::from(footer.u32(12)) + u64::from(has_header) * APE_HEADER_BYTES))
    } else if last(10).starts_with(b"3DI") {
        Some((TagKind::Id3v2, id3v2_bytes(last(10))?))
    } else {
        tail.starts_with(b"TAG").then_some((TagKind::Id3v1, ID3V1_BYTES))
    }
}
