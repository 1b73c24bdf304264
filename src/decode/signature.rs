//! How each format begins. This is in every build, so that an error can name a missing feature.

use super::{input::Fields, wav::is_wav};

/// How the first packet of each codec in Ogg begins.
pub(super) const VORBIS: &[u8] = b"\x01vorbis";
pub(super) const OPUS: &[u8] = b"OpusHead";
pub(super) const FLAC: &[u8] = b"\x7FFLAC";
pub(super) const SPEEX: &[u8] = b"Speex   ";

fn has(head: &[u8], offset: usize, magic: &[u8]) -> bool {
    head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
}

pub(super) fn aiff(head: &[u8]) -> bool {
    has(head, 0, b"FORM") && (has(head, 8, b"AIFF") || has(head, 8, b"AIFC"))
}

pub(super) fn au(head: &[u8]) -> bool {
    // The last two are little-endian.
    [b".snd", b"dns.", b"\0ds."].iter().any(|magic| head.starts_with(*magic))
}

/// Whether the first sound among the streams of an Ogg file is of this codec.
pub(super) fn ogg_of(mut head: &[u8], codec: &[u8]) -> bool {
    while let Some((header, rest)) = head.split_first_chunk::<27>().filter(|_| has(head, 0, b"OggS")) {
        let Some((lacing, body)) = rest.split_at_checked(header[26].into()) else { break };
        if let Some(found) = [VORBIS, OPUS, FLAC, SPEEX].into_iter().find(|magic| body.starts_with(magic)) {
            return found == codec;
        }
        head = body.get(lacing.iter().map(|&size| usize::from(size)).sum::<usize>()..).unwrap_or_default();
    }
    false
}

pub(super) fn midi(head: &[u8]) -> bool {
    has(head, 0, b"MThd") || (has(head, 0, b"RIFF") && has(head, 8, b"RMID"))
}

pub(super) fn xm(head: &[u8]) -> bool {
    head.get(..16).is_some_and(|magic| magic.eq_ignore_ascii_case(b"Extended Module:"))
}

pub(super) fn it(head: &[u8]) -> bool {
    has(head, 0, b"IMPM")
}

pub(super) fn s3m(head: &[u8]) -> bool {
    has(head, 44, b"SCRM")
}

/// The channels that a MOD file's signature stands for.
pub(super) fn mod_channels(head: &[u8]) -> Option<usize> {
    let channels = match *head.get(1080..)?.first_chunk()? {
        ref four if [b"M.K.", b"M!K!", b"M&K!", b"N.T.", b"FLT4"].contains(&four) => 4,
        ref eight if [b"CD81", b"OKTA", b"OCTA", b"FLT8"].contains(&eight) => 8,
        [n @ b'1'..=b'9', b'C', b'H', b'N'] | [b'T', b'D', b'Z', n @ b'1'..=b'9'] => n - b'0',
        [tens @ b'0'..=b'5', n @ b'0'..=b'9', b'C', b'H' | b'N'] => (tens - b'0') * 10 + n - b'0',
        _ => 0,
    };
    (channels > 0).then_some(channels.into())
}

/// The first MOD files have 15 samples and no signature, so all that can be checked is their ranges.
pub(super) fn old_mod(head: &[u8]) -> bool {
    head.len() > 600
        && (0..15).all(|sample| head[45 + 30 * sample] <= 64)
        && (1..=128).contains(&head[470])
        && head[472..600].iter().all(|&pattern| pattern < 64)
}

pub(super) fn mp4(head: &[u8]) -> bool {
    has(head, 4, b"ftyp")
}

pub(super) fn adts(head: &[u8]) -> bool {
    let starts_frame = |offset| Fields::big(head).u16(offset) & 0xFFF6 == 0xFFF0;
    let frame_bytes = (Fields::big(head).u32(3) >> 13 & 0x1FFF) as usize;
    starts_frame(0) && frame_bytes >= 7 && starts_frame(frame_bytes)
}

pub(super) fn mp3_in_wav(head: &[u8]) -> bool {
    is_wav(head) && has(head, 12, b"fmt ") && has(head, 20, &[0x55, 0])
}

pub(super) fn mpeg_at_start(head: &[u8]) -> bool {
    MpegHeader::begins_run(head, 3)
}

/// Only layer III is looked for, since the headers of layer I look like quiet samples.
pub(super) fn mp3_somewhere(head: &[u8]) -> bool {
    let mut rests = (0..head.len().saturating_sub(4096).max(head.len() / 2)).map(|offset| &head[offset..]);
    rests.any(|rest| MpegHeader::parse(rest).is_some_and(|first| first.layer == 3) && MpegHeader::begins_run(rest, 4))
}

/// The four bytes before each frame of MPEG audio.
#[derive(Clone, Copy)]
pub(super) struct MpegHeader {
    pub layer: u8,
    pub rate: u32,
    pub channels: usize,
    /// The size of the coded frame, with its header.
    pub bytes: usize,
    /// What it decodes to.
    pub frames: usize,
}

impl MpegHeader {
    /// Free-format frames, which do not state their size, are not taken.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let &[0xFF, second @ 0xE0..=0xFF, third, fourth] = bytes.first_chunk()? else { return None };
        let halvings = [Some(2), None, Some(1), Some(0)][usize::from(second >> 3 & 3)]?;
        let (layer, step) = (4 - (second >> 1 & 3), usize::from(third >> 4));
        let rate = [44_100, 48_000, 32_000].get(usize::from(third >> 2 & 3))? >> halvings;
        let (kilobits, frames): ([usize; 14], usize) = match (halvings, layer) {
            (0, 1) => (std::array::from_fn(|index| 32 * (index + 1)), 384),
            (0, 2) => ([32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384], 1152),
            (0, 3) => ([32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320], 1152),
            (_, 1) => ([32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256], 384),
            (_, 2 | 3) => ([8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160], 1152 >> (layer - 2)),
            _ => return None,
        };
        let slot_bytes = if layer == 1 { 4 } else { 1 };
        let slots = frames / slot_bytes * 125 * kilobits.get(step.checked_sub(1)?)? / rate as usize;
        let bytes = (slots + usize::from(third >> 1 & 1)) * slot_bytes;
        Some(Self { layer, rate, channels: if fourth >> 6 == 3 { 1 } else { 2 }, bytes, frames })
    }

    pub fn is_like(self, other: Self) -> bool {
        (self.layer, self.rate, self.channels) == (other.layer, other.rate, other.channels)
    }

    /// Whether `count` like frames follow each other here, or as many as the bytes have room for.
    pub fn begins_run(bytes: &[u8], count: usize) -> bool {
        let Some(first) = Self::parse(bytes) else { return false };
        let mut offset = first.bytes;
        for found in 1..count {
            match bytes.get(offset..).and_then(Self::parse) {
                Some(next) if next.is_like(first) => offset += next.bytes,
                _ if offset + 4 > bytes.len() => return found > 1 || offset <= bytes.len(),
                _ => return false,
            }
        }
        true
    }
}
