//! The list of decoders. Programs look through it for the extensions of files that they can play.

use std::{
    array,
    ffi::{CStr, c_char},
    ptr::null,
    sync::LazyLock,
};

/// `Sound_DecoderInfo`.
#[repr(C)]
pub struct DecoderInfo {
    extensions: *const *const c_char,
    description: *const c_char,
    author: *const c_char,
    url: *const c_char,
}

/// Aulos's name, the extensions, and a description. The last stands for every format that is not named.
const FORMATS: [(&str, &[&CStr], &CStr); 13] = [
    ("WAV", &[c"WAV"], c"RIFF WAVE"),
    ("AIFF", &[c"AIFF", c"AIF"], c"AIFF and AIFF-C"),
    ("AU", &[c"AU"], c"Sun and NeXT audio"),
    ("VOC", &[c"VOC"], c"Creative Voice"),
    ("VORBIS", &[c"OGG", c"OGA"], c"Ogg Vorbis"),
    ("OPUS", &[c"OPUS"], c"Ogg Opus"),
    ("SPEEX", &[c"SPX"], c"Ogg Speex"),
    ("FLAC", &[c"FLAC", c"FLA"], c"FLAC"),
    ("MP3", &[c"MP3", c"MP2", c"MP1"], c"MPEG audio"),
    ("SHORTEN", &[c"SHN"], c"Shorten"),
    ("MIDI", &[c"MIDI", c"MID"], c"MIDI, with a SoundFont"),
    ("RAW", &[c"RAW"], c"Samples without a header"),
    ("", SONGS, c"Tracker modules"),
];

const SONGS: &[&CStr] = &[
    c"MOD", c"S3M", c"XM", c"IT", c"669", c"AMF", c"DSM", c"FAR", c"GDM", c"IMF", c"MED", c"MTM", c"OKT", c"STM",
    c"STX", c"ULT", c"UMX",
];

/// It ends in null.
struct List([*const DecoderInfo; FORMATS.len() + 1]);

// SAFETY: what it points to is never changed or freed.
unsafe impl Send for List {}
// SAFETY: as above.
unsafe impl Sync for List {}

static LIST: LazyLock<List> = LazyLock::new(|| {
    let describe = |(_, extensions, description): &(&str, &[&CStr], &CStr)| -> *const DecoderInfo {
        let extensions: Vec<_> = extensions.iter().map(|name| name.as_ptr()).chain([null()]).collect();
        let (extensions, description) = (extensions.leak().as_ptr(), description.as_ptr());
        Box::leak(Box::new(DecoderInfo { extensions, description, author: c"Aulos".as_ptr(), url: c"".as_ptr() }))
    };
    List(array::from_fn(|index| FORMATS.get(index).map_or(null(), describe)))
});

pub fn info_of(format_name: &str) -> *const DecoderInfo {
    LIST.0[FORMATS.iter().position(|(name, ..)| *name == format_name).unwrap_or(FORMATS.len() - 1)]
}

#[unsafe(no_mangle)]
extern "C" fn Sound_AvailableDecoders() -> *const *const DecoderInfo {
    LIST.0.as_ptr()
}
