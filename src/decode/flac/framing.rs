//! Finds FLAC's frames, which do not state their size: one ends where its checksum fits and the
//! header of the next begins.

use crc::{CRC_16_UMTS, Crc};

use super::{
    header::{Header, Layout, MAX_HEADER_BYTES},
    metadata::codec_for,
};
use crate::decode::CrcTable;
use crate::{
    decode::{damage::SearchBudget, frames::guarded, input::FileInput},
    error::Result,
};

/// Looked through at once.
const STEP_BYTES: usize = 4096;
/// How many places where a checksum fits are tried as the end of a frame.
const MAX_ENDS: usize = 8;

static FRAME_CHECK: Crc<u16, CrcTable> = Crc::<u16, CrcTable>::new(&CRC_16_UMTS);

/// A frame whose checksum is right. Its layout is complete.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub header: Header,
    pub bytes: usize,
}

pub(super) struct Framing {
    pub stated: Layout,
    /// Early encoders numbered blocks of varying size by their sound, with no flag to say so.
    pub is_variable: bool,
    pub budget: SearchBudget,
}

/// Twice what the samples would take if they were stored as they are.
pub(super) fn max_bytes(header: Header) -> usize {
    header.frames as usize * header.layout.channels * header.layout.bits as usize / 4 + 1024
}

impl Framing {
    /// Moves to the next whole frame that begins before `limit`.
    pub fn find(&mut self, input: &mut FileInput, limit: u64) -> Result<Option<Frame>> {
        while input.position() < limit {
            let to = (limit - input.position()).min(STEP_BYTES as u64) as usize;
            let bytes = input.peek(to + MAX_HEADER_BYTES)?;
            let Some((place, mut header)) = Header::find(bytes, 0, to) else {
                match to.min(bytes.len()) {
                    0 => break,
                    searched => input.skip(searched as u64)?,
                }
                continue;
            };
            input.skip(place as u64)?;
            header.layout = header.layout.or(self.stated);
            header.is_variable |= self.is_variable;
            if self.budget.allows(input.position(), max_bytes(header)) {
                if let Some(bytes) = size_before_next(input, header)? {
                    return Ok(Some(Frame { header, bytes }));
                }
                // This check goes a byte at a time, which is several times as slow.
                self.budget.spend(4 * max_bytes(header));
                if let Some(bytes) = size_alone(input.peek(max_bytes(header))?, header) {
                    return Ok(Some(Frame { header, bytes }));
                }
            }
            input.skip(1)?;
        }
        Ok(None)
    }
}

/// The size of the frame at the input's position, if another follows it.
fn size_before_next(input: &mut FileInput, header: Header) -> Result<Option<usize>> {
    let (mut digest, mut checked, mut from) = (FRAME_CHECK.digest(), 0, 1);
    while from < max_bytes(header) {
        let to = from + STEP_BYTES;
        let bytes = input.peek(to + MAX_HEADER_BYTES)?;
        match Header::find(bytes, from, to) {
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

/// The size of a frame that no header follows. Its end is where its checksum fits and the codec needs
/// every byte.
fn size_alone(bytes: &[u8], header: Header) -> Option<usize> {
    let mut digest = FRAME_CHECK.digest();
    let mut ends = (1..=bytes.len()).filter(move |&end| {
        digest.update(&bytes[end - 1..end]);
        digest.clone().finalize() == 0 && end > 3
    });
    let first = ends.next()?;
    let mut codec = codec_for(header.layout, header.frames).ok()?;
    let mut decodes = |end: usize| guarded("FLAC", || codec.decode(&bytes[..end], &mut Vec::new())).is_ok();
    [first].into_iter().chain(ends).take(MAX_ENDS).find(|&end| !decodes(end - 3) && decodes(end))
}
