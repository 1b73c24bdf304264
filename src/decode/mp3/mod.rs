//! MPEG audio, layers I to III.

mod walk;

use symphonia::core::codecs::audio::well_known::{CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3};
use walk::{Step, Walk};

use super::{
    Decode, DecoderOptions, Length,
    input::FileInput,
    packet_decoder::PacketDecoder,
    signature::MpegHeader,
    tally::{Tally, index_spacing},
};
use crate::{
    error::{Error, Result, fail},
    format::{SampleFormat, Spec},
};

/// A frame may draw on the 511 bytes before it, which at the lowest bit rates lie in this many.
const RESERVOIR_REACH_BYTES: u64 = 2048;
/// Sound is right after the reservoir has filled and two frames have overlapped.
const MIN_INDEX_STEPS: usize = 8;

/// A place from which decoding can go on.
#[derive(Clone, Copy)]
struct Entry {
    frame: u64,
    offset: u64,
    walk: Walk,
}

struct Mp3 {
    input: FileInput,
    walk: Walk,
    /// The frame at which the input stands, if it has been found already.
    pending: Option<Step>,
    codec: PacketDecoder,
    /// Up to this offset, frames may need bytes that were never decoded.
    settled_offset: u64,
    index: Vec<Entry>,
    frames: Option<u64>,
}

fn spec_of(header: MpegHeader) -> Result<Spec> {
    Spec::new(SampleFormat::F32Le, header.channels, header.rate)
}

fn codec_for(header: MpegHeader) -> Result<PacketDecoder> {
    let id = [CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3][usize::from(header.layer) - 1];
    PacketDecoder::new("MP3", id, &[], spec_of(header)?)
}

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let mut walk = Walk::default();
    let first = match walk.next(&mut input) {
        Ok(Some(first)) => first,
        Ok(None) | Err(Error::CutOff(_)) => fail!(Malformed, "the MP3 file has no whole block of sound"),
        Err(error) => return Err(error),
    };
    let (codec, pending) = (codec_for(first.header)?, Some(first));
    let mut mp3 = Mp3 { input, walk, pending, codec, settled_offset: 0, index: Vec::new(), frames: None };
    if let Some(len) = mp3.input.len() {
        mp3.survey(len)?;
    }
    Ok(Box::new(mp3))
}

impl Mp3 {
    /// Steps through the frame headers for the length and the index, since a Xing header may be
    /// missing or describe only the first of several joined files. A fault is left for decoding.
    fn survey(&mut self, len: u64) -> Result<()> {
        let (here, spacing, mut tally) = (self.input.position(), index_spacing(len), Tally::new(self.codec.spec));
        let mut entry = Entry { frame: 0, offset: 0, walk: Walk::default() };
        let (mut walk, mut steps) = (entry.walk, 0);
        self.index.push(entry);
        self.input.go_to(0)?;
        while let Ok(Some(step)) = walk.next(&mut self.input) {
            self.input.skip(step.header.bytes as u64)?;
            tally.add(spec_of(step.header)?, step.heard.len() as u64);
            steps += 1;
            if steps >= MIN_INDEX_STEPS && self.input.position() >= entry.offset + spacing && tally.can_enter() {
                (entry, steps) = (Entry { frame: tally.total(), offset: self.input.position(), walk }, 0);
                self.index.push(entry);
            }
        }
        self.frames = Some(tally.total());
        Ok(self.input.go_to(here)?)
    }
}

impl Decode for Mp3 {
    fn spec(&self) -> Spec {
        self.codec.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let step = self.pending.take().map_or_else(|| self.walk.next(&mut self.input), |step| Ok(Some(step)))?;
        let Some(Step { header, heard, starts_afresh }) = step else { return Ok(false) };
        let (spec, offset) = (spec_of(header)?, self.input.position());
        if spec != self.codec.spec {
            self.codec = codec_for(header)?;
        } else if starts_afresh {
            self.codec.reset();
        }
        if starts_afresh {
            self.settled_offset = offset + RESERVOIR_REACH_BYTES;
        }
        match self.codec.decode(self.input.next_bytes(header.bytes)?, output) {
            Err(error) if offset > self.settled_offset => return Err(error),
            _ => output.resize(heard.end * spec.frame_bytes(), 0),
        }
        output.drain(..heard.start * spec.frame_bytes());
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        // One entry more is gone back, to refill the reservoir and the filter bank.
        let entry = self.index[self.index.partition_point(|entry| entry.frame <= frame).saturating_sub(2)];
        self.input.go_to(entry.offset)?;
        self.codec.reset();
        (self.walk, self.pending, self.settled_offset) = (entry.walk, None, entry.offset + RESERVOIR_REACH_BYTES);
        Ok(entry.frame)
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }
}
