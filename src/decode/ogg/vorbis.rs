//! Vorbis.
//!
//! symphonia is the faster decoder and does not allocate, but version 0.6 garbles residues of types
//! 0 and 1 that several channels share, as in most surround files. Those go to lewton.

use lewton::{
    audio::{PreviousWindowRight, read_audio_packet_generic},
    header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup},
};
use symphonia::core::{
    codecs::audio::well_known::CODEC_ID_VORBIS,
    io::{BitReaderRtl, ReadBitsRtl},
};

use super::{
    codec::{Codec, Stream, read_comment_packet},
    pages::Packets,
};
use crate::{
    decode::{Tags, blocks::file_spec, input::Fields, order::ChannelOrder, packet_decoder::PacketDecoder},
    error::{Error, Result, fail},
    format::SampleFormat,
};

/// A few bytes of header can describe codebooks of gigabytes. Encoders stay far below this.
const MAX_CODEBOOK_VALUES: u64 = 1 << 22;

pub(super) fn open(header: &[u8], packets: &mut Packets, tags: &mut Tags) -> Result<Stream> {
    let (fields, mut setup) = (Fields::little(header), Vec::new());
    let spec = file_spec("Vorbis", SampleFormat::F32Le, fields.u8(11).into(), fields.u32(12))?;
    read_comment_packet("Vorbis", b"\x03vorbis", packets, tags)?;
    packets.next_packet(&mut setup)?;
    let mut bits = Bits(BitReaderRtl::new(setup.get(7..).unwrap_or_default()));
    bits.skip_codebooks()?;
    bits.skip_floors()?;
    if spec.channels() == 1 || !bits.has_plain_residue()? {
        return Ok(PacketDecoder::new("Vorbis", CODEC_ID_VORBIS, &[header, &setup].concat(), spec)?.into());
    }
    let ident = read_header_ident(header).map_err(damaged)?;
    let setup =
        read_header_setup(&setup, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1)).map_err(damaged)?;
    let codec =
        Lewton { ident, setup, overlap: PreviousWindowRight::new(), order: ChannelOrder::of_vorbis(spec.channels()) };
    Ok(Stream { codec: Box::new(codec), spec, skip_frames: 0, settling_frames: Some(0) })
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Malformed(format!("the Vorbis file is damaged: {cause}"))
}

struct Lewton {
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    order: ChannelOrder,
}

impl Codec for Lewton {
    fn decode(&mut self, packet: &[u8], output: &mut Vec<u8>) -> Result<()> {
        if !packet.is_empty() {
            let planes: Vec<Vec<f32>> =
                read_audio_packet_generic(&self.ident, &self.setup, packet, &mut self.overlap).map_err(damaged)?;
            for frame in 0..planes.first().map_or(0, Vec::len) {
                output.extend(
                    (0..planes.len()).flat_map(|channel| planes[self.order.source(channel)][frame].to_le_bytes()),
                );
            }
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.overlap = PreviousWindowRight::new();
    }
}

/// Steps through the setup header (section 4.2.4 of the specification) as far as the residues.
struct Bits<'a>(BitReaderRtl<'a>);

impl Bits<'_> {
    fn take(&mut self, bits: u32) -> Result<u32> {
        self.0.read_bits_leq32(bits).map_err(|_| damaged("its setup header is too short"))
    }

    fn skip(&mut self, count: u32, bits: u32) -> Result<()> {
        (0..count).try_for_each(|_| self.take(bits).map(drop))
    }

    fn skip_codebooks(&mut self) -> Result<()> {
        let mut values = 0;
        for _ in 0..=self.take(8)? {
            let (_sync, dimensions, entries) = (self.take(24)?, self.take(16)?.max(1), self.take(24)?);
            values += u64::from(entries) * u64::from(dimensions);
            if values > MAX_CODEBOOK_VALUES {
                fail!(TooLarge, "the Vorbis file's codebooks hold more than {MAX_CODEBOOK_VALUES} values");
            }
            if self.take(1)? == 1 {
                let (_first_length, mut left) = (self.take(5)?, entries);
                while left > 0 {
                    left = left.saturating_sub(self.take(left.ilog2() + 1)?);
                }
            } else {
                let sparse = self.take(1)? == 1;
                for _ in 0..entries {
                    let used = !sparse || self.take(1)? == 1;
                    self.skip(used.into(), 5)?;
                }
            }
            let stored = match self.take(4)? {
                0 => continue,
                1 => {
                    (1_u32..).take_while(|root| root.checked_pow(dimensions).is_some_and(|all| all <= entries)).count()
                        as u32
                }
                _ => entries * dimensions,
            };
            self.skip(2, 32)?;
            let (bits, _is_sequence) = (self.take(4)? + 1, self.take(1)?);
            self.skip(stored, bits)?;
        }
        let transforms = self.take(6)? + 1;
        self.skip(transforms, 16)
    }

    fn skip_floors(&mut self) -> Result<()> {
        for _ in 0..=self.take(6)? {
            if self.take(16)? == 0 {
                self.skip(2, 27)?;
                let books = self.take(4)? + 1;
                self.skip(books, 8)?;
                continue;
            }
            let classes = (0..self.take(5)?).map(|_| Ok(self.take(4)? as usize)).collect::<Result<Vec<_>>>()?;
            let mut dimensions = [0; 16];
            for dimension in &mut dimensions[..classes.iter().max().map_or(0, |last| last + 1)] {
                *dimension = self.take(3)? + 1;
                let subclasses = self.take(2)?;
                self.skip(u32::from(subclasses > 0) + (1 << subclasses), 8)?;
            }
            let (_multiplier, bits) = (self.take(2)?, self.take(4)?);
            self.skip(classes.iter().map(|&class| dimensions[class]).sum(), bits)?;
        }
        Ok(())
    }

    fn has_plain_residue(&mut self) -> Result<bool> {
        for _ in 0..=self.take(6)? {
            if self.take(16)? < 2 {
                return Ok(true);
            }
            self.skip(3, 24)?;
            let (classes, _book, mut books) = (self.take(6)? + 1, self.take(8)?, 0);
            for _ in 0..classes {
                books += self.take(3)?.count_ones();
                if self.take(1)? == 1 {
                    books += self.take(5)?.count_ones();
                }
            }
            self.skip(books, 8)?;
        }
        Ok(false)
    }
}
