//! MPEG audio, layers I to III.

mod codec;
mod length;
mod walk;

use codec::Codec;
use walk::{Found, Walk};

use super::{
    Decode, DecoderOptions,
    indexed::{self, Framed, Settling, Step},
    input::FileInput,
    mpeg_header::MpegHeader,
};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

struct Mp3 {
    input: FileInput,
    walk: Walk,
    codec: Box<Codec>,
    spec: Spec,
    marks: Vec<(u64, Walk, Spec)>,
}

fn spec_of(header: MpegHeader) -> Result<Spec> {
    Spec::new(SampleFormat::F32, header.channels, header.rate)
}

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let start = input.position();
    let (Some(first), junk_bytes) = walk::find_run(&mut input, None, u64::MAX)? else {
        fail!(Malformed, "the MP3 file has no whole block of sound")
    };
    let mp3 = Mp3 { input, walk: Walk::default(), codec: Codec::new(), spec: spec_of(first)?, marks: Vec::new() };
    indexed::open("MP3", mp3, start + junk_bytes)
}

impl Framed for Mp3 {
    fn input(&mut self) -> &mut FileInput {
        &mut self.input
    }

    fn spec(&self) -> Spec {
        self.spec
    }

    fn step(&mut self, output: Option<&mut Vec<u8>>) -> Result<Step> {
        let (header, heard, follows_on) = match self.walk.next(&mut self.input)? {
            Found::Block { header, heard, follows_on } => (header, heard, follows_on),
            Found::Lost { frames, bytes } => return Ok(Step::Lost { frames, bytes }),
            Found::End => return Ok(Step::End),
        };
        self.spec = spec_of(header)?;
        let (block, frames) = (self.input.next_bytes(header.bytes())?, heard.len() as u64);
        let Some(output) = output else { return Ok(Step::Sound(frames)) };
        if !follows_on {
            self.codec.reset();
        }
        let Some(samples) = self.codec.decode(header, block) else {
            return Ok(Step::Lost { frames, bytes: block.len() as u64 });
        };
        let samples = &samples[heard.start * header.channels..heard.end * header.channels];
        output.extend_from_slice(bytemuck::cast_slice(samples));
        Ok(Step::Sound(frames))
    }

    /// A frame may draw on the 511 bytes before it, and overlaps the two before. Marks are further apart.
    fn mark(&mut self) -> Option<Settling> {
        self.marks.push((self.input.position(), self.walk, self.spec));
        Some(Settling::AtNextMark)
    }

    fn resume(&mut self, mark: usize) -> Result<()> {
        let offset;
        (offset, self.walk, self.spec) = self.marks[mark];
        self.codec.reset();
        Ok(self.input.go_to(offset)?)
    }

    fn estimate_frames(&mut self, file_bytes: u64) -> Result<Option<u64>> {
        length::estimate(&mut self.input, file_bytes)
    }
}
