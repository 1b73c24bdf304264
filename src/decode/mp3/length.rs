//! The length of a long MP3 file, from a few short reads.

use super::{
    spec_of,
    walk::{Found, MIN_BLOCK_BYTES, Walk, find_run, whole_blocks},
};
use crate::{
    decode::{indexed::probe_offsets, input::FileInput, mpeg_header::MpegHeader, tally::Tally},
    error::{Error, Result},
};

const MAX_JOINED_FILES: usize = 64;
/// How far a frame is looked for, and how much of the tail is read.
const REACH_BYTES: u64 = 8 << 10;

/// The input stands before the first frame.
pub(super) fn estimate(input: &mut FileInput, file_bytes: u64) -> Result<Option<u64>> {
    let mut tally = None;
    for _ in 0..MAX_JOINED_FILES {
        let mut walk = Walk::default();
        let header = match walk.next(input) {
            Ok(Found::Block { header, .. }) => header,
            Ok(Found::Lost { .. }) => continue,
            Ok(Found::End) => return Ok(tally.map(|tally: Tally| tally.total())),
            Err(error @ Error::Io(_)) => return Err(error),
            Err(_) => break,
        };
        let info = walk.info;
        match info.end {
            Some(end) if (input.position()..=file_bytes).contains(&end) => {
                if info.frames / header.frames as u64 > 1 + (end - input.position()) / MIN_BLOCK_BYTES {
                    break;
                }
                input.go_to(end)?;
            }
            None if tally.is_none() && info.heard_from == 0 => return at_steady_rate(input, header, file_bytes),
            _ => break,
        }
        let (spec, frames) = (spec_of(header)?, info.heard_until.min(info.frames).saturating_sub(info.heard_from));
        tally.get_or_insert(Tally::new(spec)).add(spec, frames);
    }
    Ok(None)
}

/// The length, if each frame that is looked at lies just where a steady bit rate puts it.
fn at_steady_rate(input: &mut FileInput, first: MpegHeader, file_bytes: u64) -> Result<Option<u64>> {
    let (start, [early, late]) = (input.position(), probe_offsets(file_bytes));
    let (mut blocks, mut end) = (None, start);
    for offset in [early, late, file_bytes - REACH_BYTES] {
        input.go_to(offset.max(end))?;
        find_run(input, None, REACH_BYTES)?;
        let run_start = input.position();
        while let Some(header) = first.sibling(input.peek(4)?).filter(|_| input.position() < offset + REACH_BYTES) {
            if header.kilobits != first.kilobits {
                return Ok(None);
            } else if input.position() + header.bytes() as u64 > file_bytes {
                break;
            }
            input.skip(header.bytes() as u64)?;
        }
        end = input.position();
        blocks = whole_blocks(first, end - start).filter(|_| end > run_start);
        if blocks.is_none() {
            break;
        }
    }
    // If frames follow, the last run ended at damage and not with the sound.
    let goes_on = find_run(input, Some(first), REACH_BYTES)?.0.is_some() && input.position() > end;
    Ok(blocks.filter(|_| !goes_on).map(|blocks| blocks * first.frames as u64))
}
