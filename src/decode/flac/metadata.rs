//! FLAC's metadata, and the codec that it describes.

use std::io::Read;

use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;

use super::header::Layout;
use crate::{
    decode::{
        Tags,
        blocks::file_spec,
        input::{Fields, FileInput},
        order::ChannelOrder,
        packet_decoder::PacketDecoder,
        tags::read_comments,
    },
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

const STREAM_INFO_BYTES: usize = 34;
pub(in crate::decode) const COMMENT_BLOCK: u8 = 4;
/// The kinds of block above this are reserved.
const PICTURE_BLOCK: u8 = 6;

#[derive(Clone, Copy)]
pub(in crate::decode) struct StreamInfo {
    pub(super) layout: Layout,
    pub(super) block_frames: u64,
    pub(super) is_variable: bool,
    pub(super) frames: Option<u64>,
}

impl StreamInfo {
    pub fn parse(block: &[u8]) -> Result<Self> {
        if block.len() < STREAM_INFO_BYTES {
            fail!(Malformed, "the FLAC file has no whole STREAMINFO block");
        }
        let (fields, packed) = (Fields::big(block), Fields::big(block).u64(10));
        let (rate, channels) = ((packed >> 44) as u32, (packed >> 41 & 7) as usize + 1);
        Ok(Self {
            layout: Layout { rate, channels, bits: (packed >> 36 & 31) as u32 + 1 },
            block_frames: fields.u16(2).into(),
            is_variable: fields.u16(0) != fields.u16(2),
            frames: Some(packed & ((1 << 36) - 1)).filter(|&frames| frames > 0),
        })
    }

    pub fn codec(&self, tags: &Tags) -> Result<PacketDecoder> {
        let mut codec = codec_for(self.layout, self.block_frames)?;
        let mask = tags.get("waveformatextensible_channel_mask");
        let mask = mask.and_then(|mask| u64::from_str_radix(mask.get(2..)?, 16).ok());
        codec.order = mask.map(|mask| ChannelOrder::of_mask(mask, self.layout.channels));
        Ok(codec)
    }
}

pub(super) fn spec_of(layout: Layout) -> Result<Spec> {
    let format = if layout.bits <= 16 { SampleFormat::S16Le } else { SampleFormat::S32Le };
    file_spec("FLAC", format, layout.channels, layout.rate)
}

/// A codec for blocks of up to so many frames. It can only be set up from a STREAMINFO block.
pub(super) fn codec_for(layout: Layout, block_frames: u64) -> Result<PacketDecoder> {
    let (spec, mut block) = (spec_of(layout)?, [0; STREAM_INFO_BYTES]);
    let packed = u64::from(layout.rate) << 44 | (layout.channels as u64 - 1) << 41 | u64::from(layout.bits - 1) << 36;
    block[..4].copy_from_slice([(block_frames.clamp(16, 65_535) as u16).to_be_bytes(); 2].as_flattened());
    block[10..18].copy_from_slice(&packed.to_be_bytes());
    PacketDecoder::new("FLAC", CODEC_ID_FLAC, &block, spec)
}

/// Reads the blocks after the signature. It stops at one that cannot be right, and leaves the frames to
/// be searched for from there.
pub(super) fn read(input: &mut FileInput, tags: &mut Tags) -> Result<StreamInfo> {
    let mut info = None;
    loop {
        let head @ &[kind, _, _, _] = input.peek(4)? else {
            fail!(Malformed, "the FLAC file ends inside its metadata")
        };
        let (size, is_last, kind) = (Fields::big(head).number(1, 3), kind & 0x80 != 0, kind & 0x7F);
        let end = input.position() + 4 + size;
        let is_wrong =
            kind == 0x7F || (kind > PICTURE_BLOCK && size > 1 << 16) || input.len().is_some_and(|len| end > len);
        match info {
            Some(info) if is_wrong || kind == 0 => return Ok(info),
            _ => input.skip(4)?,
        }
        if kind == 0 {
            info = Some(StreamInfo::parse(input.peek(STREAM_INFO_BYTES.min(size as usize))?)?);
        } else if kind == COMMENT_BLOCK {
            let mut read = |buffer: &mut [u8]| {
                let fits = input.position() + buffer.len() as u64 <= end;
                Ok(fits && input.read(buffer)? == buffer.len())
            };
            read_comments(&mut read, tags)?;
        }
        input.go_to(end)?;
        if is_last {
            return info.map_or_else(|| StreamInfo::parse(&[]), Ok);
        }
    }
}
