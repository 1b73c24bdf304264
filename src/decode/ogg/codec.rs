//! What the codecs in Ogg have in common.

use super::packets::Packets;
use crate::{
    decode::{Tags, indexed::Settling, signature, tags::read_comments},
    error::Result,
    format::Spec,
};

pub(super) trait Codec: Send {
    /// The frames that a packet decodes to, or `None` if it is no packet of sound. `overlap` carries what
    /// that depends on from one packet to the next, and is `None` after a reset.
    fn frames_in(&self, packet: &[u8], overlap: &mut Option<u32>) -> Option<u32>;
    /// Appends the frames of a packet that is not empty.
    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()>;
    /// Forgets the packets before.
    fn reset(&mut self);
}

pub(super) struct Stream {
    pub codec: Box<dyn Codec>,
    pub spec: Spec,
    /// Dropped from the start.
    pub skip_frames: i64,
    /// When, after a reset, the sound is right again.
    pub settling: Settling,
}

/// Given a stream's first packet, reads the rest of its headers.
type Open = fn(&[u8], &mut Packets, &mut Tags) -> Result<Stream>;

pub(super) fn opener(first_packet: &[u8]) -> Option<Open> {
    match signature::ogg_codec(first_packet)? {
        #[cfg(feature = "vorbis")]
        "VORBIS" => Some(super::vorbis::open),
        #[cfg(feature = "flac")]
        "FLAC" => Some(super::flac::open),
        #[cfg(feature = "opus")]
        "OPUS" => Some(super::opus::open),
        #[cfg(feature = "speex")]
        "SPEEX" => Some(super::speex::open),
        _ => None,
    }
}

/// Reads the next packet, if it has `magic` and then comments. The sound does not need them.
pub(super) fn read_comment_packet(magic: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<()> {
    if packets.begin_packet_if(|packet| packet.starts_with(magic))? && packets.read(&mut vec![0; magic.len()])? {
        read_comments(&mut |buffer| packets.read(buffer), tags)?;
    }
    Ok(())
}
