//! The `fmt ` chunk.

use crate::{
    decode::{
        blocks::{Blocks, file_spec},
        coding::{Adpcm, Coding, Linear, STANDARD_PREDICTORS},
        input::Fields,
        order::ChannelOrder,
    },
    error::{Result, fail},
    format::SampleFormat,
};

const PCM: u16 = 1;
const MS_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const GSM: u16 = 0x31;
const EXTENSIBLE: u16 = 0xFFFE;

/// How the GUID of an extensible format ends when it begins with a format tag: the usual way, and
/// the Ambisonic way.
const GUID_ENDINGS: [[u8; 8]; 2] =
    [[0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71], [0x86, 0x44, 0xC8, 0xC1, 0xCA, 0x00, 0x00, 0x00]];

/// Enough for MS ADPCM with all the 256 predictors that a block can name.
pub(super) const MAX_BYTES: u64 = 22 + 4 * 256;

/// The blocks that the chunk describes, not yet placed in the file. The byte rate is never read.
pub(super) fn parse(chunk: Fields) -> Result<Blocks> {
    if chunk.bytes.len() < 16 {
        fail!(Malformed, "the WAV fmt chunk has {} bytes; it needs 16", chunk.bytes.len());
    }
    let (channels, rate) = (usize::from(chunk.u16(2)), chunk.u32(4));
    file_spec("WAV", SampleFormat::U8, channels, rate)?;
    let extensible = chunk.u16(0) == EXTENSIBLE;
    let coding = match if extensible { subformat(chunk)? } else { chunk.u16(0) } {
        tag @ (PCM | FLOAT | A_LAW | MU_LAW) => Coding::Linear(linear(tag, chunk, channels)?),
        tag @ (MS_ADPCM | IMA_ADPCM) => adpcm(tag, chunk, channels, extensible)?,
        GSM => Coding::gsm("WAV", channels, true)?,
        tag => fail!(Unsupported, "WAV format {tag:#06x} ({}) is not supported", format_name(tag)),
    };
    let mut blocks = Blocks::new("WAV", coding, channels, rate)?;
    if extensible {
        blocks.order = ChannelOrder::of_mask(chunk.u32(20).into(), channels);
    }
    Ok(blocks)
}

fn subformat(chunk: Fields) -> Result<u16> {
    let Some(guid) = chunk.bytes.get(24..40) else {
        fail!(Malformed, "the extensible WAV fmt chunk has {} bytes; it needs 40", chunk.bytes.len());
    };
    if !GUID_ENDINGS.iter().any(|ending| guid.ends_with(ending)) {
        let hex: String = guid.iter().map(|byte| format!("{byte:02x}")).collect();
        fail!(Unsupported, "the extensible WAV format {hex} is not supported");
    }
    // In RIFX, some writers swap the GUID's first field as 32 bits and some as 16.
    Ok(chunk.u16(24) | chunk.u16(26))
}

fn linear(tag: u16, chunk: Fields, channels: usize) -> Result<Linear> {
    let (block_bytes, bits, big_endian) = (usize::from(chunk.u16(12)), usize::from(chunk.u16(14)), chunk.big_endian);
    // 20 or 24 bits may sit in four bytes. Any other odd block size is a writer's mistake.
    let bytes = if bits > 16 && bits < 32 && block_bytes == 4 * channels { 4 } else { bits.div_ceil(8) };
    Ok(match (tag, bits) {
        (PCM, 1..=32) => Linear::Integer { bytes, signed: bytes > 1, big_endian },
        (FLOAT, 32 | 64) => Linear::Float { bytes, big_endian },
        (A_LAW, 8) => Linear::ALaw,
        (MU_LAW, 8) => Linear::MuLaw,
        _ => fail!(Unsupported, "WAV {} of {bits} bits is not supported", format_name(tag)),
    })
}

fn adpcm(tag: u16, chunk: Fields, channels: usize, extensible: bool) -> Result<Coding> {
    let (name, block_bytes, bits) = (format_name(tag), usize::from(chunk.u16(12)), chunk.u16(14));
    if bits != 4 {
        fail!(Unsupported, "WAV {name} of {bits} bits is not supported");
    }
    // The extensible header takes the place of the coding's own fields.
    let own = if extensible || chunk.u16(16) == 0 { Fields::little(&[]) } else { chunk };
    let kind = if tag == IMA_ADPCM {
        Adpcm::Ima
    } else {
        let table = (22..own.bytes.len().saturating_sub(3)).step_by(4).take(own.u16(20).into());
        let listed: Vec<_> = table.map(|at| [own.u16(at) as i16, own.u16(at + 2) as i16]).collect();
        Adpcm::Microsoft { predictors: if listed.is_empty() { STANDARD_PREDICTORS.into() } else { listed } }
    };
    let room = kind.frames_in(block_bytes, channels);
    let block_frames = match usize::from(own.u16(18)) {
        0 => room.max(1),
        stated => stated,
    };
    if block_frames > room {
        fail!(Malformed, "a WAV block of {block_bytes} bytes cannot hold {block_frames} frames of {name}");
    }
    Ok(Coding::Adpcm { kind, block_bytes, block_frames })
}

fn format_name(tag: u16) -> &'static str {
    match tag {
        PCM => "PCM",
        MS_ADPCM => "MS ADPCM",
        FLOAT => "float",
        A_LAW => "A-law",
        MU_LAW => "mu-law",
        IMA_ADPCM => "IMA ADPCM",
        0x0020 => "Yamaha ADPCM",
        0x0045 | 0x0064 => "G.726",
        0x0050 => "MPEG audio",
        0x0055 => "MP3",
        0x00FF => "AAC",
        0x0160..=0x0163 => "WMA",
        0x2000 => "AC-3",
        _ => "unknown",
    }
}
