//! Reads one run of coded blocks out of a file, a piece at a time.

use std::io::{Read, Seek};

use super::{
    Decode, Length, Loop, Tags,
    coding::{Coding, Linear},
    input::{FileInput, Input},
    order::ChannelOrder,
};
use crate::{
    error::{Result, fail, reserve},
    format::{MAX_CHANNELS, Spec},
};

/// About this much is decoded at once.
const PIECE_BYTES: usize = 16 << 10;

/// Checks the numbers that a file gave, blaming the file and not the caller.
pub(super) fn file_spec(name: &str, format: crate::SampleFormat, channels: usize, rate: u32) -> Result<Spec> {
    if channels > MAX_CHANNELS {
        fail!(Unsupported, "the {name} file has {channels} channels; at most {MAX_CHANNELS} are supported");
    }
    match Spec::new(format, channels, rate) {
        Err(_) => fail!(Malformed, "the {name} file claims {channels} channels at {rate} Hz"),
        spec => spec,
    }
}

pub(super) struct Blocks {
    pub coding: Coding,
    pub spec: Spec,
    pub order: ChannelOrder,
    /// The position of the first block.
    pub start: u64,
    /// The size that the header promises; `None` reads to the end of the input.
    pub bytes: Option<u64>,
    /// Frames beyond this count are padding.
    pub frame_limit: u64,
    /// Whether to decode the whole frames of an incomplete last block.
    pub keep_partial_block: bool,
}

impl Blocks {
    pub fn new(name: &str, coding: Coding, channels: usize, rate: u32) -> Result<Self> {
        let spec = file_spec(name, coding.output_format(), channels, rate)?;
        Ok(Self::of(coding, spec))
    }

    fn of(coding: Coding, spec: Spec) -> Self {
        let order = ChannelOrder::unchanged(spec.channels());
        Self { coding, spec, order, start: 0, bytes: None, frame_limit: u64::MAX, keep_partial_block: true }
    }

    pub fn block_bytes(&self) -> u64 {
        self.coding.block_bytes(self.spec.channels()) as u64
    }

    /// The frames that the first `bytes` yield.
    pub fn frames_in(&self, bytes: u64) -> u64 {
        let usable = if self.keep_partial_block { bytes } else { bytes - bytes % self.block_bytes() };
        self.coding.frames_in(usable, self.spec.channels()).min(self.frame_limit)
    }

    /// The bytes that can be read, as far as is known without reading them.
    pub fn bytes_present(&self, input_len: Option<u64>) -> Option<u64> {
        let room = input_len.map(|len| len.saturating_sub(self.start));
        self.bytes.into_iter().chain(room).min()
    }

    /// Appends the frames of the next few blocks. Returns false when there are no more bytes.
    pub fn read<R: Read + Seek>(&mut self, input: &mut Input<R>, output: &mut Vec<u8>) -> Result<bool> {
        let done = input.position().saturating_sub(self.start);
        let piece = (PIECE_BYTES as u64).next_multiple_of(self.block_bytes());
        let stored = input.next_bytes(piece.min(self.bytes.unwrap_or(u64::MAX).saturating_sub(done)) as usize)?;
        let frames = self.frames_in(done + stored.len() as u64) - self.frames_in(done);
        let (before, size) = (output.len(), frames as usize * self.spec.frame_bytes());
        reserve(output, size)?;
        output.resize(before + size, 0);
        self.coding
            .decode(stored, self.spec.channels(), &mut output[before..])
            .inspect_err(|_| output.truncate(before))?;
        self.order.apply(&mut output[before..], self.spec.format().sample_bytes());
        Ok(!stored.is_empty())
    }
}

/// Decodes a file whose sound is one run of blocks.
pub(super) struct BlockFile {
    name: &'static str,
    input: FileInput,
    blocks: Blocks,
    pub tags: Tags,
    pub loops: Vec<Loop>,
}

impl BlockFile {
    pub fn new(name: &'static str, mut input: FileInput, blocks: Blocks, tags: Tags) -> Result<Self> {
        input.go_to(blocks.start)?;
        Ok(Self { name, input, blocks, tags, loops: Vec::new() })
    }
}

impl Decode for BlockFile {
    fn spec(&self) -> Spec {
        self.blocks.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let more = self.blocks.read(&mut self.input, output)?;
        let bytes = self.input.position().saturating_sub(self.blocks.start);
        match self.blocks.bytes {
            Some(promised) if !more && self.blocks.frames_in(bytes) < self.blocks.frames_in(promised) => {
                fail!(CutOff, "the {} file is cut off: it has {bytes} of {promised} bytes of sound", self.name)
            }
            _ => Ok(more),
        }
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let block_frames = self.blocks.coding.block_frames() as u64;
        let block = self.blocks.coding.restart(frame / block_frames);
        self.input.go_to(self.blocks.start.saturating_add(block.saturating_mul(self.blocks.block_bytes())))?;
        Ok(block * block_frames)
    }

    fn length(&self) -> Length {
        Length::of(self.blocks.bytes_present(self.input.len()).map(|bytes| self.blocks.frames_in(bytes)))
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }

    fn loop_points(&self) -> Vec<Loop> {
        self.loops.clone()
    }
}

/// Raw samples are handed on as they are.
pub(super) fn open_raw(input: FileInput, spec: Spec) -> Box<dyn Decode> {
    let blocks = Blocks::of(Coding::Linear(Linear::Verbatim(spec.format())), spec);
    Box::new(BlockFile { name: "raw", input, blocks, tags: Tags::default(), loops: Vec::new() })
}
