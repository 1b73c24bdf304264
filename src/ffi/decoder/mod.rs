//! Decoders: SDL3_mixer's `MIX_AudioDecoder`, with seeking and decode-all added.

mod module;
mod properties;
mod registry;

use std::{
    cell::RefCell,
    ffi::{c_char, c_int, c_void},
    ptr::null_mut,
};

pub use module::*;
use parking_lot::ReentrantMutex;
pub use properties::*;
pub use registry::*;

use super::{
    AULOS_AudioSpec, AULOS_IOStream, AULOS_PropertiesID, Allocation, IoSource, Kind, LazyProperties, Properties, Table,
    args, guard, hints, quietly, succeeds,
};
use crate::{
    decode::Decoder,
    dsp::Quality,
    error::{Error, Result, fail},
};

/// A sound file that is being decoded.
pub struct AULOS_MIX_AudioDecoder;

struct OpenDecoder {
    /// Empty once destroyed. The cell catches an I/O callback that uses its own decoder.
    decoder: ReentrantMutex<RefCell<Option<Decoder>>>,
    properties: LazyProperties,
}

static DECODERS: Table<AULOS_MIX_AudioDecoder, OpenDecoder> = Table::new(Kind::Decoder, "audio decoder");

fn with_slot<T>(
    handle: *const AULOS_MIX_AudioDecoder,
    work: impl FnOnce(&mut Option<Decoder>) -> Option<Result<T>>,
) -> Result<T> {
    let refusal = |state| Error::InvalidState(format!("the audio decoder {state}"));
    let open = DECODERS.get(handle)?;
    let lock = open.decoder.lock();
    let mut slot = lock.try_borrow_mut().map_err(|_| refusal("is in one of its own callbacks"))?;
    work(&mut slot).unwrap_or_else(|| Err(refusal("has been destroyed")))
}

fn with_decoder<T>(handle: *const AULOS_MIX_AudioDecoder, work: impl FnOnce(&mut Decoder) -> Result<T>) -> Result<T> {
    with_slot(handle, |slot| slot.as_mut().map(work))
}

fn create(mut decoder: Decoder) -> Result<*mut AULOS_MIX_AudioDecoder> {
    decoder.set_quality(Quality::from_hints(hints())?);
    let decoder = ReentrantMutex::new(RefCell::new(Some(decoder)));
    DECODERS.insert(OpenDecoder { decoder, properties: LazyProperties::default() })
}

fn destroy(handle: *const AULOS_MIX_AudioDecoder) -> Result<()> {
    let _decoder = with_slot(handle, |slot| slot.take().map(Ok))?;
    DECODERS.remove(handle)?.properties.destroy();
    Ok(())
}

/// Destroys every decoder that is left, and forgets the application's formats.
pub fn destroy_all_decoders() {
    // One that another thread has just destroyed needs nothing more.
    DECODERS.handles().into_iter().for_each(|handle| drop(destroy(handle)));
    registry::forget_all();
}

/// Opens the sound file at `path`, whose format is recognised by its content.
///
/// `props` may be 0, or hold the `AULOS_MIX_PROP_DECODER_*` settings. The file's loop points are
/// played unless `AULOS_MIX_PROP_AUDIO_LOAD_IGNORE_LOOPS_BOOLEAN` is set. The caller destroys the
/// decoder. Returns null if the file cannot be read or understood. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_CreateAudioDecoder(
    path: *const c_char,
    props: AULOS_PropertiesID,
) -> *mut AULOS_MIX_AudioDecoder {
    // SAFETY: the caller gives a string, and properties of the documented types.
    guard(null_mut(), || unsafe { create(decoder_options(Properties(props))?.open(args::path(path, "path")?)?) })
}

/// `AULOS_MIX_CreateAudioDecoder` for the file that begins at the position of `io`.
///
/// The decoder keeps `io` until it is destroyed. With `closeio` it then closes it, and so does a
/// failure of this call, which returns null. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_CreateAudioDecoder_IO(
    io: *mut AULOS_IOStream,
    closeio: bool,
    props: AULOS_PropertiesID,
) -> *mut AULOS_MIX_AudioDecoder {
    guard(null_mut(), || {
        // SAFETY: the caller gives a stream that stays open, and properties of the documented types.
        let (source, options) = unsafe { (IoSource::new(io, closeio)?, decoder_options(Properties(props))?) };
        create(options.open_reader(source)?)
    })
}

/// Destroys a decoder. Null is ignored. Any thread may call it, but not one of its own callbacks.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DestroyAudioDecoder(audiodecoder: *mut AULOS_MIX_AudioDecoder) {
    quietly(|| if audiodecoder.is_null() { Ok(()) } else { destroy(audiodecoder) });
}

/// Returns the decoder's properties, which it owns, or 0 on failure. They hold the
/// `AULOS_MIX_PROP_METADATA_*` values that the file has. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderProperties(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> AULOS_PropertiesID {
    guard(0, || {
        let fill = |properties| {
            with_decoder(audiodecoder, |decoder| {
                decoder.measure_length()?;
                describe_decoder(decoder, properties)
            })
        };
        Ok(DECODERS.get(audiodecoder)?.properties.get_or_fill(fill)?.0)
    })
}

/// Stores the file's own spec. Returns false if a parameter is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderFormat(
    audiodecoder: *mut AULOS_MIX_AudioDecoder,
    spec: Option<&mut AULOS_AudioSpec>,
) -> bool {
    succeeds(|| {
        *args::required(spec, "spec")? = with_decoder(audiodecoder, |decoder| Ok(decoder.spec().into()))?;
        Ok(())
    })
}

fn choose_output(decoder: &mut Decoder, spec: Option<&AULOS_AudioSpec>) -> Result<()> {
    decoder.set_output_spec(AULOS_AudioSpec::read_optional(spec, "spec")?.unwrap_or(decoder.output_spec()));
    Ok(())
}

/// Decodes whole frames into `buffer`, and returns how many bytes that was; 0 is the end.
///
/// `spec` may change from call to call. Null keeps the last one, which at first is the file's own.
/// Returns -1 if a parameter is invalid, and once, after all the sound before the fault, if the
/// file is cut off or has damage that cannot be passed over. Any thread may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn AULOS_MIX_DecodeAudio(
    audiodecoder: *mut AULOS_MIX_AudioDecoder,
    buffer: *mut c_void,
    buflen: c_int,
    spec: Option<&AULOS_AudioSpec>,
) -> c_int {
    guard(-1, || {
        // SAFETY: the caller gives `buflen` bytes.
        let buffer = unsafe { args::bytes_mut(buffer, args::count(buflen, "buflen")?, "buffer") }?;
        with_decoder(audiodecoder, |decoder| {
            choose_output(decoder, spec)?;
            Ok(decoder.read_bytes(buffer)? as c_int)
        })
    })
}

/// Decodes all that is left, in `spec` as for `AULOS_MIX_DecodeAudio`, and stores its size in `len`.
///
/// The caller frees the result with `AULOS_free`. An endless sound ends after one pass, and a file
/// that is cut off gives what it has. Returns null if damage stops it or the result would pass
/// `AULOS_MIX_PROP_DECODER_MAX_DECODED_BYTES_NUMBER`. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_DecodeAllAudio(
    audiodecoder: *mut AULOS_MIX_AudioDecoder,
    spec: Option<&AULOS_AudioSpec>,
    len: Option<&mut usize>,
) -> *mut c_void {
    guard(null_mut(), || {
        let len = args::required(len, "len")?;
        *len = 0;
        let sound = with_decoder(audiodecoder, |decoder| {
            choose_output(decoder, spec)?;
            decoder.decode_all()
        })?;
        let copy = Allocation::copy_of(sound.bytes())?;
        *len = sound.bytes().len();
        Ok(copy.hand_over())
    })
}

/// Returns whether decoding has reached the place where the file ends too soon, and false if the
/// decoder is invalid. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_AudioDecoderCutOff(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> bool {
    guard(false, || with_decoder(audiodecoder, |decoder| Ok(decoder.is_cut_off())))
}

/// A place where a decoder passed over part of its file.
#[repr(C)]
pub struct AULOS_MIX_Damage {
    /// Where it is in one pass of the sound, in frames at the file's own rate.
    pub frame: i64,
    /// The silence that stands for the lost sound; 0 if none was lost, or its length is unknown.
    pub silent_frames: i64,
    /// The bytes that could not be used; 0 if they are missing from the file.
    pub skipped_bytes: i64,
}

/// Returns how many places of an MP3, Ogg or FLAC file decoding has passed over so far.
///
/// Unless `damage` is null, stores the one at `index` there; they are in order, from 0. Returns -1 if
/// the decoder is invalid or there is no such place. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderDamage(
    audiodecoder: *mut AULOS_MIX_AudioDecoder,
    index: c_int,
    damage: Option<&mut AULOS_MIX_Damage>,
) -> c_int {
    guard(-1, || {
        with_decoder(audiodecoder, |decoder| {
            let places = decoder.damage();
            if let Some(damage) = damage {
                let Some(place) = places.get(args::count(index, "index")?) else {
                    fail!(InvalidArgument, "there is no damaged place {index}: {} have been met", places.len())
                };
                let [frame, silent_frames, skipped_bytes] =
                    [place.frame, place.silent_frames, place.skipped_bytes].map(frame_number);
                *damage = AULOS_MIX_Damage { frame, silent_frames, skipped_bytes };
            }
            Ok(places.len() as c_int)
        })
    })
}

/// Makes `frame`, counted at the file's own rate, the next to be decoded.
///
/// Returns false if it is past the end, or lies behind in a stream that cannot seek. Any thread
/// may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_SeekAudioDecoder(audiodecoder: *mut AULOS_MIX_AudioDecoder, frame: i64) -> bool {
    succeeds(|| {
        let negative = |_| Error::InvalidArgument(format!("the parameter 'frame' cannot be {frame}"));
        with_decoder(audiodecoder, |decoder| decoder.seek(frame.try_into().map_err(negative)?))
    })
}

/// Goes back to the first frame. Returns false if the stream cannot seek. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_RewindAudioDecoder(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> bool {
    succeeds(|| with_decoder(audiodecoder, Decoder::rewind))
}

/// Returns the next frame to be decoded, at the file's own rate, or -1 if the decoder is invalid.
/// Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderPosition(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> i64 {
    guard(-1, || with_decoder(audiodecoder, |decoder| Ok(frame_number(decoder.position()))))
}

/// Returns the length in frames at the file's own rate, `AULOS_MIX_DURATION_INFINITE`, or
/// `AULOS_MIX_DURATION_UNKNOWN`, which is also the failure.
///
/// The first call reads through a file whose head and tail do not tell its length. Any thread may call it.
#[unsafe(no_mangle)]
pub extern "C" fn AULOS_MIX_GetAudioDecoderDuration(audiodecoder: *mut AULOS_MIX_AudioDecoder) -> i64 {
    guard(-1, || with_decoder(audiodecoder, |decoder| Ok(duration_number(decoder.measure_length()?))))
}
