//! APE tags, versions 1 and 2.

use std::io;

use super::{MAX_TAGS, MAX_VALUE_BYTES, Tags, text};
use crate::decode::input::{Fields, FileInput};

/// A size, flags, and a name of up to 255 bytes with its zero.
const MAX_ITEM_HEAD_BYTES: u64 = 8 + 256;

/// Reads the text items of the tag that fills the next `bytes`.
pub(super) fn read(input: &mut FileInput, bytes: u64, tags: &mut Tags) -> io::Result<()> {
    let end = input.position() + bytes;
    if input.peek(8)? == b"APETAGEX" {
        input.skip(32)?;
    }
    for _ in 0..MAX_TAGS {
        let room = end.saturating_sub(input.position());
        let head = Fields::little(input.peek(room.min(MAX_ITEM_HEAD_BYTES) as usize)?);
        let Some(name_bytes) = head.bytes.iter().skip(8).position(|&byte| byte == 0) else { break };
        let (size, is_text, name) = (u64::from(head.u32(0)), head.u32(4) & 6 == 0, text(&head.bytes[8..]));
        let head_bytes = 9 + name_bytes as u64;
        if head.bytes.starts_with(b"APETAGEX") || head_bytes + size > room {
            break;
        }
        input.skip(head_bytes)?;
        if is_text && size <= MAX_VALUE_BYTES {
            for value in input.peek(size as usize)?.split(|&byte| byte == 0) {
                tags.add("ape", &name, &text(value));
            }
        }
        input.skip(size)?;
    }
    Ok(())
}
