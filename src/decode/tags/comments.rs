//! The comments of Vorbis, which Opus, Speex and FLAC use too.

use super::{MAX_TAGS, MAX_VALUE_BYTES, Tags, text};
use crate::error::Result;

/// `read` fills a buffer with the next bytes, and returns false if there are too few.
pub(in crate::decode) fn read_comments(read: &mut dyn FnMut(&mut [u8]) -> Result<bool>, tags: &mut Tags) -> Result<()> {
    let (mut string, mut count) = (Vec::new(), [0; 4]);
    if !read_string(read, &mut string)? || !read(&mut count)? {
        return Ok(());
    }
    tags.add("ogg", "vendor", &text(&string));
    for _ in 0..u32::from_le_bytes(count).min(MAX_TAGS as u32) {
        if !read_string(read, &mut string)? {
            break;
        }
        let comment = text(&string);
        let is_picture = |name: &str| ["metadata_block_picture", "coverart"].contains(&&*name.to_ascii_lowercase());
        if let Some((name, value)) = comment.split_once('=').filter(|(name, _)| !is_picture(name)) {
            tags.add("ogg", name, value);
        }
    }
    Ok(())
}

/// A string that is too long is passed over, and comes out empty.
fn read_string(read: &mut dyn FnMut(&mut [u8]) -> Result<bool>, string: &mut Vec<u8>) -> Result<bool> {
    let mut size = [0; 4];
    let mut whole = read(&mut size)?;
    let size = u64::from(u32::from_le_bytes(size));
    let mut left = size;
    while whole && left > 0 {
        string.resize(left.min(MAX_VALUE_BYTES) as usize, 0);
        whole = read(string)?;
        left -= string.len() as u64;
    }
    if !(1..=MAX_VALUE_BYTES).contains(&size) {
        string.clear();
    }
    Ok(whole)
}
