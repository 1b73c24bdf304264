//! Sun's AU.

use super::{
    Decode, DecoderOptions, Tags,
    blocks::{BlockFile, Blocks},
    coding::{Coding, Linear},
    input::{Fields, FileInput},
    signature,
    tags::{MAX_VALUE_BYTES, text},
};
use crate::error::{Result, fail};

const HEADER_BYTES: u64 = 24;

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let mut tags = Tags::default();
    let blocks = if signature::au(input.peek(4)?) {
        read_header(&mut input, &mut tags)?
    } else {
        // The oldest files are bare telephone sound, known only by their extension.
        Blocks::new("AU", Coding::Linear(Linear::MuLaw), 1, 8000)?
    };
    Ok(Box::new(BlockFile::new("AU", input, blocks, tags)?))
}

fn read_header(input: &mut FileInput, tags: &mut Tags) -> Result<Blocks> {
    let bytes = input.next_bytes(HEADER_BYTES as usize)?;
    let big_endian = bytes.starts_with(b".snd");
    let header = Fields { bytes, big_endian };
    if bytes.len() < HEADER_BYTES as usize {
        fail!(Malformed, "the AU file ends inside its header");
    }
    let channels = header.u32(20) as usize;
    let coding = match header.u32(12) as usize {
        1 => Coding::Linear(Linear::MuLaw),
        code @ 2..=5 => Coding::Linear(Linear::Integer { bytes: code - 1, signed: true, big_endian }),
        code @ 6..=7 => Coding::Linear(Linear::Float { bytes: 4 * (code - 5), big_endian }),
        23 => Coding::g726("AU", channels, 4)?,
        24 => fail!(Unsupported, "AU encoding 24 (G.722) is not supported"),
        25 => Coding::g726("AU", channels, 3)?,
        26 => Coding::g726("AU", channels, 5)?,
        27 => Coding::Linear(Linear::ALaw),
        code => fail!(Unsupported, "AU encoding {code} is not supported"),
    };
    // QuickTime 5 took the rate for a signed 16-bit number.
    let rate = if header.u32(16) >= 0xFFFF_8000 { header.u32(16) & 0xFFFF } else { header.u32(16) };
    let mut blocks = Blocks::new("AU", coding, channels, rate)?;
    blocks.start = HEADER_BYTES.max(header.u32(4).into());
    blocks.bytes = Some(header.u32(8).into()).filter(|&bytes| bytes != 0 && bytes != u32::MAX.into());
    for line in text(input.peek((blocks.start - HEADER_BYTES).min(MAX_VALUE_BYTES) as usize)?).lines() {
        let (name, value) = line.split_once('=').unwrap_or(("comment", line));
        tags.add("au", name, value);
    }
    Ok(blocks)
}
