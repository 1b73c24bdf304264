//! Walks the chunks of a RIFF, RIFX or RF64 file to find the format and the sound.

use std::io::{Read, Seek};

use super::{
    format,
    policy::{Fact, Policy, RiffSize, Truncation},
};
use crate::{
    decode::{
        blocks::Blocks,
        input::{Fields, Input},
        wrapping::{end_before_tags, tag_at},
    },
    error::{Result, fail},
};

const KNOWN_IDS: [&[u8]; 10] =
    [b"fmt ", b"data", b"fact", b"LIST", b"smpl", b"cue ", b"id3 ", b"ID3 ", b"JUNK", b"bext"];

pub(super) struct Chunk {
    pub id: [u8; 4],
    pub bytes: u64,
    pub big_endian: bool,
}

/// What the walk found.
pub(super) struct Layout {
    pub blocks: Blocks,
    /// The count in the `fact` chunk, if there is a whole one.
    pub fact_frames: Option<u64>,
    /// Whether there is a `fact` chunk, whole or not.
    pub has_fact: bool,
    /// Where the RIFF header says that the file ends.
    pub riff_end: u64,
}

pub(in crate::decode) fn is_wav(head: &[u8]) -> bool {
    matches!(head.first_chunk(), Some(b"RIFF" | b"RIFX" | b"RF64" | b"BW64")) && head.get(8..12) == Some(b"WAVE")
}

/// Leaves the input at the first block. `on_other` sees each chunk that is not about the samples,
/// with the input at its body; of a pipe, only those before the sound.
pub(super) fn walk<R: Read + Seek>(
    input: &mut Input<R>,
    policy: &Policy,
    mut on_other: impl FnMut(&Chunk, &mut Input<R>) -> Result<()>,
) -> Result<Layout> {
    let origin = input.position();
    let head = input.next_bytes(12)?;
    if head.is_empty() {
        fail!(Malformed, "not a WAV file: it is empty");
    } else if !is_wav(head) {
        fail!(Malformed, "not a WAV file: it begins with \"{}\"", head.escape_ascii());
    }
    let big_endian = head.starts_with(b"RIFX");
    let mut riff_bytes = u64::from(Fields { bytes: head, big_endian }.u32(4));
    let (mut blocks, mut data, mut wide_data_bytes, mut wide_frames) = (None, None, None, None);
    let (mut fact_frames, mut has_fact) = (None, false);

    for count in 1u64.. {
        let offset = input.position() - origin;
        let complete = blocks.is_some() && data.is_some();
        // Past the stated end may lie the next file of an archive, so look there only out of need.
        if offset >= policy.search_bytes(riff_bytes) || (complete && riff_bytes > 0 && offset >= riff_bytes) {
            break;
        }
        let Some(chunk) = next_chunk(input, big_endian)? else { break };
        if count > policy.chunk_limit.into() {
            if complete && policy.truncation != Some(Truncation::VeryStrict) {
                break;
            }
            fail!(TooLarge, "the WAV file has more than {} chunks (AULOS_WAVE_CHUNK_LIMIT)", policy.chunk_limit);
        }
        let (start, mut bytes) = (input.position(), chunk.bytes);
        match &chunk.id {
            b"fmt " if blocks.is_none() => {
                let body = input.peek(bytes.min(format::MAX_BYTES) as usize)?;
                blocks = Some(format::parse(Fields { bytes: body, big_endian })?);
            }
            b"ds64" => {
                let sizes = Fields::little(input.peek(bytes.min(24) as usize)?);
                (riff_bytes, wide_data_bytes, wide_frames) = (sizes.u64(0), Some(sizes.u64(8)), Some(sizes.u64(16)));
            }
            b"fact" if !has_fact => {
                let body = input.peek(bytes.min(4) as usize)?;
                let frames = (body.len() == 4).then(|| Fields { bytes: body, big_endian }.u32(0));
                fact_frames = frames.map(|frames| wide_frames.filter(|_| frames == u32::MAX).unwrap_or(frames.into()));
                has_fact = true;
            }
            b"data" if data.is_none() => {
                bytes = wide_data_bytes.filter(|_| bytes == u32::MAX.into()).unwrap_or(bytes);
                let unfinished = is_placeholder(input, bytes, policy)?;
                let size = if unfinished {
                    end_before_tags(input, |_, _, _: &mut _| Ok(()))?.map(|end| end.saturating_sub(start))
                } else {
                    Some(bytes)
                };
                data = Some((start, size));
                if unfinished || input.len().is_none() {
                    break;
                }
            }
            _ => on_other(&chunk, input)?,
        }
        let end = start.saturating_add(bytes);
        if policy.truncation == Some(Truncation::VeryStrict) && input.len().is_some_and(|len| end > len) {
            fail!(Malformed, "the WAV file is cut off inside its \"{}\" chunk", chunk.id.escape_ascii());
        }
        input.go_to(end)?;
        // An odd chunk is followed by a pad byte, which some writers forget.
        if bytes % 2 == 1 && !KNOWN_IDS.contains(&input.peek(4)?) {
            input.skip(1)?;
        }
    }

    let Some(mut blocks) = blocks else { fail!(Malformed, "the WAV file has no fmt chunk before its sound") };
    let Some(data) = data else { fail!(Malformed, "the WAV file has no data chunk") };
    (blocks.start, blocks.bytes) = data;
    blocks.keep_partial_block = policy.truncation == Some(Truncation::DropFrame);
    blocks.frame_limit = match (policy.fact, fact_frames) {
        (Some(Fact::Truncate | Fact::Strict), Some(frames)) | (Some(Fact::IgnoreZero), Some(frames @ 1..)) => frames,
        _ => u64::MAX,
    };
    input.go_to(blocks.start)?;
    Ok(Layout { blocks, fact_frames, has_fact, riff_end: origin.saturating_add(riff_bytes).saturating_add(8) })
}

fn next_chunk<R: Read + Seek>(input: &mut Input<R>, big_endian: bool) -> Result<Option<Chunk>> {
    let Some((&id, size @ [_, _, _, _])) = input.next_bytes(8)?.split_first_chunk() else { return Ok(None) };
    Ok(Some(Chunk { id, bytes: Fields { bytes: size, big_endian }.u32(0).into(), big_endian }))
}

/// Whether the data chunk's size is one that a writer put there before it knew the real one.
fn is_placeholder<R: Read + Seek>(input: &mut Input<R>, bytes: u64, policy: &Policy) -> Result<bool> {
    let room = input.len().map(|len| len.saturating_sub(input.position()));
    Ok(match bytes {
        _ if policy.is_strict() => false,
        0 if policy.riff_size == Some(RiffSize::Force) => false,
        // A file that really has no sound goes on with a chunk, a tag or another file.
        0 => {
            let next = input.peek(32)?;
            !(tag_at(next).is_some() || is_wav(next) || KNOWN_IDS.iter().any(|id| next.starts_with(id)))
        }
        0xFFFF_FFFF | 0x7FFF_FFFF_FFFF_FFFF.. => true,
        // sox and arecord write about 2 GiB, and others about 4, rounded to whole blocks.
        0x7FFE_0000..=0x8000_0000 | 0xFFFE_0000..0xFFFF_FFFF => room.is_none_or(|room| room < bytes),
        _ => false,
    })
}
