//! Finds where the sound begins in a file that does not begin with it.

use std::io;

use super::{
    input::{Fields, FileInput},
    mpeg_header::MpegHeader,
    signature::{has, ogg_codec_at, ogg_page_bytes},
};

/// How much of a file is searched. Each size is tried in turn, so that a little junk costs little reading.
const REACH_BYTES: [usize; 3] = [16 << 10, 64 << 10, (1 << 20) + (64 << 10)];

pub(super) enum Start {
    /// The name of a format, at whose first byte the input now stands.
    Found(&'static str),
    /// Pages of Ogg, but no headers of a sound that we know.
    OtherOgg,
    /// The input has not moved.
    Nothing,
}

pub(super) fn find_start(input: &mut FileInput) -> io::Result<Start> {
    for reach in REACH_BYTES {
        let bytes = input.peek(reach)?;
        let is_whole = bytes.len() < reach;
        if let Some((place, name)) = ogg_headers(bytes).or_else(|| other_start(bytes).filter(|_| !has_ogg_pages(bytes)))
        {
            input.skip(place as u64)?;
            return Ok(Start::Found(name));
        } else if has_ogg_pages(bytes) {
            return next_ogg_link(input);
        } else if is_whole {
            break;
        }
    }
    Ok(Start::Nothing)
}

fn places<'a>(bytes: &'a [u8], magic: &'a [u8]) -> impl Iterator<Item = usize> + 'a {
    (0..bytes.len()).filter(move |&place| bytes[place] == magic[0] && bytes[place..].starts_with(magic))
}

fn ogg_headers(bytes: &[u8]) -> Option<(usize, &'static str)> {
    places(bytes, b"OggS").find_map(|place| Some((place, ogg_codec_at(&bytes[place..])?)))
}

fn has_ogg_pages(bytes: &[u8]) -> bool {
    let is_followed = |place: usize| {
        let next = ogg_page_bytes(&bytes[place..]).and_then(|size| bytes.get(place + size..));
        next.is_some_and(|next| next.starts_with(b"OggS"))
    };
    places(bytes, b"OggS").any(is_followed)
}

/// A stream that was joined in the middle can be decoded from its next headers on, however far they are.
fn next_ogg_link(input: &mut FileInput) -> io::Result<Start> {
    const STEP_BYTES: usize = 256 << 10;
    loop {
        let bytes = input.peek(STEP_BYTES + 512)?;
        if let Some((place, name)) = ogg_headers(bytes) {
            input.skip(place as u64)?;
            return Ok(Start::Found(name));
        } else if bytes.len() <= STEP_BYTES || !has_ogg_pages(bytes) {
            return Ok(Start::OtherOgg);
        }
        input.skip(STEP_BYTES as u64)?;
    }
}

/// Each of these asks for so much that chance does not supply it. The earliest wins.
fn other_start(bytes: &[u8]) -> Option<(usize, &'static str)> {
    let flac = places(bytes, b"fLaC").find(|place| matches!(bytes[place + 4..], [0 | 0x80, 0, 0, 34, ..]));
    #[cfg(feature = "flac")]
    let flac = flac.into_iter().chain(super::flac::Header::find_pair(bytes)).min();
    // Programs that write MIDI hold its header, with a track of no length.
    let has_track = |rest: &[u8]| has(rest, 14, b"MTrk") && Fields::big(rest).u32(18) > 0;
    let midi = places(bytes, b"MThd\0\0\0\x06").find(|&place| has_track(&bytes[place..]));
    let mp3 = mpeg_start(bytes);
    [(flac, "FLAC"), (midi, "MIDI"), (mp3, "MP3")].into_iter().filter_map(|(place, name)| Some((place?, name))).min()
}

/// The tables in programs, fonts and pictures can look like frames, but are full of 255, as coded sound is not.
/// Beyond that, four frames of layer III at a stated bit rate are proof. The other kinds are easier to mistake,
/// and need a longer, steady run that has nearly every value in it.
fn mpeg_start(bytes: &[u8]) -> Option<usize> {
    const LEAST_BLOCKS: usize = 12;
    const LEAST_FREE_BYTES: usize = 96;
    let mut passed = 0;
    places(bytes, &[0xFF]).find(|&start| {
        let Some(first) = (start >= passed).then(|| MpegHeader::run(&bytes[start..], 4, false)).flatten() else {
            return false;
        };
        let next = |&place: &usize| Some(place + first.sibling(bytes.get(place..)?)?.bytes());
        let edges = std::iter::successors(Some(start), next);
        let (blocks, end) = edges.clone().enumerate().last().unwrap_or_default();
        // The last four bits of a header are flags that an encoder sets once.
        let is_steady =
            edges.take(blocks.min(LEAST_BLOCKS)).all(|place| (bytes[place + 3] ^ bytes[start + 3]) & 15 == 0);
        passed = end.min(bytes.len());
        let is_long = blocks >= LEAST_BLOCKS && (first.kilobits > 0 || first.bytes() >= LEAST_FREE_BYTES);
        let mut counts = [0; 256];
        bytes[start..passed].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let is_varied = counts.iter().filter(|&&count| count > 0).count() >= 240;
        let is_plain_mp3 = first.layer == 3 && first.kilobits > 0;
        counts[255] < (passed - start) / 8 && (is_plain_mp3 || (is_long && is_varied && is_steady))
    })
}
