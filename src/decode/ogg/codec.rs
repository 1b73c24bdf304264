//! What the codecs in Ogg have in common, and the headers of FLAC.

use super::pages::Packets;
#[cfg(any(feature = "vorbis", feature = "flac"))]
use crate::decode::packet_decoder::PacketDecoder;
use crate::{
    decode::{Tags, signature, tags::read_comments},
    error::{Result, fail},
    format::Spec,
};

pub(super) trait Codec: Send {
    /// Appends the packet's frames.
    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()>;
    /// Forgets the packets before.
    fn reset(&mut self);
}

pub(super) struct Stream {
    pub codec: Box<dyn Codec>,
    pub spec: Spec,
    /// Dropped from the start.
    pub skip_frames: i64,
    /// How long after a reset the sound is right again; `None` if it never is.
    pub settling_frames: Option<u64>,
}

/// Given a stream's first packet, reads the rest of its headers.
type Open = fn(&[u8], &mut Packets, &mut Tags) -> Result<Stream>;

pub(super) fn opener(first_packet: &[u8]) -> Option<Open> {
    const CODECS: &[(&[u8], Open)] = &[
        #[cfg(feature = "vorbis")]
        (signature::VORBIS, super::vorbis::open),
        #[cfg(feature = "flac")]
        (signature::FLAC, open_flac),
        #[cfg(feature = "opus")]
        (signature::OPUS, super::opus::open),
        #[cfg(feature = "speex")]
        (signature::SPEEX, super::speex::open),
    ];
    CODECS.iter().find(|(magic, _)| first_packet.starts_with(magic)).map(|(_, open)| *open)
}

/// Reads the next packet, which has `magic` and then comments.
pub(super) fn read_comment_packet(name: &str, magic: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<()> {
    let mut found = vec![0; magic.len()];
    if !packets.begin_packet()? || !packets.read(&mut found)? || found != magic {
        fail!(Malformed, "the {name} file has no comment header");
    }
    read_comments(&mut |buffer| packets.read(buffer), tags)
}

#[cfg(any(feature = "vorbis", feature = "flac"))]
impl Codec for PacketDecoder {
    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        // An empty packet is allowed, and holds no sound.
        if packet.is_empty() { Ok(()) } else { self.decode(packet, output) }
    }

    fn reset(&mut self) {
        self.reset();
    }
}

#[cfg(any(feature = "vorbis", feature = "flac"))]
impl From<PacketDecoder> for Stream {
    fn from(codec: PacketDecoder) -> Self {
        Self { spec: codec.spec, codec: Box::new(codec), skip_frames: 0, settling_frames: Some(0) }
    }
}

#[cfg(feature = "flac")]
fn open_flac(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    use crate::decode::flac::{self, COMMENT_BLOCK};
    // The mapping's own nine bytes and "fLaC" come before STREAMINFO. Each later block is a packet.
    let mut head = [header.get(13).copied().unwrap_or(0x80), 0, 0, 0];
    while head[0] & 0x80 == 0 && packets.begin_packet()? && packets.read(&mut head)? {
        if head[0] & 0x7F == COMMENT_BLOCK {
            read_comments(&mut |buffer| packets.read(buffer), tags)?;
        }
    }
    Ok(flac::codec(header.get(17..).unwrap_or_default(), tags)?.into())
}
