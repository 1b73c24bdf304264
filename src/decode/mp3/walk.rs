//! Steps from one MPEG frame to the next, and says which part of each is meant to be heard.

use std::ops::Range;

use crate::{
    decode::{
        input::{Fields, FileInput},
        signature::MpegHeader,
        wrapping::tag_at,
    },
    error::{Result, fail},
};

/// What the layer III filter bank delays the sound by, on top of the encoder's own delay.
const DECODER_DELAY_FRAMES: u64 = 529;
/// Enough for a header and the two after it.
const RUN_BYTES: usize = 6 << 10;

#[derive(Clone, Copy, Default)]
pub(super) struct Walk {
    previous: Option<MpegHeader>,
    /// Counted from the last Xing header, with which each of several joined files begins.
    decoded_frames: u64,
    heard_from: u64,
    heard_until: u64,
    /// The frames that the Xing header promises, or 0.
    promised_frames: u64,
}

pub(super) struct Step {
    pub header: MpegHeader,
    pub heard: Range<usize>,
    /// Whether this frame does not follow on from the one before.
    pub starts_afresh: bool,
}

impl Walk {
    /// Moves the input to the next whole frame of sound, which the caller must consume.
    pub fn next(&mut self, input: &mut FileInput) -> Result<Option<Step>> {
        loop {
            let expected =
                MpegHeader::parse(input.peek(4)?).filter(|next| self.previous.is_some_and(|last| last.is_like(*next)));
            let Some(header) = expected.map_or_else(|| find_run(input, self.previous), |header| Ok(Some(header)))?
            else {
                let (have, promised) = (self.decoded_frames, self.promised_frames);
                if have < promised {
                    fail!(CutOff, "the MP3 file is cut off: it has {have} of {promised} frames");
                }
                return Ok(None);
            };
            let frame = input.peek(header.bytes)?;
            if frame.len() < header.bytes {
                fail!(CutOff, "the MP3 file is cut off: its last block has {} of {} bytes", frame.len(), header.bytes);
            }
            if let Some(fresh) = Self::after_info_frame(header, frame) {
                *self = fresh;
                input.skip(header.bytes as u64)?;
                continue;
            }
            let (start, starts_afresh) = (self.decoded_frames, expected.is_none() || self.decoded_frames == 0);
            let place = |frame: u64| frame.saturating_sub(start).min(header.frames as u64) as usize;
            let until = if start < self.promised_frames { place(self.heard_until) } else { header.frames };
            (self.previous, self.decoded_frames) = (Some(header), start + header.frames as u64);
            return Ok(Some(Step { header, heard: place(self.heard_from).min(until)..until, starts_afresh }));
        }
    }

    /// The state after a frame that holds a Xing, Info or VBRI header in place of sound.
    fn after_info_frame(header: MpegHeader, frame: &[u8]) -> Option<Self> {
        let side_bytes = match (header.layer, header.frames, header.channels) {
            (3, 1152, 2) => 32,
            (3, 576, 1) => 9,
            (3, ..) => 17,
            _ => return None,
        };
        let mut fresh = Self { previous: Some(header), ..Self::default() };
        let info = Fields::big(frame.get(4 + side_bytes..)?);
        if !matches!(info.bytes.first_chunk(), Some(b"Xing" | b"Info")) {
            return (frame.get(36..40) == Some(b"VBRI")).then_some(fresh);
        }
        let flags = info.u32(4) as usize;
        fresh.promised_frames = if flags & 1 == 1 { u64::from(info.u32(8)) * header.frames as u64 } else { 0 };
        fresh.heard_until = fresh.promised_frames;
        // The encoder's own header follows the optional count, size, table and quality.
        let encoder =
            8 + [4, 4, 100, 4].iter().enumerate().map(|(bit, bytes)| bytes * (flags >> bit & 1)).sum::<usize>();
        if matches!(&info.u32(encoder).to_be_bytes(), b"LAME" | b"Lavf" | b"Lavc" | b"L3.9" | b"GOGO") {
            let gaps = info.number(encoder + 21, 3);
            fresh.heard_from = (gaps >> 12) + DECODER_DELAY_FRAMES;
            fresh.heard_until = (fresh.promised_frames + DECODER_DELAY_FRAMES).saturating_sub(gaps & 0xFFF);
        }
        Some(fresh)
    }
}

/// Moves past tags and junk to where several frames follow each other. They must be of the layer that
/// came before, since the headers of layer I look like quiet samples.
fn find_run(input: &mut FileInput, previous: Option<MpegHeader>) -> Result<Option<MpegHeader>> {
    loop {
        let bytes = input.peek(2 * RUN_BYTES)?;
        let searched = if bytes.len() < 2 * RUN_BYTES { bytes.len() } else { RUN_BYTES };
        let fits = |next: MpegHeader| previous.is_none_or(|previous| previous.layer == next.layer);
        let is_run = |rest| MpegHeader::parse(rest).is_some_and(fits) && MpegHeader::begins_run(rest, 3);
        let is_start = |&place: &usize| is_run(&bytes[place..]) || tag_at(&bytes[place..]).is_some();
        let Some(place) = (0..searched).find(is_start) else {
            input.skip(searched as u64)?;
            if searched == 0 {
                return Ok(None);
            }
            continue;
        };
        let (header, tag) = (MpegHeader::parse(&bytes[place..]), tag_at(&bytes[place..]));
        // The footer of an APE tag looks like its header, but has nothing after it.
        let is_footer = bytes[place..].starts_with(b"APE") && Fields::little(&bytes[place..]).u32(20) >> 29 & 1 == 0;
        input.skip(place as u64 + tag.map_or(0, |(_, size)| if is_footer { 32 } else { size }))?;
        if header.is_some() {
            return Ok(header);
        }
    }
}
