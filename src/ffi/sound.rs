//! Whole sounds: loading, converting and mixing.

use std::{
    ffi::{c_char, c_int},
    fs::File,
};

use super::{
    AULOS_AudioFormat, AULOS_AudioSpec, AULOS_IOStream, Allocation, IoSource, args, hinted_quality, hints, read_format,
    succeeds,
};
use crate::{
    decode::read_wav,
    dsp::mix_audio,
    error::{Error, Result, fail},
    format::Sound,
    stream::convert_into,
};

/// Empties the three results, then fills them from `load`.
fn give_sound(
    spec: Option<&mut AULOS_AudioSpec>,
    audio_buf: Option<&mut *mut u8>,
    audio_len: Option<&mut u32>,
    load: impl FnOnce() -> Result<Sound>,
) -> Result<()> {
    let (spec, buffer, len) = (emptied(spec), emptied(audio_buf), emptied(audio_len));
    let (spec, buffer, len) =
        (args::required(spec, "spec")?, args::required(buffer, "audio_buf")?, args::required(len, "audio_len")?);
    let sound = load()?;
    let Ok(bytes) = sound.bytes().len().try_into() else {
        fail!(TooLarge, "the sound has {} bytes, and the limit is {}", sound.bytes().len(), u32::MAX)
    };
    (*buffer, *len, *spec) = (Allocation::copy_of(sound.bytes())?.hand_over(), bytes, sound.spec().into());
    Ok(())
}

fn emptied<T: Default>(mut place: Option<&mut T>) -> Option<&mut T> {
    args::give(place.as_deref_mut(), T::default());
    place
}

/// Loads the WAV file that begins at the position of `src`, and closes `src` if `closeio` is true,
/// also when it fails.
///
/// The caller frees `*audio_buf` with `AULOS_free`; `*audio_len` is in bytes. Returns false, with
/// all three results zeroed, if the file is broken, unsupported or over 4 GiB when decoded. Any
/// thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_LoadWAV_IO(
    src: *mut AULOS_IOStream,
    closeio: bool,
    spec: Option<&mut AULOS_AudioSpec>,
    audio_buf: Option<&mut *mut u8>,
    audio_len: Option<&mut u32>,
) -> bool {
    succeeds(|| {
        // SAFETY: the caller gives an I/O stream.
        let source = unsafe { IoSource::new(src, closeio) };
        give_sound(spec, audio_buf, audio_len, || read_wav(source?, hints()))
    })
}

/// `AULOS_LoadWAV_IO` for the file at `path`: the caller frees `*audio_buf` with `AULOS_free`.
///
/// Returns false if the file cannot be opened or loaded. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_LoadWAV(
    path: *const c_char,
    spec: Option<&mut AULOS_AudioSpec>,
    audio_buf: Option<&mut *mut u8>,
    audio_len: Option<&mut u32>,
) -> bool {
    succeeds(|| {
        give_sound(spec, audio_buf, audio_len, || {
            // SAFETY: the caller gives a string.
            let path = unsafe { args::path(path, "path") }?;
            let file =
                File::open(path).map_err(|cause| Error::io(format_args!("cannot open {}", path.display()), &cause));
            read_wav(file?, hints())
        })
    })
}

/// Adds `len` bytes of `src`, scaled by `volume`, to `dst`, and clips the sums to full scale.
///
/// Part of a sample at the end is left alone. Returns false if the format is unknown or the volume
/// is not finite. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MixAudio(
    dst: *mut u8,
    src: *const u8,
    format: AULOS_AudioFormat,
    len: u32,
    volume: f32,
) -> bool {
    succeeds(|| {
        let format = read_format(format)?;
        let len = len as usize - len as usize % format.sample_bytes();
        if len == 0 {
            return Ok(());
        }
        // SAFETY: the caller gives `len` bytes.
        let mut source = unsafe { args::bytes(src.cast(), len, "src") }?;
        let mut copy;
        if dst.addr().abs_diff(src.addr()) < len {
            copy = Allocation::copy_of(source)?;
            source = copy.as_mut();
        }
        // SAFETY: the caller gives `len` bytes, and `source` is not among them.
        mix_audio(unsafe { args::bytes_mut(dst.cast(), len, "dst") }?, source, format, volume)
    })
}

/// Converts a whole sound to another spec, at the quality of `AULOS_HINT_RESAMPLE_QUALITY`.
///
/// The caller frees `*dst_data` with `AULOS_free`. Returns false, with both results zeroed, if a
/// spec is invalid, `src_len` ends in a partial frame, or the result needs 2 GiB or more memory
/// than there is. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_ConvertAudioSamples(
    src_spec: Option<&AULOS_AudioSpec>,
    src_data: *const u8,
    src_len: c_int,
    dst_spec: Option<&AULOS_AudioSpec>,
    dst_data: Option<&mut *mut u8>,
    dst_len: Option<&mut c_int>,
) -> bool {
    succeeds(|| {
        let (data, len) = (emptied(dst_data), emptied(dst_len));
        let (data, len) = (args::required(data, "dst_data")?, args::required(len, "dst_len")?);
        // SAFETY: the caller gives `src_len` bytes.
        let source = unsafe { args::bytes(src_data.cast(), args::count(src_len, "src_len")?, "src_data") }?;
        let (from, to) = (AULOS_AudioSpec::read(src_spec, "src_spec")?, AULOS_AudioSpec::read(dst_spec, "dst_spec")?);
        let mut converted = convert_into(from, source, to, hinted_quality()?, |bytes| {
            if c_int::try_from(bytes).is_err() {
                fail!(TooLarge, "the converted sound would have {bytes} bytes, and the limit is {}", c_int::MAX);
            }
            Allocation::zeroed(bytes)
        })?;
        (*len, *data) = (converted.as_mut().len() as c_int, converted.hand_over());
        Ok(())
    })
}
