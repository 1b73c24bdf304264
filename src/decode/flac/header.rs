//! The header of a FLAC frame.

use crc::{CRC_8_SMBUS, Crc};

use crate::decode::input::Fields;

pub(super) const MAX_HEADER_BYTES: usize = 16;
const RATES: [u32; 12] = [0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

static HEADER_CHECK: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);

/// How samples are stored. In a header, a rate or a size of 0 stands for that of STREAMINFO.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Layout {
    pub rate: u32,
    pub channels: usize,
    pub bits: u32,
}

impl Layout {
    pub fn or(self, stated: Self) -> Self {
        let either = |own, stated| if own == 0 { stated } else { own };
        Self { rate: either(self.rate, stated.rate), bits: either(self.bits, stated.bits), ..self }
    }
}

#[derive(Clone, Copy)]
pub(in crate::decode) struct Header {
    /// Counts frames of sound if `is_variable`, and otherwise blocks.
    pub(super) number: u64,
    pub(super) is_variable: bool,
    pub frames: u64,
    pub(super) layout: Layout,
}

impl Header {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, strategy @ (0xF8 | 0xF9), sizes, layout, lead] = bytes.first_chunk()? else { return None };
        // The number is coded as UTF-8 codes a character.
        let ones = Some(lead.leading_ones() as usize).filter(|ones| !matches!(ones, 1 | 8))?;
        let mut end = 4 + ones.max(1);
        let first = u64::from(lead) & (0x7F >> ones);
        let number = bytes.get(5..end)?.iter().fold(first, |number, byte| number << 6 | u64::from(byte & 0x3F));
        let mut field = |size: usize| {
            end += size;
            Fields::big(bytes).number(end - size, size)
        };
        let frames = match usize::from(sizes >> 4) {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ 6..=7 => field(code - 5) + 1,
            code => 1 << code,
        };
        let rate = match sizes & 15 {
            12 => 1000 * field(1) as u32,
            13 => field(2) as u32,
            14 => 10 * field(2) as u32,
            code => *RATES.get(usize::from(code))?,
        };
        let channels = *[1, 2, 3, 4, 5, 6, 7, 8, 2, 2, 2].get(usize::from(layout >> 4))?;
        let bits = [Some(0), Some(8), Some(12), None, Some(16), Some(20), Some(24), Some(32)];
        let layout = Layout { rate, channels, bits: bits[usize::from(layout >> 1 & 7)].filter(|_| layout & 1 == 0)? };
        let header = Self { number, is_variable: strategy == 0xF9, frames, layout };
        (HEADER_CHECK.checksum(bytes.get(..=end)?) == 0).then_some(header)
    }

    /// The first header that begins in `from..to`.
    pub(super) fn find(bytes: &[u8], from: usize, to: usize) -> Option<(usize, Self)> {
        let is_sync = |(first, second): (&u8, &u8)| (*first == 0xFF) & (second & 0xFE == 0xF8);
        let firsts = bytes.get(from..to.min(bytes.len().saturating_sub(1)))?.chunks(64);
        // Without an early exit, the test of a whole group is vectorised.
        let groups = firsts.zip((from..).step_by(64)).filter(|&(group, start)| {
            group.iter().zip(&bytes[start + 1..]).fold(false, |any, pair| any | is_sync(pair))
        });
        let mut places = groups.flat_map(|(group, start)| start..start + group.len());
        places.find_map(|place| Some((place, Self::parse(&bytes[place..])?)))
    }

    /// The number of the frame that follows.
    pub(super) fn next_number(self) -> u64 {
        self.number + if self.is_variable { self.frames } else { 1 }
    }

    /// Where two frames follow each other that need no STREAMINFO, as in a stream that was joined late.
    pub fn find_pair(bytes: &[u8]) -> Option<usize> {
        let next = |&(place, _): &(usize, Self)| Self::find(bytes, place + 1, bytes.len());
        let mut headers = std::iter::successors(Self::find(bytes, 0, bytes.len()), next).peekable();
        while let (Some((place, first)), Some((_, second))) = (headers.next(), headers.peek()) {
            let stands_alone = first.layout.rate > 0 && first.layout.bits > 0;
            if stands_alone && first.layout == second.layout && first.next_number() == second.number {
                return Some(place);
            }
        }
        None
    }
}
