//! From properties to a decoder's options, and from its metadata to properties.

use std::{
    ffi::{CStr, c_int},
    io::{Read, Seek},
};

use super::registry::default_options;
use crate::{
    decode::{Decoder, DecoderOptions, Length, Loop, Tags},
    error::{Error, Result},
    ffi::{AULOS_AudioSpec, IoSource, Properties, args, to_c_string},
};

/// A length that cannot be known without decoding.
pub const AULOS_MIX_DURATION_UNKNOWN: i32 = -1;
/// The length of a sound that loops for ever.
pub const AULOS_MIX_DURATION_INFINITE: i32 = -2;

/// When opening, the only decoder to try. Afterwards, the one that took the file.
pub const AULOS_MIX_PROP_AUDIO_DECODER_STRING: &CStr = c"SDL_mixer.audio.decoder";
/// Leaves the ID3 and APE tags around a file unread.
pub const AULOS_MIX_PROP_AUDIO_LOAD_SKIP_METADATA_TAGS_BOOLEAN: &CStr = c"SDL_mixer.audio.load.skip_metadata_tags";
/// Plays a file straight through, whatever loop points it has.
pub const AULOS_MIX_PROP_AUDIO_LOAD_IGNORE_LOOPS_BOOLEAN: &CStr = c"SDL_mixer.audio.load.ignore_loops";
/// The sample format, for the decoder "RAW".
pub const AULOS_MIX_PROP_DECODER_FORMAT_NUMBER: &CStr = c"SDL_mixer.decoder.format";
/// The channel count, for the decoder "RAW".
pub const AULOS_MIX_PROP_DECODER_CHANNELS_NUMBER: &CStr = c"SDL_mixer.decoder.channels";
/// The rate, for the decoder "RAW"; and the rate at which modules and MIDI are rendered.
pub const AULOS_MIX_PROP_DECODER_FREQ_NUMBER: &CStr = c"SDL_mixer.decoder.freq";
/// The SoundFont that plays MIDI files.
pub const AULOS_MIX_PROP_DECODER_SOUNDFONT_PATH_STRING: &CStr = c"SDL_mixer.decoder.fluidsynth.soundfont_path";
/// An I/O stream that holds the SoundFont. It is read from its start while opening, and left open.
pub const AULOS_MIX_PROP_DECODER_SOUNDFONT_IOSTREAM_POINTER: &CStr = c"SDL_mixer.decoder.fluidsynth.soundfont_iostream";
/// The extension of a file in an I/O stream, for one whose content does not say what it is.
pub const AULOS_MIX_PROP_DECODER_EXTENSION_STRING: &CStr = c"Aulos.decoder.extension";
/// The most that a file may come to when it is decoded all at once; 1 GiB if unset.
pub const AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER: &CStr = c"Aulos.decoder.max_decoded_bytes";
/// The title.
pub const AULOS_MIX_PROP_METADATA_TITLE_STRING: &CStr = c"SDL_mixer.metadata.title";
/// The artist.
pub const AULOS_MIX_PROP_METADATA_ARTIST_STRING: &CStr = c"SDL_mixer.metadata.artist";
/// The album.
pub const AULOS_MIX_PROP_METADATA_ALBUM_STRING: &CStr = c"SDL_mixer.metadata.album";
/// The copyright notice.
pub const AULOS_MIX_PROP_METADATA_COPYRIGHT_STRING: &CStr = c"SDL_mixer.metadata.copyright";
/// The track's number on its album.
pub const AULOS_MIX_PROP_METADATA_TRACK_NUMBER: &CStr = c"SDL_mixer.metadata.track";
/// How many tracks the album has.
pub const AULOS_MIX_PROP_METADATA_TOTAL_TRACKS_NUMBER: &CStr = c"SDL_mixer.metadata.total_tracks";
/// The year.
pub const AULOS_MIX_PROP_METADATA_YEAR_NUMBER: &CStr = c"SDL_mixer.metadata.year";
/// The length in frames, if it is known and not endless.
pub const AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER: &CStr = c"SDL_mixer.metadata.duration_frames";
/// True if the sound loops for ever.
pub const AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN: &CStr = c"SDL_mixer.metadata.duration_infinite";
/// The first frame of the file's first loop, if it has one.
pub const AULOS_MIX_PROP_METADATA_LOOP_START_NUMBER: &CStr = c"Aulos.metadata.loop_start";
/// The frame after the last of that loop.
pub const AULOS_MIX_PROP_METADATA_LOOP_END_NUMBER: &CStr = c"Aulos.metadata.loop_end";
/// How many times that loop is played in all; unset if for ever.
pub const AULOS_MIX_PROP_METADATA_LOOP_PLAYS_NUMBER: &CStr = c"Aulos.metadata.loop_plays";

const TEXTS: [(&CStr, &str); 4] = [
    (AULOS_MIX_PROP_METADATA_TITLE_STRING, "title"),
    (AULOS_MIX_PROP_METADATA_ARTIST_STRING, "artist"),
    (AULOS_MIX_PROP_METADATA_ALBUM_STRING, "album"),
    (AULOS_MIX_PROP_METADATA_COPYRIGHT_STRING, "copyright"),
];

/// A count of frames as C takes it.
pub fn frame_number(frames: u64) -> i64 {
    frames.try_into().unwrap_or(i64::MAX)
}

/// A length as C takes it.
pub fn duration_number(length: Length) -> i64 {
    match length {
        Length::Frames(frames) => frame_number(frames),
        Length::Unknown => AULOS_MIX_DURATION_UNKNOWN.into(),
        Length::Endless => AULOS_MIX_DURATION_INFINITE.into(),
    }
}

/// The options that load properties ask for, with the application's formats. Loops are followed.
///
/// # Safety
/// The SoundFont's I/O stream, if there is one, is as [`IoSource::new`] needs it.
pub unsafe fn decoder_options(props: Properties) -> Result<DecoderOptions> {
    let text = |name| props.string(name).map(|text| text.to_string_lossy().into_owned());
    let is_set = |name| props.boolean(name).unwrap_or(false);
    let number = |name| props.number(name).unwrap_or(0).try_into().unwrap_or(c_int::MIN);
    let mut options = default_options()
        .follow_loops(!is_set(AULOS_MIX_PROP_AUDIO_LOAD_IGNORE_LOOPS_BOOLEAN))
        .read_tags(!is_set(AULOS_MIX_PROP_AUDIO_LOAD_SKIP_METADATA_TAGS_BOOLEAN))
        .extension(&text(AULOS_MIX_PROP_DECODER_EXTENSION_STRING).unwrap_or_default());
    let freq = number(AULOS_MIX_PROP_DECODER_FREQ_NUMBER);
    if freq > 0 {
        options = options.synthesis_rate(freq as u32);
    }
    if let Some(bytes) = props.number(AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER) {
        options = options.max_decoded_bytes(args::count(bytes, "AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER")?);
    }
    if let Some(stream) = props.pointer(AULOS_MIX_PROP_DECODER_SOUNDFONT_IOSTREAM_POINTER) {
        // SAFETY: passed on.
        let (mut source, mut bytes) = (unsafe { IoSource::new(stream.cast(), false) }?, Vec::new());
        // A stream that cannot seek is read from where it is.
        let _ = source.rewind();
        source.read_to_end(&mut bytes).map_err(|cause| Error::io("cannot read the SoundFont", &cause))?;
        options = options.soundfont_bytes(bytes);
    } else if let Some(path) = props.string(AULOS_MIX_PROP_DECODER_SOUNDFONT_PATH_STRING) {
        // SAFETY: `path` is a string that lives through the call.
        options = options.soundfont(unsafe { args::path(path.as_ptr(), "soundfont") }?);
    }
    let Some(name) = text(AULOS_MIX_PROP_AUDIO_DECODER_STRING) else { return Ok(options) };
    // SDL3_mixer names its decoders after the libraries behind them.
    Ok(match &*name.to_ascii_uppercase() {
        "RAW" => {
            let format = number(AULOS_MIX_PROP_DECODER_FORMAT_NUMBER) as _;
            let spec = AULOS_AudioSpec { format, channels: number(AULOS_MIX_PROP_DECODER_CHANNELS_NUMBER), freq };
            options.raw(AULOS_AudioSpec::read(Some(&spec), "the raw spec")?)
        }
        "STBVORBIS" => options.only_format("VORBIS"),
        "DRFLAC" => options.only_format("FLAC"),
        "DRMP3" | "MPG123" => options.only_format("MP3"),
        "FLUIDSYNTH" | "TIMIDITY" => options.only_format("MIDI"),
        "XMP" => options.extension("mod"),
        _ => options.only_format(&name),
    })
}

/// Sets the decoder's name and the metadata properties, and each tag under the name that
/// SDL3_mixer gives it, such as `SDL_mixer.metadata.ogg.genre`.
pub fn describe_decoder(decoder: &Decoder, props: Properties) -> Result<()> {
    let (tags, first_loop) = (decoder.tags(), decoder.loop_points().first());
    props.set_string(AULOS_MIX_PROP_AUDIO_DECODER_STRING, decoder.format_name())?;
    for (origin, value) in tags.by_origin().rev() {
        props.set_string(&to_c_string(format!("SDL_mixer.metadata.{origin}").as_bytes()), value)?;
    }
    for (name, tag) in TEXTS {
        tags.get(tag).map_or(Ok(()), |text| props.set_string(name, text))?;
    }
    for (name, number) in [
        (AULOS_MIX_PROP_METADATA_TRACK_NUMBER, tags.track().map(u64::from)),
        (AULOS_MIX_PROP_METADATA_TOTAL_TRACKS_NUMBER, tags.total_tracks().map(u64::from)),
        (AULOS_MIX_PROP_METADATA_YEAR_NUMBER, tags.year().map(u64::from)),
        (AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER, decoder.length().frames()),
        (AULOS_MIX_PROP_METADATA_LOOP_START_NUMBER, first_loop.map(|first| first.start)),
        (AULOS_MIX_PROP_METADATA_LOOP_END_NUMBER, first_loop.map(|first| first.end)),
        (AULOS_MIX_PROP_METADATA_LOOP_PLAYS_NUMBER, first_loop.and_then(|first| first.plays).map(u64::from)),
    ] {
        number.map_or(Ok(()), |number| props.set_number(name, frame_number(number)))?;
    }
    if decoder.length() == Length::Endless {
        props.set_boolean(AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN, true)?;
    }
    Ok(())
}

/// What an application's decoder has said of its file.
pub(super) fn read_metadata(props: Properties) -> (Length, Tags, Option<Loop>) {
    let number = |name| u64::try_from(props.number(name)?).ok();
    let length = match props.boolean(AULOS_MIX_PROP_METADATA_DURATION_INFINITE_BOOLEAN) {
        Some(true) => Length::Endless,
        _ => number(AULOS_MIX_PROP_METADATA_DURATION_FRAMES_NUMBER).map_or(Length::Unknown, Length::Frames),
    };
    let numbers = [
        (AULOS_MIX_PROP_METADATA_TRACK_NUMBER, "track"),
        (AULOS_MIX_PROP_METADATA_TOTAL_TRACKS_NUMBER, "tracktotal"),
        (AULOS_MIX_PROP_METADATA_YEAR_NUMBER, "date"),
    ];
    let mut tags = Tags::default();
    for (name, tag) in TEXTS.into_iter().chain(numbers) {
        tags.insert(tag, &props.string(name).unwrap_or_default().to_string_lossy());
    }
    let end = number(AULOS_MIX_PROP_METADATA_LOOP_END_NUMBER).unwrap_or(u64::MAX);
    let plays = number(AULOS_MIX_PROP_METADATA_LOOP_PLAYS_NUMBER).and_then(|plays| plays.try_into().ok());
    (length, tags, number(AULOS_MIX_PROP_METADATA_LOOP_START_NUMBER).map(|start| Loop::new(start, end, plays)))
}
