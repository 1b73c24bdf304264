//! Creative's VOC: a chain of blocks of sound, silence, text and repeats.

use super::{
    Decode, DecoderOptions, Length, Loop, Tags,
    blocks::file_spec,
    coding::{Creative, Linear},
    input::{Fields, FileInput},
    tags::{MAX_VALUE_BYTES, text},
    tally::Tally,
};
use crate::{
    error::{Result, fail},
    format::{SampleFormat, Spec},
};

const PIECE_FRAMES: u64 = 4096;
const MIN_EQUAL_BLOCKS: u64 = 32;
const MAX_LOOPS: usize = 256;

/// A place in the chain.
#[derive(Clone, Copy)]
struct Place {
    coding: Linear,
    /// Takes the place of `coding` if it is set.
    adpcm: Option<Creative>,
    spec: Spec,
    /// What is left of the present block.
    sound_bytes: u64,
    silent_frames: u64,
    /// The rate and channels that an extension block gives to the next sound block.
    extension: Option<(u32, usize)>,
}

enum Block {
    Sound,
    Silence,
    Text(String),
    RepeatStart(Option<u32>),
    RepeatEnd,
    Other,
}

impl Place {
    fn stored_frame_bytes(&self) -> u64 {
        (self.coding.sample_bytes() * self.spec.channels()) as u64
    }

    /// Counts bytes of the present block without decoding them, and returns their frames.
    fn pass(&mut self, bytes: u64) -> u64 {
        let (channels, plain_frames) = (self.spec.channels(), bytes / self.stored_frame_bytes());
        self.sound_bytes -= bytes;
        self.adpcm.as_mut().map_or(plain_frames, |adpcm| adpcm.pass(bytes, channels) / channels as u64)
    }

    fn set_format(&mut self, code: u16, channels: usize, rate: u32) -> Result<()> {
        self.adpcm = Creative::numbered(code);
        self.coding = match code {
            _ if self.adpcm.is_some() && channels > if code == 2 { 1 } else { 2 } => {
                fail!(Unsupported, "VOC coding {code} (Creative ADPCM) with {channels} channels is not supported")
            }
            0..=3 | 0x200 => Linear::Verbatim(SampleFormat::U8),
            4 => Linear::Verbatim(SampleFormat::S16Le),
            6 => Linear::ALaw,
            7 => Linear::MuLaw,
            _ => fail!(Unsupported, "VOC coding {code} is not supported"),
        };
        self.spec =
            file_spec("VOC", self.adpcm.map_or(self.coding.output_format(), Creative::output_format), channels, rate)?;
        Ok(())
    }

    /// Reads the head of the next block, leaving the input at its sound or at the block after.
    fn enter_block(&mut self, input: &mut FileInput) -> Result<Option<Block>> {
        let head = Fields::little(input.peek(16)?);
        let (kind, size) = (head.u8(0), head.number(1, 3));
        if kind == 0 {
            return Ok(None);
        }
        let own_bytes = match kind {
            1 => 2,
            2 => 0,
            9 => 12,
            _ => size,
        };
        if (head.bytes.len() as u64) < 4 + own_bytes.min(12) {
            fail!(CutOff, "the VOC file is cut off inside the head of a block");
        }
        let block = match kind {
            1 => {
                let (rate, channels) = self.extension.take().unwrap_or((1_000_000 / (256 - u32::from(head.u8(4))), 1));
                self.set_format(head.u8(5).into(), channels, rate).map(|()| Block::Sound)?
            }
            2 => Block::Sound,
            9 => self.set_format(head.u16(10), head.u8(9).into(), head.u32(4)).map(|()| Block::Sound)?,
            3 => {
                self.silent_frames = u64::from(head.u16(4)) + 1;
                Block::Silence
            }
            5 => Block::Text(text(&input.peek(4 + size.min(MAX_VALUE_BYTES) as usize)?[4..])),
            6 => Block::RepeatStart(head.u16(4).checked_add(1).map(u32::from)),
            7 => Block::RepeatEnd,
            8 => {
                let channels = u32::from(head.u8(7)) + 1;
                self.extension =
                    Some((256_000_000 / (channels * (65_536 - u32::from(head.u16(4)))), channels as usize));
                Block::Other
            }
            4 => Block::Other,
            // sox states its 16-bit block eight bytes short, and other writers leave junk at the end.
            _ => return Ok(None),
        };
        self.sound_bytes = size.saturating_sub(own_bytes);
        input.skip(4 + own_bytes)?;
        if let Some(len) = input.len().filter(|len| kind == 9 && *len == input.position() + self.sound_bytes + 9) {
            self.sound_bytes += if ends_in_sound(input, len)? { 8 } else { 0 };
        }
        Ok(Some(block))
    }
}

/// Whether the nine bytes before `len` are sound and the final zero, and not a small block.
fn ends_in_sound(input: &mut FileInput, len: u64) -> Result<bool> {
    let here = input.position();
    input.go_to(len - 9)?;
    let is_block = matches!(input.peek(4)?, [1..=8, 4 | 5, 0, 0]);
    input.go_to(here)?;
    Ok(!is_block)
}

struct Voc {
    input: FileInput,
    place: Place,
    /// The first block's position, and the state there.
    start: (u64, Place),
    frames: Option<u64>,
    has_probed: bool,
    tags: Tags,
    loops: Vec<Loop>,
}

pub(super) fn open(mut input: FileInput, _: &DecoderOptions) -> Result<Box<dyn Decode>> {
    let first_block = Fields::little(input.peek(22)?).u16(20).max(26).into();
    // Silence may come before the first sound, whose format it takes.
    let spec = Spec::new(SampleFormat::U8, 1, 8000)?;
    let place = Place {
        coding: Linear::Verbatim(SampleFormat::U8),
        adpcm: None,
        spec,
        sound_bytes: 0,
        silent_frames: 0,
        extension: None,
    };
    let mut voc = Voc {
        input,
        place,
        start: (first_block, place),
        frames: None,
        has_probed: false,
        tags: Tags::default(),
        loops: Vec::new(),
    };
    voc.input.go_to(first_block)?;
    let mut silent_frames = 0;
    loop {
        match voc.place.enter_block(&mut voc.input)? {
            Some(Block::Sound) => break,
            Some(Block::Silence) => silent_frames += voc.place.silent_frames,
            Some(Block::Text(text)) if voc.input.len().is_none() => voc.tags.add("voc", "comment", &text),
            Some(_) => {}
            None => fail!(Malformed, "the VOC file has no block of sound"),
        }
    }
    voc.place.silent_frames = silent_frames;
    voc.start.1 = Place { sound_bytes: 0, silent_frames: 0, ..voc.place };
    if let Some(len) = voc.input.len() {
        voc.survey(len)?;
    }
    Ok(Box::new(voc))
}

impl Voc {
    fn rewind(&mut self) -> Result<Tally> {
        self.place = self.start.1;
        self.input.go_to(self.start.0)?;
        Ok(Tally::new(self.place.spec))
    }

    /// A long sound is mostly cut into blocks of one size. If a few of them lie where that puts them, this
    /// moves past nearly all without reading them, and returns their count and the bytes of sound in each.
    fn pass_equal_blocks(&mut self, len: u64) -> Result<(u64, u64)> {
        let (start, head) = (self.input.position(), Fields::little(self.input.peek(4)?).u32(0));
        let bytes = u64::from(head >> 8);
        let blocks = ((len - start) / (4 + bytes)).saturating_sub(2);
        if head & 0xFF != 2 || blocks < MIN_EQUAL_BLOCKS || self.has_probed {
            return Ok((0, 0));
        }
        self.has_probed = true;
        for block in [1, blocks / 2, blocks] {
            self.input.go_to(start + block * (4 + bytes))?;
            if Fields::little(self.input.peek(4)?).u32(0) != head {
                return Ok(self.input.go_to(start).map(|()| (0, 0))?);
            }
        }
        Ok((blocks, bytes))
    }

    /// Finds the length, the texts and the repeats. A fault is left for decoding to report.
    fn survey(&mut self, len: u64) -> Result<()> {
        let (mut tally, mut repeat) = (self.rewind()?, None);
        while let Ok(Some(block)) = self.place.enter_block(&mut self.input) {
            match block {
                Block::Text(text) => self.tags.add("voc", "comment", &text),
                Block::RepeatStart(plays) => repeat = Some((tally.total(), plays)),
                Block::RepeatEnd if self.loops.len() < MAX_LOOPS => {
                    self.loops.extend(repeat.take().map(|(start, plays)| Loop::new(start, tally.total(), plays)));
                }
                _ => {}
            }
            let bytes = self.place.sound_bytes.min(len - self.input.position());
            let frames = self.place.pass(bytes) + std::mem::take(&mut self.place.silent_frames);
            tally.add(self.place.spec, frames);
            self.input.skip(bytes)?;
            let (blocks, bytes) = self.pass_equal_blocks(len)?;
            self.place.sound_bytes = bytes;
            tally.add(self.place.spec, blocks * self.place.pass(bytes));
        }
        self.frames = Some(tally.total());
        self.rewind().map(drop)
    }
}

impl Decode for Voc {
    fn spec(&self) -> Spec {
        self.place.spec
    }

    fn decode(&mut self, output: &mut Vec<u8>) -> Result<bool> {
        let (place, input) = (&mut self.place, &mut self.input);
        let (frame_bytes, stored_frame_bytes) = (place.spec.frame_bytes(), place.stored_frame_bytes());
        if place.silent_frames > 0 {
            let frames = place.silent_frames.min(PIECE_FRAMES);
            output.resize(frames as usize * frame_bytes, place.spec.format().silence_byte());
            place.silent_frames -= frames;
        } else if place.sound_bytes > 0 {
            let stored = input.next_bytes(place.sound_bytes.min(PIECE_FRAMES * stored_frame_bytes) as usize)?;
            if stored.is_empty() {
                fail!(CutOff, "the VOC file is cut off: a block lacks {} bytes of sound", place.sound_bytes);
            }
            place.sound_bytes -= stored.len() as u64;
            if let Some(adpcm) = &mut place.adpcm {
                adpcm.decode(stored, place.spec.channels(), output);
                output.truncate(output.len() / frame_bytes * frame_bytes);
            } else {
                output.resize(stored.len() / stored_frame_bytes as usize * frame_bytes, 0);
                place.coding.decode(stored, output);
            }
        } else {
            return Ok(place.enter_block(input)?.is_some());
        }
        Ok(true)
    }

    fn seek(&mut self, frame: u64) -> Result<u64> {
        let (mut tally, first_rate) = (self.rewind()?, self.place.spec.rate());
        // Blocks are passed over up to the first that has to be resampled, or that depends on all before it.
        while tally.total() < frame && self.place.spec.rate() == first_rate && self.place.adpcm.is_none() {
            let (place, wanted) = (&mut self.place, frame - tally.total());
            let silent = place.silent_frames.min(wanted);
            let sounding = (place.sound_bytes / place.stored_frame_bytes()).min(wanted);
            tally.add(place.spec, silent + sounding);
            place.silent_frames -= silent;
            let bytes = if sounding < wanted { place.sound_bytes } else { sounding * place.stored_frame_bytes() };
            place.sound_bytes -= bytes;
            self.input.skip(bytes)?;
            if tally.total() < frame && place.enter_block(&mut self.input)?.is_none() {
                break;
            }
        }
        Ok(tally.total())
    }

    fn length(&self) -> Length {
        Length::of(self.frames)
    }

    fn tags(&self) -> Tags {
        self.tags.clone()
    }

    fn loop_points(&self) -> Vec<Loop> {
        self.loops.clone()
    }
}
