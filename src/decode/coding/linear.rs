//! Codings in which every sample stands alone.

use crate::format::SampleFormat;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::decode) enum Linear {
    /// One to four bytes. Fewer bits than that sit at the top, and so need no shift.
    Integer {
        bytes: usize,
        signed: bool,
        big_endian: bool,
    },
    /// Four or eight bytes.
    Float {
        bytes: usize,
        big_endian: bool,
    },
    ALaw,
    MuLaw,
    /// Handed on as it is stored.
    Verbatim(SampleFormat),
}

impl Linear {
    pub fn sample_bytes(self) -> usize {
        match self {
            Self::Integer { bytes, .. } | Self::Float { bytes, .. } => bytes,
            Self::ALaw | Self::MuLaw => 1,
            Self::Verbatim(format) => format.sample_bytes(),
        }
    }

    pub fn output_format(self) -> SampleFormat {
        match self {
            Self::Integer { bytes: 1, .. } => SampleFormat::U8,
            Self::Integer { bytes: 2, .. } | Self::ALaw | Self::MuLaw => SampleFormat::S16Le,
            Self::Integer { .. } => SampleFormat::S32Le,
            Self::Float { .. } => SampleFormat::F32Le,
            Self::Verbatim(format) => format,
        }
    }

    /// Fills `output`; bytes of `stored` beyond that are ignored.
    pub fn decode(self, stored: &[u8], output: &mut [u8]) {
        match self {
            Self::Integer { bytes, signed, big_endian } => {
                match (bytes, big_endian) {
                    (2, true) => map(stored, output, |[a, b]| [b, a]),
                    (3, false) => map(stored, output, |[a, b, c]| [0, a, b, c]),
                    (3, true) => map(stored, output, |[a, b, c]| [0, c, b, a]),
                    (4, true) => map(stored, output, |[a, b, c, d]| [d, c, b, a]),
                    _ => output.copy_from_slice(&stored[..output.len()]),
                }
                // The output is unsigned for one byte and signed for more.
                if signed == (bytes == 1) {
                    let size = self.output_format().sample_bytes();
                    output.chunks_exact_mut(size).for_each(|sample| sample[size - 1] ^= 0x80);
                }
            }
            Self::Float { bytes: 4, big_endian } => {
                Self::Integer { bytes: 4, signed: true, big_endian }.decode(stored, output);
            }
            Self::Float { big_endian, .. } => {
                let read = if big_endian { f64::from_be_bytes } else { f64::from_le_bytes };
                map(stored, output, |bytes| (read(bytes) as f32).to_le_bytes());
            }
            Self::Verbatim(_) => output.copy_from_slice(&stored[..output.len()]),
            Self::ALaw => map(stored, output, |[code]| expand_a_law(code).to_le_bytes()),
            Self::MuLaw => map(stored, output, |[code]| expand_mu_law(code).to_le_bytes()),
        }
    }
}

fn map<const IN: usize, const OUT: usize>(stored: &[u8], output: &mut [u8], convert: impl Fn([u8; IN]) -> [u8; OUT]) {
    for (from, to) in stored.as_chunks().0.iter().zip(output.as_chunks_mut().0) {
        *to = convert(*from);
    }
}

/// G.711 stores a sign, a three-bit segment and a four-bit step; the value is the step's middle.
fn g711_parts(code: u8) -> (bool, u8, i16) {
    (code >= 0x80, code >> 4 & 7, i16::from(code & 15))
}

fn expand_a_law(code: u8) -> i16 {
    let (positive, segment, step) = g711_parts(code ^ 0x55);
    let size = if segment == 0 { (2 * step + 1) << 3 } else { (2 * step + 33) << (segment + 2) };
    if positive { size } else { -size }
}

fn expand_mu_law(code: u8) -> i16 {
    let (negative, segment, step) = g711_parts(!code);
    let size = (((2 * step + 33) << segment) - 33) << 2;
    if negative { -size } else { size }
}
