//! WAV as a decoder, with its tags and loops.

use super::{
    chunks::{self, Chunk},
    policy::Policy,
};
use crate::{
    decode::{
        Decode, DecoderOptions, Loop, Tags,
        blocks::BlockFile,
        input::{Fields, FileInput},
        tags::{MAX_VALUE_BYTES, read_id3v2, text},
    },
    error::Result,
};

const MAX_LOOPS: usize = 256;
const SAMPLER_HEADER_BYTES: usize = 36;
const LOOP_BYTES: usize = 24;

pub(in crate::decode) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let policy = Policy::from_hints(&options.hints)?;
    let (mut tags, mut loops) = (Tags::default(), Vec::new());
    let layout = chunks::walk(&mut input, &policy, |chunk, input| {
        match &chunk.id {
            b"LIST" => read_info(chunk, input, &mut tags)?,
            b"id3 " | b"ID3 " => read_id3v2(input, chunk.bytes, &mut tags)?,
            b"smpl" => loops = read_loops(chunk, input)?,
            _ => {}
        }
        Ok(())
    })?;
    if let Some(bytes) = input.len().and(layout.blocks.bytes_present(input.len())) {
        layout.check(&policy, bytes, &mut input)?;
    }
    let mut file = BlockFile::new("WAV", input, layout.blocks, tags)?;
    file.loops = loops;
    Ok(Box::new(file))
}

fn read_info(chunk: &Chunk, input: &mut FileInput, tags: &mut Tags) -> Result<()> {
    let list = input.peek(chunk.bytes.min(4 * MAX_VALUE_BYTES) as usize)?;
    let Some(mut rest) = list.strip_prefix(b"INFO") else { return Ok(()) };
    while let Some((head, body)) = rest.split_first_chunk::<8>() {
        let size = Fields { bytes: head, big_endian: chunk.big_endian }.u32(4) as usize;
        let Some((value, after)) = body.split_at_checked(size) else { break };
        tags.add("riff", &text(&head[..4]), &text(value));
        rest = after.strip_prefix(&[0]).unwrap_or(after);
    }
    Ok(())
}

/// Loops that run backwards or to and fro are left out.
fn read_loops(chunk: &Chunk, input: &mut FileInput) -> Result<Vec<Loop>> {
    let body = input.peek(chunk.bytes.min((SAMPLER_HEADER_BYTES + MAX_LOOPS * LOOP_BYTES) as u64) as usize)?;
    let fields = |bytes| Fields { bytes, big_endian: chunk.big_endian };
    let table = body.get(SAMPLER_HEADER_BYTES..).unwrap_or_default().chunks_exact(LOOP_BYTES);
    let forward = table.take(fields(body).u32(28) as usize).map(fields).filter(|each| each.u32(4) == 0);
    // The stored end is the loop's last frame, and a count of zero is for ever.
    let read = |each: Fields| {
        Loop::new(each.u32(8).into(), u64::from(each.u32(12)) + 1, Some(each.u32(20)).filter(|&plays| plays > 0))
    };
    Ok(forward.map(read).collect())
}
