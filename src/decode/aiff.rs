//! AIFF and AIFC.

use super::{
    Decode, DecoderOptions, Tags,
    blocks::{BlockFile, Blocks, file_spec},
    coding::{Adpcm, Coding, Linear},
    input::{Fields, FileInput, extended_float},
    order::ChannelOrder,
    tags::{MAX_VALUE_BYTES, read_id3v2, text},
};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Speaker},
};

const MAX_CHUNKS: usize = 10_000;
/// A writer that cannot go back to the header leaves a size from here up, or zero.
const PLACEHOLDER_BYTES: u64 = 0x7E00_0000;

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let head = input.next_bytes(12)?;
    let (form_end, compressed) = (u64::from(Fields::big(head).u32(4)) + 8, head.ends_with(b"AIFC"));
    let (mut common, mut sound, mut layout, mut tags) = (None, None, (0, 0), Tags::default());
    for _ in 0..MAX_CHUNKS {
        if common.is_some() && sound.is_some() && input.position() >= form_end {
            break;
        }
        let Some((&id, size @ [_, _, _, _])) = input.next_bytes(8)?.split_first_chunk() else { break };
        let (size, start, len) = (u64::from(Fields::big(size).u32(0)), input.position(), input.len());
        let body = Fields::big(input.peek(size.clamp(8, 32) as usize)?);
        match &id {
            b"COMM" => common = Some(read_common(body, compressed)?),
            b"CHAN" => layout = (body.u32(0), body.u32(4)),
            b"SSND" if sound.is_none() => {
                let unfinished = size == 0 || (size >= PLACEHOLDER_BYTES && len.is_none_or(|len| start + size > len));
                let head_bytes = 8 + u64::from(body.u32(0));
                sound = Some((start + head_bytes, (!unfinished).then(|| size.saturating_sub(head_bytes))));
                if unfinished || len.is_none() {
                    break;
                }
            }
            b"NAME" | b"AUTH" | b"(c) " | b"ANNO" => {
                tags.add("aiff", &text(&id), &text(input.peek(size.min(MAX_VALUE_BYTES) as usize)?));
            }
            b"ID3 " | b"id3 " => read_id3v2(&mut input, size, &mut tags)?,
            _ => {}
        }
        input.go_to(start + size.next_multiple_of(2))?;
    }
    let Some((mut blocks, stated_frames)) = common else {
        fail!(Malformed, "the AIFF file has no COMM chunk before its sound")
    };
    (blocks.start, blocks.bytes) = match sound {
        Some(sound) => sound,
        None if stated_frames == 0 => (input.position(), Some(0)),
        None => fail!(Malformed, "the AIFF file has no SSND chunk"),
    };
    // For a coding with blocks, some writers count those and some count frames.
    let block_count = blocks.bytes.unwrap_or(0) / blocks.block_bytes();
    let counts_frames = match &blocks.coding {
        Coding::Linear(_) => true,
        Coding::Adpcm { kind, .. } => matches!(kind, Adpcm::Gsm(_)) && u64::from(stated_frames) > block_count,
    };
    if blocks.bytes.is_some() && stated_frames > 0 && counts_frames {
        blocks.frame_limit = stated_frames.into();
    }
    blocks.order = channel_order(layout, blocks.spec.channels());
    Ok(Box::new(BlockFile::new("AIFF", input, blocks, tags)?))
}

fn read_common(chunk: Fields, compressed: bool) -> Result<(Blocks, u32)> {
    let (channels, bits, rate) = (usize::from(chunk.u16(0)), usize::from(chunk.u16(6)), extended_float(chunk, 8));
    file_spec("AIFF", SampleFormat::U8, channels, rate)?;
    let integer = |bytes, big_endian| Coding::Linear(Linear::Integer { bytes, signed: true, big_endian });
    let name = if compressed { chunk.u32(18).to_be_bytes() } else { *b"NONE" };
    let coding = match &name.map(|letter| letter.to_ascii_lowercase()) {
        b"none" | b"twos" | b"sowt" if !(1..=32).contains(&bits) => {
            fail!(Unsupported, "AIFF samples of {bits} bits are not supported")
        }
        b"none" | b"twos" => integer(bits.div_ceil(8), true),
        b"sowt" => integer(bits.div_ceil(8), false),
        b"in24" => integer(3, true),
        b"in32" => integer(4, true),
        b"42ni" => integer(3, false),
        b"23ni" => integer(4, false),
        b"raw " => Coding::Linear(Linear::Verbatim(SampleFormat::U8)),
        b"fl32" => Coding::Linear(Linear::Float { bytes: 4, big_endian: true }),
        b"fl64" => Coding::Linear(Linear::Float { bytes: 8, big_endian: true }),
        b"alaw" => Coding::Linear(Linear::ALaw),
        b"ulaw" => Coding::Linear(Linear::MuLaw),
        b"ima4" => {
            Coding::Adpcm { kind: Adpcm::Apple(Default::default()), block_bytes: 34 * channels, block_frames: 64 }
        }
        b"gsm " => Coding::gsm("AIFF", channels, false)?,
        _ => fail!(Unsupported, "AIFF compression \"{}\" is not supported", name.escape_ascii()),
    };
    Ok((Blocks::new("AIFF", coding, channels, rate)?, chunk.u32(2)))
}

/// From Core Audio's layout tag and bitmap. Writers that give neither use WAV's order.
fn channel_order((tag, bitmap): (u32, u32), channels: usize) -> ChannelOrder {
    use Speaker::*;
    let stored: &[Speaker] = match tag >> 16 {
        1 => return ChannelOrder::of_mask(bitmap.into(), channels),
        114 => &[Centre, FrontLeft, FrontRight],
        118 => &[FrontLeft, FrontRight, BackLeft, BackRight, Centre],
        119 => &[FrontLeft, Centre, FrontRight, BackLeft, BackRight],
        120 => &[Centre, FrontLeft, FrontRight, BackLeft, BackRight],
        122 => &[FrontLeft, FrontRight, BackLeft, BackRight, Centre, Lfe],
        123 => &[FrontLeft, Centre, FrontRight, BackLeft, BackRight, Lfe],
        124 => &[Centre, FrontLeft, FrontRight, BackLeft, BackRight, Lfe],
        125 => &[FrontLeft, FrontRight, Centre, Lfe, SideLeft, SideRight, BackCentre],
        128 => &[FrontLeft, FrontRight, Centre, Lfe, SideLeft, SideRight, BackLeft, BackRight],
        _ => &[],
    };
    if stored.len() == channels { ChannelOrder::of_speakers(stored) } else { ChannelOrder::unchanged(channels) }
}
