//! FLAC's frames as they lie in a file of their own.

mod framing;
mod header;
mod metadata;

use framing::{Frame, Framing};
pub(super) use header::Header;
use header::{Layout, MAX_HEADER_BYTES};
pub(super) use metadata::{COMMENT_BLOCK, StreamInfo};
use metadata::{codec_for, spec_of};

use super::{
    Decode, DecoderOptions, Tags,
    damage::{Hole, SearchBudget},
    frames::guarded,
    indexed::{self, Framed, Settling, Step, probe_offsets},
    input::FileInput,
    ogg,
    packet_decoder::PacketDecoder,
};
use crate::{
    error::{Result, fail},
    format::Spec,
};

/// A seek decodes onwards once it has narrowed the place down to this.
const SEEK_WINDOW_BYTES: u64 = 16 << 10;

/// All that the walk knows at a frame's edge.
#[derive(Clone, Copy)]
struct Place {
    /// The frames so far, and the last header.
    frames: u64,
    previous: Option<Header>,
    /// A frame at which the input stands, after the hole before it has been counted.
    found: Option<Frame>,
    spec: Spec,
}

struct Flac {
    input: FileInput,
    info: StreamInfo,
    framing: Framing,
    /// With what it was made for: the layout, and the most frames in a block.
    codec: (PacketDecoder, Layout, u64),
    place: Place,
    marks: Vec<(u64, Place)>,
    /// The number that stands for frame 0, while the numbers can be trusted to find any other.
    origin: Option<u64>,
    tags: Tags,
}

pub(super) fn open(mut input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let (junk_bytes, mut tags) = (input.position(), Tags::default());
    let info = match input.peek(MAX_HEADER_BYTES)? {
        [b'O', b'g', b'g', b'S', ..] => return ogg::open(input, options),
        head => match Header::parse(head) {
            Some(first) => {
                StreamInfo { layout: first.layout, block_frames: first.frames, is_variable: false, frames: None }
            }
            None => {
                input.skip(4)?;
                metadata::read(&mut input, &mut tags)?
            }
        },
    };
    let codec = info.codec(&tags)?;
    let flac = Flac {
        input,
        info,
        framing: Framing { stated: info.layout, is_variable: info.is_variable, budget: SearchBudget::new() },
        place: Place { frames: 0, previous: None, found: None, spec: codec.spec },
        codec: (codec, info.layout, info.block_frames),
        marks: Vec::new(),
        origin: None,
        tags,
    };
    indexed::open("FLAC", flac, junk_bytes)
}

impl Flac {
    /// The frame at which a block begins, going by its number.
    fn start_of(&self, header: Header) -> u64 {
        header.number * if header.is_variable { 1 } else { self.info.block_frames }
    }

    /// Moves to the next frame, and returns what lies before it, if anything does.
    fn find_next(&mut self) -> Result<Option<Step>> {
        let (start, Place { frames, previous, .. }) = (self.input.position(), self.place);
        let head = self.input.peek(MAX_HEADER_BYTES)?;
        let (has_header, began_frame) = (Header::parse(head).is_some(), head.starts_with(&[0xFF]));
        let reached = previous.map_or(0, |last| self.start_of(last) + last.frames);
        let is_complete = self.info.frames.is_some_and(|stated| stated == frames || stated == reached);
        // What follows the last frame is not the file's own: it may be the next file of an archive.
        if is_complete && !has_header {
            return Ok(Some(Step::End));
        }
        self.place.found = self.framing.find(&mut self.input, u64::MAX)?;
        let skipped_bytes = self.input.position() - start;
        let Some(Frame { header, bytes }) = self.place.found else {
            return match self.info.frames.filter(|&stated| stated > frames) {
                _ if previous.is_none() && skipped_bytes > 0 => {
                    Ok(Some(Step::Lost { frames: 0, bytes: skipped_bytes }))
                }
                Some(stated) => fail!(CutOff, "the FLAC file is cut off: it has {frames} of {stated} frames"),
                None if began_frame => fail!(CutOff, "the FLAC file is cut off after {frames} frames"),
                None => Ok(Some(Step::End)),
            };
        };
        let missing = match previous {
            Some(last) if last.layout != header.layout => 0,
            _ if header.is_variable => header.number.saturating_sub(previous.map_or(0, Header::next_number)),
            Some(last) => header.number.saturating_sub(last.next_number()) * last.frames,
            None => self.start_of(header),
        };
        let frames_per_byte = header.frames as f64 / bytes as f64;
        let hole = Hole { skipped_bytes, frames_per_byte, rate: header.layout.rate, is_at_start: previous.is_none() };
        let missing = hole.believe(missing);
        self.place.frames += missing;
        Ok((missing > 0 || skipped_bytes > 0).then_some(Step::Lost { frames: missing, bytes: skipped_bytes }))
    }

    fn decode(&mut self, Frame { header, bytes }: Frame, output: &mut Vec<u8>) -> Result<bool> {
        let (codec, layout, block_frames) = &mut self.codec;
        if *layout != header.layout || *block_frames < header.frames {
            let order = codec.order.filter(|_| layout.channels == header.layout.channels);
            let Ok(fitting) = codec_for(header.layout, header.frames) else { return Ok(false) };
            (*codec, *layout, *block_frames) = (fitting, header.layout, header.frames);
            codec.order = order;
        }
        let block = self.input.peek(bytes)?;
        let outcome = guarded("FLAC", || codec.decode(block, output));
        Ok(outcome.is_ok() && output.len() == header.frames as usize * codec.spec.frame_bytes())
    }

    /// The last frame in the file, if it is near the end.
    fn last_frame(&mut self, file_bytes: u64, first: Frame) -> Result<Option<Header>> {
        for reach in [2 * first.bytes, framing::max_bytes(first.header) + first.bytes] {
            self.input.go_to(file_bytes.saturating_sub(reach as u64))?;
            let mut last = None;
            while let Some(frame) = self.framing.find(&mut self.input, u64::MAX)? {
                self.input.skip(frame.bytes as u64)?;
                last = Some(frame.header);
            }
            if last.is_some() {
                return Ok(last);
            }
        }
        Ok(None)
    }
}

impl Framed for Flac {
    fn input(&mut self) -> &mut FileInput {
        &mut self.input
    }

    fn spec(&self) -> Spec {
        self.place.spec
    }

    fn step(&mut self, output: Option<&mut Vec<u8>>) -> Result<Step> {
        let frame = loop {
            if let Some(frame) = self.place.found.take() {
                break frame;
            } else if let Some(step) = self.find_next()? {
                return Ok(step);
            }
        };
        let Frame { header: header @ Header { frames, layout, .. }, bytes } = frame;
        let is_sound = output.map_or(Ok(true), |output| self.decode(frame, output))?;
        self.input.skip(bytes as u64)?;
        self.place =
            Place { frames: self.place.frames + frames, previous: Some(header), found: None, spec: spec_of(layout)? };
        self.origin = self.origin.filter(|_| layout == self.info.layout);
        Ok(if is_sound { Step::Sound(frames) } else { Step::Lost { frames, bytes: bytes as u64 } })
    }

    fn mark(&mut self) -> Option<Settling> {
        self.marks.push((self.input.position(), self.place));
        Some(Settling::AfterFrames(0))
    }

    fn resume(&mut self, mark: usize) -> Result<()> {
        let offset;
        (offset, self.place) = self.marks[mark];
        Ok(self.input.go_to(offset)?)
    }

    fn estimate_frames(&mut self, file_bytes: u64) -> Result<Option<u64>> {
        let _ = self.find_next();
        let Some(first) = self.place.found else { return Ok(None) };
        let mut headers = vec![Some(first.header)];
        for offset in probe_offsets(file_bytes) {
            self.input.go_to(offset.max(self.marks[0].0))?;
            headers.push(self.framing.find(&mut self.input, offset + 2 * SEEK_WINDOW_BYTES)?.map(|frame| frame.header));
        }
        let last = self.last_frame(file_bytes, first)?;
        let seen = || headers.iter().chain([&last]).flatten();
        if seen().any(|header| header.layout != self.info.layout) {
            return Ok(None);
        }
        let (origin, end) = (self.start_of(first.header), last.map(|last| self.start_of(last) + last.frames));
        let origin = origin.saturating_sub(self.place.frames);
        let is_in_order = seen().is_sorted_by_key(|header| header.number);
        Ok(match (end.filter(|_| is_in_order), self.info.frames) {
            (Some(end), Some(stated)) if end > stated.saturating_add(origin) => None,
            (Some(end), _) => {
                self.origin = Some(origin);
                Some(end - origin)
            }
            // What follows the file may be another, or padding.
            (None, stated) => stated.filter(|_| origin == 0),
        })
    }

    fn jump(&mut self, frame: u64) -> Result<Option<u64>> {
        let (Some(origin), Some(mut high)) = (self.origin, self.input.len()) else { return Ok(None) };
        let (mut low, mut place) = self.marks[0];
        while frame > 0 && high.saturating_sub(low) > SEEK_WINDOW_BYTES {
            let middle = low.midpoint(high);
            self.input.go_to(middle)?;
            let found = self.framing.find(&mut self.input, high)?;
            if found.is_some_and(|found| found.header.layout != self.info.layout) {
                self.origin = None;
                return Ok(None);
            }
            let start = found.and_then(|found| self.start_of(found.header).checked_sub(origin));
            match start.filter(|&start| start <= frame) {
                Some(frames) => (low, place) = (self.input.position(), Place { frames, found, ..place }),
                None => high = middle,
            }
        }
        self.input.go_to(low)?;
        self.place = place;
        Ok(Some(place.frames))
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }
}
