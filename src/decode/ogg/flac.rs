//! FLAC in Ogg.

use super::{
    codec::{Codec, Stream},
    packets::Packets,
};
use crate::{
    decode::{
        Tags,
        flac::{COMMENT_BLOCK, Header, StreamInfo},
        indexed::Settling,
        packet_decoder::PacketDecoder,
        tags::read_comments,
    },
    error::Result,
};

struct Flac(PacketDecoder);

pub(super) fn open(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    // The mapping's own nine bytes and "fLaC" come before STREAMINFO. Each later block is a packet.
    let (info, mut head) = (StreamInfo::parse(header.get(17..).unwrap_or_default())?, [0; 4]);
    while packets.begin_packet_if(|packet| !packet.starts_with(&[0xFF]))? && packets.read(&mut head)? {
        if head[0] & 0x7F == COMMENT_BLOCK {
            read_comments(&mut |buffer| packets.read(buffer), tags)?;
        }
        if head[0] & 0x80 != 0 {
            break;
        }
    }
    let codec = info.codec(tags)?;
    Ok(Stream { spec: codec.spec, codec: Box::new(Flac(codec)), skip_frames: 0, settling: Settling::AfterFrames(0) })
}

impl Codec for Flac {
    fn frames_in(&self, packet: &[u8], _: &mut Option<u32>) -> Option<u32> {
        Some(Header::parse(packet)?.frames as u32)
    }

    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        self.0.decode(packet, output)
    }

    /// Each packet stands alone.
    fn reset(&mut self) {}
}
