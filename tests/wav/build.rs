//! WAV files put together byte by byte.

use std::io::Cursor;

use aulos::{Hints, Result, Sound, read_wav};

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes()[..], body, &[0][..body.len() % 2]].concat()
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// At 8000 Hz, with a byte rate that is wrong.
pub fn fmt(tag: u16, channels: u16, block_bytes: u16, bits: u16) -> Vec<u8> {
    chunk(b"fmt ", [tag, channels, 8000, 0, 1, 0, block_bytes, bits].map(u16::to_le_bytes).as_flattened())
}

pub fn stereo() -> Vec<u8> {
    fmt(1, 2, 4, 16)
}

/// 100 frames for [`stereo`].
pub fn samples() -> Vec<u8> {
    (0..400).map(|index| (index * 7) as u8).collect()
}

pub const RIFF_SIZE_AT: usize = 4;
pub const DATA_SIZE_AT: usize = 40;

pub fn clean() -> Vec<u8> {
    riff(&[stereo(), chunk(b"data", &samples())])
}

pub fn patched(mut file: Vec<u8>, at: usize, value: u32) -> Vec<u8> {
    file[at..at + 4].copy_from_slice(&value.to_le_bytes());
    file
}

pub fn load(file: &[u8]) -> Result<Sound> {
    read_wav(Cursor::new(file), &Hints::new())
}
