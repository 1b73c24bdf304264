//! How each format begins. This is in every build, so that an error can name a missing feature.

use super::{input::Fields, mpeg_header::MpegHeader, wav::is_wav};

/// How the first packet of each codec in Ogg begins, and the format's name.
const OGG_CODECS: [(&[u8], &str); 4] =
    [(b"\x01vorbis", "VORBIS"), (b"OpusHead", "OPUS"), (b"\x7FFLAC", "FLAC"), (b"Speex   ", "SPEEX")];

pub(super) fn has(head: &[u8], offset: usize, magic: &[u8]) -> bool {
    head.get(offset..).is_some_and(|rest| rest.starts_with(magic))
}

pub(super) fn aiff(head: &[u8]) -> bool {
    has(head, 0, b"FORM") && (has(head, 8, b"AIFF") || has(head, 8, b"AIFC"))
}

pub(super) fn au(head: &[u8]) -> bool {
    // The last two are little-endian.
    [b".snd", b"dns.", b"\0ds."].iter().any(|magic| head.starts_with(*magic))
}

/// The format whose first packet this is.
pub(super) fn ogg_codec(packet: &[u8]) -> Option<&'static str> {
    OGG_CODECS.into_iter().find(|(magic, _)| packet.starts_with(magic)).map(|(_, name)| name)
}

/// The format whose first packet is on this page.
pub(super) fn ogg_codec_at(page: &[u8]) -> Option<&'static str> {
    ogg_codec(page.get(27 + usize::from(*page.get(26)?)..).filter(|_| has(page, 0, b"OggS"))?)
}

pub(super) fn ogg_page_bytes(page: &[u8]) -> Option<usize> {
    let lacing = page.get(27..27 + usize::from(*page.get(26)?)).filter(|_| has(page, 0, b"OggS"))?;
    Some(27 + lacing.iter().map(|&size| 1 + usize::from(size)).sum::<usize>())
}

/// Whether the first sound among the streams of an Ogg file is of this format.
pub(super) fn ogg_of(head: &[u8], name: &str) -> bool {
    let mut pages = std::iter::successors(Some(head), |page| page.get(ogg_page_bytes(page)?..));
    pages.find_map(ogg_codec_at) == Some(name)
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
        ref four
            if [b"M.K.", b"M!K!", b"M&K!", b"N.T.", b"FLT4", b"EXO4", b"PATT", b"NSMS", b"LARD"].contains(&four) =>
        {
            4
        }
        ref eight if [b"OKTA", b"OCTA", b"FLT8", b"EXO8", b"WARD"].contains(&eight) => 8,
        [n @ b'1'..=b'9', b'C', b'H', b'N'] | [b'T', b'D', b'Z', n @ b'1'..=b'9'] => n - b'0',
        [b'C', b'D', n @ (b'6' | b'8'), b'1'] | [b'F', b'A', b'0', n @ (b'4' | b'6' | b'8')] => n - b'0',
        [tens @ b'0'..=b'9', n @ b'0'..=b'9', b'C', b'H' | b'N'] => (tens - b'0') * 10 + n - b'0',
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

/// Where the stream begins, in a WAV file that only wraps MPEG audio or Ogg.
pub(super) fn stream_in_wav(head: &[u8]) -> Option<u64> {
    let fields = Fields::little(head);
    let next = |&chunk: &usize| chunk.checked_add((fields.u32(chunk + 4) as usize).checked_add(9)? & !1);
    let chunks = std::iter::successors(is_wav(head).then_some(12), |chunk| next(chunk).filter(|&at| at < head.len()));
    let format = chunks.clone().find(|&chunk| has(head, chunk, b"fmt "))?;
    let data = chunks.clone().find(|&chunk| has(head, chunk, b"data")).unwrap_or(format) + 8;
    match fields.u16(format + 8) {
        0x50 | 0x55 => Some(data as u64),
        // Some of the Vorbis codec's modes keep the header pages in the format chunk.
        0x674F..=0x6751 | 0x676F..=0x6771 => {
            Some((format..data).find(|&at| has(head, at, b"OggS")).unwrap_or(data) as u64)
        }
        _ => None,
    }
}

pub(super) fn mpeg_at_start(head: &[u8]) -> bool {
    MpegHeader::run(head, 3, true).is_some()
}
