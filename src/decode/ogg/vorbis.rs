//! Vorbis.
//!
//! symphonia is the faster decoder and does not allocate, but version 0.6 garbles residues of types
//! 0 and 1 that several channels share, as in most surround files. Those go to lewton.

use lewton::{
    audio::{PreviousWindowRight, read_audio_packet_generic},
    header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup},
};
use symphonia::core::codecs::audio::well_known::CODEC_ID_VORBIS;

use super::{
    codec::{Codec, Stream, read_comment_packet},
    packets::Packets,
    vorbis_setup::{Setup, damaged},
};
use crate::{
    decode::{
        Tags, blocks::file_spec, indexed::Settling, input::Fields, order::ChannelOrder, packet_decoder::PacketDecoder,
    },
    error::Result,
    format::SampleFormat,
};

struct Vorbis {
    setup: Setup,
    /// The sizes of a short block and of a long one.
    block_frames: [u32; 2],
    decoder: Decoder,
}

enum Decoder {
    Symphonia(PacketDecoder),
    Lewton { ident: Box<IdentHeader>, setup: Box<SetupHeader>, overlap: PreviousWindowRight, order: ChannelOrder },
}

pub(super) fn open(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    let fields = Fields::little(header);
    let spec = file_spec("Vorbis", SampleFormat::F32Le, fields.u8(11).into(), fields.u32(12))?;
    read_comment_packet(b"\x03vorbis", packets, tags)?;
    let packet = packets.next_header()?;
    let setup = Setup::read(&packet, spec.channels() as u32)?;
    let decoder = if spec.channels() == 1 || !setup.has_plain_residue {
        Decoder::Symphonia(PacketDecoder::new("Vorbis", CODEC_ID_VORBIS, &[header, &packet].concat(), spec)?)
    } else {
        let ident = read_header_ident(header).map_err(damaged)?;
        let setup = read_header_setup(&packet, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1))
            .map_err(damaged)?;
        let order = ChannelOrder::of_vorbis(spec.channels());
        Decoder::Lewton { ident: ident.into(), setup: setup.into(), overlap: PreviousWindowRight::new(), order }
    };
    let codec = Vorbis { setup, block_frames: [1 << (fields.u8(28) & 15), 1 << (fields.u8(28) >> 4)], decoder };
    Ok(Stream { codec: Box::new(codec), spec, skip_frames: 0, settling: Settling::AfterFrames(0) })
}

impl Codec for Vorbis {
    /// From the middle of the block before to the middle of this one.
    fn frames_in(&self, packet: &[u8], overlap: &mut Option<u32>) -> Option<u32> {
        let size = self.block_frames[usize::from(self.setup.is_long(packet)?)];
        Some(overlap.replace(size).map_or(0, |before| (before + size) / 4))
    }

    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        match &mut self.decoder {
            Decoder::Symphonia(decoder) => decoder.decode(packet, output),
            Decoder::Lewton { ident, setup, overlap, order } => {
                let planes: Vec<Vec<f32>> =
                    read_audio_packet_generic(ident, setup, packet, overlap).map_err(damaged)?;
                for frame in 0..planes.first().map_or(0, Vec::len) {
                    output.extend(
                        (0..planes.len()).flat_map(|channel| planes[order.source(channel)][frame].to_le_bytes()),
                    );
                }
                Ok(())
            }
        }
    }

    fn reset(&mut self) {
        match &mut self.decoder {
            Decoder::Symphonia(decoder) => decoder.reset(),
            Decoder::Lewton { overlap, .. } => *overlap = PreviousWindowRight::new(),
        }
    }
}
