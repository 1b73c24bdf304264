//! Finds FLAC's frames, which do not state their size: one ends where its checksum fits and the
//! header of the next begins.

use crc::{CRC_8_SMBUS, CRC_16_UMTS, Crc, Table};

use crate::{
    decode::input::{Fields, FileInput},
    error::Result,
    format::Spec,
};

pub(super) const MAX_HEADER_BYTES: usize = 16;
/// Looked through at once.
const STEP_BYTES: usize = 4096;
/// So many headers that lead to no frame are not chance, and the search gives up.
const MAX_FALSE_HEADERS: usize = 16;

static HEADER_CHECK: Crc<u8> = Crc::<u8>::new(&CRC_8_SMBUS);
static FRAME_CHECK: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_UMTS);

#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The number of the first of its frames of sound, and how many it has.
    pub number: u64,
    pub frames: u64,
}

pub(super) struct Framing {
    block_frames: u64,
    channels: usize,
    pub max_frame_bytes: usize,
}

/// Each length at which the bytes so far end in their own checksum.
pub(super) fn checksum_ends(bytes: &[u8]) -> impl Iterator<Item = usize> {
    let mut digest = FRAME_CHECK.digest();
    (1..=bytes.len()).filter(move |&end| {
        digest.update(&bytes[end - 1..end]);
        digest.clone().finalize() == 0
    })
}

impl Framing {
    pub fn new(block_frames: u64, spec: Spec) -> Self {
        // Twice what the samples would take if they were stored as they are.
        let max_frame_bytes = 2 * block_frames as usize * spec.frame_bytes() + 1024;
        Self { block_frames, channels: spec.channels(), max_frame_bytes }
    }

    pub fn header(&self, bytes: &[u8]) -> Option<Frame> {
        let &[0xFF, strategy @ (0xF8 | 0xF9), sizes, layout, lead] = bytes.first_chunk()? else { return None };
        // The number is coded as UTF-8 codes a character.
        let ones = lead.leading_ones() as usize;
        let mut end = 4 + ones.max(1);
        let first = u64::from(lead) & (0x7F >> ones);
        let number = bytes.get(5..end)?.iter().fold(first, |number, byte| number << 6 | u64::from(byte & 0x3F));
        let frames = match usize::from(sizes >> 4) {
            0 => return None,
            1 => 192,
            code @ 2..=5 => 144 << code,
            code @ 6..=7 => {
                end += code - 5;
                Fields::big(bytes).number(end - (code - 5), code - 5) + 1
            }
            code => 1 << code,
        };
        end += match sizes & 15 {
            12 => 1,
            13 | 14 => 2,
            _ => 0,
        };
        let channels = if layout >> 4 < 8 { usize::from(layout >> 4) + 1 } else { 2 };
        let valid = channels == self.channels && HEADER_CHECK.checksum(bytes.get(..=end)?) == 0;
        valid.then(|| Frame { number: if strategy == 0xF8 { number * self.block_frames } else { number }, frames })
    }

    /// The first header that begins in `from..to`.
    fn next_header(&self, bytes: &[u8], from: usize, to: usize) -> Option<(usize, Frame)> {
        let is_sync = |(first, second): (&u8, &u8)| (*first == 0xFF) & (second & 0xFE == 0xF8);
        let firsts = bytes.get(from..to.min(bytes.len().saturating_sub(1)))?.chunks(64);
        // Without an early exit, the test of a whole group is vectorised.
        let groups = firsts.zip((from..).step_by(64)).filter(|&(group, start)| {
            group.iter().zip(&bytes[start + 1..]).fold(false, |any, pair| any | is_sync(pair))
        });
        let mut places = groups.flat_map(|(group, start)| start..start + group.len());
        places.find_map(|place| Some((place, self.header(&bytes[place..])?)))
    }

    /// The size of the frame at the input's position, if another follows it.
    pub fn size(&self, input: &mut FileInput) -> Result<Option<usize>> {
        let (mut digest, mut checked, mut from) = (FRAME_CHECK.digest(), 0, 1);
        while from < self.max_frame_bytes {
            let to = from + STEP_BYTES;
            let bytes = input.peek(to + MAX_HEADER_BYTES)?;
            match self.next_header(bytes, from, to) {
                Some((place, _)) => {
                    digest.update(&bytes[checked..place]);
                    if digest.clone().finalize() == 0 {
                        return Ok(Some(place));
                    }
                    (checked, from) = (place, place + 1);
                }
                None if bytes.len() <= to => break,
                None => from = to,
            }
        }
        Ok(None)
    }

    /// Moves to the next whole frame that begins before `limit` and has another after it.
    pub fn find(&self, input: &mut FileInput, limit: u64) -> Result<Option<Frame>> {
        let mut false_headers = 0;
        while input.position() < limit && false_headers < MAX_FALSE_HEADERS {
            let to = (limit - input.position()).min(STEP_BYTES as u64) as usize;
            let bytes = input.peek(to + MAX_HEADER_BYTES)?;
            match self.next_header(bytes, 0, to) {
                Some((place, frame)) => {
                    input.skip(place as u64)?;
                    if self.size(input)?.is_some() {
                        return Ok(Some(frame));
                    }
                    input.skip(1)?;
                    false_headers += 1;
                }
                None if bytes.len() <= to => break,
                None => input.skip(to as u64)?,
            }
        }
        Ok(None)
    }
}
