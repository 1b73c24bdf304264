//! The formats that are built in.

use super::{
    Decode, DecoderOptions,
    input::FileInput,
    options::unreadable,
    search::{Start, find_start},
    signature as is, song_formats as song, wav,
};
use crate::error::{Result, fail};

/// How much of a file is looked at to recognise it.
pub(super) const HEAD_BYTES: usize = 4096;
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
    Builtin { name: "WAV", recognises: wav::is_wav, open: Ok(wav::open) },
    entry!("AIFF", is::aiff, "aiff", super::aiff::open),
    entry!("AU", is::au, "au", super::au::open),
    entry!("VOC", |head| head.starts_with(b"Creative Voice File\x1A"), "voc", super::voc::open),
    entry!("FLAC", |head| head.starts_with(b"fLaC") || is::ogg_of(head, "FLAC"), "flac", super::flac::open),
    entry!("VORBIS", |head| is::ogg_of(head, "VORBIS"), "vorbis", super::ogg::open),
    entry!("OPUS", |head| is::ogg_of(head, "OPUS"), "opus", super::ogg::open),
    entry!("SPEEX", |head| is::ogg_of(head, "SPEEX"), "speex", super::ogg::open),
    entry!("SHORTEN", |head| head.starts_with(b"ajkg"), "shorten", super::shorten::open),
    entry!("MIDI", is::midi, "midi", super::midi::open),
    entry!("XM", is::xm, "modules", super::tracker::open),
    entry!("IT", is::it, "modules", super::tracker::open),
    entry!("S3M", is::s3m, "modules", super::tracker::open),
    entry!("AMF", song::amf, "modules", super::songs::open),
    entry!("DSM", song::dsm, "modules", super::songs::open),
    entry!("FAR", |head| head.starts_with(b"FAR\xFE"), "modules", super::songs::open),
    entry!("GDM", |head| head.starts_with(b"GDM\xFE"), "modules", super::songs::open),
    entry!("IMF", |head| is::has(head, 60, b"IM10"), "modules", super::songs::open),
    entry!("MED", song::med, "modules", super::songs::open),
    entry!("MTM", |head| head.starts_with(b"MTM\x10"), "modules", super::songs::open),
    entry!("OKT", |head| head.starts_with(b"OKTASONG"), "modules", super::songs::open),
    entry!("STX", song::stx, "modules", super::songs::open),
    entry!("ULT", |head| head.starts_with(b"MAS_UTrack_V00"), "modules", super::songs::open),
    entry!("UMX", |head| head.starts_with(b"\xC1\x83\x2A\x9E"), "modules", super::songs::open),
    entry!("CAF", |head| head.starts_with(b"caff"), "caf", super::extra::open),
    #[cfg(any(feature = "aac", not(feature = "alac")))]
    entry!("MP4", is::mp4, "aac", super::extra::open),
    #[cfg(all(feature = "alac", not(feature = "aac")))]
    entry!("MP4", is::mp4, "alac", super::extra::open),
    entry!("AAC", is::adts, "aac", super::extra::open),
    entry!("MOD", |head| is::mod_channels(head).is_some(), "modules", super::tracker::open),
    entry!("STM", song::stm, "modules", super::songs::open),
    entry!("669", song::composer_669, "modules", super::songs::open),
    entry!("MP3", is::mpeg_at_start, "mp3", super::mp3::open),
    // Any other song that libxmp takes.
    entry!("MODULE", |_| false, "modules", super::songs::open),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FORMATS.iter().filter(|format| format.open.is_ok()).map(|format| format.name).chain([RAW])
}

/// The format whose signature the input begins with.
pub(super) fn name_of(input: &mut FileInput) -> Result<Option<&'static str>> {
    let head = input.peek(HEAD_BYTES)?;
    Ok(FORMATS.iter().find(|format| (format.recognises)(head)).map(|format| format.name))
}

/// Leaves the input where the format's own bytes begin.
pub(super) fn recognise(input: &mut FileInput, extension: &str) -> Result<&'static Builtin> {
    if let Some(offset) = is::stream_in_wav(input.peek(HEAD_BYTES).map_err(unreadable)?) {
        input.go_to(offset).and_then(|()| input.narrow(input.len())).map_err(unreadable)?;
    }
    let head = input.peek(HEAD_BYTES).map_err(unreadable)?;
    if let Some(format) = FORMATS.iter().find(|format| (format.recognises)(head)) {
        return Ok(format);
    } else if head.is_empty() {
        fail!(Malformed, "the sound file is empty");
    } else if song::uni(head) {
        fail!(Unsupported, "the file is UNI, which only MikMod plays");
    }
    let (is_old_mod, beginning) =
        (extension == "mod" && is::old_mod(head), head[..head.len().min(12)].escape_ascii().to_string());
    let start = if is_old_mod { Start::Found("MOD") } else { find_start(input).map_err(unreadable)? };
    let guess = match start {
        Start::Found(name) => name,
        Start::Nothing if !beginning.starts_with("OggS") => match extension {
            "au" => "AU",
            #[cfg(feature = "modules")]
            _ if super::songs::is_song(input).map_err(unreadable)? => "MODULE",
            _ => "",
        },
        _ => fail!(Unsupported, "the Ogg file holds no Vorbis, Opus, FLAC or Speex, or has lost their headers"),
    };
    match FORMATS.iter().find(|format| format.name == guess) {
        Some(format) => Ok(format),
        None => fail!(Unsupported, "unknown sound format: it begins with \"{beginning}\""),
    }
}
