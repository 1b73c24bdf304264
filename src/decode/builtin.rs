//! The formats that are built in.

use super::{Decode, DecoderOptions, input::FileInput, options::unreadable, signature as is, wav};
use crate::error::{Result, fail};

/// How much of a file is looked at to recognise it.
pub(super) const HEAD_BYTES: usize = 4096;
/// How far into a file of no other format MP3 frames are looked for.
const SEARCH_BYTES: usize = 64 << 10;
pub(super) const RAW: &str = "RAW";

type Open = fn(FileInput, &DecoderOptions) -> Result<Box<dyn Decode>>;

pub(super) struct Builtin {
    pub name: &'static str,
    recognises: fn(&[u8]) -> bool,
    /// How to open it, or the cargo feature that this build lacks.
    open: Result<Open, &'static str>,
}

impl Builtin {
    pub fn open(&self, input: FileInput, options: &DecoderOptions) -> Result<Box<dyn Decode>> {
        match self.open {
            Ok(open) => open(input, options),
            Err(feature) => fail!(Unsupported, "the file is {}, which needs the cargo feature `{feature}`", self.name),
        }
    }
}

macro_rules! entry {
    ($name:literal, $recognises:expr, $feature:literal, $open:path) => {
        Builtin {
            name: $name,
            recognises: $recognises,
            #[cfg(feature = $feature)]
            open: Ok($open),
            #[cfg(not(feature = $feature))]
            open: Err($feature),
        }
    };
}

/// Weak signatures come last.
static FORMATS: &[Builtin] = &[
    Builtin { name: "WAV", recognises: |head| wav::is_wav(head) && !is::mp3_in_wav(head), open: Ok(wav::open) },
    entry!("AIFF", is::aiff, "aiff", super::aiff::open),
    entry!("AU", is::au, "au", super::au::open),
    entry!("VOC", |head| head.starts_with(b"Creative Voice File\x1A"), "voc", super::voc::open),
    entry!("FLAC", |head| head.starts_with(b"fLaC") || is::ogg_of(head, is::FLAC), "flac", super::flac::open),
    entry!("VORBIS", |head| is::ogg_of(head, is::VORBIS), "vorbis", super::ogg::open),
    entry!("OPUS", |head| is::ogg_of(head, is::OPUS), "opus", super::ogg::open),
    entry!("SPEEX", |head| is::ogg_of(head, is::SPEEX), "speex", super::ogg::open),
    entry!("SHORTEN", |head| head.starts_with(b"ajkg"), "shorten", super::shorten::open),
    entry!("MIDI", is::midi, "midi", super::midi::open),
    entry!("XM", is::xm, "modules", super::tracker::open),
    entry!("IT", is::it, "modules", super::tracker::open),
    entry!("S3M", is::s3m, "modules", super::tracker::open),
    entry!("CAF", |head| head.starts_with(b"caff"), "caf", super::extra::open),
    #[cfg(any(feature = "aac", not(feature = "alac")))]
    entry!("MP4", is::mp4, "aac", super::extra::open),
    #[cfg(all(feature = "alac", not(feature = "aac")))]
    entry!("MP4", is::mp4, "alac", super::extra::open),
    entry!("AAC", is::adts, "aac", super::extra::open),
    entry!("MOD", |head| is::mod_channels(head).is_some(), "modules", super::tracker::open),
    entry!("MP3", |head| is::mpeg_at_start(head) || is::mp3_in_wav(head), "mp3", super::mp3::open),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().filter(|format| format.open.is_ok()).map(|format| format.name).chain([RAW])
}

pub(super) fn recognise(input: &mut FileInput, extension: &str) -> Result<&'static Builtin> {
    let head = input.peek(HEAD_BYTES).map_err(unreadable)?;
    if let Some(format) = FORMATS.iter().find(|format| (format.recognises)(head)) {
        return Ok(format);
    }
    let head = input.peek(SEARCH_BYTES).map_err(unreadable)?;
    let guess = match head {
        [] => fail!(Malformed, "the sound file is empty"),
        [b'O', b'g', b'g', b'S', ..] => fail!(Unsupported, "the Ogg file holds no Vorbis, Opus, FLAC or Speex"),
        _ if is::mp3_somewhere(head) => "MP3",
        _ if is::old_mod(head) && extension == "mod" => "MOD",
        _ if extension == "au" => "AU",
        _ => "",
    };
    match FORMATS.iter().find(|format| format.name == guess) {
        Some(format) => Ok(format),
        None => {
            fail!(Unsupported, "unknown sound format: it begins with \"{}\"", head[..head.len().min(12)].escape_ascii())
        }
    }
}
