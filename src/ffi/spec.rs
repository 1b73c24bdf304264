//! Sample formats and specs as C has them.

use std::{
    ffi::{CStr, c_char, c_int, c_uint},
    ptr::null,
};

use super::{args, guard};
use crate::{
    error::{Error, Result, fail},
    format::{MAX_CHANNELS, SampleFormat, Spec},
};

/// How one sample is stored: one of the `AULOS_AUDIO_*` formats.
pub type AULOS_AudioFormat = c_uint;
/// No format.
pub const AULOS_AUDIO_UNKNOWN: AULOS_AudioFormat = 0;
/// Unsigned 8 bits; silence is 0x80.
pub const AULOS_AUDIO_U8: AULOS_AudioFormat = 0x0008;
/// Signed 8 bits.
pub const AULOS_AUDIO_S8: AULOS_AudioFormat = 0x8008;
/// Signed 16 bits, little-endian.
pub const AULOS_AUDIO_S16LE: AULOS_AudioFormat = 0x8010;
/// Signed 16 bits, big-endian.
pub const AULOS_AUDIO_S16BE: AULOS_AudioFormat = 0x9010;
/// Signed 24 bits packed in three bytes, little-endian. SDL does not have it.
pub const AULOS_AUDIO_S24LE: AULOS_AudioFormat = 0x8018;
/// Signed 24 bits packed in three bytes, big-endian. SDL does not have it.
pub const AULOS_AUDIO_S24BE: AULOS_AudioFormat = 0x9018;
/// Signed 32 bits, little-endian.
pub const AULOS_AUDIO_S32LE: AULOS_AudioFormat = 0x8020;
/// Signed 32 bits, big-endian.
pub const AULOS_AUDIO_S32BE: AULOS_AudioFormat = 0x9020;
/// 32-bit float, little-endian.
pub const AULOS_AUDIO_F32LE: AULOS_AudioFormat = 0x8120;
/// 32-bit float, big-endian.
pub const AULOS_AUDIO_F32BE: AULOS_AudioFormat = 0x9120;

/// The bits of a format that hold its size in bits.
pub const AULOS_AUDIO_MASK_BITSIZE: c_uint = 0xFF;
/// The bit of a format that marks floats.
pub const AULOS_AUDIO_MASK_FLOAT: c_uint = 1 << 8;
/// The bit of a format that marks big-endian samples.
pub const AULOS_AUDIO_MASK_BIG_ENDIAN: c_uint = 1 << 12;
/// The bit of a format that marks signed samples.
pub const AULOS_AUDIO_MASK_SIGNED: c_uint = 1 << 15;

const FORMATS: [(AULOS_AudioFormat, SampleFormat, &CStr); 10] = [
    (AULOS_AUDIO_U8, SampleFormat::U8, c"AULOS_AUDIO_U8"),
    (AULOS_AUDIO_S8, SampleFormat::S8, c"AULOS_AUDIO_S8"),
    (AULOS_AUDIO_S16LE, SampleFormat::S16Le, c"AULOS_AUDIO_S16LE"),
    (AULOS_AUDIO_S16BE, SampleFormat::S16Be, c"AULOS_AUDIO_S16BE"),
    (AULOS_AUDIO_S24LE, SampleFormat::S24Le, c"AULOS_AUDIO_S24LE"),
    (AULOS_AUDIO_S24BE, SampleFormat::S24Be, c"AULOS_AUDIO_S24BE"),
    (AULOS_AUDIO_S32LE, SampleFormat::S32Le, c"AULOS_AUDIO_S32LE"),
    (AULOS_AUDIO_S32BE, SampleFormat::S32Be, c"AULOS_AUDIO_S32BE"),
    (AULOS_AUDIO_F32LE, SampleFormat::F32Le, c"AULOS_AUDIO_F32LE"),
    (AULOS_AUDIO_F32BE, SampleFormat::F32Be, c"AULOS_AUDIO_F32BE"),
];

/// Fails unless `format` is one of the formats.
pub fn read_format(format: AULOS_AudioFormat) -> Result<SampleFormat> {
    let found = FORMATS.iter().find(|(number, ..)| *number == format).map(|(_, format, _)| *format);
    found.ok_or_else(|| Error::InvalidArgument(format!("0x{format:04X} is not a sample format")))
}

/// The number that C knows a format by.
pub fn format_number(format: SampleFormat) -> AULOS_AudioFormat {
    FORMATS.iter().find(|(_, known, _)| *known == format).map_or(AULOS_AUDIO_UNKNOWN, |(number, ..)| *number)
}

/// Each format, with the name of its constant.
pub fn format_names() -> impl Iterator<Item = (AULOS_AudioFormat, &'static CStr)> {
    FORMATS.into_iter().map(|(number, _, name)| (number, name))
}

/// A sample format, a channel count and a rate.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct AULOS_AudioSpec {
    /// How each sample is stored.
    pub format: AULOS_AudioFormat,
    /// The samples in a frame, from 1 to 8.
    pub channels: c_int,
    /// The frames in a second.
    pub freq: c_int,
}

impl AULOS_AudioSpec {
    /// Fails if the parameter `name` is null or not a valid spec.
    pub fn read(spec: Option<&Self>, name: &str) -> Result<Spec> {
        let Self { format, channels, freq } = *args::required(spec, name)?;
        let format = read_format(format).map_err(|error| Error::InvalidArgument(format!("{name}->format: {error}")))?;
        if !(1..=MAX_CHANNELS as c_int).contains(&channels) {
            fail!(InvalidArgument, "{name}->channels must be from 1 to {MAX_CHANNELS}, not {channels}");
        } else if freq < 1 {
            fail!(InvalidArgument, "{name}->freq must be 1 Hz or more, not {freq}");
        }
        Spec::new(format, channels as usize, freq as u32)
    }

    /// Like [`read`](Self::read), for a parameter that may be null.
    pub fn read_optional(spec: Option<&Self>, name: &str) -> Result<Option<Spec>> {
        spec.map(|spec| Self::read(Some(spec), name)).transpose()
    }
}

impl From<Spec> for AULOS_AudioSpec {
    fn from(spec: Spec) -> Self {
        Self { format: format_number(spec.format()), channels: spec.channels() as c_int, freq: spec.rate() as c_int }
    }
}

/// The size of that many frames, or of as many whole frames as an `int` can count.
pub fn frames_to_bytes(frames: usize, frame_bytes: usize) -> c_int {
    let bytes = frames.checked_mul(frame_bytes).and_then(|bytes| bytes.try_into().ok());
    bytes.unwrap_or_else(|| c_int::MAX - c_int::MAX % frame_bytes as c_int)
}

/// Returns the name of a format's constant, or "AULOS_AUDIO_UNKNOWN", in a string that never goes
/// away. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetAudioFormatName(format: AULOS_AudioFormat) -> *const c_char {
    guard(null(), || {
        let found = format_names().find(|(number, _)| *number == format);
        Ok(found.map_or(c"AULOS_AUDIO_UNKNOWN", |(_, name)| name).as_ptr())
    })
}

/// Returns the byte that fills a buffer with silence: 0x80 for `AULOS_AUDIO_U8`, and otherwise 0.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_GetSilenceValueForFormat(format: AULOS_AudioFormat) -> c_int {
    guard(0, || Ok(read_format(format).map_or(0, |format| format.silence_byte().into())))
}
