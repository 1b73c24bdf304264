//! Steps from one MPEG frame to the next, and says which part of each is meant to be heard.

use std::ops::Range;

use crate::{
    decode::{
        input::{Fields, FileInput},
        mpeg_header::{MpegHeader, RUN_BYTES},
        wrapping::tag_at,
    },
    error::{Result, fail},
};

/// What the layer III filter bank delays the sound by, on top of the encoder's own delay.
const DECODER_DELAY_FRAMES: u64 = 529;
const ID3V1_BYTES: u64 = 128;
pub(super) const MIN_BLOCK_BYTES: u64 = 24;

/// What a Xing, Info or VBRI header says. Each of several joined files begins with one.
#[derive(Clone, Copy, Default)]
pub(super) struct Info {
    pub heard_from: u64,
    pub heard_until: u64,
    /// The frames that it promises, or 0.
    pub frames: u64,
    /// The offset at which it says that the file ends.
    pub end: Option<u64>,
    is_variable: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    previous: Option<MpegHeader>,
    pub info: Info,
    /// Counted from the last info header, and including those that were lost.
    decoded_frames: u64,
    /// The whole blocks since then, their size, and whether their bit rates differ.
    blocks: u64,
    bytes: u64,
    is_variable: bool,
    /// The bytes that were passed over since then.
    skipped_bytes: u64,
    /// Whether the next block can draw on those before it.
    follows_on: bool,
}

pub(super) enum Found {
    /// The input stands at a whole block, which the caller must consume.
    Block {
        header: MpegHeader,
        heard: Range<usize>,
        follows_on: bool,
    },
    Lost {
        frames: u64,
        bytes: u64,
    },
    End,
}

/// The size of a frame's header and side information.
pub(super) fn head_bytes(header: MpegHeader) -> usize {
    4 + match (header.frames, header.channels) {
        (1152, 2) => 32,
        (576, 1) => 9,
        _ => 17,
    }
}

/// The average size of a frame, where some are padded to keep up the bit rate.
pub(super) fn mean_bytes(header: MpegHeader) -> f64 {
    let per_kilobit = header.frames as f64 * 125.0 / f64::from(header.rate);
    match header.kilobits {
        0 => (header.unpadded_bytes as f64 / per_kilobit).ceil() * per_kilobit,
        kilobits => kilobits as f64 * per_kilobit,
    }
}

/// How many frames at this header's bit rate take just so many bytes, if any number does.
pub(super) fn whole_blocks(header: MpegHeader, bytes: u64) -> Option<u64> {
    let slack = if header.layer == 1 { 4.0 } else { 1.0 };
    // Some encoders never pad.
    [(mean_bytes(header), slack), (header.unpadded_bytes as f64, 0.0)].into_iter().find_map(|(size, slack)| {
        let blocks = (bytes as f64 / size).round();
        ((blocks * size - bytes as f64).abs() <= slack).then_some(blocks as u64)
    })
}

impl Walk {
    pub fn next(&mut self, input: &mut FileInput) -> Result<Found> {
        loop {
            let head = input.peek(4)?;
            let Some(header) = self.previous.and_then(|previous| previous.sibling(head)) else {
                match self.find_again(input)? {
                    Some(found) => return Ok(found),
                    None => continue,
                }
            };
            let (offset, size) = (input.position(), header.bytes());
            let Some((block, after)) = input.peek(size + 4)?.split_at_checked(size) else { return self.end() };
            if let Some(info) = Info::read(header, block, offset) {
                *self = Self { previous: Some(header), info, is_variable: info.is_variable, ..Self::default() };
                input.skip(size as u64)?;
                continue;
            }
            if after.len() == 4 && MpegHeader::parse(after).is_none() {
                // If the next block begins inside this one, this one has lost bytes.
                let bytes = input.peek(size + RUN_BYTES)?;
                let is_next =
                    |at: &usize| MpegHeader::run(&bytes[*at..], 3, false).is_some_and(|it| it.is_like(header));
                if let Some(bytes) = (4..size).find(is_next) {
                    input.skip(bytes as u64)?;
                    return Ok(self.lose(header.frames as u64, bytes as u64));
                }
            } else {
                self.is_variable |= self.blocks > 0 && self.previous.is_some_and(|it| it.kilobits != header.kilobits);
                self.previous = Some(header);
            }
            (self.blocks, self.bytes) = (self.blocks + 1, self.bytes + size as u64);
            let (heard, follows_on) =
                (self.advance(header.frames as u64), std::mem::replace(&mut self.follows_on, true));
            return Ok(Found::Block { header, heard: heard.start as usize..heard.end as usize, follows_on });
        }
    }

    /// Counts frames, and returns which of them are heard.
    fn advance(&mut self, frames: u64) -> Range<u64> {
        let start = self.decoded_frames;
        let place = |frame: u64| frame.saturating_sub(start).min(frames);
        let until = if start < self.info.frames { place(self.info.heard_until) } else { frames };
        self.decoded_frames += frames;
        place(self.info.heard_from).min(until)..until
    }

    fn lose(&mut self, frames: u64, bytes: u64) -> Found {
        self.follows_on &= frames == 0;
        self.skipped_bytes += bytes;
        let heard = self.advance(frames);
        Found::Lost { frames: heard.end - heard.start, bytes }
    }

    /// Many programs cut the last block short, so only more than that counts as being cut off.
    fn end(&self) -> Result<Found> {
        let (have, promised) = (self.decoded_frames, self.info.frames);
        if have + self.previous.map_or(0, |last| last.frames as u64) < promised {
            fail!(CutOff, "the MP3 file is cut off: it has {have} of {promised} frames");
        }
        Ok(Found::End)
    }

    /// Moves to the next block. Returns `None` if there was nothing but tags before it.
    fn find_again(&mut self, input: &mut FileInput) -> Result<Option<Found>> {
        let (header, junk_bytes) = find_run(input, self.previous, u64::MAX)?;
        let Some(header) = header else {
            // Where the file is as long as it says, blocks that were not found are damaged and not missing.
            let missing = self.info.frames.saturating_sub(self.decoded_frames);
            let is_whole = self.info.end.is_some_and(|end| end <= input.position());
            let blocks = self.previous.map_or(0, |last| missing / last.frames as u64);
            if is_whole && (1..=(self.skipped_bytes + junk_bytes) / MIN_BLOCK_BYTES).contains(&blocks) {
                return Ok(Some(self.lose(missing, junk_bytes)));
            }
            // One that ends with a whole block has lost its bytes at a hole, and not at its end.
            let has_hole = self.blocks > 0 && self.skipped_bytes > 0;
            return if has_hole && junk_bytes == 0 { Ok(Found::End) } else { self.end() }.map(Some);
        };
        let begins_file = Info::read(header, input.peek(header.bytes())?, 0).is_some();
        let last = self.previous.replace(header).filter(|last| last.is_like(header) && !begins_file);
        if last.is_none() {
            *self = Self { previous: Some(header), ..Self::default() };
        }
        // At a steady bit rate, bytes that are no whole number of blocks were put in, and replace none.
        let blocks = last.map_or(0, |last| match whole_blocks(last, junk_bytes) {
            _ if self.is_variable || last.kilobits != header.kilobits => self.blocks_in(header, junk_bytes),
            blocks => blocks.unwrap_or(is_size_of_block(header, junk_bytes).into()),
        });
        Ok((junk_bytes > 0).then(|| self.lose(blocks * header.frames as u64, junk_bytes)))
    }

    /// How many blocks of a variable bit rate these bytes were. Only for a single one is that certain.
    fn blocks_in(&self, next: MpegHeader, bytes: u64) -> u64 {
        let mean_bytes = if self.blocks > 0 { self.bytes as f64 / self.blocks as f64 } else { next.bytes() as f64 };
        let blocks = (bytes as f64 / mean_bytes).round() as u64;
        if is_size_of_block(next, bytes) && (blocks < 3 || bytes < 2 * next.bytes() as u64) { 1 } else { blocks }
    }
}

/// Whether a block like this one has that size at some bit rate.
fn is_size_of_block(like: MpegHeader, bytes: u64) -> bool {
    let per_step = like.frames as f64 * 1000.0 / f64::from(like.rate);
    let steps = (bytes as f64 / per_step).round();
    (1.0..=40.0).contains(&steps) && (steps * per_step - bytes as f64).abs() < 1.0
}

impl Info {
    /// From the frame at `offset`, if it holds such a header in place of sound.
    fn read(header: MpegHeader, frame: &[u8], offset: u64) -> Option<Self> {
        let fields = Fields::big(frame.get(head_bytes(header)..).filter(|_| header.layer == 3)?);
        let mut info = Self::default();
        if !matches!(fields.bytes.first_chunk(), Some(b"Xing" | b"Info")) {
            return (frame.get(36..40) == Some(b"VBRI")).then_some(info);
        }
        let flags = fields.u32(4) as usize;
        info.frames = if flags & 1 == 1 { u64::from(fields.u32(8)) * header.frames as u64 } else { 0 };
        (info.heard_until, info.is_variable) = (info.frames, fields.bytes.starts_with(b"Xing"));
        info.end = (flags & 3 == 3 && info.frames > 0).then(|| offset + u64::from(fields.u32(12)));
        // The encoder's own header follows the optional count, size, table and quality.
        let encoder =
            8 + [4, 4, 100, 4].iter().enumerate().map(|(bit, bytes)| bytes * (flags >> bit & 1)).sum::<usize>();
        if matches!(&fields.u32(encoder).to_be_bytes(), b"LAME" | b"Lavf" | b"Lavc" | b"L3.9" | b"GOGO") {
            let gaps = fields.number(encoder + 21, 3);
            info.heard_from = (gaps >> 12) + DECODER_DELAY_FRAMES;
            info.heard_until = (info.frames + DECODER_DELAY_FRAMES).saturating_sub(gaps & 0xFFF);
        }
        Some(info)
    }
}

/// Moves past tags and junk to where frames follow each other, and counts the junk. Frames like the
/// previous one need less proof than others do.
pub(super) fn find_run(
    input: &mut FileInput,
    previous: Option<MpegHeader>,
    max_junk_bytes: u64,
) -> Result<(Option<MpegHeader>, u64)> {
    let mut junk_bytes = 0;
    if input.peek(3)? == b"TAG" {
        input.skip(ID3V1_BYTES)?;
    }
    while junk_bytes < max_junk_bytes {
        let bytes = input.peek(RUN_BYTES + RUN_BYTES / 2)?;
        let searched = if bytes.len() < RUN_BYTES + RUN_BYTES / 2 { bytes.len() } else { RUN_BYTES / 2 };
        let run_at = |place: usize| match (previous, MpegHeader::parse(&bytes[place..])?) {
            (None, _) => MpegHeader::run(&bytes[place..], 3, true),
            (Some(previous), next) if previous.is_like(next) => MpegHeader::run(&bytes[place..], 2, true),
            _ => MpegHeader::run(&bytes[place..], 4, false),
        };
        let Some(place) = (0..searched).find(|&place| run_at(place).is_some() || tag_at(&bytes[place..]).is_some())
        else {
            input.skip(searched as u64)?;
            junk_bytes += searched as u64;
            if searched == 0 {
                break;
            }
            continue;
        };
        let (header, tag) = (run_at(place), tag_at(&bytes[place..]));
        // The footer of an APE tag looks like its header, but has nothing after it.
        let is_footer = bytes[place..].starts_with(b"APE") && Fields::little(&bytes[place..]).u32(20) >> 29 & 1 == 0;
        input.skip(place as u64 + tag.map_or(0, |(_, size)| if is_footer { 32 } else { size }))?;
        junk_bytes += place as u64;
        if header.is_some() {
            return Ok((header, junk_bytes));
        }
    }
    Ok((None, junk_bytes))
}
